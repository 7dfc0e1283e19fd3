"""The box plot and the measures of dispersion, for each calendar month."""

import numpy as np

from sunledger.models.arrays import Array, first_of_each, group_rows, or_zero, ratio, row_quantiles
from sunledger.models.data.calendar import Calendar

MILD, EXTREME = 1.5, 3.0  # Tukey's fences, in interquartile ranges
MIN_BOX_DAYS = 8  # quartiles of fewer days say nothing about outliers


def fences(values: Array, days: Calendar, *widths: float) -> list[tuple[Array, Array]]:
    """For each width, every day's lower and upper fence in its month. NaN where days are too few."""
    q1, q3 = days.monthly_quantiles(values, [0.25, 0.75], MIN_BOX_DAYS)
    spread = np.where(q3 == 0, np.nan, q3 - q1)  # a month that is mostly polar night has none
    month = days.month - 1
    return [((q1 - width * spread).take(month), (q3 + width * spread).take(month)) for width in widths]


def box_plot(months: Array) -> dict[str, Array]:
    """A box plot of each row, less its NaN. Whiskers end at the last values inside the mild fences."""
    lowest, q1, median, q3, highest = row_quantiles(months, [0, 0.25, 0.5, 0.75, 1])
    beyond, spread = np.maximum(q1[:, None] - months, months - q3[:, None]), (q3 - q1)[:, None]
    mild, extreme = beyond > MILD * spread, beyond > EXTREME * spread
    inside = np.where(mild, np.nan, months)
    return {
        "min_mj": lowest,
        "whisker_low_mj": np.fmin.reduce(inside, axis=1),
        "q1_mj": q1,
        "median_mj": median,
        "q3_mj": q3,
        "whisker_high_mj": np.fmax.reduce(inside, axis=1),
        "max_mj": highest,
        "mild_outliers": (mild & ~extreme).sum(axis=1),
        "extreme_outliers": extreme.sum(axis=1),
    }


def dispersion(months: Array, changes: Array) -> dict[str, Array]:
    """Population moments (Wasike et al., section 2.5) of each row, less its NaN. Kurtosis is the excess over 3.

    `changes` has each value's distance from that of the day before, in the same month.
    """
    count = (~np.isnan(months)).sum(axis=1)
    mean = ratio(or_zero(months).sum(axis=1), count)
    deviation = or_zero(months - mean[:, None])
    square = deviation * deviation
    m2, m3, m4 = ratio(np.array([square.sum(axis=1), np.vecdot(square, deviation), np.vecdot(square, square)]), count)
    varying = np.where(m2 > 1e-18, m2, 0)
    change = ratio(or_zero(changes).sum(axis=1), (~np.isnan(changes)).sum(axis=1))
    return {
        "std_mj": np.sqrt(m2),
        "cv_percent": 100 * ratio(np.sqrt(m2), mean),
        "skewness": ratio(m3, varying**1.5),
        "kurtosis": ratio(m4, varying**2) - 3,
        "successive_difference_percent": 100 * ratio(change, mean),
    }


def by_calendar_month(values: Array, month: Array) -> dict[str, Array]:
    """The box plot and the dispersion of consecutive days, in each of the twelve months (1 to 12)."""
    changes = np.abs(np.diff(values, prepend=np.nan))
    changes[first_of_each(month)] = np.nan
    months, monthly_changes = group_rows(month - 1, 12, values, changes)
    return dispersion(months, monthly_changes) | box_plot(months)
