"""Early warning: a sensor that has parted from its neighbours or the satellite in the last weeks of its record."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sunledger.models.arrays import Array, or_zero, ratio, row_quantiles, shift
from sunledger.models.levels.reference_series import ReferenceSeries
from sunledger.models.statistics.monthly_series import MAD_SIGMAS, nan_median
from sunledger.models.statistics.smoothing import running_means

MIN_SIZE = 0.10  # as a logarithm
# Days, least size, and least score in the scatter of earlier spans: a smaller failure takes longer to show.
SPANS = ((21, 0.13, 2.5), (42, MIN_SIZE, 4.0))
BEFORE_DAYS, BEFORE_A_GAP_DAYS = 90, 730  # what a span is set against
HISTORY_DAYS = 2000  # five earlier years, with the months before each
MIN_SHARE = 0.55  # of a span's days, that station and references must share
MIN_SHARED_DAYS, MIN_EARLIER_SPANS = 100, 15
STRIDE_DAYS = 7
RIDGE = 0.3  # spreads the weight over the references, since any one of them may fail too
BRIGHT_QUANTILE = 0.85
BRIGHT_POWER = 3  # of the brightness at each, in a day's weight
OUTLIER = 0.2  # a bright day this far from the mean counts half
SAME_WEEKS_DAYS, SAME_SEASON_DAYS = 14, 45
POOLED_SPANS = 25  # with this many, a season's own scatter counts as much as the whole year's
LOOK_BACK_DAYS = 75  # for the day on which it began


@dataclass(frozen=True)
class Failure:
    start: int
    size: float  # the change in the error
    spread: float
    estimates: list[float]  # by each remote reference


def recent_failure(kt: Array, references: list[ReferenceSeries]) -> Failure | None:
    """The last span's ratio to the references, over that of the months before, less the same in earlier years."""
    read = np.flatnonzero(~np.isnan(kt))
    remote = np.array([one.remote for one in references])
    if not remote.any() or not len(read):
        return None
    stop = int(read[-1]) + 1
    days = slice(max(stop - HISTORY_DAYS, 0), stop)
    kt, each = kt[days], np.array([one.expected[days] for one in references])
    if (expected := _composite(kt, each, remote)) is None:
        return None
    ends = np.arange(len(kt), 0, -STRIDE_DAYS)  # the newest first
    anniversaries = len(kt) - np.arange(0, HISTORY_DAYS, 365)

    for span, least_size, least_score in SPANS:
        lately = ~np.isnan(kt + expected)[-span - BEFORE_DAYS : -span]
        before = BEFORE_DAYS if lately.sum() >= span else BEFORE_A_GAP_DAYS
        yearly = _changes(kt, expected, anniversaries, span, before)
        if not (np.abs(yearly[0] - [0, nan_median(yearly[1:])]) > least_size / 2).any():
            continue  # as for most stations, which saves the rest
        size, spread = _unseasonal(_changes(kt, expected, ends, span, before), ends, span)
        if not abs(size) > max(least_size, least_score * spread):
            continue
        seen = np.array([_changes(kt, one, anniversaries, span, before) for one in each])
        known = ~np.isnan(seen[:, 0])
        if (known & remote).any() and _most_agree(seen[known] / size):
            estimates = seen[known & remote, 0] - (yearly[0] - size)
            return Failure(stop - _days_since(kt, expected, span, size), size, spread, estimates.tolist())
    return None


def _composite(kt: Array, each: Array, remote: Array) -> Array | None:
    """The references as one, weighted by the covariance of their past errors (Bates and Granger, 1969)."""
    past = slice(-SPANS[0][0])
    if len(kt[past]) < MIN_SHARED_DAYS:
        return None
    each = each * nan_median(ratio(kt[past], each[:, past]).T)[:, None]
    middle = nan_median(each[remote])
    each = np.where(np.isnan(each + middle), middle, each)
    errors = (each - kt)[:, past]
    errors = errors[:, ~np.isnan(errors[0])].astype(float)
    if errors.shape[1] < MIN_SHARED_DAYS:
        return None
    covariance = errors @ errors.T
    covariance += np.diag(RIDGE * np.diag(covariance) + 1e-9)  # a reference may be a copy of the station
    weights = np.maximum(np.linalg.solve(covariance, np.ones(len(each))), 0)
    return np.asarray(weights @ each / weights.sum())


def _changes(kt: Array, expected: Array, ends: Array, span: int, before: int) -> Array:
    """For each end: the log ratio over the span before it, less that over the days before that."""
    return np.asarray(
        _levels(kt, expected, ends, span, MIN_SHARE * span) - _levels(kt, expected, ends - span, before, span)
    )


def _levels(kt: Array, expected: Array, ends: Array, length: int, least: float) -> Array:
    """A robust mean of the log ratio before each end. Cloud is local, so days that are bright at both count most."""
    own, theirs = (
        sliding_window_view(np.append(np.full(length, np.nan), one), length)[np.maximum(ends, 0)]
        for one in (kt, expected)
    )
    miss = np.log(ratio(own, theirs))
    weight = np.where(np.isnan(miss), 0, (_brightness(own) * _brightness(theirs)) ** BRIGHT_POWER)
    enough, miss = (weight > 0).sum(axis=1) >= least, or_zero(miss)
    mean = ratio(np.vecdot(weight, miss), weight.sum(axis=1) * enough)
    weight /= 1 + weight * ((miss - mean[:, None]) / OUTLIER) ** 2
    return ratio(np.vecdot(weight, miss), weight.sum(axis=1))


def _brightness(rows: Array) -> Array:
    """From 0 to 1, against each row's own bright days, so that a sensor's error has no part in it."""
    return np.asarray(np.minimum(ratio(rows, row_quantiles(rows, [BRIGHT_QUANTILE]).T), 1))


def _unseasonal(changes: Array, ends: Array, span: int) -> tuple[float, float]:
    """The first change less that of the same weeks in other years, and the scatter of that; infinite if unknown."""
    earlier = ~np.isnan(changes) & (ends <= ends[0] - span)
    if earlier.sum() < MIN_EARLIER_SPANS:
        return 0.0, np.inf
    between = np.abs(ends[:, None] - ends)
    apart, other_year = np.abs((between + 182) % 365 - 182), earlier & (between > 182)
    share = other_year * np.maximum(1 - apart / SAME_WEEKS_DAYS, 0)
    usual = share @ or_zero(changes) / (share.sum(axis=1) + 0.5)  # a little less where the years are few
    odd, near = changes - usual, other_year[0] & (apart[0] <= SAME_SEASON_DAYS)
    overall = np.median(np.abs(odd[earlier]))
    season = np.median(np.abs(odd[near])) if near.any() else overall
    return float(odd[0]), float(MAD_SIGMAS * np.average([season, overall], weights=[near.sum(), POOLED_SPANS]))


def _most_agree(shares: Array) -> bool:
    """From the share of the change that each reference sees, shaped (reference, year), this year first.

    It may be a reference that failed, so each has a vote, and so has the station's own weather. One earlier year
    may have had a fault of its own, so it takes two to show that the season hides a change.
    """
    hidden = (shares[:, :1] - shares[:, 1:] > 1 / 2).sum(axis=1) >= 2
    return bool(((shares[:, 0] > 1 / 3) | hidden).mean() > 0.5)


def _days_since(kt: Array, expected: Array, span: int, size: float) -> int:
    """For how long the daily ratio, less that of earlier years, has lain nearer the new level than the old."""
    miss = np.log(ratio(kt, expected))
    (smooth,) = running_means(miss, STRIDE_DAYS)
    miss -= or_zero(nan_median(np.array([shift(smooth, days) for days in range(365, HISTORY_DAYS, 365)])))
    earlier = miss[:-span][~np.isnan(miss[:-span])][-BEFORE_DAYS:]
    faulty = or_zero(np.clip((miss - np.median(earlier)) / size - 0.5, -1, 1) * expected**2)[-LOOK_BACK_DAYS:]
    return max(int(np.cumsum(faulty[::-1]).argmax()) + 1, int(MIN_SHARE * span) + 1)
