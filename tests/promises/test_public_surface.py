"""All that Sunledger 0.1.0 offered is still there. Additions are free."""

import inspect
from importlib import import_module

import public_surface
import pytest
import yaml
from old_workspace import RELEASED, SURFACE, unpack

from sunledger.models.config import Config

REQUIRED = ("required", "(required)")  # what was required may become optional


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    site = unpack(tmp_path_factory.mktemp("surface"))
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


@pytest.mark.parametrize("part", SURFACE)
def test_the_surface_only_grows(today, part):
    assert broken(SURFACE[part], today[part]) == []


def test_the_comparison_sees_each_kind_of_break():
    old = {"a": {"optional": True}, "b": "DATE", "c": {}, "d": {"required": True}}
    assert broken(old, old | {"d": {"optional": True}, "e": {"optional": True}}) == []
    new = {"a": {"required": True}, "b": "VARCHAR", "d": old["d"], "e": {"required": True}}
    assert [line.split(":")[0] for line in broken(old, new)] == ["/c", "/a/optional", "/b", "/e"]


def test_a_copied_prefect_yaml_still_resolves(site, monkeypatch):
    monkeypatch.setenv("SUNLEDGER_WORKSPACE", str(site.root))
    copied = yaml.safe_load((RELEASED / "prefect.yaml").read_text("utf-8"))
    ((step,),) = copied["build"]
    module, _, name = step.rpartition(".")
    assert getattr(import_module(module), name)().keys() >= {"path", "schedule", "fetch", "timezone"}
    for deployment in copied["deployments"]:
        flow = public_surface.resolve(deployment["entrypoint"])
        assert flow.name == f"sunledger-{deployment['name']}"
        inspect.signature(flow.fn).bind(**deployment["parameters"])
