"""The dates of a side table: days, whole months and years, and the ways of saying that a period has no end."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from sunledger.models.config import FIRST_YEAR, LAST_YEAR
from sunledger.models.data.units import fold
from sunledger.tasks.read.cells.dates import AmbiguousDatesError, month_number, read_stamps

NO_END = f"{LAST_YEAR}-12-31"  # the last day that a record can have
_NEVER = "(9999|2999|3000)"
_OPEN = re.compile(
    rf"{_NEVER}([-/.]?\d\d?[-/.]?\d\d?)?([ t]\d\d?:.*)?|\d\d?[-/. ]\w+[-/. ]{_NEVER}( \d\d?:.*)?"
    r"|2958465|(to |the )?present|open|open[- ]ended|ongoing|onwards?|inf"  # 2958465 is a spreadsheet's 9999-12-31
)
_MONTH = r"(?P<month>\d\d?|[^\W\d]{3,}\.?)"
_PERIODS = (rf"(?P<year>\d{{4}})(?:[-/ ]{_MONTH})?", rf"{_MONTH}[-/. ](?P<year>\d{{4}})")


def is_open_end(cell: str) -> bool:
    return bool(_OPEN.fullmatch(fold(cell)))


def period(cell: str) -> tuple[str, str] | None:
    """The first and last day of a month or a year, such as 2019-03, March 2019 or 2019."""
    found = next(filter(None, (re.fullmatch(form, cell) for form in _PERIODS)), None)
    if not found or not FIRST_YEAR <= int(found["year"]) <= LAST_YEAR:
        return None
    whole = np.datetime64(found["year"])
    if month := found["month"]:
        number = int(month) if month.isdecimal() else month_number(month)
        if not number or number > 12:
            return None
        whole = np.datetime64(f"{found['year']}-{number:02}")
    return str(whole.astype("M8[D]")), str((whole + 1).astype("M8[D]") - 1)


def standard(
    own: dict[str, list[str]], witnesses: Sequence[list[str]], implied_end: str | None
) -> dict[str, list[str]]:
    """Each column's dates as ISO. A month or year begins on its first day, and ends on its last.

    Where a row begins with one and names no end, that last day goes under the key `implied_end`.
    """
    days = {key: [_day(cell, is_end="end" in key.split("_")) for cell in cells] for key, cells in own.items()}
    days = _iso(days, witnesses)
    starts = [cells for key, cells in own.items() if key != "end_date"]
    if implied_end and starts:
        spans = [period(next(filter(None, row), "")) for row in zip(*starts, strict=True)]
        given = days.get(implied_end, [""] * len(spans))
        days[implied_end] = [end or (span[1] if span else "") for end, span in zip(given, spans, strict=True)]
    return days


def _day(cell: str, is_end: bool) -> str:
    if is_end and is_open_end(cell):
        return NO_END
    return span[is_end] if (span := period(cell)) else cell


def _iso(own: dict[str, list[str]], witnesses: Sequence[list[str]]) -> dict[str, list[str]]:
    """A spreadsheet saves dates its own way. What is unclear is left as typed.

    The table's other dates, the `witnesses`, are asked only if its own leave day and month in doubt.
    """
    for pooled in ([*own.values()], [*own.values(), *witnesses]):
        typed = [cell for column in pooled for cell in column]
        if not typed:
            break
        try:
            dates = read_stamps(pa.array(typed, pa.string())).dates
        except AmbiguousDatesError:
            continue
        texts = np.where(np.isnat(dates), typed, dates.astype(str)).reshape(len(pooled), -1)
        return dict(zip(own, texts.tolist(), strict=False))
    return own
