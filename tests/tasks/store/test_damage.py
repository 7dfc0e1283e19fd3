"""Flipped bits, truncation and loss, in every kind of stored file."""

import json
import os
import shutil
from pathlib import Path

import pandas as pd
import pytest
from conftest import DirectRunner, Site
from typer.testing import CliRunner

from sunledger import SunledgerError
from sunledger.cli.application import app
from sunledger.flows.ingest import pipeline
from sunledger.tasks.run.opening import open_rebuild
from sunledger.tasks.store import copies, history, integrity, query, thinning, verify

TOTAL = "SELECT count(ghi_observed_mj), sum(ghi_observed_mj) FROM daily"
RIGHT = (403, 403 * 17.25)


def days(count, first="2001-01-01"):
    return "date,ghi_mj\n" + "".join(f"{day:%Y-%m-%d},17.25\n" for day in pd.date_range(first, periods=count))


def flip(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)  # in place, so that every hard link has it


def truncate(path):
    os.truncate(path, path.stat().st_size // 2)


HARMS = pytest.mark.parametrize(
    "harm",
    [flip, *(pytest.param(harm, marks=pytest.mark.slow) for harm in (truncate, Path.unlink))],
    ids=lambda harm: harm.__name__,
)
FILES = {
    "table": lambda place: place.release().files("daily")[-1],
    "stations": lambda place: place.release().files("stations")[0],
    "state": lambda place: place.release().folder / "state.json",
    "manifest": lambda place: place.release().folder / "manifest.json",
    "manifest copy": lambda place: place.release().folder / "manifest.json.gz",
    "base": lambda place: max(place.archive.glob("??/*"), key=lambda path: path.stat().st_size),
    "tail": lambda place: next(place.archive.glob("??/*.tail")),
    "ledger": lambda place: place.archive / "rolling.json",
}


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """Two releases. One file grew between them, and a logger overwrote another."""
    site = Site(tmp_path_factory.mktemp("sound")).configure(sources=[{"files": "a/log.csv", "rolling": True}])
    for count, logged in ((400, "2002-03-01"), (401, "2002-03-02")):
        site.put("a/x.csv", days(count)).put("a/log.csv", days(1, logged)).run()
    return site


@pytest.fixture
def store(sound, tmp_path):
    shutil.copytree(sound.root, tmp_path / "copy", symlinks=True)
    return Site(tmp_path / "copy")


def named(site):
    return [damage.path for damage in verify.verify(site.place)[1]]


def reprocess(site, release):
    with open_rebuild(site.place, release.id) as job:
        return pipeline(job, DirectRunner(job, False))


@HARMS
@pytest.mark.parametrize("kind", FILES)
def test_damage_is_named_and_a_run_mends_it(store, kind, harm):
    path = FILES[kind](store.place)
    before = path.read_bytes()
    harm(path)
    assert [found.name.removesuffix(".tail") for found in named(store)] == [path.name.removesuffix(".tail")]
    if kind in ("table", "stations"):
        with pytest.raises(SunledgerError, match="sunledger reprocess"):
            store.sql(TOTAL)
    else:
        assert store.one(TOTAL) == RIGHT
    assert store.run().published == (kind in ("table", "stations", "state"))
    assert (store.one(TOTAL), named(store)) == (RIGHT, [])
    assert kind == "tail" or path.read_bytes() == before


@HARMS
def test_a_new_day_carries_no_damage_forward(store, harm):
    for path in [*store.place.release().folder.glob("*/*.parquet"), FILES["base"](store.place)]:
        harm(path)
    release = store.place.release(store.put("a/x.csv", days(402)).run().release)
    assert (store.one(TOTAL), integrity.damaged(release)) == ((404, 404 * 17.25), [])


@pytest.mark.slow
def test_each_table_file_alone(store):
    right = store.place.release().manifest()["tables"]
    for name in right:
        flip(store.place.release().folder / name)
        assert store.run().published, name
        assert (store.place.release().manifest()["tables"], named(store)) == (right, []), name


def test_damage_does_not_let_days_go_unnoticed(store):
    for path in store.place.release().files("daily"):
        flip(path)
    with pytest.raises(SunledgerError, match=r"(?s)take 301 observed days.*--allow-removal"):
        store.put("a/x.csv", days(100)).run()


def test_reprocess_mends_every_release_that_shares_a_file(store):
    old = store.place.release()
    twin = store.place.release(store.run(full=True).release)
    newest = store.put("a/x.csv", days(402)).run().release
    flip(path := old.files("daily")[-1])
    assert {path, twin.folder / "daily" / path.name} <= set(named(store))
    with pytest.raises(SunledgerError, match="damaged"):
        history.rollback(store.place, old.id)
    flip(FILES["base"](store.place))
    reprocess(store, old)
    assert (named(store), store.sql(TOTAL, twin.id), store.place.release().id) == ([], [RIGHT], newest)


@pytest.mark.parametrize("way_out", ["put back", "given up"])
def test_a_version_that_only_the_archive_had(store, way_out):
    logged = next(entry for entry in store.place.release().manifest()["inputs"] if entry["earlier"])
    path = copies.whole_file(store.place, logged["earlier"][0])
    before = path.read_bytes()
    flip(path)
    with pytest.raises(SunledgerError, match=r"a/log\.csv .* missing or damaged.*--allow-removal"):
        store.run()
    assert (named(store), store.one(TOTAL)) == ([path], RIGHT)
    if way_out == "put back":
        store.put("a/found.csv", before).run()
        assert (named(store), store.one(TOTAL)) == ([], RIGHT)
    else:
        assert store.run(allow_removal=True).days_read == 402
        assert not store.run().published


def test_a_ledger_lost_with_its_copy_starts_again_from_the_release(store):
    for path in store.place.archive.glob("rolling.*"):
        truncate(path)
    assert len(named(store)) == 2
    with pytest.raises(SunledgerError, match=r"rolling\.json is damaged"):
        thinning.prune(store.place, 1, [], inputs=True, dry_run=False)
    store.run()
    assert (named(store), store.one(TOTAL)) == ([], RIGHT)


def test_a_manifest_lost_with_its_copy(store):
    release = store.place.release()
    for path in release.folder.glob("manifest.*"):
        truncate(path)
    assert named(store) == [release.folder / "manifest.json"]
    with pytest.raises(SunledgerError, match="move that release's folder away"):
        store.run()
    shutil.rmtree(release.folder)
    store.run()
    assert (named(store), store.one(TOTAL)) == ([], RIGHT)


def test_a_manifest_that_still_parses_is_not_believed(store):
    path = FILES["manifest"](store.place)
    before = json.loads(path.read_text())
    path.write_text(json.dumps(before | {"inputs": []}))
    assert store.place.release().manifest() == before


@pytest.mark.parametrize("fault", ["lost", "astray", "a folder with a flipped bit"])
def test_current(store, fault):
    link, folder = store.place.link, store.place.release().folder
    link.unlink()
    if fault == "astray":
        link.symlink_to("releases/2001")
    elif fault != "lost":
        shutil.copytree(folder, link)
        flip(next(link.glob("daily/*")))
    assert [path.is_relative_to(link) for path in named(store)] == [True]
    assert store.one(TOTAL) == RIGHT
    store.run()
    assert (named(store), pd.read_parquet(link / "daily").ghi_observed_mj.sum()) == ([], RIGHT[1])


def test_a_stray_file_is_named_and_never_counted(store):
    path = FILES["table"](store.place)
    stray = shutil.copy(path, path.with_name("part-0000 (copy).parquet"))
    assert (named(store), store.one(TOTAL)) == ([stray], RIGHT)


def test_a_quick_look_at_a_large_table_still_sees_truncation(store, monkeypatch):
    monkeypatch.setattr(integrity, "QUICK_BYTES", 0)
    truncate(FILES["table"](store.place))
    with pytest.raises(SunledgerError, match="has a damaged daily/"):
        query.open_release(store.place.release(), ["daily"], quick=True)


def test_the_commands(store):
    def call(*arguments):
        return CliRunner().invoke(app, [*arguments, "--workspace", str(store.root)])

    assert call("verify").exit_code == 0
    flip(path := FILES["table"](store.place))
    done, release = call("verify"), store.place.release().id
    assert done.exit_code == 1
    assert f"{release}/daily/{path.name} is damaged. `sunledger reprocess {release}`" in done.stdout
    readers = [["sql", TOTAL], ["explain", "a", "2001-01-01"], ["export", "daily"], ["report"], ["diff", release]]
    for arguments in readers:
        assert "has a damaged daily/" in str(call(*arguments).exception), arguments
