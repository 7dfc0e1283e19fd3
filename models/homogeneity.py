"""Steps and drifts in a monthly series of ratios: the slopes of a double mass curve."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from sunledger.models.arrays import Array

MAX_SEGMENTS = 8
MIN_DRIFT_MONTHS = 12
DRIFT_HANDICAP = 2.0  # a drift must explain this much more than a step, in units of the noise's variance
YEARLY_MEMORY = 0.02  # the variance shared by the months of a year, over a month's own


@dataclass(frozen=True)
class Segment:
    """Months that depart from the sound level: by `size` throughout, or from nothing up to `size` in a drift."""

    start: int
    stop: int
    kind: str
    size: float = 0.0
    score: float = 0.0  # the size over its standard error

    def shape(self, count: int) -> Array:
        months = np.arange(count)
        inside = (months >= self.start) & (months < self.stop)
        return np.asarray(
            inside * ((months - self.start + 0.5) / (self.stop - self.start) if self.kind == "drift" else 1.0)
        )


def fit(series: Array, weight: Array, segments: list[Segment]) -> tuple[float, list[Segment], Array]:
    """The sound level, the segments with their sizes relative to it, and what is left over."""
    rows = np.array([np.ones(len(series)), *(segment.shape(len(series)) for segment in segments)])
    level, *sizes = np.linalg.solve(rows * weight @ rows.T + 1e-9 * np.eye(len(rows)), rows * weight @ series)
    sized = [replace(segment, size=float(size / level)) for segment, size in zip(segments, sizes, strict=True)]
    return float(level), sized, series - np.array([level, *sizes]) @ rows


def find_segments(series: Array, weight: Array, least_months: int, least_score: float) -> list[Segment]:
    """Add the segment that explains most, move the others to suit it, and repeat while one stands out of the noise.

    `weight` is each month's precision, relative to the others, and 0 where it is missing.
    """
    series = np.where(weight > 0, series, 0)
    segments: list[Segment] = []
    while len(segments) < MAX_SEGMENTS and (found := _best(series, weight, segments, least_months)):
        trial = [*segments, found]
        if (
            _scores(series, weight, trial)[-1] < least_score * 0.7
        ):  # lenient, as segments not yet found inflate the noise
            break
        for n in range(len(trial) - 1):
            trial[n] = _best(series, weight, trial[:n] + trial[n + 1 :], least_months) or trial[n]
        segments = trial
    while segments and (scores := _scores(series, weight, segments)).min() < least_score:
        del segments[int(scores.argmin())]
    scored = zip(fit(series, weight, segments)[1], _scores(series, weight, segments), strict=True)
    return sorted(
        (replace(segment, score=float(score)) for segment, score in scored), key=lambda segment: segment.start
    )


@lru_cache(maxsize=8)
def _windows(count: int, least: int) -> tuple[Array, Array]:
    """Every start and stop; a long window's length goes in steps, which costs little and saves much."""
    lengths = np.unique(np.round(np.geomspace(least, max(count, least), 110)).astype(int))
    start, stop = np.meshgrid(np.arange(count), lengths, indexing="ij")
    stop = np.minimum(start + stop, count)
    keys = np.unique((start * (count + 1) + stop)[stop - start >= least])
    return np.divmod(keys, count + 1)


def _best(series: Array, weight: Array, others: list[Segment], least_months: int) -> Segment | None:
    count = len(series)
    left = fit(series, weight, others)[2]
    free = weight.copy()
    for segment in others:
        free[segment.start : segment.stop] = 0
    start, stop = _windows(count, least_months)
    months, taken = np.arange(count) + 0.5, (free != weight)

    def total(values: Array) -> Array:
        running = np.concatenate([[0], np.cumsum(values)])
        return np.asarray(running[stop] - running[start])

    if not len(start) or not free.any():
        return None
    left = left - free @ left / free.sum()
    w, wx, seen = total(free), total(free * left), total(free > 0)
    wt = total(free * months) - start * w  # time is counted from each window's start
    wtt = total(free * months**2) - 2 * start * wt - start**2 * w
    allowed = (total(taken) == 0) & (seen >= least_months) & ((free > 0).sum() - seen >= least_months)
    step = wx**2 / np.maximum(w - w**2 / free.sum(), 1e-9)
    drift = (total(free * left * months) - start * wx) ** 2 / np.maximum(wtt - wt**2 / free.sum(), 1e-9)
    drift = np.where(seen >= MIN_DRIFT_MONTHS, drift - DRIFT_HANDICAP * _noise(left, weight), 0)
    gains = np.where(allowed, [step, drift], -1)
    kind, at = np.unravel_index(np.argmax(gains), gains.shape)
    if not allowed[at]:
        return None
    inside = start[at] + np.flatnonzero(free[start[at] : stop[at]])
    return Segment(int(start[at] if kind else inside[0]), int(inside[-1]) + 1, ("step", "drift")[kind])


def _noise(left: Array, weight: Array) -> float:
    """A month's variance at weight 1, from successive differences, which a break hardly touches."""
    scaled = (left * np.sqrt(weight))[weight > 0]
    return float((np.median(np.abs(np.diff(scaled))) / 0.954) ** 2 + 1e-12)


def _scores(series: Array, weight: Array, segments: list[Segment]) -> Array:
    """Each size over its standard error. Months are not independent: whole years run high or low."""
    level, sized, left = fit(series, weight, segments)
    seen = weight > 0
    scaled = (left * np.sqrt(weight))[seen]
    years = np.convolve(scaled, np.ones(12) / 12, "valid")
    monthly = _noise(left, weight)
    yearly = max(float((np.median(np.abs(years)) / 0.675) ** 2) - monthly / 12, YEARLY_MEMORY * monthly)
    scores = []
    for segment in sized:
        shape = segment.shape(len(series))
        inside = max(float((shape**2 * weight).sum()), 1e-9)
        outside = max(float(weight[shape == 0].sum()), 1e-9)
        variance = sum(monthly / months + yearly * min(12 / months, 1) for months in (inside, outside))
        scores.append(abs(segment.size * level) / np.sqrt(variance))
    return np.array(scores)
