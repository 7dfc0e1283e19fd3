"""Cells to dates and times. The order of day and month is decided from the whole column."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array, make_dates
from sunledger.models.config import FIRST_YEAR
from sunledger.models.data.units import DAY_SECONDS, fold
from sunledger.tasks.read.cells import zones
from sunledger.tasks.read.cells.date_order import AmbiguousDatesError as AmbiguousDatesError
from sunledger.tasks.read.cells.date_order import unswap, vote
from sunledger.tasks.read.cells.text import bounds, distinct, joined, matches, parted

NO_DATE = np.datetime64("NaT", "D")
CENTURY_PIVOT = 50  # two-digit years: 50 to 99 are 19xx. Fixed, so that a file reads the same in any year
RUN_GAP_YEARS = 3  # two-digit years no further apart than this belong to one run
LONGEST_RANGE_S = 3 * 3600
LONGEST_INTERVAL_S = 25 * 3600  # the day on which summer time ends. A month's total is no day's
SERIAL_EPOCH = np.datetime64("1899-12-30")

_MONTHS = (  # English, French, Spanish, Portuguese, German, Dutch, Italian, Swahili
    "january janvier enero janeiro januar janner januari gennaio",
    "february fevrier febrero fevereiro februar februari febbraio",
    "march mars marzo marco marz mrz maart mrt machi",
    "april avril abril aprile aprili",
    "may mai mayo maio mei maggio",
    "june juin junio junho juni giugno",
    "july juillet julio julho juli luglio julai",
    "august aout agosto augustus agosti",
    "september septembre septiembre setembro settembre septemba",
    "october octobre octubre outubro oktober ottobre oktoba",
    "november novembre noviembre novembro novemba",
    "december decembre diciembre dezembro dezember dicembre desemba",
)
_CLOCK = (
    r"^(?P<h>\d{1,2}):(?P<m>\d\d)(?::(?P<s>\d\d)(?:[.,]\d+)?)?\s*(?:(?P<half>[ap])\.?m\.?)?"
    r"\s*\(?(?P<zone>(?:z|utc|mes?z|[a-z]{1,4}t)? ?(?:[-+]\d\d?(?::?\d\d)?)?)\)?$"
)
_DAY = r"^'?(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]? +)?(?P<date>.*?)(?:t|,? +)?$"
_INTERVAL = r"^(?P<start>\d{4}-?\d\d-?\d\d[T ]\d[^/]*)/(?P<end>\d{4}-?\d\d-?\d\d[T ]\d[^/]*)$"
_RUN_TOGETHER = r"^(\d{8})(?::(\d\d)(\d\d)|(\d\d):(\d\d))$"  # 20160101:0010 and 2023010113:00
_PART, _GAP = r"\d{1,4}|\pL{3,}", r"(?:st|nd|rd|th|er)?(?: de |[-/., 年月]+)"
_PARTS = rf"^(?P<a>{_PART}){_GAP}(?P<b>{_PART}){_GAP}(?P<c>{_PART})[.日]?$"
_COMPACT_SIZES = (5, 7, 8, 10, 12, 14)  # figures in a date that is one number
ORDERS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}  # where year, month and day stand


@dataclass
class Stamps:
    dates: Array  # NaT where the cell is no date
    seconds: Array | None = None  # after midnight, where there is a clock; NaN where it is unreadable
    offset: Array | None = None  # seconds ahead of UTC, where the stamps say
    swapped: int | None = None  # the first cell whose day and month were exchanged back
    unix: bool = False  # counted in seconds since 1970, and so without a local day
    ends_interval: bool = False  # the cells give intervals, and these are their ends


@lru_cache(maxsize=1024)
def month_number(text: str) -> int | None:
    """The month that a name or its abbreviation means."""
    name = fold(text).rstrip(".")
    found = [n for n, names in enumerate(_MONTHS, 1) if any(full.startswith(name) for full in names.split())]
    return found[0] if len(name) >= 3 and len(found) == 1 else None


def month_numbers(cells: pa.Array) -> Array:
    """Months given by name or number; anything else is NaN."""
    written, index = distinct(cells)
    months = [
        float(found[1]) if (found := re.fullmatch(r"(\d\d?)(?:[.,]0*)?", text, re.ASCII)) else month_number(text)
        for text in written.to_pylist()
    ]
    return np.asarray(np.array(months, float)[index])


def full_year(year: Array) -> Array:
    """Two-digit years in full. A run of years that passes through 1950 stays in one century."""
    short = np.unique(year[year < 100])
    runs = np.split(short, np.flatnonzero(np.diff(short) > RUN_GAP_YEARS) + 1)
    pivot = next((run[0] for run in runs if len(run) and run[0] < CENTURY_PIVOT <= run[-1]), CENTURY_PIVOT)
    return np.where(year < pivot, year + 2000, np.where(year < 100, year + 1900, year))


def from_day_of_year(year: Array, day: Array) -> Array:
    first = make_dates(year, 1, 1)
    dates = first + (np.nan_to_num(day).astype(int) - 1)
    return np.where(dates.astype("M8[Y]") == first.astype("M8[Y]"), dates, NO_DATE)


def read_stamps(cells: pa.Array, order: str | None = None) -> Stamps:
    """Read a column of dates, with or without their times. Each distinct day and time of day is parsed once."""
    if iso := _iso_stamps(cells):
        return iso
    intervals = pc.extract_regex(cells, _INTERVAL)
    if intervals.null_count < len(cells) / 2:
        return _interval_ends(read_stamps(_text(intervals, "start")), read_stamps(_text(intervals, "end")))
    (days, day_at), (clocks, clock_at) = map(distinct, _day_and_clock(cells))
    days, clock = _text(pc.extract_regex(days, _DAY), "date"), pc.extract_regex(clocks, _CLOCK)
    stamps = _read_days(days, day_at, order)
    hour, minute = _figure(clock, "h"), _figure(clock, "m")
    spoilt = (np.isnan(hour) & (np.diff(bounds(clocks)) > 0))[clock_at]
    stamps.dates[spoilt] = NO_DATE
    if stamps.unix or np.isnan(hour).all():
        return stamps

    half = _text(clock, "half").to_numpy(zero_copy_only=False)
    hour = np.where(half == "", hour, hour % 12 + 12 * (half == "p"))
    seconds = 3600 * hour + 60 * minute + np.nan_to_num(_figure(clock, "s"))
    seconds = np.where(np.isnan(hour), 0, np.where((minute < 60) & (seconds <= DAY_SECONDS), seconds, np.nan))
    offset = zones.offsets(_text(clock, "zone"))
    if offset is not None and np.nanmax(offset) <= 0 and len(np.unique(offset[offset < 0])) > 1:
        length = (-offset - seconds) % DAY_SECONDS
        if np.nanmax(length) <= LONGEST_RANGE_S:  # 10:00-11:00 is an interval, and no zone
            seconds, offset, stamps.ends_interval = seconds + length, None, True
    # A date alone is at midnight, but figures that are neither a date nor a time are not.
    figures = matches(days, "[1-9]")[day_at]
    spoilt |= np.isnan(hour)[clock_at] & np.isnat(stamps.dates) & figures
    stamps.seconds = np.where(spoilt, np.nan, seconds[clock_at])
    stamps.offset = None if offset is None else offset[clock_at]
    return stamps


def _iso_stamps(cells: pa.Array) -> Stamps | None:
    """The quick way, for a column of nothing but ISO dates, or of ISO stamps to the minute or second."""
    timed = len(cells) and np.diff(bounds(cells)).min() >= len("2001-03-01 10:00")
    kind = pa.timestamp("s") if timed else pa.date32()
    try:
        cells[:1].cast(kind)  # Arrow takes long over each cell that it cannot cast
        instants = cells.cast(kind).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    if not timed:
        return Stamps(instants)
    days = instants.view(np.int64) // DAY_SECONDS
    return Stamps(days.view("M8[D]"), (instants.view(np.int64) - days * DAY_SECONDS).astype(float))


def _day_and_clock(cells: pa.Array) -> tuple[pa.Array, pa.Array]:
    """Each cell in lower case, cut before the one or two figures that precede its first colon."""
    cells = pc.replace_substring_regex(pc.utf8_lower(cells), _RUN_TOGETHER, r"\1 \2\4:\3\5")
    if b"h" in joined(cells)[0]:
        cells = pc.replace_substring_regex(cells, r"(\d)h(\d\d)", r"\1:\2")
    text, at = joined(cells)
    characters, colon = np.frombuffer(text + b" ", np.uint8), pc.find_substring(cells, ":").to_numpy()
    cuts = np.repeat(at, 2)[1:]  # with no clock, the second part is empty
    for figures in (2, 1):
        start = at[:-1] + colon - figures
        before = characters.take(start - 1, mode="clip")
        is_clock = (colon == figures) | ((colon > figures) & ((before == ord(" ")) | (before == ord("t"))))
        cuts[1::2] = np.where(is_clock, start, cuts[1::2])
    halves, firsts = parted(text, cuts), np.arange(0, 2 * len(cells), 2)
    return halves.take(firsts), halves.take(firsts + 1)


def _read_days(text: pa.Array, index: Array, order: str | None) -> Stamps:
    """`text` are the distinct cells less their clocks, and `index` is each row's among them."""
    if pc.all(pc.ascii_is_decimal(text)).as_py():
        parts = pa.StructArray.from_arrays([text, pa.repeat("", len(text))], ["n", "fraction"])
    else:
        run_together = pc.replace_substring_regex(text, r"^(\d{4})[-/ ](\d{3})$", r"\1\2")
        parts = pc.extract_regex(run_together, r"^(?P<n>\d+)(?:[.,](?P<fraction>\d*))?$")
    size, number = pc.binary_length(_text(parts, "n")).to_numpy(), _figure(parts, "n")
    if unix := _unix_times(np.where(np.isin(size, (9, 10, 13)), number, np.nan), index):
        return unix
    fraction = np.nan_to_num(_figure(parts, "fraction")) / 10.0 ** pc.binary_length(_text(parts, "fraction")).to_numpy()
    dates, seconds = _compact_dates(np.where(np.isin(size, _COMPACT_SIZES), number, np.nan), size, fraction, order)
    stamps = Stamps(dates[index], seconds[index] if np.nan_to_num(seconds).any() else None)
    if np.isnat(dates).any():
        separated, stamps.swapped = _separated_dates(text, index, order)
        stamps.dates = np.where(np.isnat(stamps.dates), separated, stamps.dates)
    return stamps


def _interval_ends(start: Stamps, end: Stamps) -> Stamps:
    """ISO 8601 intervals of a day at most. An end that names no zone is in that of its start."""
    if start.seconds is None or end.seconds is None:
        return Stamps(np.full(len(end.dates), NO_DATE))
    length = (end.dates - start.dates) / np.timedelta64(1, "s") + end.seconds - start.seconds
    dates = np.where((length >= 0) & (length <= LONGEST_INTERVAL_S), end.dates, NO_DATE)
    return replace(end, dates=dates, offset=start.offset if end.offset is None else end.offset, ends_interval=True)


def _unix_times(number: Array, index: Array) -> Stamps | None:
    """Seconds or milliseconds since 1970, if most cells are such and cannot be YYYYMMDDHH."""
    if np.isnan(number).all():
        return None
    as_date = make_dates(number // 10**6, number // 10**4 % 100, number // 100 % 100)
    calendar = (as_date >= np.datetime64(f"{FIRST_YEAR}-01-01")) & (number % 100 <= 24)
    if (~np.isnan(number) & ~calendar)[index].sum() <= len(index) / 2:
        return None
    number = number[index]
    days, seconds = np.divmod(np.where(number >= 1e12, np.round(number / 1000), number), DAY_SECONDS)
    dates = np.where(np.isnan(days), NO_DATE, np.nan_to_num(days).astype(int).astype("M8[D]"))
    return Stamps(dates, seconds, np.zeros(len(dates)), unix=True)


def _text(parts: pa.Array, name: str) -> pa.Array:
    return pc.struct_field(parts, name).fill_null("")


def _figure(parts: pa.Array, name: str) -> Array:
    text = _text(parts, name)
    digits = pc.if_else(pc.ascii_is_decimal(text), text, None)
    return np.array(digits.cast(pa.float64()).to_numpy(zero_copy_only=False))


def _compact_dates(number: Array, size: Array, fraction: Array, order: str | None) -> tuple[Array, Array]:
    """Dates that are one number: YYYYMMDD with or without its time, YYYYDDD or YYYY-DDD, or a spreadsheet's serial."""
    padded = number * 10.0 ** (12 - size)
    day, clock = padded // 10_000, np.floor(padded % 10_000)
    dates = make_dates(day // 10_000, day // 100 % 100, day % 100)
    if order in ("dmy", "mdy"):
        fields = (day // 1_000_000, day // 10_000 % 100, day % 10_000)
        dates = np.where(np.isnat(dates), make_dates(*(fields[n] for n in ORDERS[order])), dates)
    dates = np.where(size == 7, from_day_of_year(number // 1000, number % 1000), dates)
    dates = np.where(size == 5, SERIAL_EPOCH + np.nan_to_num(number).astype(int), dates)
    seconds = np.where(size > 8, clock // 100 * 3600 + clock % 100 * 60, np.round(fraction * 1440) * 60)
    return dates, seconds + np.where(size == 14, number % 100, 0)


def _separated_dates(text: pa.Array, index: Array, order: str | None) -> tuple[Array, int | None]:
    """Dates in three parts. Those whose form allows one order are taken; the others vote."""
    parts = pc.extract_regex(text, _PARTS)
    number = [_figure(parts, name) for name in "abc"]
    size = [np.where(np.isnan(number[n]), 0, pc.binary_length(_text(parts, name))) for n, name in enumerate("abc")]
    month = [month_numbers(_text(parts, name)) for name in "ab"]
    fits, dates = {}, {}
    for name, (y, m, d) in ORDERS.items():
        fits[name] = np.isin(size[y], (2, 4)) & np.isin(size[d], (1, 2)) & ~np.isnan(month[m])
        year = np.where(size[y] == 2, full_year(number[y]), number[y])
        dates[name] = np.where(fits[name], make_dates(year, month[m], number[d]), NO_DATE)
    plain = np.select(list(fits.values()), list(dates.values()), NO_DATE)[index]
    open_to_doubt = np.sum(list(fits.values()), axis=0)[index] > 1
    if not open_to_doubt.any():
        return plain, None
    rivals = {name: np.where(open_to_doubt, found[index], NO_DATE) for name, found in dates.items()}
    chosen = rivals[order or vote(rivals)]
    plain, swapped = unswap(np.where(open_to_doubt, NO_DATE, plain), chosen)
    if swapped is not None and order not in ("dmy", "mdy"):
        raise AmbiguousDatesError(swapped, "is one of several that a spreadsheet seems to have swapped day for month")
    return np.where(open_to_doubt, chosen, plain), swapped
