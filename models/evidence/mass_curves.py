"""Single and double mass curves, with their changes of slope."""

from collections.abc import Sequence

import numpy as np

from sunledger.models.arrays import Array, group_count, group_sum, ratio
from sunledger.models.data.record import Record
from sunledger.models.data.sensor import Break
from sunledger.models.evidence.features import published_estimate
from sunledger.models.statistics import mass_curve
from sunledger.models.statistics.mass_curve import Curve

MIN_MONTH_DAYS = 10  # a month with fewer says too little about a slope
MIN_SHARED = 0.5  # of the station's readings, that a reference must also have


def single(record: Record) -> Curve:
    """Radiation against time. Changes are sought against H0, or every missing winter would be one."""
    return _curve(record, "time", record.h0)


def double(record: Record, neighbours: Sequence[Record]) -> Curve | None:
    own = _accepted(record)
    options = {
        "neighbours": _neighbour_mean(record, own, neighbours),
        "satellite": record.satellite,
        "temperature": published_estimate(record),
    }
    shared = {name: int((~np.isnan(own + values) & (values > 0)).sum()) for name, values in options.items()}
    ample = (name for name in options if shared[name] >= MIN_SHARED * (~np.isnan(own)).sum())
    name = next(ample, max(shared, key=lambda name: shared[name]))
    return _curve(record, name, options[name]) if shared[name] else None


def stretches_out_of_line(record: Record, curve: Curve) -> list[Break]:
    """Each stretch whose slope differs from the longest one's. The curve alone cannot say which is right."""
    slopes = ratio(np.bincount(curve.stretch, curve.own), np.bincount(curve.stretch, curve.other))
    factors = ratio(slopes, slopes[np.argmax(np.bincount(curve.stretch, curve.days))])
    edges = np.searchsorted(curve.stretch[record.calendar.period], np.arange(len(slopes) + 1))
    kind = "single mass curve" if curve.reference == "time" else f"double mass curve against {curve.reference}"
    return [
        Break(
            int(edges[n]),
            int(edges[n + 1]),
            "step",
            float(factor),
            f"{kind}: slope {factor:.2f} of its longest stretch",
        )
        for n, factor in enumerate(factors)
        if abs(factor - 1) >= mass_curve.MIN_CHANGE
    ]


def _accepted(record: Record) -> Array:
    return np.where(record.flagged(rejected=True), np.nan, np.clip(record.observed, 0, None))


def _neighbour_mean(record: Record, own: Array, neighbours: Sequence[Record]) -> Array:
    """Each is scaled to the station first, so that one joining or leaving makes no step."""
    total, count = np.zeros(len(record)), np.zeros(len(record))
    read = ~np.isnan(own)
    for other in neighbours:
        values = record.borrow(other, other.ghi / other.level)
        present = ~np.isnan(values)
        values[~present] = 0
        if (theirs := values @ read) > 0:
            total += values * (np.where(read, own, 0) @ present / theirs)
            count += present
    return ratio(total, count)


def _curve(record: Record, name: str, reference: Array) -> Curve:
    own, period, size = _accepted(record), record.calendar.period, len(record.calendar.months)
    shared = ~np.isnan(own + reference)
    days = group_count(period, shared, size)
    mine, theirs = (group_sum(period, np.where(shared, values, 0), size) for values in (own, reference))
    month = record.calendar.months.astype(int) % 12 + 1
    changes = mass_curve.slope_changes(np.where(days >= MIN_MONTH_DAYS, mine, np.nan), theirs, month)
    return Curve(name, days, mine, theirs, np.searchsorted(changes, np.arange(size), "right"))
