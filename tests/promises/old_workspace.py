"""The workspace that Sunledger 0.1.0 wrote. Its records are simulated; released/make.py describes them."""

import json
import tarfile
from pathlib import Path

from conftest import Site

RELEASED = Path(__file__).parent / "released"
SURFACE = json.loads((RELEASED / "surface.json").read_text("utf-8"))


def unpack(root):
    """A fresh copy, with the ids of its last classic release and its adaptive one, which is current."""
    with tarfile.open(RELEASED / "workspace.tar.xz") as archive:
        archive.extractall(root, filter="data")
    site = Site(root)
    site.first, site.classic, site.adaptive = (release.id for release in site.place.releases())
    return site
