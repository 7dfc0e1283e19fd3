"""The box plot and the measures of dispersion, for each calendar month."""

import numpy as np

from sunledger.models.arrays import Array, group_count, group_mean, group_quantiles, ratio

MILD, EXTREME = 1.5, 3.0  # Tukey's fences, in interquartile ranges
MIN_BOX_DAYS = 8  # quartiles of fewer days say nothing about outliers


def fences(values: Array, month: Array, *widths: float) -> list[tuple[Array, Array]]:
    """For each width, every day's lower and upper fence in its month (1 to 12). NaN where days are too few."""
    q1, q3 = group_quantiles(month - 1, values, 12, [0.25, 0.75])
    spread = np.where(group_count(month - 1, ~np.isnan(values), 12) >= MIN_BOX_DAYS, q3 - q1, np.nan)
    spread[q3 == 0] = np.nan  # a month that is mostly polar night
    return [((q1 - width * spread)[month - 1], (q3 + width * spread)[month - 1]) for width in widths]


def box_plot(values: Array, month: Array) -> dict[str, Array]:
    """Twelve box plots. Whiskers end at the last values inside the mild fences."""
    lowest, q1, median, q3, highest = group_quantiles(month - 1, values, 12, [0, 0.25, 0.5, 0.75, 1])
    beyond = np.maximum(q1[month - 1] - values, values - q3[month - 1])
    spread = (q3 - q1)[month - 1]
    mild, extreme = beyond > MILD * spread, beyond > EXTREME * spread
    low, high = group_quantiles(month - 1, np.where(mild, np.nan, values), 12, [0, 1])
    return {
        "min_mj": lowest,
        "whisker_low_mj": low,
        "q1_mj": q1,
        "median_mj": median,
        "q3_mj": q3,
        "whisker_high_mj": high,
        "max_mj": highest,
        "mild_outliers": group_count(month - 1, mild & ~extreme, 12),
        "extreme_outliers": group_count(month - 1, extreme, 12),
    }


def dispersion(values: Array, month: Array) -> dict[str, Array]:
    """Population moments (Wasike et al., section 2.5) of consecutive days. Kurtosis is the excess over 3."""
    mean = group_mean(month - 1, values, 12)
    deviation = values - mean[month - 1]
    square = deviation * deviation
    m2, m3, m4 = (group_mean(month - 1, power, 12) for power in (square, square * deviation, square * square))
    varying = np.where(m2 > 1e-18, m2, 0)
    steps = np.where(month[1:] == month[:-1], np.abs(np.diff(values)), np.nan)
    return {
        "std_mj": np.sqrt(m2),
        "cv_percent": 100 * ratio(np.sqrt(m2), mean),
        "skewness": ratio(m3, varying**1.5),
        "kurtosis": ratio(m4, varying**2) - 3,
        "successive_difference_percent": 100 * ratio(group_mean(month[1:] - 1, steps, 12), mean),
    }
