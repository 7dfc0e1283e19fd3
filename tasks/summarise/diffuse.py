"""Each day's diffuse radiation: measured, or else by the best relation that its evidence allows."""

from dataclasses import dataclass, replace

import numpy as np

from sunledger.models.arrays import Array, Coded, or_zero, ratio
from sunledger.models.data.flags import COMPANION_CORRECTED
from sunledger.models.data.record import Record, blanked
from sunledger.models.data.schema import DIFFUSE_METHODS
from sunledger.models.data.stages import Filled
from sunledger.models.evidence import diffuse_fraction
from sunledger.models.evidence.diffuse_fraction import PUBLISHED, Days, DiffuseFit, Published, Relation
from sunledger.models.statistics.intervals import Z_90
from sunledger.models.sun import diffuse
from sunledger.models.sun.geometry import TWILIGHT_MJ
from sunledger.tasks.summarise.hours import Hours

SAMPLES_REACH = 0.03  # of global: how far a day's three components may miss closure on sound instruments
END_WEIGHT = 1 / (2 * Z_90**2)  # of each end of a 90% interval, in a three-point mean that keeps its variance
DEGREES_AN_HOUR = 15
UNUSABLE = ("dhi_limits", COMPANION_CORRECTED)  # the samples of such a day cannot stand in for its total


@dataclass(frozen=True)
class Diffuse:
    """In MJ/m². The 90% interval is NaN on a day that is given as measured."""

    dhi: Array
    low: Array
    high: Array
    method: Coded


def classic(record: Record, filled: Filled) -> Diffuse:
    dhi, unknown = filled.ghi * diffuse.page(or_zero(ratio(filled.ghi, record.h0))), np.full(len(record), np.nan)
    return Diffuse(dhi, unknown, unknown, Coded(np.where(np.isnan(filled.ghi), -1, 0), ["page"]))


def learn(record: Record, hours: Hours | None, taught: DiffuseFit) -> DiffuseFit:
    """From the days whose global and diffuse were both measured, and neither is doubted."""
    ghi, dhi = blanked(record.trusted("ghi"), record.h0 < TWILIGHT_MJ), record.dhi
    if hours:
        dhi = np.where(np.isnan(dhi), hours.sampled_diffuse_mj(record), dhi)
    fraction = blanked(np.clip(ratio(dhi, ghi), 0, 1), record.flagged(variable="dhi"))
    return diffuse_fraction.fit(_days(record, ghi, hours), fraction, ghi, taught)


def adaptive(
    record: Record, filled: Filled, ghi_bounds: tuple[Array, Array], hours: Hours | None, fit: DiffuseFit
) -> Diffuse:
    ghi, ends = filled.ghi, np.array(ghi_bounds)
    found, method = np.full((3, len(record)), np.nan), np.full(len(record), -1, np.int8)
    waiting = ~np.isnan(ghi)

    def settle(name: str, at: Array | slice, values: Array) -> None:
        found[:, at], method[at], waiting[at] = values, DIFFUSE_METHODS.index(name), False

    if record.has("dhi"):
        measured = record.trusted("dhi")
        at = np.flatnonzero(waiting & ~np.isnan(measured))
        settle("measured", at, _measured(measured[at], ghi[at], ends[:, at]))
    if hours:
        impossible = (found.days for found in record.findings if found.variable == "dhi" and found.check in UNUSABLE)
        sampled = blanked(hours.sampled_diffuse_mj(record), *impossible)
        at = np.flatnonzero(waiting & ~np.isnan(sampled))
        settle("samples", at, _sampled(sampled[at], ghi[at], ends[:, at]))
    days = _days(record, ghi, hours)
    relations: list[Relation | Published] = [*fit.relations, *PUBLISHED]
    for relation in relations:
        if (served := waiting & days.having(relation.evidence)).any():
            some = slice(None) if served.all() else np.flatnonzero(served)  # most stations need no copies
            given = ghi[some], ends[:, some], record.h0[some], filled.method[some] >= 0
            settle(relation.name, some, _modelled(relation, days[some], *given))
    return Diffuse(found[0], found[1], found[2], Coded(method, DIFFUSE_METHODS))


def _days(record: Record, ghi: Array, hours: Hours | None) -> Days:
    calendar, unknown = record.calendar, np.full(len(record), np.nan)
    sunshine = (
        np.clip(ratio(record.trusted("sunshine"), record.day_length), 0, 1) if record.has("sunshine") else unknown
    )
    of_hours = np.clip(ratio(hours.modelled_diffuse_mj(record), ghi), 0, 1) if hours else unknown
    kt, sunset_angle = or_zero(ratio(ghi, record.h0)), DEGREES_AN_HOUR / 2 * record.day_length
    return Days(kt, sunset_angle, sunshine, of_hours, calendar.season, calendar.harmonics[:2])


def _measured(measured: Array, ghi: Array, ends: Array) -> Array:
    """Diffuse is cut to global. Where that global is itself in doubt, the reading may be the truth."""
    cut = (measured > ghi) & ~np.isnan(ends[0])
    return np.array([np.minimum(measured, ghi), np.where(cut, ghi, np.nan), np.where(cut, measured, np.nan)])


def _sampled(sampled: Array, ghi: Array, ends: Array) -> Array:
    """What is left of global after the beam takes on the whole of global's doubt."""
    return _bounded(np.minimum(sampled, ghi), np.hypot(SAMPLES_REACH * ghi, or_zero(ends - ghi)), ghi, ends)


def _modelled(relation: Relation | Published, days: Days, ghi: Array, ends: Array, h0: Array, filled: Array) -> Array:
    """Where global has an interval, the relation is also run at its ends, and the two doubts add in quadrature.

    Diffuse is greatest under broken cloud, so the relation at a filled day's best global would overstate it.
    Such a day takes the mean over its interval (the unscented transform of Julier and Uhlmann, 1997).
    """
    fraction = relation.apply(days)
    dhi, reach = fraction * ghi, relation.reach_on(days) * (diffuse_fraction.spread(fraction) * ghi)
    if len(at := np.flatnonzero(~np.isnan(ends[0]))):
        doubted, middle = days[at], dhi[at]
        at_ends = np.array(
            [end * relation.apply(replace(doubted, kt=or_zero(ratio(end, h0[at])))) for end in ends[:, at]]
        )
        mean = middle + END_WEIGHT * (at_ends - middle).sum(axis=0)
        dhi[at] = np.minimum(np.where(filled[at], mean, middle), ghi[at])
        falls = np.hypot(*np.minimum(at_ends - dhi[at], 0))  # near the greatest diffuse, both tails of global lower it
        rises, lowered = np.maximum(at_ends.max(axis=0) - middle, 0), np.maximum(middle - dhi[at], 0)
        reach[:, at] = np.hypot(reach[0, at], falls), np.hypot(reach[1, at], rises) + lowered
    return _bounded(dhi, reach, ghi, ends)


def _bounded(dhi: Array, reach: Array, ghi: Array, ends: Array) -> Array:
    """The value, and the ends of its interval, which lie between nothing and the most that global may be."""
    return np.array([dhi, np.maximum(dhi - reach[0], 0), np.minimum(dhi + reach[1], np.fmax(ghi, ends[1]))])
