"""The coordinates that a table gives for its own stations, in columns or in its title lines."""

import re

import numpy as np
import pyarrow.compute as pc

from sunledger.models.data.parsed import Parsed, Site
from sunledger.models.data.units import fold
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.table import values
from sunledger.tasks.read.table.block import Block

_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = (
    rf"(?P<before>[nsew](?= ?\d))? ?(?P<sign>[-+−])?(?P<degrees>{_NUMBER}) ?(?:°|o\b|deg(?:rees)?\b)?"
    rf"(?: ?(?P<minutes>{_NUMBER}) ?['′’](?: ?(?P<seconds>{_NUMBER}) ?(?:\"|′′|''))?)?"
    r" ?(?P<after>(?:north|south|east|west|[nsew])\b)?"
)
_TITLES = {
    "latitude": r"lat(?:itude?)?",
    "longitude": r"lon(?:g|gitude?)?",
    "elevation": r"elev(?:ation)?|alt(?:itude)?",
}
ELEVATION_RANGE_M = (-500, 9000)


def locate(block: Block, content: Content, parsed: Parsed) -> None:
    columns = {key: block.header.columns[key][0] for key in _TITLES if key in block.header.columns}
    titled = _in_titles(fold(" ; ".join(block.titles)))
    if not {"latitude", "longitude"} <= columns.keys() | titled.keys():
        return
    grid = block.grid
    rows = block.rows[grid.numeric_counts[block.rows] > 1]
    for label, at in values.by_station(block, rows, content.source):
        texts = dict(titled)
        for key, index in columns.items():
            written = filter(None, pc.unique(grid.column(rows[at], index)).to_pylist())
            texts[key] = fold(next(written, ""))
            heading = fold(block.header.names[index])
            if key == "elevation":
                texts[key] += " ft" if re.search(r"\b(ft|feet)\b", heading) else ""
            elif side := re.search(r"[(\[]\W*(?:deg\w* ?)?([sw])(?:outh|est)?[)\]]", heading):
                texts[key] += side[1]
        latitude, longitude = _degrees(texts["latitude"]), _degrees(texts["longitude"])
        if abs(latitude) <= 90 and -180 <= longitude <= 360 and (latitude or longitude):
            longitude -= 360 * (longitude > 180)
            parsed.sites.setdefault(label, Site(latitude, longitude, _metres(texts.get("elevation", ""))))
            for key, index in columns.items():
                block.use(index, key, content.source)


def _in_titles(text: str) -> dict[str, str]:
    found = {key: re.search(rf"\b(?:{word})\b\.?[ :=]*([-+−nsew]? ?\d[^;]*)", text) for key, word in _TITLES.items()}
    return {key: match[1] for key, match in found.items() if match}


def _degrees(text: str) -> float:
    """The angle that a text starts with; NaN if more figures follow it, which may be unmarked minutes."""
    found = re.match(_ANGLE, text)
    if not found or re.match(r"[ :]*\d", text[found.end() :]):
        return float("nan")
    parts = [float((found[name] or "0").replace(",", ".")) for name in ("degrees", "minutes", "seconds")]
    negative = found["sign"] in ("-", "−") or (found["before"] or found["after"] or "n")[0] in "sw"
    return float(np.dot(parts, [1, 1 / 60, 1 / 3600])) * (-1 if negative else 1)


def _metres(text: str) -> float | None:
    found = re.match(r"(-?\d+(?:[.,]\d+)?) ?(ft|feet)?", re.sub(r"^(\d)[, ](?=\d{3}\b)", r"\1", text))
    height = float(found[1].replace(",", ".")) * (0.3048 if found[2] else 1) if found else np.nan
    return height if ELEVATION_RANGE_M[0] <= height <= ELEVATION_RANGE_M[1] else None
