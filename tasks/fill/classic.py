"""Filling by Hargreaves-Annandale with the published coefficient."""

from typing import Any

import numpy as np

from sunledger.models.arrays import Array, ratio
from sunledger.models.data.record import Filled, Record
from sunledger.models.evidence.features import published_estimate
from sunledger.models.statistics import shared_error

METHOD = "hargreaves_annandale"
MIN_INTERVAL_DAYS = 100


def fill(record: Record) -> Filled:
    """The paper gives no interval; ours is the spread of the model's errors at this station, given enough."""
    estimate, h0 = published_estimate(record), record.h0
    gaps = np.isnan(record.ghi) & ~np.isnan(estimate)
    miss = ratio(record.ghi - estimate, h0)
    tested = np.flatnonzero(~np.isnan(miss))
    low = high = np.full(len(record), np.nan)
    covered = shared = None
    if len(tested) >= MIN_INTERVAL_DAYS:
        below, above = np.quantile(miss[tested], [0.05, 0.95])
        low, high = (np.clip(estimate + edge * h0, 0, h0) for edge in (min(below, 0), max(above, 0)))
        scale = shared_error.spread(below, above) * h0
        shared = np.outer(shared_error.shares(record.ghi - estimate, scale, record.calendar), np.where(gaps, scale, 0))
        halves = np.array_split(miss[tested], 2)  # each half is judged by the other's interval
        edges = [np.quantile(half, [0.05, 0.95]) for half in reversed(halves)]
        covered = np.concatenate(
            [(h >= min(e[0], 0)) & (h <= max(e[1], 0)) for h, e in zip(halves, edges, strict=True)]
        )
    return Filled(
        ghi=np.where(gaps, estimate, record.ghi),
        low=np.where(gaps, low, np.nan),
        high=np.where(gaps, high, np.nan),
        method=np.where(gaps, 0, -1),
        methods=[METHOD],
        skill=[skill(METHOD, (estimate - record.ghi)[tested], covered)] if len(tested) else [],
        shared=shared,
    )


def skill(method: str, errors: Array, covered: Array | None) -> dict[str, Any]:
    """A row of `fill_skill`."""
    return {
        "fill_method": method,
        "days": len(errors),
        "rmse_mj": float(np.sqrt(np.mean(errors**2))),
        "bias_mj": float(errors.mean()),
        "coverage": None if covered is None else float(covered.mean()),
    }
