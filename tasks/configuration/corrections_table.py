"""corrections.csv, read into the stations' settings."""

from pathlib import Path
from typing import Any

from sunledger.tasks.configuration.side_tables import _rows, _Stations
from sunledger.tasks.configuration.yaml_text import Place


def add_corrections(path: Path, stations: Any, places: dict[Place, str]) -> None:
    """Put each row under its station. A row with no action is not yet decided, and other columns are notes."""
    listed = _Stations(stations, places)
    for line, cells in _rows(path, "corrections", listed.words):
        if "action" not in cells:
            continue
        row = {
            "start_date": cells.get("start_date", cells.get("date")),
            "end_date": cells.get("end_date"),
            "action": cells["action"].lower(),
            "value": cells.get("value"),
            "reason": cells.get("reason", cells.get("note")),
            "line": str(line),
        }
        listed.add("corrections", row, cells, f"{path.name}, line {line}")
