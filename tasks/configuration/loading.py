"""Loading `sunledger.yaml`, with errors that name the key and its line."""

import re
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from sunledger.models.config import Config
from sunledger.models.config.profile import NO_PROFILE, Profile
from sunledger.models.config.settings import Settings, UnknownKeyError, suggest
from sunledger.models.config.suite import Suite
from sunledger.models.errors import ConfigError
from sunledger.tasks.configuration.corrections_table import add_corrections
from sunledger.tasks.configuration.events_table import add_events, add_pulled_events
from sunledger.tasks.configuration.repeated_stations import join_sites
from sunledger.tasks.configuration.side_files import find_table, unread_tables
from sunledger.tasks.configuration.stations_table import station_table
from sunledger.tasks.configuration.suite_files import suite_settings
from sunledger.tasks.configuration.yaml_text import Place, parse_yaml
from sunledger.tasks.store.workspace import Workspace

Model = TypeVar("Model", bound=Settings)
ROW_TABLES = {"corrections": add_corrections, "events": add_events}  # each row goes under its station


def load_config(workspace: Workspace) -> Config:
    path = workspace.config_file
    if not path.is_file():
        raise ConfigError(f"there is no {path}. Start a workspace with `sunledger init`, or give --workspace.")
    return parse_config(path.read_bytes(), workspace)


def parse_config(data: bytes, workspace: Workspace) -> Config:
    path = workspace.config_file
    places: dict[Place, str] = {}
    given = parse_yaml(decode(data), path.name, (), places) or {}
    if isinstance(given, dict):
        _add_side_tables(given, workspace, places)
    for key, read in (("profiles", _own_profiles), ("suites", _own_suites)):
        if isinstance(given, dict) and (found := read(workspace.root / key)):
            if given.get(key):
                raise ConfigError(f"{places[key,]}: move these {key} to the folder {key}/, with the others.")
            given[key] = found
    config = checked(Config, given, places, path.name)
    _check_formats(config, places)
    return config


def _add_side_tables(given: dict[str, Any], workspace: Workspace, places: dict[Place, str]) -> None:
    read = []
    if isinstance(given.get("stations"), str):
        read.append(workspace.root / given["stations"])
        given["stations"] = station_table(read[0], places)
    if isinstance(given.get("stations"), list):
        given["stations"] = join_sites(given["stations"], places)
    for table, add in ROW_TABLES.items():
        if path := find_table(workspace, table):
            add(path, given.get("stations"), places)
            read.append(path)
    add_pulled_events(workspace.raw, given.get("pull"), given.get("stations"), places)
    if unread := unread_tables(workspace, read):
        given["unread_tables"] = unread


def decode(data: bytes) -> str:
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeError:
        return data.decode("cp1252", "replace")


def _own_profiles(folder: Path) -> list[Profile]:
    """One profile in each YAML file, named for the file unless it says otherwise."""
    profiles: dict[str, Profile] = {}
    for file in sorted(folder.glob("[!.]*")):
        if file.suffix.lower() not in (".yaml", ".yml") or not file.is_file():
            continue
        shown, places = f"profiles/{file.name}", dict[Place, str]()
        given = parse_yaml(decode(file.read_bytes()), shown, (), places) or {}
        named = {"name": re.sub(r"[^\w.-]", "_", file.stem)} | given if isinstance(given, dict) else given
        profile = checked(Profile, named, places, shown)
        if profiles.setdefault(profile.name, profile) is not profile:
            raise ConfigError(f'{places.get(("name",), shown)}: another profile is named "{profile.name}". Rename one.')
    return list(profiles.values())


def _own_suites(folder: Path) -> list[Suite]:
    suites = []
    for file in sorted(folder.glob("[!.]*"), key=lambda path: path.name):
        if file.suffix.lower() in (".yaml", ".yml", ".json") and file.is_file():
            places: dict[Place, str] = {}
            given = suite_settings(decode(file.read_bytes()), file.name, places)
            suites.append(checked(Suite, given, places, given["file"]))
    return suites


def without_addresses(message: str) -> str:
    """A `notify` address under the wrong key would be quoted back, with its password."""
    return re.sub(r'(?<=\w://)[^\s"]+', "…", message)


def _check_formats(config: Config, places: dict[Place, str]) -> None:
    forced = {n: source.format for n, source in enumerate(config.sources) if source.format}
    if not forced:
        return
    from sunledger.tasks.read.profiles import shipped  # the readers are slow to import, and most commands need none

    known = [*(profile.name for profile in (*config.profiles, *shipped())), NO_PROFILE]
    for n, name in forced.items():
        if name not in known:
            where = places.get(("sources", n, "format"), "sunledger.yaml")
            raise ConfigError(f'{where}: sources[{n}].format: there is no format "{name}". {suggest(name, known)}')


def checked(model: type[Model], given: Any, places: dict[Place, str] | None = None, file: str = "") -> Model:
    """Validate settings, refusing the impossible by name."""
    try:
        return model.model_validate(given)
    except ValidationError as error:
        messages = [_explain(dict(detail), places or {}, file) for detail in error.errors()]
        raise ConfigError(without_addresses("\n".join(messages[:20]))) from None


def parse_settings(pairs: list[str]) -> dict[str, Any]:
    """KEY=VALUE words from the command line. A value is YAML, as it would be in the file."""
    if wrong := [pair for pair in pairs if "=" not in pair]:
        raise ConfigError(f'--set "{wrong[0]}": write it as KEY=VALUE.')
    return {key: parse_yaml(value, "--set", (key,), {}) for key, _, value in (pair.partition("=") for pair in pairs)}


def _explain(detail: dict[str, Any], places: dict[Place, str], file: str) -> str:
    place: Place = detail["loc"]
    cause = detail.get("ctx", {}).get("error")
    at = (*place, cause.key) if isinstance(cause, UnknownKeyError) else place
    where = next((places[at[:n]] for n in range(len(at), 0, -1) if at[:n] in places), file)
    place = place[4:] if where.lower().startswith(tuple(f"{table}." for table in ROW_TABLES)) else place
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
    if cause is not None and detail["type"] == "value_error":
        message = str(cause)
    elif detail["type"] == "missing":
        message = "this key is required. Add it."
    elif detail["type"] in ("tuple_type", "model_type", "dict_type"):
        message = (
            'give a list, each entry starting with "- ".'
            if detail["type"] == "tuple_type"
            else 'give "key: value" lines.'
        )
    else:
        message = f'"{str(detail["input"])[:60]}" does not fit. {detail["msg"].replace("Input", "It", 1)}.'
    return ": ".join(filter(None, [where, key, message]))
