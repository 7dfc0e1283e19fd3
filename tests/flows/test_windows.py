"""Windows's rules for processes and open files, simulated. None of this has run on Windows itself."""

import io
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import pandas as pd
import psutil
import pytest
from processes import all_gone, eventually, running

from sunledger.flows.runtime import server_process
from sunledger.models.errors import SunledgerError
from sunledger.tasks.store import history, swap

WINDOWS = SimpleNamespace(platform="win32", executable=sys.executable)
WORKER = """
import os, sys, time
os.getppid = lambda: int(sys.argv[1])
from sunledger.flows.runtime.parent_watch import exit_with_parent
exit_with_parent(os.getppid())
time.sleep(0.5)
print("working", flush=True)
time.sleep(120)
"""


@pytest.mark.parametrize("reaped", [True, False])
def test_a_worker_ends_though_its_parents_id_never_changes(tmp_path, reaped):
    log = tmp_path / "worker.log"
    with (
        running([sys.executable, "-c", "import time; time.sleep(120)"], tmp_path / "parent.log") as parent,
        running([sys.executable, "-c", WORKER, parent.pid], log) as worker,
    ):
        eventually(lambda: "working" in log.read_text(), 30)
        assert worker.status() != psutil.STATUS_ZOMBIE
        parent.kill()
        if reaped:
            parent.wait()
        assert all_gone([worker])


def test_the_server_gets_a_process_group_that_ctrl_c_does_not_reach(monkeypatch):
    options = {}

    def start(_command, **given):
        options.update(given)
        return MagicMock(stdout=io.StringIO())

    monkeypatch.setattr(server_process, "sys", WINDOWS)
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    monkeypatch.setattr(subprocess, "Popen", start)
    with server_process.own_server():
        assert (options["creationflags"], options.get("start_new_session")) == (0x200, None)


@pytest.fixture
def windows(monkeypatch):
    """No symbolic links; no rename onto a folder or a link to one; no rename of a folder with an `open` file."""
    disk = SimpleNamespace(open=[], junctions=True)
    real_link, real_rename = Path.symlink_to, Path.rename

    def unprivileged(*_, **__):
        raise OSError(22, "A required privilege is not held by the client")

    def junction(folder, path):
        if not disk.junctions:
            Path(path).mkdir()
            raise OSError(22, "Incorrect function")
        real_link(Path(path), folder)

    def rename(old, new):
        if Path(new).is_dir() or any(file.is_relative_to(old) for file in disk.open):
            raise PermissionError(13, "Access is denied", str(old))
        return real_rename(old, new)

    monkeypatch.setattr(swap, "sys", WINDOWS)
    monkeypatch.setattr(swap, "HELD_WAIT_S", 0.3)
    monkeypatch.setitem(sys.modules, "_winapi", SimpleNamespace(CreateJunction=junction))
    for name, stand_in in {"symlink_to": unprivileged, "rename": rename, "replace": rename}.items():
        monkeypatch.setattr(Path, name, stand_in)
    return disk


def publish(site, value):
    return site.put("a/x.csv", f"date,ghi_mj\n2001-01-01,{value}\n").run()


def open_file(site):
    return next((site.place.link / "daily").glob("*.parquet")).resolve()


def seen(site):
    """By a direct reader of `current/`, and by our own."""
    return pd.read_parquet(site.place.link / "daily").ghi_mj.item(), site.one("SELECT ghi_mj FROM daily")


def test_an_open_file_does_not_hold_up_a_junction(site, windows):
    publish(site, 20)
    windows.open = [open_file(site)]
    publish(site, 21)
    assert seen(site) == (21, 21)
    assert windows.open[0].is_file()
    assert list(site.place.processed.glob(".current*")) == []


def test_without_junctions_an_open_file_is_waited_for_and_then_named(site, windows, monkeypatch):
    windows.junctions = False
    first = publish(site, 20).release
    windows.open = [open_file(site)]
    with pytest.raises(SunledgerError, match="Close the program"):
        publish(site, 21)
    assert seen(site) == (20, 20)

    monkeypatch.setattr(swap, "time", SimpleNamespace(monotonic=lambda: 0, sleep=lambda _: windows.open.clear()))
    site.run()
    assert seen(site) == (21, 21)
    history.rollback(site.place, first)
    assert seen(site) == (20, 20)
    assert list(site.place.processed.glob(".current*")) == []
