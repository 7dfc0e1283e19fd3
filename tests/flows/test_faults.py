"""Kills, full disks, rival runs and failing stations."""

import errno
import itertools
import os
import resource
import subprocess
import sys

import pytest
from conftest import NAIROBI, Site
from processes import all_gone, eventually, running
from samples import weather

from sunledger import SunledgerError
from sunledger.tasks.run import batches
from sunledger.tasks.run.opening import open_job
from sunledger.tasks.store import disk, swap, tables

# Runs the real command, but stops for good on reaching one function, so that the test can kill it there.
STOP_AT = """
import importlib, sys, time
module, name = sys.argv.pop(1).rsplit(".", 1)
def stop(*_):
    print("STOPPED", flush=True)
    time.sleep(300)
setattr(importlib.import_module("sunledger.tasks." + module), name, stop)
from sunledger.cli import main
main()
"""
STAGES = ["store.archive._take", "run.intake.reading.parse", "run.batches.convert", "check.compare"]
STAGES += ["store.tables.write", "validate.validate_release", "publish.release.summary_of", "store.swap.make_current"]


@pytest.fixture
def changed(site):
    """A published year, and a second one waiting."""
    site.put("a/x.csv", weather(1).to_csv()).run()
    return site.put("a/x.csv", weather(2).to_csv())


def assert_whole_then_recovers(site):
    assert site.one("SELECT count(*), (SELECT count(*) FROM readings) FROM daily") == (365, 365)
    site.run()
    assert site.one("SELECT count(*) FROM daily") == 730
    assert not (site.place.processed / ".work").exists()


@pytest.mark.slow
@pytest.mark.parametrize("stage", STAGES)
def test_kill_9_at_each_stage(changed, tmp_path, stage):
    log = tmp_path / "log"
    with running([sys.executable, "-c", STOP_AT, stage, "run", "--workspace", changed.root], log) as process:
        eventually(lambda: "STOPPED" in log.read_text())
        family = process.children(recursive=True)
        process.kill()
        assert all_gone(family)
    assert_whole_then_recovers(changed)


@pytest.mark.slow
def test_kill_9_leaves_no_worker_behind(site, tmp_path):
    site.configure([NAIROBI | {"id": f"s{n}"} for n in range(100)], method="adaptive")
    for n in range(100):
        site.put(f"s{n}/x.csv", weather(1, n).to_csv())
    log = tmp_path / "log"
    with running(site.command("run"), log) as process:
        eventually(lambda: "convert:" in log.read_text())
        family = process.children(recursive=True)
        process.kill()
        assert len(family) >= 2
        assert all_gone(family)
    assert site.cli("run").returncode == 0


@pytest.mark.slow
@pytest.mark.parametrize("module, name", [(disk, "flush"), (tables, "write")])
def test_a_disk_that_fills_at_any_write(site, tmp_path, monkeypatch, module, name):
    real, failures = getattr(module, name), 0
    for allowed in itertools.count(0, 7):
        site, calls = Site(tmp_path / str(allowed)), itertools.count()
        site.put("a/x.csv", weather(1).to_csv()).run()

        def write(*arguments, calls=calls, allowed=allowed):
            if next(calls) >= allowed:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            real(*arguments)

        try:
            with monkeypatch.context() as patch:
                patch.setattr(module, name, write)
                site.put("a/x.csv", weather(2).to_csv()).run()
            break
        except SunledgerError as error:
            assert "No space left" in str(error)
            assert_whole_then_recovers(site)
            failures += 1
    assert failures >= 2


@pytest.mark.slow
def test_a_real_write_failure_through_the_command(site):
    site.put("a/x.csv", weather(1).to_csv()).run()
    site.put("a/big.csv", weather(120, start="1880-01-01").to_csv())

    def limit():  # room for Prefect's database and the archive, but not for the run's own files
        resource.setrlimit(resource.RLIMIT_FSIZE, (1_700_000, 1_700_000))

    done = subprocess.run(site.command("run"), capture_output=True, text=True, preexec_fn=limit)
    assert (done.returncode, "free space" in done.stderr, "Traceback" in done.stderr) == (1, True, False)
    assert site.one("SELECT count(*) FROM daily") == 365


def test_everything_is_flushed_before_the_swap(changed, monkeypatch):
    flushed, real = set(), swap.make_current
    monkeypatch.setattr(os, "fsync", lambda handle: flushed.add(os.fstat(handle).st_ino))

    def checked_swap(workspace, release):
        new = [
            path for path in [release.folder, *release.folder.rglob("*")] if path.is_dir() or path.stat().st_nlink == 1
        ]
        assert {path.stat().st_ino for path in [release.folder.parent, *new]} <= flushed
        real(workspace, release)

    monkeypatch.setattr(swap, "make_current", checked_swap)
    assert changed.run().published


def test_of_two_runs_one_waits(site, tmp_path):
    site.run()
    log = tmp_path / "log"
    with open_job(site.place), running(site.command("run"), log) as second:
        eventually(lambda: "Another run is working" in log.read_text())
        assert second.poll() is None


def test_one_stations_failure_costs_the_others_nothing(site, monkeypatch):
    site.configure([NAIROBI, NAIROBI | {"id": "b"}])
    for years in (1, 2):
        site.put("a/x.csv", weather(years).to_csv()).put("b/x.csv", weather(years, 1).to_csv())
        with monkeypatch.context() as patch:
            if years == 2:
                patch.setattr(
                    batches, "convert", lambda s, *rest, real=batches.convert: real(s, *rest) if s.id == "b" else 1 / 0
                )
            summary = site.run()
    counts = "SELECT count(*) FROM daily GROUP BY station_id ORDER BY station_id"
    assert (summary.exit_status, site.column(counts)) == (3, [365, 730])
    assert "ZeroDivisionError" in site.one("SELECT message FROM problems WHERE severity = 'error'")
    assert (site.run().exit_status, site.column(counts)) == (0, [730, 730])
