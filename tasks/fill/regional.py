"""Filling the days that a station's own readings cannot teach a model for, from what surrounds it."""

from collections.abc import Sequence

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.record import Record
from sunledger.models.data.stages import Checked, Filled, Skill
from sunledger.models.regional import regional_estimates
from sunledger.tasks.fill import classic

ANGSTROM = "angstrom_prescott"
PUBLISHED = (classic.METHOD, ANGSTROM)
MIN_UNSERVED_DAYS = 30  # at a station that has a year of readings, fewer are not worth a regional model
ENOUGH_READINGS = 365


def unserved(filled: Filled, record: Record, start: int) -> Array:
    """The days from `start` on that only a published model served, or none; unless they are too few to matter."""
    published = np.array([*(name in PUBLISHED for name in filled.methods), False]).take(filled.method)
    days = (published | np.isnan(filled.ghi)) & (record.h0 > 0)
    days[:start] = False
    return np.asarray(days & (not _is_measured(record) or np.count_nonzero(days) >= MIN_UNSERVED_DAYS))


def improve(filled: Filled, wanted: Array, checked: Checked, neighbours: Sequence[Record]) -> Filled:
    """On the wanted days, take whichever estimate has the narrowest interval. `neighbours` are homogeneous."""
    record = checked.record
    if not neighbours and not record.has("satellite"):
        return filled
    h0, level = record.h0, np.broadcast_to(checked.sensor.local_level, len(record))
    width = np.full(len(record), np.inf)  # each method's usual width, so that the choice does not follow the weather
    for n in np.unique(filled.method[wanted & (filled.method >= 0)]):
        days = wanted & (filled.method == n)
        width[days] = np.mean((filled.high - filled.low)[days] / h0[days])
    estimates = regional_estimates(checked.homogeneous, neighbours)
    if ANGSTROM in filled.methods and not _is_measured(record) and any("sunshine" in one.name for one in estimates):
        width[filled.method == filled.methods.index(ANGSTROM)] = np.inf  # its width was never tested in this region
    for estimate in estimates:
        serves = ~np.isnan(estimate.kt)
        usual = np.mean((estimate.high - estimate.low)[serves]) if serves.any() else np.inf
        days = np.flatnonzero(wanted & serves & (usual < width))
        ghi, low, high = (
            (np.clip((estimate.kt + edge) * level, 0, 1) * h0)[days] for edge in (0, estimate.low, estimate.high)
        )
        filled, width[days] = filled.by(estimate.name, days, ghi, low, high, np.outer(estimate.shared, h0[days])), usual
        if estimate.tested_mj is not None:
            filled = filled.tested(Skill.of(estimate.name, estimate.tested_mj, estimate.covered))
    return filled


def _is_measured(record: Record) -> bool:
    return bool(np.count_nonzero(~np.isnan(record.ghi)) >= ENOUGH_READINGS)
