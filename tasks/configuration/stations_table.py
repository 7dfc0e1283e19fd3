"""The stations, given as a table beside the configuration."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from sunledger.models.config.station import loose, split_aliases
from sunledger.models.errors import ConfigError
from sunledger.tasks.configuration.side_tables import _rows, _warn_once
from sunledger.tasks.configuration.yaml_text import Place, parse_yaml
from sunledger.tasks.store.workspace import Workspace

SECOND_IDS = ("wmo_id", "wigos_id", "icao_id")  # the first that a table has is the id, if it has no other
NO_ID = {"", "0", "-", "na", "n/a", "null", "none", "\\n", "-99", "-999", "-9999", "99999", "999999"}


def station_table(path: Path, places: dict[Place, str]) -> list[dict[str, Any]]:
    """An entry for each row. A station that moved has several."""
    if not path.is_file():
        raise ConfigError(f"{places['stations',]}: stations: there is no file {path}. Give a list, or a table's path.")
    rows = _rows(path, "stations", (folder.name for folder in Workspace(path.parent).raw.glob("*")))
    id_key = next((key for key in ("id", *SECOND_IDS[:2]) if any(key in cells for _, cells in rows)), "station")
    stations = []
    for n, (line, cells) in enumerate(rows):
        where = places["stations", n] = f"{path.name}, line {line}"
        station: dict[str, Any] = dict(cells)
        if id_key in station:
            station["id"] = station.pop(id_key)
        if "station" in station:
            station.setdefault("name", station.pop("station"))
        if not station.get("sites", "[").startswith("["):  # a column of the office's own
            del station["sites"]
        for key in station.keys() & {"calibrations", "pv", "sites"}:
            station[key] = parse_yaml(station[key], where, ("stations", n, key), places)
        stations.append(station)
    _add_second_ids(stations, path)
    return stations


def _add_second_ids(stations: list[dict[str, Any]], path: Path) -> None:
    """As aliases. A manual and an automatic station often share a WMO number, which then names neither."""
    second = [[one for key in SECOND_IDS if loose(one := row.pop(key, "")) not in NO_ID] for row in stations]
    owners = defaultdict(set)
    for row, own in zip(stations, second, strict=True):
        row["aliases"] = [alias for alias in split_aliases(row.get("aliases", "")) if loose(alias) not in NO_ID]
        for label in (row.get("id", ""), row.get("name", ""), *row["aliases"], *own):
            owners[loose(label)].add(row.get("id", ""))
    for row, own in zip(stations, second, strict=True):
        for label in own:
            if len(claimed := sorted(owners[loose(label)])) > 1:
                shared = (
                    f'"{label}" is claimed by the stations {" and ".join(claimed)}, so it is not taken as an alias.'
                )
                _warn_once(path, f"{path.name}: {shared} Keep it on one station's row.")
            elif label != row.get("id"):
                row["aliases"].append(label)
