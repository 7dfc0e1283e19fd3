"""The tables beside the configuration: the stations, and corrections.csv."""

import logging
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from sunledger.models.config.settings import suggest
from sunledger.models.data.units import fold
from sunledger.models.errors import ConfigError, RefusedError
from sunledger.tasks.run.yaml_text import Place, parse_yaml
from sunledger.tasks.store.workspace import Workspace

log = logging.getLogger("sunledger")


def _rows(path: Path, table: str, expected: Iterable[str]) -> list[tuple[int, dict[str, str]]]:
    from sunledger.tasks.read import sidecar  # brings in pyarrow, which most commands do without

    try:
        found = sidecar.read_sidecar(path, sidecar.LAYOUTS[table], expected)
    except RefusedError as error:
        raise ConfigError(f"{path.name}, line {error.line or 1}: {error}") from None
    for warning in found.warnings:
        _warn_once(path, str(warning))
    return found.rows


@cache
def _warn_once(path: Path, message: str) -> None:
    """A run loads its configuration several times. The path tells one workspace's table from another's."""
    log.warning("warning: %s", "".join(filter(str.isprintable, message)))


def add_corrections(path: Path, stations: Any, places: dict[Place, str]) -> None:
    """Put each row under its station. A row with no action is not yet decided, and other columns are notes."""
    listed = stations if isinstance(stations, list) else []
    entries = {n: station for n, station in enumerate(listed) if isinstance(station, dict)}
    ids = {str(station.get("id")): n for n, station in entries.items()}
    names = {n: str(station["name"]) for n, station in entries.items() if station.get("name")}
    for line, cells in _rows(path, "corrections", [*ids, *names.values()]):
        if "action" not in cells:
            continue
        where = f"{path.name}, line {line}"
        n = _owner(cells.get("station_id") or cells.get("station") or cells.get("id", ""), ids, names, where)
        row = {
            "start_date": cells.get("start_date", cells.get("date")),
            "end_date": cells.get("end_date"),
            "action": cells["action"].lower(),
            "value": cells.get("value"),
            "reason": cells.get("reason", cells.get("note")),
            "line": str(line),
        }
        own = listed[n]["corrections"] = [*(listed[n].get("corrections") or []), row]
        places["stations", n, "corrections", len(own) - 1] = where


def _owner(key: str, ids: dict[str, int], names: dict[int, str], where: str) -> int:
    """A station by its id, by that id as a spreadsheet saves it, or by its name."""
    if key in ids:
        return ids[key]
    by_id = [n for name, n in ids.items() if key and fold(name).lstrip("0") == fold(key).lstrip("0")]
    close = by_id or [n for n, name in names.items() if fold(name) == fold(key)]
    if len(close) != 1:
        raise ConfigError(f'{where}: station_id "{key}" is not under `stations`. {suggest(key, ids)}')
    return close[0]


def station_table(path: Path, places: dict[Place, str]) -> list[dict[str, Any]]:
    if not path.is_file():
        raise ConfigError(f"{places['stations',]}: stations: there is no file {path}. Give a list, or a table's path.")
    rows = _rows(path, "stations", (folder.name for folder in Workspace(path.parent).raw.glob("*")))
    has_ids = any("id" in cells for _, cells in rows)
    stations = []
    for n, (line, cells) in enumerate(rows):
        where = places["stations", n] = f"{path.name}, line {line}"
        station: dict[str, Any] = dict(cells)
        if "station" in station:
            station.setdefault("name" if has_ids else "id", station.pop("station"))
        for key in station.keys() & {"calibrations", "pv"}:
            station[key] = parse_yaml(station[key], where, ("stations", n, key), places)
        stations.append(station)
    return stations
