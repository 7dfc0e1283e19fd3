"""Steps and drifts in a monthly series of ratios: the slopes of a double mass curve."""

from dataclasses import dataclass, replace

import numpy as np

from sunledger.models.arrays import Array

KINDS = ("step", "drift")
MAX_SEGMENTS = 8
MIN_SOUND_SHARE = 0.15  # of the months, that must be left to define the sound level
SEGMENT_PRICE = 25.0  # what a segment must explain, in units of the noise's variance
MIN_DRIFT_MONTHS = 12
DRIFT_HANDICAP = 2.0  # a drift must explain this much more than a step, in the same units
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


def find_segments(
    series: Array, weight: Array, least_months: int, least_score: float, least_size: float
) -> list[Segment]:
    """The fewest segments that explain the series. `weight` is each month's relative precision, 0 where it is missing.

    A greedy search can mistake a drift for a staircase, so it is run from the best step and from the best drift.
    """
    series = np.where(weight > 0, series, 0)

    def standing(segments: list[Segment]) -> Array:
        """Above 1 for each segment that is both clear of the noise and large enough to matter."""
        sizes = np.array([abs(segment.size) for segment in fit(series, weight, segments)[1]])
        return np.asarray(np.minimum(_scores(series, weight, segments) / least_score, sizes / least_size))

    def grow(found: Segment | None) -> list[Segment]:
        segments: list[Segment] = []
        # Lenient at first, since the segments not yet found inflate the noise.
        while found and len(segments) < MAX_SEGMENTS and standing([*segments, found])[-1] >= 0.7:
            segments.append(found)
            for n in range(len(segments) - 1):
                segments[n] = _best(series, weight, segments[:n] + segments[n + 1 :], least_months) or segments[n]
            found = _best(series, weight, segments, least_months)
        while segments and (weakest := standing(segments)).min() < 1:
            del segments[int(weakest.argmin())]
        return segments

    def cost(segments: list[Segment]) -> float:
        misfit = weight @ fit(series, weight, segments)[2] ** 2 / _noise(series, weight)
        return float(misfit + SEGMENT_PRICE * len(segments) + DRIFT_HANDICAP * sum(s.kind == "drift" for s in segments))

    segments = min((grow(_best(series, weight, [], least_months, kind)) for kind in KINDS), key=cost)
    scored = zip(fit(series, weight, segments)[1], _scores(series, weight, segments), strict=True)
    return sorted(
        (replace(segment, score=float(score)) for segment, score in scored), key=lambda segment: segment.start
    )


def _best(
    series: Array, weight: Array, others: list[Segment], least_months: int, kind: str | None = None
) -> Segment | None:
    """Try windows on a coarse grid, then every window near the best of them."""
    count = len(series)
    lengths = np.unique(np.geomspace(least_months, max(count, least_months), 30).round().astype(int))
    starts = np.arange(0, count, 3)[:, None]
    rough = _best_among(series, weight, others, least_months, starts, starts + lengths, kind)
    if rough is None:
        return None
    reach = 6 + (rough.stop - rough.start) // 8
    near = np.arange(-reach, reach + 1)
    return _best_among(series, weight, others, least_months, rough.start + near[:, None], rough.stop + near, kind)


def _best_among(
    series: Array,
    weight: Array,
    others: list[Segment],
    least_months: int,
    starts: Array,
    stops: Array,
    only: str | None,
) -> Segment | None:
    count = len(series)
    left = fit(series, weight, others)[2]
    free = weight.copy()
    for segment in others:
        free[segment.start : segment.stop] = 0
    start, stop = (np.clip(edge, 0, count).ravel() for edge in np.broadcast_arrays(starts, stops))
    months, taken = np.arange(count) + 0.5, (free != weight)

    def total(values: Array) -> Array:
        running = np.concatenate([[0], np.cumsum(values)])
        return np.asarray(running[stop] - running[start])

    if not free.any():
        return None
    left = left - free @ left / free.sum()
    w, wx, seen = total(free), total(free * left), total(free > 0)
    wt = total(free * months) - start * w  # time is counted from each window's start
    wtt = total(free * months**2) - 2 * start * wt - start**2 * w
    sound = max(least_months, MIN_SOUND_SHARE * (weight > 0).sum())
    allowed = (total(taken) == 0) & (seen >= least_months) & ((free > 0).sum() - seen >= sound)
    step = wx**2 / np.maximum(w - w**2 / free.sum(), 1e-9)
    drift = (total(free * left * months) - start * wx) ** 2 / np.maximum(wtt - wt**2 / free.sum(), 1e-9)
    drift = np.where(seen >= MIN_DRIFT_MONTHS, drift - DRIFT_HANDICAP * _noise(left, weight), -np.inf)
    gains = np.where(allowed & np.array([[only in (None, name)] for name in KINDS]), [step, drift], -np.inf)
    kind, at = np.unravel_index(np.argmax(gains), gains.shape)
    if gains[kind, at] == -np.inf:
        return None
    inside = start[at] + np.flatnonzero(free[start[at] : stop[at]])
    return Segment(int(start[at] if kind else inside[0]), int(inside[-1]) + 1, KINDS[kind])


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
