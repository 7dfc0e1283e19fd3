"""The tables beside the configuration: corrections.csv and events.csv."""

import logging
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from sunledger.models.config.settings import suggest
from sunledger.models.data.units import fold
from sunledger.models.errors import ConfigError, RefusedError
from sunledger.tasks.configuration.yaml_text import Place

log = logging.getLogger("sunledger")

EVENT_WORDS = {  # each event, and the other words that people type for it
    "sensor_change": "sensor changed, changed sensor, change, changed, new sensor, new pyranometer, replaced, "
    "replacement, sensor replaced, replaced sensor, sensor replacement, instrument change, swap, swapped, sensor swap, "
    "installed, calibration, calibrated, recalibration, recalibrated, moved, relocated, relocation",
    "cleaning": "clean, cleaned, sensor cleaned, cleaned sensor, sensor cleaning, dome cleaned, cleaned dome, "
    "dome cleaning, wash, washed, washing, wiped",
    "trusted": "trust, trusted period, reference, reference period, trusted reference, known good",
    "obstacle": "obstruction, obstructed, tree, building, mast",
}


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


def add_events(path: Path, stations: Any, places: dict[Place, str]) -> None:
    """Put each row under its station, after any events that the configuration itself lists."""
    listed = _Stations(stations, places)
    for line, cells in _rows(path, "events", listed.words):
        where = f"{path.name}, line {line}"
        date = cells.get("start_date") or cells.get("event_date") or cells.get("date")
        if date is None:
            raise ConfigError(f'{where}: the event has no date. Give one, in a column headed "date".')
        event = _event(cells.get("event", ""), where)
        row = {"date": date, "end_date": cells.get("end_date"), "event": event, "note": cells.get("note")}
        listed.add("events", row, cells, where)


def _event(typed: str, where: str) -> str:
    """Only whole phrases count, so "not cleaned" is never a cleaning."""
    for event, others in EVENT_WORDS.items():
        if _letters(typed) in map(_letters, [event, *others.split(", ")]):
            return event
    cause = f'"{typed}" is not a known event' if typed else "the event is empty"
    raise ConfigError(f"{where}: {cause}. Write one of {', '.join(EVENT_WORDS)}, and put other words under note.")


def _letters(words: str) -> str:
    return "".join(filter(str.isalnum, fold(words)))


class _Stations:
    """The stations as the configuration gives them, not yet validated, to which a table's rows are added."""

    def __init__(self, stations: Any, places: dict[Place, str]) -> None:
        listed = stations if isinstance(stations, list) else []
        self.places = places
        self.entries = {n: station for n, station in enumerate(listed) if isinstance(station, dict)}
        self.ids = {str(station.get("id")): n for n, station in self.entries.items()}
        self.names = {n: str(station["name"]) for n, station in self.entries.items() if station.get("name")}
        self.words = [*self.ids, *self.names.values()]

    def add(self, key: str, row: dict[str, Any], cells: dict[str, str], where: str) -> None:
        n = self._owner(cells.get("station_id") or cells.get("station") or cells.get("id", ""), where)
        earlier = self.entries[n].get(key) or []
        if isinstance(earlier, list):  # anything else is refused when the station is validated
            self.entries[n][key] = [*earlier, row]
            self.places["stations", n, key, len(earlier)] = where

    def _owner(self, key: str, where: str) -> int:
        """A station by its id, by that id as a spreadsheet saves it, or by its name."""
        if key in self.ids:
            return self.ids[key]
        by_id = [n for name, n in self.ids.items() if key and fold(name).lstrip("0") == fold(key).lstrip("0")]
        close = by_id or [n for n, name in self.names.items() if fold(name) == fold(key)]
        if len(close) != 1:
            raise ConfigError(f'{where}: station_id "{key}" is not under `stations`. {suggest(key, self.ids)}')
        return close[0]
