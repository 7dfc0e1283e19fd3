"""All that a released version offered is still there. Additions are free."""

import inspect
import json
from importlib import import_module

import public_surface
import pytest
import yaml
from old_workspace import NEWEST, RELEASED, SURFACES, VERSIONS, unpack

from sunledger.models.config import Config
from sunledger.tasks.configuration.loading import load_config
from sunledger.tasks.read.profiles.catalogue import shipped

REQUIRED = ("required", "(required)")  # what was required may become optional
VOCABULARY = json.loads((RELEASED / NEWEST / "vocabulary.json").read_text("utf-8"))
DATED_GHI = {"date": "DAY", "ghi": "GLOBAL"}  # the least that a profile's columns may be


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    site = unpack(tmp_path_factory.mktemp("surface"), NEWEST)
    assert site.run(full=True).published  # so that the tables are those that today's code writes
    return public_surface.describe(site.root, Config)


def broken(old, new, path=""):
    """The promises of `old` that `new` does not keep."""
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return [] if old == new else [f"{path}: was {old}, is {new}"]
    found = [f"{path}/{key}: gone" for key in old if key not in new and key not in REQUIRED]
    for key, facts in new.items():
        if key in old:
            found += broken(old[key], facts, f"{path}/{key}")
        elif old and isinstance(facts, dict) and any(facts.get(word) is True for word in REQUIRED):
            found.append(f"{path}/{key}: new, and required")
    return found


@pytest.mark.parametrize(("version", "part"), [(version, part) for version in VERSIONS for part in SURFACES[version]])
def test_the_surface_only_grows(today, version, part):
    assert broken(SURFACES[version][part], today[part]) == []


def each_column(vocabulary):
    """Every key of `columns`, with no unit and in each of its units."""
    return [(key, {"name": "X", "unit": unit}) for key, units in vocabulary.items() for unit in (None, *units)]


def profile(**keys):
    given = {"name": "ours", "headings": ["DAY"], "sub_daily": True, "columns": DATED_GHI} | keys
    return Config.model_validate({"profiles": [given]}).profiles[0]


def test_sources_take_every_released_column_and_unit():
    for key, column in each_column(VOCABULARY["source columns"]):
        (source,) = Config.model_validate({"sources": [{"files": "*", "columns": {key: column}}]}).sources
        assert source.columns[key].unit == column["unit"]


def test_profiles_take_every_released_column_unit_and_site_group():
    for key, column in each_column(VOCABULARY["profile columns"]):
        assert profile(columns=DATED_GHI | {key: column}).columns[key][0].unit == column["unit"]
    patterns = tuple(f"(?P<{group}>.+)" for group in VOCABULARY["site groups"])
    assert profile(site=patterns).site == patterns


def test_every_released_format_still_ships():
    assert set(VOCABULARY["formats"]) <= {one.name for one in shipped()}


def test_events_csv_takes_every_released_synonym(site):
    typed = [(event, synonym) for event, synonyms in VOCABULARY["events"].items() for synonym in synonyms]
    rows = "".join(f"a,2001-01-01,2001-01-01,{synonym}\n" for _, synonym in typed)
    (site.root / "events.csv").write_text(f"station_id,date,end_date,event\n{rows}")
    assert [row.event for row in load_config(site.place).stations[0].events] == [event for event, _ in typed]


def test_the_comparison_sees_each_kind_of_break():
    old = {"a": {"optional": True}, "b": "DATE", "c": {}, "d": {"required": True}}
    assert broken(old, old | {"d": {"optional": True}, "e": {"optional": True}}) == []
    new = {"a": {"required": True}, "b": "VARCHAR", "d": old["d"], "e": {"required": True}}
    assert [line.split(":")[0] for line in broken(old, new)] == ["/c", "/a/optional", "/b", "/e"]


@pytest.mark.parametrize("version", VERSIONS)
def test_a_copied_prefect_yaml_still_resolves(site, monkeypatch, version):
    monkeypatch.setenv("SUNLEDGER_WORKSPACE", str(site.root))
    copied = yaml.safe_load((RELEASED / version / "prefect.yaml").read_text("utf-8"))
    ((step,),) = copied["build"]
    module, _, name = step.rpartition(".")
    assert getattr(import_module(module), name)().keys() >= {"path", "schedule", "fetch", "timezone"}
    for deployment in copied["deployments"]:
        flow = public_surface.resolve(deployment["entrypoint"])
        assert flow.name == f"sunledger-{deployment['name']}"
        inspect.signature(flow.fn).bind(**deployment["parameters"])
