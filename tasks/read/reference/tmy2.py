"""TMY2: fixed-width hours that end at their label. pvlib's reader fails on a city name with spaces."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array
from sunledger.models.data.parsed import Parsed, Problem
from sunledger.tasks.read import limits
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.reference import common

_HEADER = re.compile(
    r"\s*\d{5} +(.*?) +\w\w +(-?\d+) +([ns]) *(\d+) +(\d+) +([ew]) *(\d+) +(\d+) +(-?\d+) *\n", re.IGNORECASE
)
_ROW_CHARS = 141


def recognise(content: Content) -> bool:
    return bool(_HEADER.match(content.head))


def read(content: Content) -> Parsed:
    header = _HEADER.match(content.text)
    assert header
    city, zone, north, lat, lat_minutes, east, lon, lon_minutes, elevation = header.groups()
    latitude = (int(lat) + int(lat_minutes) / 60) * (1 if north in "Nn" else -1)
    longitude = (int(lon) + int(lon_minutes) / 60) * (1 if east in "Ee" else -1)

    lines = pc.utf8_trim_whitespace(content.lines)
    sizes = pc.utf8_length(lines).to_numpy()
    whole = (sizes == _ROW_CHARS) & pc.match_substring_regex(lines, r"^\d{8}").to_numpy(zero_copy_only=False)
    numbers = np.arange(1, len(lines) + 1)
    broken = numbers[~whole & (sizes > 0) & (numbers > content.text.count("\n", 0, header.end()))]
    message = f"the row is not {_ROW_CHARS} characters of TMY2, so is left out. {common.AGAIN}"
    problems = [Problem("error", message, source_line=int(line)) for line in broken[: limits.MAX_PROBLEMS]]
    rows, parsed = lines.filter(whole), Parsed("tmy2", problems=problems)

    def field(start: int, stop: int) -> Array:
        """Characters start to stop, counted after the row's leading blank. All nines is missing."""
        text = pc.utf8_trim_whitespace(pc.utf8_slice_codeunits(rows, start, stop))
        present = pc.and_(pc.match_substring_regex(text, r"^-?\d+$"), pc.not_equal(text, "9" * (stop - start)))
        return np.asarray(pc.if_else(present, text, None).cast(pa.float64()).to_numpy(zero_copy_only=False))

    columns = {
        "month": field(2, 4),
        "day": field(4, 6),
        "hour": field(6, 8) - 1,
        "ghi_wm2": field(16, 20),
        "dni_wm2": field(22, 26),
        "dhi_wm2": field(28, 32),
        "temperature_c": field(66, 70) / 10,
        "wind_ms": field(94, 97) / 10,
    }
    parsed.columns = [common.use(None, column, *common.meaning(column)) for column in columns]
    parsed.columns.append(common.use(None, "the other fields"))
    place = common.site(latitude, longitude, elevation, city)
    common.add(parsed, "tmy", place, "hourly", columns | {"source_line": numbers[whole]}, float(zone))
    return parsed
