"""Runs under a real cap on address space, each with a timeout."""

import hashlib
import signal
import subprocess
import sys
from unittest.mock import Mock

import pytest

import sunledger
from sunledger.flows.runtime.server_process import ServerProcess
from sunledger.tasks.store import archive

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces `ulimit -v`")

ARCHIVES = """
import sys
from sunledger.models.config import Config
from sunledger.tasks.store import archive, verify
from sunledger.tasks.store.workspace import Workspace
import resource, threading, psutil
threading.stack_size(2**20)
room = psutil.Process().memory_info().vms + 40 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (room, room))
place = Workspace.at(sys.argv[1])
(file,), _ = archive.scan(place, Config(settle_seconds=0), {"a/big.csv": sys.argv[2:]}, place.root)
print(file.sha256, verify.verify(place)[1])
"""
STUCK_IN_C = """
import itertools, signal
from sunledger.flows.runtime.termination import ending_on_sigterm
with ending_on_sigterm(grace_s=0.1):
    signal.signal(signal.SIGTERM, lambda *_: None)
    print(flush=True)
    sum(itertools.repeat(0))
"""


def capped(kilobytes, *command):
    shell = ["sh", "-c", f'unset OMP_NUM_THREADS; ulimit -v {kilobytes}; exec "$@"', "sh", *map(str, command)]
    done = subprocess.run(shell, capture_output=True, text=True, timeout=180)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def test_sigterm_ends_a_run_that_is_stuck_in_c_code():
    with subprocess.Popen([sys.executable, "-c", STUCK_IN_C], stdout=subprocess.PIPE) as child:
        try:
            child.stdout.readline()
            child.terminate()
            assert child.wait(10) == -signal.SIGKILL
        finally:
            child.kill()


@pytest.mark.slow
def test_a_file_is_archived_and_verified_in_less_room_than_it_takes(site):
    previous = []
    for size in (5000, 200_000_000, 200_000_001):  # whole, a long tail, a short tail
        data = b"x" * size
        site.put("a/big.csv", data)
        done = capped("unlimited", "env", "MALLOC_ARENA_MAX=1", sys.executable, "-c", ARCHIVES, site.root, *previous)
        previous = [hashlib.sha256(data).hexdigest()]
        assert done.stdout.split() == [*previous, "[]"]


@pytest.mark.slow
def test_five_stations_run_under_a_cap_and_a_large_file_is_refused_alone(site):
    root = site.root / "five"
    assert capped(1_400_000, sys.executable, "-m", "sunledger", "demo", "--workspace", root).returncode == 0
    (root / "data/raw/dagoretti/big.csv").write_bytes(b"date,ghi_mj\n" + b"1960-01-01,20.25\n" * 11_800_000)
    done = capped(1_400_000, sys.executable, "-m", "sunledger", "run", "--workspace", root)
    assert (done.returncode, "memory ran out" in done.stdout + done.stderr) == (3, True), done.stdout + done.stderr


@pytest.mark.parametrize("error", [MemoryError(), RuntimeError("can't start new thread")], ids=repr)
def test_any_shortage_is_a_clear_error(site, monkeypatch, error):
    monkeypatch.setattr(archive, "scan", Mock(side_effect=error))
    monkeypatch.setattr(ServerProcess, "start_unless_named", Mock())
    with pytest.raises(sunledger.SunledgerError, match="memory ran out"):
        sunledger.run(site.root)


@pytest.mark.slow
def test_too_low_a_cap_is_named(site):
    done = capped(550_000, *site.put("a/x.csv", "date,ghi_mj\n2001-01-01,20\n").command("run"))
    assert (done.returncode, "limit of 537 MB" in done.stderr) == (1, True), done.stderr
