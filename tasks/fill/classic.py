"""Filling by Hargreaves-Annandale with the published coefficient."""

import numpy as np

from sunledger.models.arrays import Array, quantiles, ratio
from sunledger.models.data.record import Record
from sunledger.models.data.stages import Filled, Skill
from sunledger.models.evidence.features import published_estimate
from sunledger.models.statistics import shared_error

METHOD = "hargreaves_annandale"
MIN_INTERVAL_DAYS = 100
TAILS = [0.05, 0.95]


def fill(record: Record) -> Filled:
    """The paper gives no interval; ours is the spread of the model's errors at this station, given enough."""
    estimate = published_estimate(record)
    error = record.ghi - estimate
    miss = ratio(error, record.h0)
    gaps, tested = np.flatnonzero(np.isnan(record.ghi) & ~np.isnan(estimate)), np.flatnonzero(~np.isnan(miss))
    ghi, h0, miss = estimate[gaps], record.h0[gaps], miss[tested]
    low = high = np.full(len(gaps), np.nan)
    shared: Array = np.full((3, len(gaps)), np.nan)
    covered = None
    if len(tested) >= MIN_INTERVAL_DAYS:
        below, above = quantiles(miss, TAILS)
        low, high = (np.clip(ghi + edge * h0, 0, h0) for edge in (min(below, 0), max(above, 0)))
        scale = shared_error.spread(below, above) * record.h0
        shared = np.outer(shared_error.shares(error, scale, record.calendar), scale[gaps])
        first, second = np.array_split(miss, 2)
        covered = np.concatenate([_held(first, by=second), _held(second, by=first)])
    filled = Filled.nowhere(record.ghi).by(METHOD, gaps, ghi, low, high, shared)
    return filled.tested(Skill.of(METHOD, -error[tested], covered)) if len(tested) else filled


def _held(errors: Array, by: Array) -> Array:
    """Whether each error lies in the interval that other errors give."""
    below, above = quantiles(by, TAILS)
    return np.asarray((errors >= min(below, 0)) & (errors <= max(above, 0)))
