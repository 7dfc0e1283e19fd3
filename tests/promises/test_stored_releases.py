"""Today's code on the workspaces that released versions wrote. Only the released tables and columns are compared."""

import csv
import io
import json
import shutil
from dataclasses import replace

import pandas as pd
import pyarrow.parquet as pq
import pytest
from conftest import DirectRunner
from old_workspace import NEWEST, VERSIONS, every_version, unpack
from public_surface import command

import sunledger
from sunledger.flows.ingest import pipeline
from sunledger.models.data import schema
from sunledger.tasks.run.opening import open_rebuild
from sunledger.tasks.store import disk
from sunledger.tasks.store.tables import arrow_schema

# From each make.py: the station-days in all, and those that came after the first release.
DAYS = {"0.1.0": 2 * 730, "0.2.0": 2 * 730 + 365}
ADDED_DAYS = {"0.1.0": 330, "0.2.0": 334 + 31}
READINGS = "SELECT station_id, date, source_file, source_line, raw_value FROM readings ORDER BY ALL"
OBSERVED = "SELECT station_id, date, round(ghi_observed_mj, 9), correction FROM daily ORDER BY ALL"
WORDED = {"problems"}  # messages may be added, or put better
WORDED_COLUMNS = {("file_columns", "reason")}


@pytest.fixture
def old(tmp_path, version):
    return unpack(tmp_path / "old", version)


@pytest.fixture
def newest(tmp_path):
    return unpack(tmp_path / "newest", NEWEST)


def stored(site, release, table):
    """How many rows the files hold, counted without Sunledger."""
    return sum(pq.read_metadata(path).num_rows for path in site.place.release(release).files(table))


def released_columns(site, release, table):
    names = ", ".join(f'"{name}"' for name in site.tables[table] if (table, name) not in WORDED_COLUMNS)
    with sunledger.connect(site.root, release=release) as connection:
        rows = connection.sql(f"SELECT {names} FROM {table}")
        # The last digits differ between processors, and must not decide the order.
        keys = [
            f'round("{name}", 6)' if kind == "DOUBLE" else f'"{name}"'
            for name, kind in zip(rows.columns, rows.types, strict=True)
        ]
        return rows.order(", ".join(keys)).df()


def rebuild(site, release):
    with open_rebuild(site.place, release) as job:
        return pipeline(job, DirectRunner(job, validate=False))


def assert_no_row_lost(site, before, after):
    for query in (READINGS, OBSERVED):
        assert set(site.sql(query, before)) <= set(site.sql(query, after))
    for table in site.tables:
        assert stored(site, after, table) or not stored(site, before, table) or table in WORDED, table
    assert ("plain/simulated_rolling.csv", "kept") in site.sql("SELECT source_file, status FROM files", after)


def assert_shown(site, release):
    story = command(site.root, "explain", "hill", "2001-02-03", "--release", release)
    assert all(fact in story for fact in ("19.500", "simulated_register.csv", "22.166", "simulated retyping"))
    kept = command(site.root, "explain", "plain", "2001-01-02", "--release", release)
    assert "2001-01-02," in kept  # the line itself, which only the archive still has
    assert command(site.root, "explain", "hill", "2001-03-11", "--release", release)  # a filled day
    command(site.root, "report", "--release", release)
    assert "Hill (simulated)" in (site.root / "report.html").read_text("utf-8")
    exported = command(site.root, "export", "daily", "--release", release)
    assert len(list(csv.DictReader(io.StringIO(exported)))) == DAYS[site.version]


def assert_same_numbers(site, release):
    rebuilt = rebuild(site, release).release
    for table in sorted(site.tables.keys() - WORDED):
        before, after = (released_columns(site, one, table) for one in (release, rebuilt))
        pd.testing.assert_frame_equal(after, before, rtol=1e-7, atol=1e-9, obj=table)


@every_version(quick=VERSIONS)
def test_it_is_verified(old):
    command(old.root, "verify")


def test_the_newest_holds_what_format_2_added(newest):
    release, archive = newest.place.release(), newest.place.processed / "archive"
    assert release.manifest()["closed_through"] == 2001
    assert {"_open" in path.name for path in release.files("daily")} == {True, False}
    assert (archive / "rolling.json.gz").exists()
    (tail,) = archive.glob("*/*.tail")
    last_line = tail.read_text("utf-8").splitlines()[-1]
    shutil.rmtree(newest.place.raw)
    assert last_line in command(newest.root, "explain", "hill", "2002-12-31")


@every_version(quick=VERSIONS)
@pytest.mark.parametrize("method", [pytest.param("classic", marks=pytest.mark.slow), "adaptive"])
def test_it_is_queried_explained_reported_and_exported(old, method):
    release = getattr(old, method)
    with sunledger.connect(old.root, release=release) as connection:
        for table in old.tables:
            assert len(connection.execute(f"FROM {table}").fetchall()) == stored(old, release, table), table
    assert_shown(old, release)


@every_version(quick=VERSIONS)
def test_it_has_no_hours(old):
    assert old.sql("SELECT date, hour, dni_wm2 FROM hourly") == []
    assert len(command(old.root, "export", "hourly").splitlines()) == 1
    assert "station-days changed" in command(old.root, "diff", old.classic)


@pytest.fixture
def grown_schema(monkeypatch):
    """Every table has two more columns, and there is one more table."""
    added = (schema.number("later", ""), schema.text("later_text", ""))
    for name, table in list(schema.TABLES.items()):
        monkeypatch.setitem(schema.TABLES, name, replace(table, fields=(*table.fields, *added)))
    monkeypatch.setitem(schema.TABLES, "newer", schema.Table("newer", "", (), (schema.STATION, schema.DATE)))
    arrow_schema.cache_clear()
    yield
    arrow_schema.cache_clear()


@every_version(quick=[NEWEST])
def test_it_is_shown_after_the_schema_has_grown(old, grown_schema):
    later = old.one("SELECT count(*), count(later), any_value(typeof(later)) FROM daily")
    assert later == (DAYS[old.version], 0, "DOUBLE")
    assert old.sql("SELECT station_id, date FROM newer") == []
    assert_shown(old, old.adaptive)


def test_it_is_shown_without_a_table_and_a_column_that_the_code_reads(tmp_path):
    old = unpack(tmp_path, "0.1.0")  # format 1 has no second copy of the manifest that is edited here
    release = old.place.release()
    manifest = json.loads((release.folder / "manifest.json").read_text())
    manifest["tables"] = {name: entry for name, entry in manifest["tables"].items() if not name.startswith("pv_")}
    for folder in release.folder.glob("pv_*"):
        shutil.rmtree(folder)
    for path in release.files("daily"):
        narrower = pq.read_table(path).drop_columns(["sunshine_h", "fill_method"])
        path.unlink()  # releases may share a file
        pq.write_table(narrower, path)
        manifest["tables"][f"daily/{path.name}"] = disk.file_hash(path)
    (release.folder / "manifest.json").write_text(json.dumps(manifest))
    assert_shown(old, old.adaptive)
    assert command(old.root, "diff", old.classic)


@every_version(quick=[])
def test_it_is_listed_compared_and_rolled_back_to(old):
    listed = json.loads(command(old.root, "releases", "--format", "json"))
    assert [row["method"] for row in listed] == ["classic", "classic", "adaptive"]
    changes = json.loads(command(old.root, "diff", old.first, old.classic, "--format", "json"))
    assert sum(row["why"] == "day added" for row in changes) == ADDED_DAYS[old.version]
    assert "classic -> adaptive" in command(old.root, "diff", old.classic)
    command(old.root, "rollback", old.first)
    assert old.one("SELECT count(*) FROM daily") == DAYS[old.version] - ADDED_DAYS[old.version]
    assert_no_row_lost(old, old.classic, old.run().release)


@every_version(quick=VERSIONS)
def test_classic_still_gives_its_numbers(old):
    """From 0.2.0 on, this also reads a file by each key of `sources` and of profiles."""
    assert_same_numbers(old, old.classic)


@pytest.mark.slow
def test_classic_with_a_closed_year_still_gives_its_numbers(newest):
    assert_same_numbers(newest, newest.first)


@every_version(quick=[])
def test_adaptive_is_rebuilt_from_the_archive_alone(old):
    shutil.rmtree(old.place.raw)
    assert_no_row_lost(old, old.adaptive, rebuild(old, old.adaptive).release)


@every_version(quick=VERSIONS)
def test_it_is_built_on(old):
    before = old.sql(OBSERVED)
    old.put("plain/simulated_rolling.csv", "date,ghi_mj\n2003-01-01,20.5\n2003-01-02,18.1\n")
    summary = old.run()
    assert (summary.published, summary.exit_status) == (True, 0)
    assert_no_row_lost(old, old.adaptive, summary.release)
    assert old.one("SELECT count(*) FROM daily") == DAYS[old.version] + 2
    changes = json.loads(command(old.root, "diff", old.adaptive, "--format", "json"))
    assert sum(row["why"] == "day added" for row in changes) == 2
    command(old.root, "rollback", old.adaptive)
    assert old.sql(OBSERVED) == before


@pytest.mark.slow
def test_its_suites_and_exit_statuses_hold_in_a_real_run(newest):
    def verdicts():
        return newest.place.release().manifest()["suites"]

    before = verdicts()
    assert newest.cli("run", "--full").returncode == 0
    assert newest.place.release().id != newest.adaptive
    assert len(before) == 3
    assert [{key: new[key] for key in then} for then, new in zip(before, verdicts(), strict=True)] == before
    assert newest.put("lake/unreadable.csv", "nothing").cli("run").returncode == 3
    (newest.place.raw / "hill/simulated_register.csv").unlink()
    assert newest.cli("run").returncode == 1
    newest.place.config_file.write_text("no_such_key: 1")
    assert newest.cli("run").returncode == 2
