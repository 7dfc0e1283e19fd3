"""corrections.csv, read into the stations' settings."""

import datetime
import re
from pathlib import Path
from typing import Any

from sunledger.models.errors import ConfigError
from sunledger.tasks.configuration.side_tables import _rows, _Stations
from sunledger.tasks.configuration.yaml_text import Place


def add_corrections(path: Path, stations: Any, places: dict[Place, str]) -> None:
    """Put each row under its station. A row with no action is not yet decided."""
    listed = _Stations(stations, places)
    for line, cells in _rows(path, "corrections", listed.words):
        if "action" not in cells:
            continue
        where, action = f"{path.name}, line {line}", cells["action"].lower()
        start, end = cells.get("start_date", cells.get("date")), cells.get("end_date")
        value, days = _value(cells, action, where), cells.get("days")
        if action == "shift" and value is None:
            value, days = days, None
        row = {
            "start_date": start,
            "end_date": _last_day(start, end, days, where) if days else end,
            "action": action,
            "value": value,
            **{key: cells.get(key) for key in ("variable", "unit", "instrument", "original")},
            "reason": cells.get("reason", cells.get("note")),
            "file": path.name,
            "line": str(line),
        }
        listed.add("corrections", row, cells, where)


def _value(cells: dict[str, str], action: str, where: str) -> str | None:
    """From whichever column holds it. A new value is never a factor, nor a factor a new value."""
    for key, own in (("new_value", "set"), ("factor", "scale")):
        if key in cells and action != own:
            what = key.replace("_", " ")
            raise ConfigError(f"{where}: a {what} goes with {own}, not {action}. Change the action, or empty the cell.")
    value, *others = dict.fromkeys(cells[key] for key in ("value", "new_value", "factor") if key in cells) or [None]
    if others:
        remedy = 'Keep one; if the first is the reading, head its column "original".'
        raise ConfigError(f"{where}: the row has two values, {value} and {others[0]}. {remedy}")
    return value


def _last_day(start: str | None, end: str | None, days: str, where: str) -> str | None:
    """`days` counts the row's days, the first among them."""
    if not (count := re.fullmatch(r"([1-9]\d{0,3})\.0( d| days?)?", days)):
        raise ConfigError(f"{where}: days must be a whole number from 1 to 9999. Correct it, or give an end_date.")
    try:
        last = str(datetime.date.fromisoformat(start or "") + datetime.timedelta(int(count[1]) - 1))
    except (ValueError, OverflowError):
        return end  # the start is refused when the row is validated
    if end not in (None, last):
        raise ConfigError(f"{where}: {count[1]} days from {start} end on {last}, not {end}. Keep days or end_date.")
    return last
