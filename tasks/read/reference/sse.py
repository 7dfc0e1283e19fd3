"""NASA Surface meteorology and Solar Energy: daily text, the 22-year grid, and the pasted single-site table."""

import re

import numpy as np

from sunledger.models.data.parsed import Parsed, Problem, Site
from sunledger.models.data.units import ENERGY, parse_unit
from sunledger.models.errors import RefusedError
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.reference import common

_INSOLATION = r"(?<!sky )(?<!midday )insolation\s+incident\s+on\s+a\s+horizontal\s+surface[^(\n]*\(([^)]*)\)"
_TABLE_ROW = r"^\W*22-year\s+average\b(.*)$"


def recognise(content: Content) -> bool:
    named = "surface meteorology and solar energy" in content.head[:1000] and "-end header-" not in content.head
    return named or ("22-year" in content.head and bool(re.search(_TABLE_ROW, content.head, re.MULTILINE)))


def read(content: Content) -> Parsed:
    if re.search(r"^\W*year\W+mo\W+dy\b", content.head, re.MULTILINE):
        return _daily(content)
    if re.search(r"^\W*lat\W+lon\W+jan\b", content.head, re.MULTILINE):
        return _grid(content)
    return _pasted(content)


def _unit(text: str, pattern: str = _INSOLATION) -> tuple[str, int]:
    """The unit that the heading of global radiation states, and where that heading ends."""
    found = re.search(pattern, text, re.IGNORECASE)
    unit = parse_unit(found[1]) if found else None
    if not found or unit not in ENERGY:
        wanted = '"Insolation Incident On A Horizontal Surface (kWh/m^2/day)"'
        raise RefusedError(f"this NASA SSE file has no heading such as {wanted}. Give that table, with its heading.")
    return str(unit), found.end()


def _site(text: str) -> Site:
    elevation = common.search_figure(r"site\s*=", text)
    if np.isnan(elevation):
        elevation = common.search_figure(r"region\s*=|elevation\s*:", text)
    return common.site(
        common.search_figure(r"\blat(?:itude)?", text), common.search_figure(r"\blon(?:gitude)?", text), elevation
    )


def _daily(content: Content) -> Parsed:
    table = common.Table(content, "nasa_sse_daily", r"year mo dy\b")
    unit = _unit(content.head, r"swv_dwn[^(\n]*\(([^)]*)\)")[0]
    columns = table.times("year", "mo", "dy")
    columns["ghi_mj"] = table.numbers("swv_dwn", "ghi", unit) * ENERGY[unit]
    columns |= table.optional({"tmax_c": ("t10m_max", "t10mx"), "tmin_c": ("t10m_min", "t10mn")})
    common.add(table.parsed, "nasa_sse", _site(content.head), "daily", columns)
    return table.parsed


def _grid(content: Content) -> Parsed:
    unit = _unit(content.head)[0]
    table = common.Table(content, "nasa_sse_grid", r"lat lon jan\b")
    months = np.column_stack([table.numbers(name, "ghi", unit) for name in common.MONTH_NAMES]) * ENERGY[unit]
    # The file gives each cell's south-west corner.
    lat, lon = (table.coordinates(name) + 0.5 for name in ("lat", "lon"))
    for station, rows in common.stations_in_cells(content, lat, lon, (1, 1)):
        columns = {"month": np.arange(1, 13), "ghi_mj": months[rows[0]], "source_line": table.lines[rows[0]]}
        common.add(table.parsed, "nasa_sse", station, "monthly", columns)
    table.parsed.if_empty = common.NO_STATION
    return table.parsed


def _pasted(content: Content) -> Parsed:
    """Only the table under the insolation heading: tables of the same shape follow it."""
    text, parsed = content.text, Parsed("nasa_sse_table")
    unit, start = _unit(text)
    row = re.compile(_TABLE_ROW, re.MULTILINE | re.IGNORECASE).search(text, start)
    if not row or re.search(r"monthly averaged", text[start : row.start()], re.IGNORECASE):
        raise RefusedError('the insolation table has no "22-year Average" row. Paste the whole table.')
    line = text.count("\n", 0, row.end()) + 1
    figures = row[1].replace('"', " ")
    cells = re.findall(r"[^\s;|,]+" if "." in figures else r"[^\s;|]+", figures)
    if len(cells) not in (12, 13):
        raise RefusedError(f"the row has {len(cells)} values, not twelve months. Paste the whole row.", line)
    parsed.columns = [common.use(n, name, "ghi", unit) for n, name in enumerate(common.MONTH_NAMES, 2)]
    parsed.columns += [common.use(14, "annual")] * (len(cells) == 13)
    values = np.array([common.figure(cell) for cell in cells[:12]])
    for cell in np.array(cells[:12])[np.isnan(values)]:
        if cell.lower() not in ("na", "n/a", "-"):
            parsed.problems.append(Problem("error", f'"{cell}" is not a number. Correct it.', source_line=line))
    columns = {"month": np.arange(1, 13), "ghi_mj": values * ENERGY[unit], "source_line": np.array(line)}
    common.add(parsed, "nasa_sse", _site(text), "monthly", columns)
    return parsed
