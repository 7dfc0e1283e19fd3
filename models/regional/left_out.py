"""Regression kriging, learnt and tested by leaving out whole stations.

Each gauge in turn plays the unmeasured place. What the others' readings add to the regional relation is learnt from
all such turns, and the errors of each turn, by a model that left it out, give the skill and the interval.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array, group_count, group_mean, or_zero
from sunledger.models.data.record import Record
from sunledger.models.evidence import KT_RANGE
from sunledger.models.regional import sites
from sunledger.models.regional.relation import RIDGE, Relation, normal_equations
from sunledger.models.regional.sites import DIRECT, MIN_DAYS, Site
from sunledger.models.statistics import intervals, smoothing

REACH_POWER = 0.3  # errors grow far more slowly than kriging's, since a site's own climate and sensor are in them
MIN_BIAS = 0.012  # mended neighbours agree with each other better than a new place will agree with them
MIN_MONTH_DAYS, MIN_YEAR_DAYS = 20, 200


@dataclass(frozen=True)
class Estimate:
    """Clearness for each day that a method can serve, with the reach of its 90% interval below and above."""

    name: str
    kt: Array
    low: Array
    high: Array
    shared: tuple[float, float, float]
    tested_mj: Array | None = None  # its errors at the stations that were left out
    covered: Array | None = None  # whether an interval made without each of those stations held them


@dataclass(frozen=True)
class Turn:
    """One site as the target: its estimate from the others, and the inputs that may improve on it."""

    base: Array
    inputs: Array
    scatter: Array
    reach: float  # kriging's relative error


def turn(place: Record, everyone: Sequence[Site], apart: Array, relation: Relation, target: int) -> tuple[Turn, Turn]:
    """The relation, with what it misses at the other gauges: on the same day, and as a rule in that season."""
    own, kinds = everyone[target], relation.kinds
    donors = [n for n in range(1, len(everyone)) if n != target]
    weights, reach = sites.kriging(apart, target, donors)
    related, theirs = relation.without(target), np.array([everyone[n].kt for n in donors])
    misses = theirs - related[donors]
    normals = sites.blend(place.calendar.monthly_means(misses), weights)
    usual = or_zero(smoothing.through_the_year(normals, place.calendar.day))
    alone = related[target] + usual

    around = sites.blend(theirs, weights)
    unusual = or_zero(sites.blend(misses, weights) - usual)  # a gauge that measured may lack the day's sunshine
    base = np.where(np.isnan(around), np.nan, alone + unusual * np.exp(-(reach**2)))  # far gauges share less of it
    rows = [unusual, smoothing.anomaly(around - base, place.calendar)]
    for name in kinds:
        others = np.where(np.isnan(theirs)[:, None], np.nan, [everyone[n].weather[name] for n in donors])
        rows += list(own.weather[name] - sites.blend(others, weights))
    scatter = np.sqrt(sites.blend((theirs - around) ** 2, weights))
    same_day = Turn(base, _by_clarity(rows, base if "sunshine" in kinds else around), scatter, reach)

    rows = [alone - 0.5, *(row for name in kinds if name not in DIRECT for row in own.weather[name])]
    return same_day, Turn(np.where(own.telling(kinds), alone, np.nan), _by_clarity(rows, alone), 0 * usual, 1)


def _by_clarity(rows: list[Array], kt: Array) -> Array:
    """Under a clear sky there is little left for the weather to add."""
    inputs, clarity = np.nan_to_num(np.array(rows, np.float32)), np.nan_to_num(kt - 0.5).astype(np.float32)
    return np.vstack([inputs, 3 * clarity * inputs, 9 * clarity**2 * inputs])


def tested(place: Record, name: str, turns: Sequence[Turn], readings: Array) -> Estimate | None:
    """The first turn is the place's, and the others those of the gauges with these readings."""
    misses = readings - [turn.base for turn in turns[1:]]
    if (np.count_nonzero(~np.isnan(misses), axis=1) >= MIN_DAYS).sum() < 2:
        return None
    products = np.array([normal_equations(turn.inputs, miss) for turn, miss in zip(turns[1:], misses, strict=True)])
    trained = products.sum(axis=0) - np.concatenate([0 * products[:1], products])  # on all, then without each
    slopes = np.linalg.solve(trained[:, :-1, :-1] + RIDGE * np.eye(len(turns[0].inputs)), trained[:, :-1, -1:])[..., 0]
    fitted = np.array([np.clip(t.base + s @ t.inputs, *KT_RANGE) for t, s in zip(turns, slopes, strict=True)])
    errors = np.vstack([np.full(len(place), np.nan), readings]) - fitted

    # A place that is nearer to its neighbours than they are to each other errs less than they do.
    reach = np.array([turn.reach for turn in turns])[:, None] ** REACH_POWER
    scaled, level = (errors / reach).ravel(), np.nan_to_num(fitted - 0.5).ravel()
    scatter = np.nan_to_num([turn.scatter for turn in turns]).ravel()
    hints = np.array([np.ones_like(level), 4 * level, 16 * level**2, 10 * scatter])
    days = intervals.Conditions(hints, level, np.tile(place.calendar.season, len(turns)))
    at = np.flatnonzero(~np.isnan(scaled))
    known, conditions, odd = scaled[at], days.on(at), at // len(place) % 2 == 1
    few_gauges = np.sqrt(1 + 0.5 / len(readings))  # they show only some of the region's climates
    low, high = intervals.fit_bounds(known, conditions).apply(days.on(np.arange(len(place)))) * reach[0] * few_gauges
    can_check = min(odd.sum(), (~odd).sum()) >= MIN_DAYS
    return Estimate(
        name,
        fitted[0],
        low,
        high,
        _shared(place, errors[1:]),
        tested_mj=-(errors * place.h0).ravel()[at],
        covered=intervals.held_by_other_half(known, conditions, odd) if can_check else None,
    )


def _shared(place: Record, errors: Array) -> tuple[float, float, float]:
    """The scatter of the left-out stations' mean errors: by month within a year, by year, and overall."""
    period = place.calendar.period
    year = (period + place.calendar.month[0] - 1) // 12
    variances = []
    for groups, least in ((period, MIN_MONTH_DAYS), (year, MIN_YEAR_DAYS), (0 * year, MIN_DAYS)):
        size = int(groups[-1]) + 1
        means = np.concatenate(
            [group_mean(groups, row, size)[group_count(groups, ~np.isnan(row), size) >= least] for row in errors]
        )
        variances.append(float(np.mean(means**2)) if len(means) else 0.0)
    month, whole_year, always = variances
    return (
        float(np.sqrt(max(month - whole_year, 0))),
        float(np.sqrt(max(whole_year - always, 0))),
        float(np.hypot(np.sqrt(always), MIN_BIAS)),
    )
