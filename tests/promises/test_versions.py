"""Sunledger says which version it is, and when a rebuild runs under other versions than its release."""

import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from old_workspace import VERSIONS, unpack

from sunledger.tasks.run.job import version_notice, versions


def test_version():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))["project"]
    printed = subprocess.check_output([sys.executable, "-m", "sunledger", "--version"], text=True)
    assert printed == f"sunledger {project['version']}\n"


@pytest.mark.slow
@pytest.mark.parametrize("version", VERSIONS)
def test_reprocess_names_the_versions_before_it_starts(tmp_path, version):
    old = unpack(tmp_path, version)
    then = old.place.release(old.classic).manifest()["versions"]
    done = old.cli("reprocess", old.classic)
    assert done.returncode == 0
    assert done.stderr.startswith(f"Release {old.classic} was built under other versions")
    assert done.stderr.count("other versions") == 1
    assert f"sunledger {version} (now {versions()['sunledger']})" in done.stderr
    assert f"Python {then['python']}" in done.stderr
    assert all(f"{name}=={then[name]}" in done.stderr for name in then.keys() - {"python", "code"})


def test_the_same_versions_need_no_notice():
    assert version_notice("x", versions()) is None


def test_another_build_of_the_same_version_is_noticed():
    assert "code 0123 (now " in version_notice("x", versions() | {"code": "0123"})
