"""Single and double mass curves, with their changes of slope."""

from collections.abc import Iterator, Sequence

import numpy as np

from sunledger.models.arrays import Array, or_zero, ratio
from sunledger.models.data.record import Record
from sunledger.models.data.sensor import Break
from sunledger.models.evidence.features import published_estimate
from sunledger.models.evidence.neighbour import Neighbour
from sunledger.models.statistics import mass_curve
from sunledger.models.statistics.mass_curve import Curve

MIN_MONTH_DAYS = 10  # a month with fewer says too little about a slope
MIN_SHARED = 0.5  # of the station's readings, that a reference must also have


def single(record: Record) -> Curve:
    """Radiation against time. Changes are sought against H0, or every missing winter would be one."""
    return _curve(record, _accepted(record), "time", record.h0)


def double(record: Record, neighbours: Sequence[Neighbour]) -> Curve | None:
    """Against the first reference that shares most of the station's readings, or else the one that shares most."""
    own, best, most = _accepted(record), None, 0
    read = ~np.isnan(own)
    for name, reference in _references(record, own, neighbours):
        if (shared := np.count_nonzero(read & (reference > 0))) > most:
            best, most = (name, reference), int(shared)
        if shared >= MIN_SHARED * np.count_nonzero(read):
            break
    return _curve(record, own, *best) if best else None


def _references(record: Record, own: Array, neighbours: Sequence[Neighbour]) -> Iterator[tuple[str, Array]]:
    yield "neighbours", _neighbour_mean(record, own, neighbours)
    yield "satellite", record.satellite
    yield "temperature", published_estimate(record)


def stretches_out_of_line(record: Record, curve: Curve) -> tuple[Break, ...]:
    """Each stretch whose slope differs from the longest one's. The curve alone cannot say which is right."""
    slopes = ratio(np.bincount(curve.stretch, curve.own), np.bincount(curve.stretch, curve.other))
    factors = ratio(slopes, slopes[np.argmax(np.bincount(curve.stretch, curve.days))])
    edges = np.searchsorted(curve.stretch[record.calendar.period], np.arange(len(slopes) + 1))
    kind = "single mass curve" if curve.reference == "time" else f"double mass curve against {curve.reference}"
    return tuple(
        Break(
            int(edges[n]),
            int(edges[n + 1]),
            "step",
            float(factor),
            f"{kind}: slope {factor:.2f} of its longest stretch",
        )
        for n, factor in enumerate(factors)
        if abs(factor - 1) >= mass_curve.MIN_CHANGE
    )


def _accepted(record: Record) -> Array:
    return np.where(record.flagged(rejected=True), np.nan, np.maximum(record.observed, 0))


def _neighbour_mean(record: Record, own: Array, neighbours: Sequence[Neighbour]) -> Array:
    """Each is scaled to the station first, so that one joining or leaving makes no step."""
    lent = [record.borrow(other, other.ghi) for other in neighbours if other.ghi is not None]
    theirs = np.array(lent).reshape(-1, len(record))
    absent = np.isnan(theirs)
    np.copyto(theirs, 0, where=absent)
    present = np.asarray(~absent, float)
    scales = ratio(present @ or_zero(own), theirs @ np.asarray(~np.isnan(own), float))
    return ratio(or_zero(scales) @ theirs, np.asarray(~np.isnan(scales), float) @ present)


def _curve(record: Record, own: Array, name: str, reference: Array) -> Curve:
    calendar, shared = record.calendar, ~np.isnan(own + reference)
    days = calendar.period_sums(shared)
    mine, theirs = (calendar.period_sums(np.where(shared, values, 0)) for values in (own, reference))
    month = calendar.month[calendar.starts]
    changes = mass_curve.slope_changes(np.where(days >= MIN_MONTH_DAYS, mine, np.nan), theirs, month)
    return Curve(name, days, mine, theirs, np.searchsorted(changes, np.arange(len(days)), "right"))
