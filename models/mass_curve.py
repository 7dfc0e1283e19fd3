"""Changes of slope in a mass curve, found on its monthly increments."""

import numpy as np

from sunledger.models.arrays import Array, group_quantiles, ratio

MIN_SEGMENT_MONTHS = 12
MIN_CHANGE = 0.05  # annual ratios of sound stations scatter by up to this much
MIN_T = 5.0  # Student's t; high, since the best of many splits is taken and months are correlated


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
