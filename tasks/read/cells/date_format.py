"""Dates in a form that the configuration spells out, such as `%d%m%Y %H%M`."""

import datetime
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import make_dates, split_dates
from sunledger.models.data.units import DAY_SECONDS
from sunledger.tasks.read.cells import dates
from sunledger.tasks.read.cells.date_order import unswap
from sunledger.tasks.read.cells.text import matches

_ISO = r"^\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d)?$"


def read_formatted(cells: pa.Array, form: str, workbook: bool = False) -> dates.Stamps:
    """Read stamps by a strptime format. A workbook's own date cells have no format, and are read as they are."""
    import pandas as pd

    text = cells
    if re.fullmatch(r"(%[YymdjHMS])+", form):  # a spreadsheet drops leading zeros
        text = pc.utf8_lpad(text, len(datetime.datetime(2000, 1, 1).strftime(form)), "0")
    midnight = _hour_24(form)
    day_end = matches(text, midnight)
    text = pc.replace_substring_regex(text, midnight, r"\100\2")
    found = pd.to_datetime(text.to_numpy(zero_copy_only=False), format=form, errors="coerce", utc=True)
    instants = found.tz_localize(None).to_numpy().astype("M8[s]")
    days = instants.astype("M8[D]")
    seconds = (instants - days) / np.timedelta64(1, "s") + DAY_SECONDS * day_end
    if "%j" in form:  # strptime lets day 366 of a common year run into the next
        overrun = matches(text, "366") & (days == days.astype("M8[Y]"))
        days[overrun] = dates.NO_DATE
    if "%y" in form:
        year, month, day = split_dates(days)
        days = make_dates(dates.full_year(np.where(np.isnat(days), np.nan, year % 100)), month, day)

    stamps = dates.Stamps(days, seconds if re.search("%[HI]", form) else None)
    stamps.offset = np.zeros(len(days)) if "%z" in form else None
    typed = np.isnat(days) & matches(cells, _ISO)
    if workbook and typed.any():
        own = dates.read_stamps(pc.if_else(typed, cells, ""))
        plain, stamps.swapped = unswap(own.dates, days)
        stamps.dates = np.where(typed, plain, days)
        if stamps.seconds is not None:
            stamps.seconds = np.where(typed, 0 if own.seconds is None else own.seconds, seconds)
    return stamps


def _hour_24(form: str) -> str:
    """A pattern for stamps at 24:00, which strptime does not know, with what precedes and follows the hour."""
    _, hour, after = form.partition("%H")
    zeros = re.sub(r"%[MS]", "00", after)
    return rf"^(.*)24({re.escape(zeros)})$" if hour and "%" not in zeros else r"^(\b\B)()$"
