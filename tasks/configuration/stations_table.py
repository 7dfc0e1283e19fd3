"""The stations, given as a table beside the configuration."""

from pathlib import Path
from typing import Any

from sunledger.models.errors import ConfigError
from sunledger.tasks.configuration.side_tables import _rows
from sunledger.tasks.configuration.yaml_text import Place, parse_yaml
from sunledger.tasks.store.workspace import Workspace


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
