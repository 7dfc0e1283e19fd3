"""Retention, pruning on a full disk, and what a rollback leaves behind."""

import datetime
import errno
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import DirectRunner, Site

from sunledger import SunledgerError
from sunledger.flows.ingest import pipeline
from sunledger.models.config.retention import Retention
from sunledger.tasks.publish import release as publishing
from sunledger.tasks.run.opening import open_rebuild
from sunledger.tasks.store import copies, history, thinning, verify
from sunledger.tasks.store.workspace import Release

BRIEF = {"days": 1, "weeks": 0, "months": 0}


def morning(site, day):
    """Publish a record of so many days, on that day of March."""
    site.put("a/x.csv", "date,ghi_mj\n" + "".join(f"2001-01-{n + 1:02},20\n" for n in range(day)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(publishing, "_name", lambda *_: name(day))
        return site.run()


def name(day):
    return f"202003{day:02}T060000Z-0"


def whole(site):
    return [release.time.day for release in site.place.releases()]


@pytest.fixture(scope="module")
def five_mornings(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("mornings"))
    for day in range(1, 6):
        morning(site, day)
    return site.root


@pytest.fixture
def store(five_mornings, tmp_path):
    return Site(shutil.copytree(five_mornings, tmp_path / "store", symlinks=True))


def test_the_last_days_stay_then_one_a_week_month_and_year(monkeypatch):
    monkeypatch.setattr(thinning, "_was_published", lambda _: True)
    last = datetime.date(2024, 3, 13)  # a Wednesday
    releases = [Release(Path(f"{last - datetime.timedelta(n):%Y%m%d}T060000Z-0")) for n in range(900, -1, -1)]
    kept = sorted(release.id[:8] for release in thinning.retained(releases, Retention(days=2, weeks=3, months=3)))
    years, months, sundays = ["20211231", "20221231", "20231231"], ["20240131", "20240229"], ["20240303", "20240310"]
    assert kept == [*years, *months, *sundays, "20240311", "20240312", "20240313"]


def test_a_thinned_release_says_so_and_comes_back(store):
    assert whole(store) == [1, 2, 3, 4, 5]
    summary = store.configure(retention=BRIEF).run()
    assert (summary.published, summary.stations_redone, whole(store)) == (False, 0, [4, 5])
    assert [path.name for path in store.place.release(name(2)).folder.iterdir()] == ["manifest.json.gz"]
    assert verify.verify(store.place)[1] == []
    for attempt in (lambda: store.sql("FROM daily", name(2)), lambda: history.rollback(store.place, name(2))):
        with pytest.raises(SunledgerError, match=f"thinned.*reprocess {name(2)}"):
            attempt()
    with open_rebuild(store.place, name(2)) as job:
        pipeline(job, DirectRunner(job, False))
    assert [*store.sql("SELECT count(*) FROM daily", name(2))[0], store.one("SELECT count(*) FROM daily")] == [2, 5]


@pytest.mark.slow
def test_the_commands_on_a_thinned_release(store):
    assert "reprocess ID" in store.cli("prune", "--keep", 1).stderr
    listed = json.loads(store.cli("releases", "--all", "--format", "json").stdout)
    assert [row["thinned"] for row in listed] == [True] * 4 + [False]
    for command in (["sql", "FROM daily", "--release"], ["export", "daily", "--release"], ["report", "--release"]):
        assert f"reprocess {name(2)}" in store.cli(*command, name(2)).stderr
    done = store.cli("diff", name(2))
    assert (done.returncode, "a/x.csv: changed" in done.stdout, "was thinned" in done.stderr) == (1, True, True)
    assert "byte-identical" in store.cli("reprocess", name(2)).stdout
    assert "3 station-days changed" in store.cli("diff", name(2)).stdout


def test_what_is_never_thinned(store, caplog):
    history.rollback(store.place, name(1))
    (lost,) = store.place.release(name(3)).manifest()["inputs"]
    copies.whole_file(store.place, lost["sha256"]).write_text("damaged")
    morning(store.configure(retention=BRIEF, keep_releases=[name(2)]), 9)
    assert whole(store) == [1, 2, 3, 5, 9]
    assert f"{name(3)} could not be rebuilt" in caplog.text


def test_a_mistyped_pin_thins_nothing(store, caplog):
    assert store.configure(retention=BRIEF, keep_releases=["1999"]).run().exit_status == 0
    assert (len(whole(store)), "not thinned" in caplog.text) == (5, True)


@pytest.mark.parametrize("step", ["rename", "rmdir", "fsync"])
def test_thinning_that_stops_midway_is_finished_by_the_next_run(store, monkeypatch, step):
    def fail(*_, **__):
        raise OSError(errno.EIO, "Input/output error")

    store.configure(retention=BRIEF)
    with monkeypatch.context() as patch:
        patch.setattr(os, step, fail)
        assert store.run().exit_status == 0
    assert verify.verify(store.place)[1] == []
    store.run()
    assert (whole(store), len(list(store.place.processed.glob("thinned/*/*")))) == ([4, 5], 3)


def test_inputs_go_only_with_the_manifests_that_need_them(store):
    thinning.prune(store.place, 1, [], inputs=False, dry_run=False)
    assert thinning.prune(store.place, 2, [name(1)], inputs=True, dry_run=False)[:2] == ([name(2), name(3)], 2)
    assert (len(store.place.releases(thinned_too=True)), verify.verify(store.place)[1]) == (3, [])


def test_prune_needs_no_room_until_it_has_made_some(store, monkeypatch):
    tables, mkdir = store.place.release(name(1)).folder / "daily", os.mkdir

    def when_there_is_room(path, *rest):
        if tables.exists() and not Path(path).exists():
            raise OSError(errno.ENOSPC, "No space left on device")
        mkdir(path, *rest)

    monkeypatch.setattr(os, "mkdir", when_there_is_room)
    planned = thinning.prune(store.place, 1, [], inputs=False, dry_run=True)
    assert thinning.prune(store.place, 1, [], inputs=False, dry_run=False) == planned
    assert (whole(store), verify.verify(store.place)[1]) == ([5], [])


@pytest.mark.slow
def test_prune_on_a_full_ext4_disk(five_mornings, tmp_path):
    image, disk = tmp_path / "image", tmp_path / "disk"
    disk.mkdir()
    script = 'mkfs.ext4 -q "$0" 16M && mount -o loop "$0" "$1"'
    if subprocess.run(["sh", "-c", script, image, disk], capture_output=True).returncode:
        pytest.skip("no ext4 image can be mounted here")
    try:
        site = Site(shutil.copytree(five_mornings, disk / "store", symlinks=True))
        subprocess.run(["sh", "-c", "cat /dev/zero > fill; sync; mkdir $(seq 2000)"], cwd=disk, capture_output=True)
        with pytest.raises(OSError, match="No space"):
            (disk / "more").mkdir()
        assert "Would remove 4" in site.cli("prune", "--keep", 1, "--dry-run").stdout
        assert "Removed 4" in site.cli("prune", "--keep", 1).stdout
        assert (whole(site), verify.verify(site.place)[1]) == ([5], [])
    finally:
        subprocess.run(["umount", disk], check=True)


def test_a_copy_without_links_keeps_to_a_rollback(store, caplog):
    history.rollback(store.place, name(2))
    store.place.link.unlink()
    assert store.one("SELECT count(*) FROM daily") == 2
    assert f"Release {name(2)}, the last known to be current, stands in" in caplog.text
    morning(store, 6)
    store.place.link.unlink()
    assert store.one("SELECT count(*) FROM daily") == 6
