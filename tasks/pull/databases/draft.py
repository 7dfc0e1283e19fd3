"""Drafting `stations` and a `pull` entry from a Climsoft database."""

import re
import struct
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from sunledger.models.config import Station
from sunledger.models.config.station import loose
from sunledger.models.errors import SunledgerError
from sunledger.tasks.pull.databases.climsoft import SCHEMAS
from sunledger.tasks.pull.databases.connection import reading, records, table
from sunledger.tasks.pull.databases.delivery import listed

VARIABLE = "CLIMSOFT_PASSWORD"
TIMEOUT_S = 60
_ALIASES = ("wmoid", "wigosid", "wsi", "icaoid")
_PASSWORD = re.compile(r"(?P<login>://[^:/]*:).+(?=@)|(?P<option>[?&]passw(?:or)?d=)[^&]+", re.DOTALL)


@dataclass(frozen=True)
class DatabaseDraft:
    stations: list[dict[str, Any]]
    unplaced: list[dict[str, Any]]  # with their coordinates as the database has them
    entry: dict[str, str]

    def fill(self, starter: str) -> str:
        lines = [f"  - {_line(station)}" for station in self.stations]
        if self.unplaced:
            lines.append("# These have no usable coordinates. Correct them, and remove the # before each line.")
        lines += [f"#  - {_line(station)}" for station in self.unplaced]
        lines += ["#", "# An example of the other keys:"]
        text = starter.replace("\nstations:\n", "\n".join(["\nstations:", *lines, ""]), 1)
        return f"{text}\npull:\n  - {_line(self.entry)}\n"

    def steps(self, config_file: Path) -> list[str]:
        steps = [f"Check the stations drafted from the database ({len(self.stations)}) in {config_file}"]
        if self.unplaced:
            names = listed(station["id"] for station in self.unplaced)
            steps.append(f"Correct the coordinates of those listed there as comments: {names}.")
        if variables := re.findall(r"\$\{(\w+)\}", self.entry["url"]):
            steps.append(f"Set {' and '.join(variables)} in the environment. No file holds the password.")
        return [*steps, "Run `sunledger pull` in the workspace."]


def draft_from_database(url: str) -> DatabaseDraft:
    with reading(url, Path.cwd(), TIMEOUT_S) as connection:
        kind = next((kind for kind, schema in SCHEMAS.items() if table(connection, schema.observations)), None)
        rows = records(connection, SCHEMAS[kind].stations) if kind else []
    if not kind or not rows:
        raise SunledgerError("--database: the account sees no Climsoft stations there. Check the name, and its rights.")
    by_id = {key: row for row in rows if (key := row.get("stationid") or row.get("id"))}
    uses = Counter(label for key, row in by_id.items() for label in {*map(loose, [key, *_aliases(row)])})
    draft = DatabaseDraft([], [], {"name": "climsoft", "kind": kind, "url": _PASSWORD.sub(_hidden, url)})
    for key, row in sorted(by_id.items()):
        aliases = [alias for alias in _aliases(row) if uses[loose(alias)] == 1 and loose(alias) != loose(key)]
        named = {"id": key, "name": row.get("stationname") or row.get("name"), "aliases": aliases}
        given = {name: value for name, value in named.items() if value} | _coordinates(row)
        placed = _placed(given | {"elevation_m": row.get("elevation")}) or _placed(given)
        (draft.stations if placed else draft.unplaced).append(placed or given)
    return draft


def _hidden(found: re.Match[str]) -> str:
    before = found["login"] or found["option"]
    return found[0] if re.fullmatch(r"\$\{\w+\}", found[0].removeprefix(before)) else f"{before}${{{VARIABLE}}}"


def _aliases(row: dict[str, str]) -> list[str]:
    return list({loose(row[key]): row[key] for key in _ALIASES if re.search("[1-9A-Z]", row.get(key, ""))}.values())


def _coordinates(row: dict[str, str]) -> dict[str, Any]:
    """Climsoft Web has a PostGIS point, which comes as little-endian WKB in hexadecimal."""
    if point := re.fullmatch(r"0101(?:000000|000020E6100000)([0-9A-F]{32})", row.get("location", "").upper()):
        longitude, latitude = struct.unpack("<dd", bytes.fromhex(point[1]))
        return {"latitude": latitude, "longitude": longitude}
    return {key: row.get(key) for key in ("latitude", "longitude")}


def _placed(given: dict[str, Any]) -> dict[str, Any] | None:
    """With its figures as numbers, unless they are impossible, or are the 0, 0 of a form left empty."""
    try:
        station = Station.model_validate(given)
    except ValidationError:
        return None
    figures = station.model_dump(include={"latitude", "longitude", "elevation_m"}, exclude_none=True)
    kept = {key: value for key, value in given.items() if value is not None}
    return kept | figures if station.latitude or station.longitude else None


def _line(keys: dict[str, Any]) -> str:
    """On one line, where the database's text can be nothing but a YAML string."""

    def cell(value: Any) -> str:
        text = yaml.safe_dump(value, default_style='"', default_flow_style=True, allow_unicode=True, width=10**9)
        return text.rstrip("\n") if isinstance(value, str | list) else "" if value is None else f"{value:.8g}"

    return "{" + ", ".join(f"{key}: {cell(value)}" for key, value in keys.items()) + "}"
