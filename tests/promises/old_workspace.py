"""The workspaces that released versions wrote. Their records are simulated; each make.py describes its own."""

import json
import tarfile
from pathlib import Path

import pytest
from conftest import Site

RELEASED = Path(__file__).parent / "released"
VERSIONS = ("0.1.0", "0.2.0")
NEWEST = VERSIONS[-1]
SURFACES = {version: json.loads((RELEASED / version / "surface.json").read_text("utf-8")) for version in VERSIONS}


def every_version(*, quick):
    """Runs a test for each version. Only those under `quick` are in the quick suite."""
    cases = [pytest.param(version, marks=() if version in quick else pytest.mark.slow) for version in VERSIONS]
    return pytest.mark.parametrize("version", cases)


def unpack(root, version):
    """A fresh copy, with the ids of its two classic releases and its adaptive one, which is current."""
    with tarfile.open(RELEASED / version / "workspace.tar.xz") as archive:
        archive.extractall(root, filter="data")
    site = Site(root)
    site.version, site.tables = version, SURFACES[version]["tables"]
    site.first, site.classic, site.adaptive = (release.id for release in site.place.releases())
    return site
