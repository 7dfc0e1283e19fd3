"""DSSAT weather files (.WTH): aligned text whose units the format fixes."""

import re

import numpy as np

from sunledger.models.arrays import split_dates
from sunledger.models.config import Column
from sunledger.models.data import units
from sunledger.models.data.parsed import Parsed
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.reference import common
from sunledger.tasks.read.station import table
from sunledger.tasks.read.station.vocabulary import STANDARD

_HEADER = re.compile(r"^@ *DATE\b.*", re.MULTILINE | re.IGNORECASE)
_COLUMNS = {"ghi": "SRAD", "tmax": "TMAX", "tmin": "TMIN", "precip": "RAIN", "sunshine": "SUNH"}


def recognise(content: Content) -> bool:
    return bool(_HEADER.search(content.head))


def read(content: Content) -> Parsed:
    header = _HEADER.search(content.text)
    assert header
    above, rows = content.text[: header.start()], content.text[header.end() :]
    rows = re.sub(r"!.*", "", re.sub(r"(?<=\d)[A-Za-z](?=[ \n-]|$)", " ", rows))  # comments, and flags after values
    rows = re.sub(r"(?<=\d)-(?=\d)", " -", rows)
    short_years = bool(re.search(r"^ *\d{5}\s", rows, re.MULTILINE))
    for first_digits, century in (("[0-4]", "20"), ("[5-9]", "19")):  # YYDDD to YYYYDDD
        rows = re.sub(rf"^( *)(?={first_digits}\d{{4}}\s)", rf"\g<1>{century}", rows, flags=re.MULTILINE)
    text = "\n" * above.count("\n") + "  " * short_years + header[0] + rows

    columns = {
        key: Column(name=name, unit=units.UNITS_OF[key][0])
        for key, name in _COLUMNS.items()
        if name in header[0].upper().split()
    }
    source = content.source.model_copy(update={"columns": columns | content.source.columns, "encoding": None})
    parsed = table.read(Content(content.path, text.encode(), source))
    parsed.format, parsed.mapping = "dssat", {}

    described = re.search(r"^@ *INSI.*\n(.*)", above, re.MULTILINE | re.IGNORECASE)
    site = described[1].split() if described else []
    if re.search(r"\bnasa\b", above, re.IGNORECASE):
        _as_satellite(parsed, site if site and not np.isnan(common.figure(site[0])) else site[1:])
    elif site and any(station.id.casefold() == site[0].casefold() for station in content.stations):
        for series in parsed.series:
            series.label = site[0]
    return parsed


def _as_satellite(parsed: Parsed, site: list[str]) -> None:
    """Files made from NASA POWER are common, and must not pass for a station's observations."""
    latitude, longitude, elevation = [*site, "", "", ""][:3]
    for first in parsed.series[:1]:
        year, month, day = split_dates(first.time)
        columns = {"year": year, "month": month, "day": day, "source_line": first.line}
        columns |= {STANDARD[series.variable]: series.value for series in parsed.series}
        common.add(parsed, "nasa_power", common.site(latitude, longitude, elevation), "daily", columns)
    parsed.series = []
