"""Filling the days that a station's own readings cannot teach a model for, from what surrounds it."""

from collections.abc import Sequence

import numpy as np

from sunledger.models.data.record import Filled, Record
from sunledger.models.regional import regional_estimates
from sunledger.tasks.fill import classic

PUBLISHED = (classic.METHOD, "angstrom_prescott")
MIN_UNSERVED_DAYS = 30  # at a station that has a year of readings, fewer are not worth a regional model
ENOUGH_READINGS = 365


def improve(filled: Filled, record: Record, neighbours: Sequence[Record], start: int) -> Filled:
    """Where only a published model served, or none, take whichever estimate has the narrowest interval."""
    published = np.isin(filled.method, [n for n, name in enumerate(filled.methods) if name in PUBLISHED])
    wanted = (published | np.isnan(filled.ghi)) & (np.arange(len(record)) >= start) & (record.h0 > 0)
    measured = np.count_nonzero(~np.isnan(record.ghi)) >= ENOUGH_READINGS
    if wanted.sum() < (MIN_UNSERVED_DAYS if measured else 1) or (not neighbours and np.isnan(record.satellite).all()):
        return filled

    h0 = record.h0
    if filled.shared is None:
        filled.shared = np.zeros((3, len(record)))
    width = np.full(len(record), np.inf)  # each method's usual width, so that the choice does not follow the weather
    for n in np.unique(filled.method[wanted & published]):
        days = wanted & (filled.method == n)
        width[days] = np.mean((filled.high - filled.low)[days] / h0[days])
    for estimate in regional_estimates(record, neighbours):
        serves = ~np.isnan(estimate.kt)
        usual = np.mean((estimate.high - estimate.low)[serves]) if serves.any() else np.inf
        days = wanted & serves & (usual < width)
        for values, edge in ((filled.ghi, 0), (filled.low, estimate.low), (filled.high, estimate.high)):
            values[days] = (np.clip((estimate.kt + edge) * record.level, 0, 1) * h0)[days]
        filled.shared[:, days] = np.outer(estimate.shared, h0[days])
        filled.method[days], width[days] = len(filled.methods), usual
        filled.methods.append(estimate.name)
        if estimate.tested_mj is not None:
            filled.skill.append(classic.skill(estimate.name, estimate.tested_mj, estimate.covered))
    return filled
