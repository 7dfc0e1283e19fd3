"""Loading `sunledger.yaml`, with errors that name the key and its line."""

from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import ValidationError

from sunledger.models.config import Config
from sunledger.models.config.settings import Settings, UnknownKeyError, suggest
from sunledger.models.errors import ConfigError, RefusedError
from sunledger.tasks.store.workspace import Workspace

Place = tuple[str | int, ...]
Model = TypeVar("Model", bound=Settings)
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_MAX_DEPTH = 12


def load_config(workspace: Workspace) -> Config:
    path = workspace.config_file
    if not path.is_file():
        raise ConfigError(f"there is no {path}. Start a workspace with `sunledger init`, or give --workspace.")
    return parse_config(path.read_bytes(), workspace)


def parse_config(data: bytes, workspace: Workspace) -> Config:
    path = workspace.config_file
    places: dict[Place, str] = {}
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeError:
        text = data.decode("cp1252", "replace")
    given = _parse(text, path.name, (), places) or {}
    if isinstance(given, dict) and isinstance(given.get("stations"), str):
        given["stations"] = _station_table(workspace.root / given["stations"], places)
    if isinstance(given, dict) and (workspace.root / "corrections.csv").is_file():
        _add_corrections(workspace.root / "corrections.csv", given.get("stations"), places)
    return checked(Config, given, places, path.name)


def checked(model: type[Model], given: Any, places: dict[Place, str] | None = None, file: str = "") -> Model:
    """Validate settings, refusing the impossible by name."""
    try:
        return model.model_validate(given)
    except ValidationError as error:
        messages = [_explain(dict(detail), places or {}, file) for detail in error.errors()]
        raise ConfigError("\n".join(messages[:20])) from None


def parse_settings(pairs: list[str]) -> dict[str, Any]:
    """KEY=VALUE words from the command line. A value is YAML, as it would be in the file."""
    if wrong := [pair for pair in pairs if "=" not in pair]:
        raise ConfigError(f'--set "{wrong[0]}": write it as KEY=VALUE.')
    return {key: _parse(value, "--set", (key,), {}) for key, _, value in (pair.partition("=") for pair in pairs)}


def _parse(text: str, file: str, place: Place, places: dict[Place, str]) -> Any:
    try:
        node = yaml.compose(text, _LOADER)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{file}, line {mark.line + 1}" if mark and not place else file
        remedy = "Indent with spaces, and put quotes around a value that starts with * or holds a colon."
        raise ConfigError(f"{where}: this is not valid YAML ({getattr(error, 'problem', error)}). {remedy}") from None
    return node and _plain(node, file, place, places)


def _plain(node: yaml.Node, file: str, place: Place, places: dict[Place, str]) -> Any:
    """YAML as lists, dicts and text. Typing is left to the model: YAML would read the id 063740 as octal."""
    places.setdefault(place, file if "line" in file else f"{file}, line {node.start_mark.line + 1}")
    if len(place) > _MAX_DEPTH:
        raise ConfigError(f"{places[place]}: the settings are nested too deeply, or refer to themselves.")
    if isinstance(node, yaml.ScalarNode):
        return None if not node.style and node.value in ("", "~", "null") else node.value
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, file, (*place, n), places) for n, item in enumerate(node.value)]
    own: dict[str, Any] = {}
    for key, value in node.value:
        name, where = str(key.value), file if "line" in file else f"{file}, line {key.start_mark.line + 1}"
        earlier = own.get(name) or []
        if (*place, name) == ("sources",) and earlier and isinstance(earlier, list) and value.id == "sequence":
            # Each message offers its lines under a `sources:` of their own, and they are pasted as they come.
            earlier += [_plain(item, file, (name, n), places) for n, item in enumerate(value.value, len(earlier))]
            continue
        if own.get(name) is not None:
            raise ConfigError(f'{where}: "{name}" is given twice. Put its entries under the first one.')
        places[(*place, name)] = where
        own[name] = _plain(value, file, (*place, name), places)
    return {**own.pop("<<"), **own} if isinstance(own.get("<<"), dict) else own


def _rows(path: Path, heading: str) -> list[tuple[int, dict[str, str]]]:
    from sunledger.tasks.read.sidecar import read_sidecar  # brings in pyarrow, which most commands do without

    try:
        return read_sidecar(path, heading)
    except RefusedError as error:
        raise ConfigError(f"{path.name}, line {error.line or 1}: {error}") from None


def _add_corrections(path: Path, stations: Any, places: dict[Place, str]) -> None:
    """Put each row under its station. A row with no action is not yet decided, and other columns are notes."""
    listed = stations if isinstance(stations, list) else []
    ids = {str(station.get("id")): n for n, station in enumerate(listed) if isinstance(station, dict)}
    for line, cells in _rows(path, "action"):
        if "action" not in cells:
            continue
        where, key = f"{path.name}, line {line}", cells.get("station_id", cells.get("station", ""))
        close = [name for name in ids if name.lstrip("0") == key.lstrip("0")]  # as a spreadsheet saves it
        if key not in ids and len(close) != 1:
            raise ConfigError(f'{where}: station_id "{key}" is not under `stations`. {suggest(key, ids)}')
        n = ids[key if key in ids else close[0]]
        row = {name: cells.get(name) for name in ("end_date", "reason")} | {
            "action": cells["action"].lower(),
            "line": str(line),
        }
        row |= {
            "start_date": cells.get("start_date", cells.get("date")),
            "value": cells.get("value", "").replace(",", ".") or None,
        }
        own = listed[n]["corrections"] = [*(listed[n].get("corrections") or []), row]
        places["stations", n, "corrections", len(own) - 1] = where


def _station_table(path: Path, places: dict[Place, str]) -> list[dict[str, Any]]:
    if not path.is_file():
        raise ConfigError(f"{places['stations',]}: stations: there is no file {path}. Give a list, or a table's path.")
    stations = []
    for n, (line, cells) in enumerate(_rows(path, "latitude")):
        where = places["stations", n] = f"{path.name}, line {line}"
        station: dict[str, Any] = {"id" if key == "station_id" else key: text for key, text in cells.items()}
        for key in station.keys() & {"latitude", "longitude", "elevation_m", "utc_offset"}:
            station[key] = station[key].replace(",", ".")
        for key in station.keys() & {"calibrations", "pv"}:
            station[key] = _parse(station[key], where, ("stations", n, key), places)
        stations.append(station)
    return stations


def _explain(detail: dict[str, Any], places: dict[Place, str], file: str) -> str:
    place: Place = detail["loc"]
    cause = detail.get("ctx", {}).get("error")
    at = (*place, cause.key) if isinstance(cause, UnknownKeyError) else place
    where = next((places[at[:n]] for n in range(len(at), 0, -1) if at[:n] in places), file)
    place = place[4:] if where.startswith("corrections.csv") else place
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
