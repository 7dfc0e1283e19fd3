"""TMY3: hours that end at their label. pvlib's reader moves a leap February's last hour into March."""

import numpy as np

from sunledger.models.arrays import split_dates
from sunledger.models.data.parsed import Parsed
from sunledger.tasks.read.cells import dates
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.reference import common

_MISSING = -9900
_OPTIONAL = {
    "dni_wm2": ["dni (w/m^2)"],
    "dhi_wm2": ["dhi (w/m^2)"],
    "temperature_c": ["dry-bulb (c)"],
    "wind_ms": ["wspd (m/s)"],
}


def recognise(content: Content) -> bool:
    return "date (mm/dd/yyyy)" in content.head[:2000] and "etrn (w/m" in content.head


def read(content: Content) -> Parsed:
    table = common.Table(content, "tmy3", r"date \(mm/dd/yyyy\)")
    _, name, _, zone, latitude, longitude, elevation = [*(table.above[-1] if table.above else []), *[""] * 7][:7]

    days = dates.read_stamps(table.texts(table.names[0], "date"), "mdy").dates
    seconds = dates.read_stamps(table.texts(table.names[1], "time")).seconds
    if seconds is None:
        raise table.refusal(f"it has no rows with a time of day. {common.AGAIN}")
    # Some suppliers write 00:00 for 24:00, dated either that day or the next. It belongs with the row above.
    midnight = seconds == 0
    days = np.where(midnight & (np.roll(seconds, 1) == 23 * 3600), np.roll(days, 1), days)
    _, month, day = split_dates(days)
    columns = {
        "month": np.where(np.isnat(days), np.nan, month),
        "day": day,
        "hour": np.where(midnight, 23, seconds / 3600 - 1),
        "source_line": table.lines,
        "ghi_wm2": table.numbers("ghi (w/m^2)", "ghi", "W/m2", _MISSING),
        **table.optional(_OPTIONAL, _MISSING),
    }
    place = common.site(latitude, longitude, elevation, name)
    common.add(table.parsed, "tmy", place, "hourly", columns, common.figure(zone))
    return table.parsed
