"""Each row's day or instant, from the columns that a profile names."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array, make_dates
from sunledger.models.config.profile import Profile
from sunledger.tasks.read import advice
from sunledger.tasks.read.cells import dates
from sunledger.tasks.read.cells.date_format import read_formatted
from sunledger.tasks.read.cells.grid import WORKBOOK
from sunledger.tasks.read.cells.numbers import whole_numbers
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.profiles.blocks import Block, Chosen

LAST_SHORT_YEAR = 2035  # a record with two-digit years ends by this. Fixed, so that it reads the same in any year
_COMPACT = r"^(\d{4})(\d\d)(\d\d)(\d\d):?(\d\d)(?:\d\d)?$"  # 20230101130000, and DWD's 2023010113:00


def stamps(block: Block, chosen: dict[str, Chosen], profile: Profile, content: Content) -> dates.Stamps:
    def figures(key: str) -> Array:
        return whole_numbers(block.cells(chosen[key].index))

    split = {"year", "month", "day"} <= chosen.keys() or {"year", "day_of_year"} <= chosen.keys()
    if "year_and_day" in chosen:
        year, day = np.divmod(figures("year_and_day"), 1000)
        found = dates.Stamps(dates.from_day_of_year(_with_century(year), day))
    elif "date" in chosen and (chosen["date"].by_source or not split):
        found = _whole(block, chosen["date"].index, profile, content)
    elif {"year", "month", "day"} <= chosen.keys():
        month = dates.month_numbers(block.cells(chosen["month"].index))
        found = dates.Stamps(make_dates(_with_century(figures("year")), month, figures("day")))
    elif split:
        found = dates.Stamps(dates.from_day_of_year(_with_century(figures("year")), figures("day_of_year")))
    elif "time" in chosen:  # an entry in `sources` gave the whole stamp under this key
        return _whole(block, chosen["time"].index, profile, content)
    else:
        remedy = advice.mend(content.path, columns={"date": "COLUMN"})
        raise block.grid.refusal(block.header, f"no column of dates was found. {remedy}")

    if found.swapped is not None:
        fault = "a spreadsheet swapped day for month in the dates up to the 12th, from this one on."
        block.grid.note(block.rows[found.swapped], f"{fault} They are read as the provider wrote them.")
    if "time" in chosen:
        found.seconds = _clock(block.cells(chosen["time"].index), hours_only=False)
    elif "hour" in chosen:
        minutes = figures("minute") if "minute" in chosen else 0
        found.seconds = _clock(block.cells(chosen["hour"].index), hours_only=True) + 60 * minutes
    return found


def _with_century(year: Array) -> Array:
    """Two-digit years as one run, which ends before their widest gap: 48 to 05 is 1948 to 2005."""
    short = np.unique(year[year < 100])
    if not len(short):
        return year
    last = short[np.diff(short, append=short[0] + 100).argmax()]
    end = LAST_SHORT_YEAR - (LAST_SHORT_YEAR - last) % 100
    return np.where(year < 100, end - (last - year) % 100, year)


def _clock(cells: pa.Array, hours_only: bool) -> Array:
    """Seconds after midnight, from 13:00, 1300 or "1300 UTC". A spreadsheet drops the zeros of 0100."""
    cells = pc.replace_substring_regex(cells, r"(?i) *utc$", "")
    number = whole_numbers(cells)
    hour, minute = (number, np.zeros(len(number))) if hours_only else np.divmod(number, 100)
    seconds = np.where((minute < 60) & (60 * hour + minute <= 1440), 3600 * hour + 60 * minute, np.nan)
    has_colon = pc.match_substring(cells, ":").to_numpy(zero_copy_only=False)
    if has_colon.any():
        cells = pc.replace_substring_regex(cells, r"^1 day, 0:00:00$", "24:00")  # as a workbook holds 24:00
        written = dates.read_stamps(cells).seconds
        seconds = np.where(has_colon, np.nan if written is None else written, seconds)
    return seconds


def _whole(block: Block, index: int, profile: Profile, content: Content) -> dates.Stamps:
    source, cells = content.source, block.cells(index)
    if source.date_format:
        return read_formatted(cells, source.date_format, block.grid.delimiter == WORKBOOK)
    cells = pc.replace_substring_regex(cells, _COMPACT, r"\1-\2-\3 \4:\5")
    try:
        try:
            return dates.read_stamps(cells, source.date_order)
        except dates.AmbiguousDatesError:
            if source.date_order or not profile.date_order:
                raise
            return _in_usual_order(block, cells, profile.date_order)
    except dates.AmbiguousDatesError as doubt:
        remedy = advice.mend(content.path, date_order="DMY, MDY OR YMD")
        message = f'the date "{cells[doubt.position]}" {doubt}. Set date_order. {remedy}'
        raise block.grid.refusal(block.rows[doubt.position], message) from None


def _in_usual_order(block: Block, cells: pa.Array, order: str) -> dates.Stamps:
    """The provider's order, unless only the other gives successive days: a spreadsheet may have rewritten them."""
    usual, other = (dates.read_stamps(cells, name) for name in (order, "mdy" if order == "dmy" else "dmy"))
    if _successive(other.dates) and not _successive(usual.dates):
        block.grid.note(block.rows[0], f"its dates are not in the provider's order ({order}), but follow day by day.")
        return other
    return usual


def _successive(days: Array) -> bool:
    return bool((np.diff(np.unique(days[~np.isnat(days)])).astype(int) == 1).all())
