"""Releases: incremental runs, the rules that protect the record, and history."""

import datetime
import json
import os
import shutil
import threading
from pathlib import Path

import pandas as pd
import pytest
from conftest import NAIROBI, DirectRunner, Site
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import toa5, weather

import sunledger
from sunledger import SunledgerError
from sunledger.flows.ingest import pipeline
from sunledger.tasks.release import difference
from sunledger.tasks.run import batches
from sunledger.tasks.run.opening import open_rebuild
from sunledger.tasks.run.quiet_stations import with_silences
from sunledger.tasks.store import history, parts, thinning
from sunledger.tasks.store.workspace import FORMAT_VERSION

GUNN_BELLANI = {"instrument": "gunn_bellani", "start": "2000-01-01", "a": 24, "b": 110}


def days(first, count, value=20):
    return "date,ghi_mj\n" + "".join(f"{day:%Y-%m-%d},{value}\n" for day in pd.date_range(first, periods=count))


def table_bytes(release):
    return {str(path.relative_to(release.folder)): path.read_bytes() for path in release.folder.glob("*/*.parquet")}


def rebuild(site, name, **options):
    with open_rebuild(site.place, name, **options) as job:
        return site.place.release(pipeline(job, DirectRunner(job, False)).release)


EDITS = ["rewrite", "add file", "spoil", "delete", "move", "drop", "correct", "method", "radius", "priority"]


@pytest.mark.slow
@settings(max_examples=6)
@given(st.randoms(use_true_random=True))
def test_an_incremental_run_equals_a_full_one(tmp_path_factory, random):
    """Stations stand in a line, each in reach of the next, so that a change travels."""
    site = Site(tmp_path_factory.mktemp("edits"))
    stations = {f"s{n}": NAIROBI | {"id": f"s{n}", "longitude": 30 + n} for n in range(6)}
    keys = {"method": "adaptive", "sources": []}

    def record(seed):
        made = weather(0.5, seed, sky_seed=1)
        return made.assign(ghi_mj=made.ghi_mj.mask(made.index.day == seed % 28 + 1)).to_csv()

    for n, name in enumerate(stations):
        site.put(f"{name}/x.csv", record(n))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parts, "STATIONS_PER_PART", 2)
        site.configure(stations.values(), **keys).run()
        for edit in random.sample(EDITS, 4):
            name = random.choice(sorted(stations))
            if edit in ("rewrite", "add file", "spoil"):
                site.put(
                    f"{name}/{'y' if edit == 'add file' else 'x'}.csv",
                    "?" if edit == "spoil" else record(random.randrange(99)),
                )
            elif edit == "delete":
                (site.place.raw / name / "x.csv").unlink()
            elif edit == "move":
                stations[name] = stations[name] | {"longitude": 30.5 + random.randrange(6)}
            elif edit == "drop":
                del stations[name], stations[max(stations)]
            elif edit == "correct":
                stations[name]["corrections"] = [
                    {"start_date": "2001-02-01", "end_date": "2001-03-01", "action": "reject", "reason": "x"}
                ]
            else:
                changes = {
                    "method": "classic",
                    "neighbour_radius_km": 250,
                    "sources": [{"files": "*/y*", "priority": -1}],
                }
                key = list(changes)[EDITS.index(edit) - 7]
                keys[key] = changes[key]
            incremental = site.configure(stations.values(), **keys).run(allow_removal=True).release
            assert table_bytes(site.place.release(incremental)) == table_bytes(
                site.place.release(site.run(full=True).release)
            )


@settings(max_examples=2)
@given(st.randoms(use_true_random=True))
def test_appended_days_and_the_turn_of_a_year_equal_a_full_run(tmp_path_factory, random):
    """Stations report at their own pace, through New Year and past the day on which the old year closes."""
    site = Site(tmp_path_factory.mktemp("mornings"))
    site.configure([NAIROBI | {"id": f"s{n}", "longitude": 30 + n} for n in range(4)], method="adaptive")
    records = [weather(3, n, sky_seed=1) for n in range(4)]
    records = [made.assign(ghi_mj=made.ghi_mj.mask(made.index.day == n + 1)) for n, made in enumerate(records)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parts, "STATIONS_PER_PART", 2)
        for step, day in enumerate(("2002-12-30", "2003-01-02", "2003-04-05")):
            for n in random.sample(range(4), 2) if step else range(4):
                site.put(
                    f"s{n}/x.csv", records[n][: pd.Timestamp(day) - pd.Timedelta(days=random.randrange(2))].to_csv()
                )
            incremental = site.place.release(site.run().release)
            if step:
                assert table_bytes(incremental) == table_bytes(site.place.release(site.run(full=True).release))
    assert incremental.manifest()["closed_through"] == 2002


def test_only_what_changed_is_redone_and_the_rest_is_shared(site, monkeypatch):
    monkeypatch.setattr(parts, "STATIONS_PER_PART", 1)
    site.configure(
        [NAIROBI | {"id": name, "longitude": east} for name, east in zip("abcd", (30, 30.5, 60, 90), strict=True)]
    )
    for name in "abcd":
        site.put(f"{name}/x.csv", days("2001-01-01", 5))
    first = site.run()
    assert (site.run().published, len(site.place.releases())) == (False, 1)
    assert site.put("a/x.csv", days("2001-01-01", 6)).run().stations_redone == 2
    shared = [path.stat().st_nlink == 2 for path in site.place.release(first.release).files("daily")]
    assert sorted(shared) == [False] + [True] * (len(shared) - 1) != [False]


def test_a_file_that_turns_bad_keeps_its_last_good_version(site):
    site.put("a/x.csv", days("2001-01-01", 50)).run()
    for junk in ("oops", "oops again"):
        assert site.put("a/x.csv", junk).run().exit_status == 3
        assert site.one("SELECT count(ghi_mj) FROM daily") == 50
    assert site.column("SELECT status FROM files") == ["refused", "kept"]
    site.put("a/x.csv", days("2001-01-01", 49)).run()
    assert (site.one("SELECT count(*) FROM daily"), site.column("SELECT status FROM files")) == (49, ["read"])


def test_a_rolling_file_accumulates_even_through_a_failed_run(site, monkeypatch):
    site.configure(sources=[{"files": "a", "rolling": True}]).put("a/x.csv", days("2001-01-01", 40)).run()
    with monkeypatch.context() as patch, pytest.raises(SunledgerError):
        patch.setattr(batches, "convert", lambda *_: open("/"))  # noqa: PTH123, SIM115
        site.put("a/x.csv", days("2001-02-05", 40)).run()
    for count in (10, 20):  # the last only appends, so replaces the one before
        site.put("a/x.csv", days("2001-03-17", count)).run()
    assert site.one("SELECT count(*), count(ghi_mj) FROM daily") == (95, 95)
    assert (site.one("SELECT count(*) FROM readings"), site.column("SELECT status FROM files")) == (
        95,
        ["read", "kept", "kept"],
    )
    assert not site.run().published


def test_a_rolling_logger_joins_a_day_across_versions(site):
    stamps = pd.date_range("2001-03-01 01:00", periods=24, freq="h")
    site.configure(sources=[{"files": "a", "rolling": True}])
    for part in (stamps[:12], stamps[12:]):
        site.put("a/x.dat", toa5(part, [100] * 12)).run()
    assert site.one("SELECT ghi_mj FROM daily") == pytest.approx(8.64)


@pytest.mark.parametrize("loss", ["replaced by other days", "file deleted", "station dropped"])
def test_losing_more_than_31_days_needs_consent(site, loss):
    first = site.put("a/x.csv", days("2001-01-01", 63)).run()
    assert site.put("a/x.csv", days("2001-01-01", 32)).run().published
    if loss == "replaced by other days":
        site.put("a/x.csv", days("2002-01-01", 100))
    elif loss == "file deleted":
        (site.place.raw / "a/x.csv").unlink()
    else:
        site.configure([])
    with pytest.raises(SunledgerError, match=r"(?s)32 from a.*--allow-removal"):
        site.run()
    assert site.one("SELECT count(*) FROM daily") == 32
    assert site.run(allow_removal=True).release > first.release


def test_reprocess_needs_only_the_archive(site):
    site.configure(method="adaptive").put("a/x.csv", weather(1).to_csv()).put("a/y.csv", days("2002-01-01", 3)).run()
    (site.root / "corrections.csv").write_text("station_id,date,action,reason\na,2001-01-05,reject,bird\n")
    old = site.place.release(site.put("a/y.csv", "spoilt").run().release)
    newest = site.configure().put("a/z.csv", days("2003-01-01", 3)).run().release
    shutil.rmtree(site.place.raw)
    for name in ("sunledger.yaml", "corrections.csv"):
        (site.root / name).unlink()
    assert table_bytes(rebuild(site, old.id)) == table_bytes(old)
    assert site.place.current().id == newest


def test_todays_calibrations_and_the_reason_for_each_change(site):
    site.configure([NAIROBI | {"calibrations": [GUNN_BELLANI]}])
    first = site.place.release(site.put("a/x.csv", "date,distillate_ml\n2001-01-01,18\n2001-01-02,17\n").run().release)
    site.configure([NAIROBI | {"calibrations": [GUNN_BELLANI, GUNN_BELLANI | {"start": "2001-01-02", "b": 120}]}])
    second = rebuild(site, None, recalibrate=True)
    third = site.place.release(
        site.put("a/x.csv", "date,distillate_ml\n2001-01-01,16\n2001-01-02,17\n2001-01-03,9\n").run().release
    )

    def changes(*pair):
        return (
            difference.changed_days(*pair, 0)
            .execute("SELECT day(date), round(change_mj, 5), why FROM changes")
            .fetchall()
        )

    assert changes(first, second) == [(2, 0.42791, "calibration changed")]
    assert changes(second, third) == [(1, -2.05397, "reading changed"), (3, None, "day added")]
    assert "file a/x.csv: changed" in site.cli("diff", second.id).stdout


def test_rollback_and_prune(site):
    ids = [site.put("a/x.csv", days("2001-01-01", count)).run().release for count in range(1, 6)]
    assert site.cli("rollback", ids[1]).returncode == 0
    assert [site.one("SELECT count(*) FROM daily"), *site.sql("SELECT count(*) FROM daily", ids[3])[0]] == [2, 4]
    site.configure(keep_releases=[ids[0]])
    assert "Would remove 2 releases and 2" in site.cli("prune", "--keep", 1, "--inputs", "--dry-run").stdout
    site.cli("prune", "--keep", 1, "--inputs")
    listed = json.loads(site.cli("releases", "--format", "json").stdout)
    assert [(row["release"], row["current"]) for row in listed] == [(ids[0], False), (ids[1], True), (ids[4], False)]
    for release in site.place.releases():
        assert table_bytes(rebuild(site, release.id)) == table_bytes(release)


def test_prune_spares_the_inputs_unless_asked(site):
    for count in (1, 2):
        site.put("a/x.csv", days("2001-01-01", count)).run()
    assert thinning.prune(site.place, 0, [], inputs=False, dry_run=False)[1] == 0
    assert len(list(site.place.archive.glob("??/*"))) == 2


def test_a_newer_format_is_refused(site):
    path = site.place.release(site.run().release).folder / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format_version": FORMAT_VERSION + 1}))
    for attempt in (site.run, lambda: site.sql("FROM daily")):
        with pytest.raises(SunledgerError, match="Upgrade Sunledger"):
            attempt()


@pytest.mark.parametrize("how", ["moved", "copied with links", "copied through links", "copied without links"])
def test_a_workspace_can_be_moved_or_copied(site, tmp_path, how):
    site.put("a/x.csv", days("2001-01-01", 3)).run()
    lost = shutil.ignore_patterns("current") if how == "copied without links" else None
    shutil.copytree(site.root, tmp_path / "a=b", symlinks=how != "copied through links", ignore=lost)
    if how == "moved":
        shutil.rmtree(site.root)
    other = Site(tmp_path / "a=b")
    assert (other.one("SELECT count(*) FROM daily"), other.run().published) == (3, False)
    other.put("a/x.csv", days("2001-01-01", 4)).run()
    assert len(pd.read_parquet(other.place.link / "daily")) == 4


def test_a_disk_with_no_links(site, monkeypatch):
    def refuse(*_, **__):
        raise OSError(1, "Operation not permitted")

    monkeypatch.setattr(Path, "symlink_to", refuse)
    monkeypatch.setattr(os, "link", refuse)
    ids = [site.put("a/x.csv", days("2001-01-01", count)).run().release for count in (3, 4)]
    assert (site.place.link.is_symlink(), len(pd.read_parquet(site.place.link / "daily"))) == (False, 4)
    history.rollback(site.place, ids[0])
    assert site.one("SELECT count(*) FROM daily") == 3


def test_an_open_connection_stays_on_its_release(site):
    site.put("a/x.csv", days("2001-01-01", 3)).run()
    connection = sunledger.connect(site.root)
    site.put("a/x.csv", days("2001-01-01", 4)).run()
    assert connection.execute("SELECT (SELECT count(*) FROM daily), (SELECT count(*) FROM readings)").fetchall() == [
        (3, 3)
    ]


@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="only Linux shows who has a file open")
def test_a_paused_copy_waits_for_the_next_run(site):
    site.put("a/x.csv", days("2001-01-01", 50)).run()
    with (site.place.raw / "a/x.csv").open("w") as file:
        file.write(days("2001-01-01", 60)[:100])
        file.flush()
        assert site.run().exit_status == 0
        assert (site.column("SELECT status FROM files"), site.one("SELECT count(*) FROM daily")) == (
            ["waiting", "kept"],
            50,
        )
        file.write(days("2001-01-01", 60)[100:])
    assert site.run().days_read == 60


def test_a_growing_file_waits_for_the_next_run(site):
    done = threading.Event()

    def copy_slowly():
        while not done.wait(0.02):
            with (site.place.raw / "a/x.csv").open("a") as file:
                file.write("2001-01-02,20\n")

    site.configure(settle_seconds=1).put("a/x.csv", days("2001-01-01", 1))
    threading.Thread(target=copy_slowly).start()
    try:
        site.run()
    finally:
        done.set()
    assert site.sql("SELECT status FROM files") == [("waiting",)]


def test_quiet_stations(site):
    today = datetime.date.today()
    site.configure([NAIROBI, NAIROBI | {"id": "b"}, NAIROBI | {"id": "c", "closed": True}])
    for name, ago in (("a", 60), ("b", 200), ("c", 200)):
        site.put(f"{name}/x.csv", days(today - datetime.timedelta(ago), 1))
    told = with_silences(site.run(), site.place).attention
    assert site.column("SELECT station_id FROM problems") == ["b"]
    assert [message[:18] for message in told] == ["warning: station b", "warning: station a"]
