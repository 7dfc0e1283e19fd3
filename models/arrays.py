"""Small array and calendar helpers. Missing is NaN throughout; dates are datetime64[D]."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Numbers = Any  # a scalar or an array; the models broadcast over either

MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTH_OF_DAY = np.repeat(np.arange(1, 13), MONTH_DAYS)  # for each day of a common year
YEAR_DAYS = np.arange(1, 366)


def ratio(top: Numbers, bottom: Numbers) -> Array:
    """Divide, giving NaN where the divisor is not positive."""
    return np.asarray(top / np.where(np.greater(bottom, 0), bottom, np.nan))


def single(values: Array) -> Array:
    """In single precision. A wild reading may be beyond its range, and stays wild."""
    with np.errstate(over="ignore"):
        return np.asarray(values, np.float32)


def or_zero(values: Array) -> Array:
    """With 0 for NaN. Far quicker than `nan_to_num`, which also looks for infinities."""
    return np.where(np.isnan(values), 0, values)


def day_of_year(dates: Array) -> Array:
    return np.asarray((dates - dates.astype("M8[Y]")).astype(int) + 1)


def split_dates(dates: Array) -> tuple[Array, Array, Array]:
    """Return year, month and day."""
    months = dates.astype("M8[M]")
    count = months.astype(int)
    return count // 12 + 1970, count % 12 + 1, (dates.astype("M8[D]") - months).astype(int) + 1


def make_dates(year: Numbers, month: Numbers, day: Numbers) -> Array:
    """Join year, month and day. A day that the calendar lacks is NaT, never a day of the next month."""
    parts = np.array(np.broadcast_arrays(year, month, day), float)
    whole = ((parts == np.floor(parts)) & (parts >= 1) & (parts <= 9999)).all(axis=0) & (parts[1] <= 12)
    y, m, d = np.where(whole, parts, 1).astype(int)
    months = ((y - 1970) * 12 + m - 1).astype("M8[M]")
    dates = months.astype("M8[D]") + (d - 1)
    return np.where(whole & (dates.astype("M8[M]") == months), dates, np.datetime64("NaT", "D"))


def group_count(groups: Array, mask: Array, size: int) -> Array:
    return np.bincount(groups, mask, size).astype(int)


def group_sum(groups: Array, values: Array, size: int) -> Array:
    return np.bincount(groups, np.where(np.isnan(values), 0.0, values), size)


def group_mean(groups: Array, values: Array, size: int) -> Array:
    return ratio(group_sum(groups, values, size), group_count(groups, ~np.isnan(values), size))


def group_rows(groups: Array, size: int, *series: Array) -> list[Array]:
    """Each series with a row for each group, filled up with NaN."""
    counts = np.bincount(groups, minlength=size)
    order = np.argsort(groups.astype(np.min_scalar_type(size)), kind="stable")
    held = np.arange(max(counts.max(), 1)) < counts[:, None]
    tables = [np.full(held.shape, np.nan, values.dtype) for values in series]
    for table, values in zip(tables, series, strict=True):
        table[held] = values.take(order)
    return tables


def group_quantiles(groups: Array, values: Array, size: int, levels: list[float]) -> Array:
    """Linearly interpolated quantiles (Excel's QUARTILE.INC), shaped (level, group). Empty groups give NaN."""
    return row_quantiles(group_rows(groups, size, values)[0], levels)


def row_quantiles(table: Array, levels: list[float], least: int = 1) -> Array:
    """Likewise of each row, less its NaN; and NaN for a row with fewer than `least` values."""
    ordered = np.sort(table, axis=1)  # NaN goes last
    counts = table.shape[1] - np.isnan(ordered).view(np.uint8).sum(axis=1, dtype=np.int32)
    ordered[counts < least] = np.nan
    place, rows = np.array(levels)[:, None] * np.maximum(counts - 1, 0), np.arange(len(table))
    below, above = ordered[rows, place.astype(int)], ordered[rows, np.ceil(place).astype(int)]
    return np.asarray(below + (above - below) * (place % 1))


def quantiles(values: Array, levels: list[float]) -> Array:
    """Likewise of one series, which has some values and no NaN. Far quicker than numpy's."""
    ordered, place = np.sort(values), np.array(levels) * (len(values) - 1)
    below, above = ordered[place.astype(int)], ordered[np.ceil(place).astype(int)]
    return np.asarray(below + (above - below) * (place % 1))


def shift(values: Array, days: int) -> Array:
    """Each day's value from that many days earlier; a negative count looks ahead."""
    moved = np.full(len(values), np.nan, values.dtype)
    if abs(days) < len(values):
        moved[max(days, 0) : len(values) + min(days, 0)] = values[max(-days, 0) : len(values) - max(days, 0)]
    return moved


def align(dates: Array, other_dates: Array, values: Array) -> Array:
    """Lay values onto a run of consecutive dates."""
    laid = np.full(len(dates), np.nan)
    if len(dates):
        place = (other_dates - dates[0]).astype(int)
        inside = (place >= 0) & (place < len(dates))
        laid[place[inside]] = values[inside]
    return laid


def rises(values: Array, strictly: bool = True) -> bool:
    """Whether numbers or times are in order."""
    numbers = values.view(np.int64) if values.dtype.kind == "M" else values  # which compare far quicker than times
    return bool((np.greater if strictly else np.greater_equal)(numbers[1:], numbers[:-1]).all())


def first_of_each(keys: Array) -> Array:
    """Mark the first of each run of equal keys."""
    return np.concatenate([np.ones(min(len(keys), 1), bool), keys[1:] != keys[:-1]])


def true_runs(mask: Array) -> Array:
    """A row for each unbroken run of True: where it starts, and where it stops, exclusive."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


@dataclass(frozen=True)
class Coded:
    """A column of few distinct values. A negative code is NULL."""

    codes: Array
    labels: Sequence[Any]

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Array | slice) -> "Coded":
        return Coded(self.codes[rows], self.labels)
