"""Changes of slope in a mass curve, found on its monthly increments."""

from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array, group_quantiles, ratio

MIN_SEGMENT_MONTHS = 12
MIN_CHANGE = 0.05  # annual ratios of sound stations scatter by up to this much
MIN_T = 5.0  # Student's t; high, since the best of many splits is taken and months are correlated


@dataclass(frozen=True)
class Curve:
    """Monthly totals over the days that station and reference share."""

    reference: str
    days: Array
    own: Array
    other: Array
    stretch: Array  # counts the changes of slope so far

    def slope(self, against: Array) -> Array:
        return ratio(np.bincount(self.stretch, self.own), np.bincount(self.stretch, against))[self.stretch]

    def since(self, month: int) -> "Curve":
        stretch = self.stretch[month:] - self.stretch[month]
        return Curve(self.reference, self.days[month:], self.own[month:], self.other[month:], stretch)

    @property
    def changes(self) -> Array:
        return np.diff(self.stretch, prepend=0) > 0


def slope_changes(own: Array, reference: Array, month: Array) -> Array:
    """Positions where `own` over `reference` steps, by binary segmentation of the deseasonalised log ratio."""
    slope = ratio(own, reference)
    usable = np.flatnonzero(slope > 0)
    level = np.log(slope[usable])
    level -= group_quantiles(month[usable] - 1, level, 12, [0.5])[0][month[usable] - 1]
    return np.asarray(usable[_splits(level)])


def _splits(level: Array) -> list[int]:
    count = len(level)
    if count < 2 * MIN_SEGMENT_MONTHS:
        return []
    left = np.arange(MIN_SEGMENT_MONTHS, count - MIN_SEGMENT_MONTHS + 1)
    centred = level - level.mean()
    weight = left * (count - left) / count
    step = np.cumsum(centred)[left - 1] / weight
    explained = weight * step**2
    best = int(np.argmax(explained))
    noise = max((centred @ centred - explained[best]) / (count - 2), 1e-12)
    if explained[best] / noise < MIN_T**2:
        return []
    at = int(left[best])
    here = [at] if abs(step[best]) >= MIN_CHANGE else []
    return [*_splits(level[:at]), *here, *(at + later for later in _splits(level[at:]))]
