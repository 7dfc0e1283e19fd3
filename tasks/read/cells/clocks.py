"""A column of times of day: 07:30, 0730, 073000, 7.30, 7.5, a whole hour, or a spreadsheet's fraction of a day."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array
from sunledger.models.data.units import DAY_SECONDS
from sunledger.tasks.read.cells import dates, zones
from sunledger.tasks.read.cells.text import distinct

_BARE = r"^(?P<n>\d{1,6}(?:[.,]\d+)?) ?h?(?: ?(?P<zone>[a-z]{1,5}(?:[-+]\d\d?)?))?$"
HHMM_SHARE = 0.25  # with more of the figures above 24 than this, they are no slips but hours and minutes


def read_clock(cells: pa.Array, minutes: Array | None = None) -> tuple[Array | None, Array | None]:
    """Seconds after midnight, NaN where unreadable, and seconds ahead of UTC; None for what the column lacks."""
    written, index = distinct(cells)
    parts = pc.extract_regex(pc.utf8_lower(written), _BARE)
    figures = pc.replace_substring(pc.struct_field(parts, "n"), ",", ".")
    number = np.asarray(figures.cast(pa.float64()).to_numpy(zero_copy_only=False))
    if np.isfinite(number)[index].sum() <= len(cells) / 2:
        written = pc.replace_substring_regex(written, r"^1 days?,? 0?0:00", "24:00")  # as Python writes a duration
        stamps = dates.read_stamps(pc.replace_substring_regex(written, r"^0 days,? ", "").take(index))
        return stamps.seconds, stamps.offset
    suffix = pc.struct_field(parts, "zone").fill_null("")
    half = suffix.to_numpy(zero_copy_only=False)
    number = np.where(np.isin(half, ("am", "pm")), number % 12 + 12 * (half == "pm"), number)[index]
    if (number % 1 > 0).any():
        seconds = _with_a_point(number)
    elif (number > 2400).mean() > HHMM_SHARE:
        seconds = 3600 * (number // 10_000) + 60 * (number // 100 % 100) + number % 100
    elif (number > 24).mean() > HHMM_SHARE or pc.any(pc.match_substring_regex(figures, r"^0\d\d\d$")).as_py():
        seconds = np.where(number % 100 < 60, 3600 * (number // 100) + 60 * (number % 100), np.nan)
    else:
        seconds = 3600 * number + (0 if minutes is None else 60 * minutes)
    offset = zones.offsets(suffix)
    return np.where(seconds <= DAY_SECONDS, seconds, np.nan), None if offset is None else offset[index]


def _with_a_point(number: Array) -> Array:
    """7.30 and 7.5 are both half past seven. The reading that spaces the times more evenly is the right one."""
    if np.nanmax(number) <= 1:
        return np.asarray(60 * np.round(number * 1440))
    hundredths = np.round(number % 1 * 100)
    decimal = 60 * np.round(number * 60)
    sexagesimal = np.where(hundredths < 60, 3600 * np.floor(number) + 60 * hundredths, np.nan)
    as_decimal, as_minutes = _evenness(decimal), _evenness(sexagesimal)
    by_default = decimal if np.nanmedian(hundredths) >= 50 else sexagesimal
    return np.asarray(by_default if as_decimal == as_minutes else decimal if as_decimal > as_minutes else sexagesimal)


def _evenness(seconds: Array) -> int:
    """How many of the steps between the distinct times are the commonest step."""
    steps = np.diff(np.unique(seconds[~np.isnan(seconds)]))
    return int(np.unique(steps, return_counts=True)[1].max(initial=0))
