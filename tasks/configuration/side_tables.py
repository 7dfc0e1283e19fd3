"""What the tables beside the configuration share: their rows, and the station that each row is for."""

import logging
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from sunledger.models.config.settings import suggest
from sunledger.models.config.station import loose, split_aliases
from sunledger.models.data.units import fold
from sunledger.models.errors import ConfigError, RefusedError
from sunledger.tasks.configuration.yaml_text import Place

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


class _Stations:
    """The stations as the configuration gives them, not yet validated, to which a table's rows are added."""

    def __init__(self, stations: Any, places: dict[Place, str]) -> None:
        listed = stations if isinstance(stations, list) else []
        self.places = places
        self.entries = {n: station for n, station in enumerate(listed) if isinstance(station, dict)}
        self.ids = {str(station.get("id")): n for n, station in self.entries.items()}
        self.names = {n: str(station["name"]) for n, station in self.entries.items() if station.get("name")}
        given = {n: split_aliases(station.get("aliases")) for n, station in self.entries.items()}
        self.aliases = {str(alias): n for n, own in given.items() if isinstance(own, list) for alias in own}
        self.words = [*self.ids, *self.names.values(), *self.aliases]

    def add(self, key: str, row: dict[str, Any], cells: dict[str, str], where: str) -> None:
        n = self._owner(cells.get("station_id") or cells.get("station") or cells.get("id", ""), where)
        earlier = self.entries[n].get(key) or []
        if isinstance(earlier, list):  # anything else is refused when the station is validated
            self.entries[n][key] = [*earlier, row]
            self.places["stations", n, key, len(earlier)] = where

    def _owner(self, key: str, where: str) -> int:
        """A station by its id, by that id as a spreadsheet saves it, or by an alias or its name."""
        if key in self.ids:
            return self.ids[key]
        by_id = [n for name, n in self.ids.items() if key and fold(name).lstrip("0") == fold(key).lstrip("0")]
        by_alias = [n for alias, n in self.aliases.items() if loose(alias) == loose(key)][:1]
        close = by_id or by_alias or [n for n, name in self.names.items() if fold(name) == fold(key)]
        if len(close) != 1:
            raise ConfigError(f'{where}: station_id "{key}" is not under `stations`. {suggest(key, self.ids)}')
        return close[0]
