"""Describes the public surface of whichever Sunledger is imported, as nested dictionaries of facts."""

import dataclasses
import inspect
import json
from importlib import import_module
from typing import Literal, get_args, get_origin, get_type_hints

import typer
from typer.testing import CliRunner

import sunledger
from sunledger.cli import app

FLOWS = ("sunledger.flows.ingest:ingest", "sunledger.flows.ingest:reprocess", "sunledger.flows.fetch:fetch")
# The manifest's keys that the manual describes. The others are a run's own notes.
MANIFEST_KEYS = "format_version inputs tables configuration versions validation closed_through suites".split()


def command(root, *arguments):
    """A command's standard output. It runs in this process, which is far quicker than starting another."""
    done = CliRunner().invoke(app, [*map(str, arguments), "--workspace", str(root)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def describe(root, config_model):
    return {
        "commands": commands(),
        "json": json_output(root),
        "configuration": configuration(config_model),
        "tables": tables(root),
        "store": store(root),
        "python": python_names(),
        "flows": {name: signature(resolve(name).fn) for name in FLOWS},
    }


def resolve(entry_point):
    module, name = entry_point.split(":")
    return getattr(import_module(module), name)


def commands():
    found = {}
    for name, one in typer.main.get_command(app).commands.items():
        hints = get_type_hints(inspect.unwrap(one.callback))
        arguments = [p for p in one.params if p.param_type_name == "argument"]
        options = [p for p in one.params if p.param_type_name == "option"]
        found[name] = {f"argument {n}": _parameter(p, hints[p.name]) for n, p in enumerate(arguments)}
        found[name] |= {flag: _parameter(p, hints[p.name]) for p in options for flag in p.opts}
    return found


def _parameter(parameter, hint):
    facts = _need(parameter.required) | {"switch": hint is bool}
    for kind in (hint, *get_args(hint)):
        facts |= {f"= {word}": True for word in get_args(kind) if get_origin(kind) is Literal}
    return facts if parameter.required else facts | {"default": str(parameter.default)}


def _need(required):
    return {"required": True} if required else {"optional": True}


def json_output(root):
    oldest = min(path.name for path in (root / "data/processed/releases").iterdir())
    calls = {
        "releases": ["releases"],
        "inspect": ["inspect"],
        "diff": ["diff", oldest],
        "estimate --station": ["estimate", "--station", "hill", "--day", 100],
        "estimate --latitude": ["estimate", "--latitude", 21.5, "--longitude", 39.2],
    }
    return {name: _keys(json.loads(command(root, *call, "--format", "json"))) for name, call in calls.items()}


def _keys(value):
    if isinstance(value, list):
        return {"[]": _keys(value[0])} if value else {}
    return {key: _keys(item) for key, item in value.items()} if isinstance(value, dict) else {}


def configuration(model):
    """Every key by its path, and the words that it takes. The models' own names are internal."""
    schema = model.model_json_schema()

    def facts(node):
        if "$ref" in node:
            return facts(schema["$defs"][node["$ref"].rpartition("/")[2]])
        found = {f"= {word}": True for word in node.get("enum", ())}
        for key, child in node.get("properties", {}).items():
            found[key] = facts(child) | {f"({need})": True for need in _need(key in node.get("required", ()))}
        inner = [*node.get("anyOf", ()), *(node.get(k) for k in ("items", "propertyNames", "additionalProperties"))]
        for child in inner:
            found |= facts(child) if isinstance(child, dict) else {}
        return found

    return facts(schema)


def tables(root):
    found = {}
    columns = "SELECT table_name, column_name, data_type FROM information_schema.columns"
    for table, column, kind in sunledger.connect(root).execute(columns).fetchall():
        found.setdefault(table, {})[column] = kind
    return found


def store(root):
    """The layout of the current release, as a reader without Sunledger sees it."""
    current = root / "data/processed/current"
    manifest = json.loads((current / "manifest.json").read_text("utf-8"))
    return {
        "files": {path.name: True for path in current.iterdir() if path.is_file()},
        "tables": {path.parent.name: True for path in current.glob("*/*.parquet")},
        "manifest": {key: type(manifest[key]).__name__ for key in MANIFEST_KEYS if key in manifest},
    }


def python_names():
    found = {}
    for name in sunledger.__all__:
        thing = getattr(sunledger, name)
        if dataclasses.is_dataclass(thing):
            found[name] = {field.name: str(field.type) for field in dataclasses.fields(thing)}
            found[name] |= {key: "property" for key, value in vars(thing).items() if isinstance(value, property)}
        elif inspect.isclass(thing):
            found[name] = {f"is a {base.__name__}": True for base in thing.__mro__}
        else:
            found[name] = signature(thing) if callable(thing) else {}
    return found


def signature(function):
    found = {}
    for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        required = parameter.default is parameter.empty
        found[name] = _need(required) | ({} if required else {"default": repr(parameter.default)})
        if parameter.kind is not parameter.KEYWORD_ONLY:
            found[name]["position"] = position
    return found
