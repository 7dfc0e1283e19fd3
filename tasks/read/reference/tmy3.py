"""TMY3: hours that end at their label. pvlib's reader moves a leap February's last hour into March."""

import numpy as np

from sunledger.models.arrays import split_dates
from sunledger.models.data.parsed import Parsed
from sunledger.tasks.read.cells import dates
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.reference import common

_MISSING = -9900


def recognise(content: Content) -> bool:
    return "date (mm/dd/yyyy)" in content.head[:2000] and "etrn (w/m" in content.head


def read(content: Content) -> Parsed:
    grid, header = common.grid_with(content, r"date \(mm/dd/yyyy\)")
    table = common.Columns(grid, header, content.source)
    parsed = table.parsed("tmy3")
    above = [row for row in range(header) if grid.row_text(row)]
    _, name, _, zone, latitude, longitude, elevation = [*(grid.row(above[-1]) if above else []), *[""] * 7][:7]

    days = dates.read_stamps(grid.column(table.rows, table.mark(table.names[0], "date")), "mdy").dates
    seconds = dates.read_stamps(grid.column(table.rows, table.mark(table.names[1], "time"))).seconds
    if seconds is None:
        raise grid.refusal(header, f"it has no rows with a time of day. {common.AGAIN}")
    # Some suppliers write 00:00 for 24:00, dated either that day or the next. It belongs with the row above.
    midnight = seconds == 0
    days = np.where(midnight & (np.roll(seconds, 1) == 23 * 3600), np.roll(days, 1), days)
    _, month, day = split_dates(days)
    columns = {
        "year": np.array(np.nan),
        "month": np.where(np.isnat(days), np.nan, month),
        "day": day,
        "hour": np.where(midnight, 23, seconds / 3600 - 1),
        "minutes": np.array(60),
        "source_line": table.lines,
        "ghi_wm2": table.numbers("ghi (w/m^2)", _MISSING, into="ghi_wm2"),
        "dni_wm2": table.optional(("dni (w/m^2)",), _MISSING, into="dni_wm2"),
        "dhi_wm2": table.optional(("dhi (w/m^2)",), _MISSING, into="dhi_wm2"),
        "temperature_c": table.optional(("dry-bulb (c)",), _MISSING, into="temperature_c"),
        "wind_ms": table.optional(("wspd (m/s)",), _MISSING, into="wind_ms"),
    }
    common.add(parsed, "tmy", common.site(latitude, longitude, elevation, name), "hourly", columns, common.figure(zone))
    return parsed
