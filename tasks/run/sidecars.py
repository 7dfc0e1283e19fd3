"""The tables beside the configuration: the stations, and corrections.csv."""

from pathlib import Path
from typing import Any

from sunledger.models.config.settings import suggest
from sunledger.models.errors import ConfigError, RefusedError
from sunledger.tasks.run.yaml_text import Place, parse_yaml


def _rows(path: Path, heading: str) -> list[tuple[int, dict[str, str]]]:
    from sunledger.tasks.read.sidecar import read_sidecar  # brings in pyarrow, which most commands do without

    try:
        return read_sidecar(path, heading)
    except RefusedError as error:
        raise ConfigError(f"{path.name}, line {error.line or 1}: {error}") from None


def add_corrections(path: Path, stations: Any, places: dict[Place, str]) -> None:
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


def station_table(path: Path, places: dict[Place, str]) -> list[dict[str, Any]]:
    if not path.is_file():
        raise ConfigError(f"{places['stations',]}: stations: there is no file {path}. Give a list, or a table's path.")
    stations = []
    for n, (line, cells) in enumerate(_rows(path, "latitude")):
        where = places["stations", n] = f"{path.name}, line {line}"
        station: dict[str, Any] = {"id" if key == "station_id" else key: text for key, text in cells.items()}
        for key in station.keys() & {"latitude", "longitude", "elevation_m", "utc_offset"}:
            station[key] = station[key].replace(",", ".")
        for key in station.keys() & {"calibrations", "pv"}:
            station[key] = parse_yaml(station[key], where, ("stations", n, key), places)
        stations.append(station)
    return stations
