"""Regression kriging, learnt and tested by leaving out whole stations.

Each neighbour in turn plays the unmeasured place. What its own weather adds to the blend of the others is learnt
from all such turns, and the errors of each turn, by a model that left it out, give the skill and the interval.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sunledger.models.arrays import Array, group_count, group_mean, ratio
from sunledger.models.data.record import Record
from sunledger.models.evidence import KT_RANGE, Evidence, Trainer
from sunledger.models.regional import sites
from sunledger.models.regional.sites import MIN_DAYS, Site
from sunledger.models.statistics import intervals
from sunledger.models.statistics.intervals import Z_90

RIDGE = 2.0
# Errors in clearness where no station can be left out, as standard deviations: of a day, then what is shared by a
# month, a year and the whole record. They are those of the networks and satellite stations in docs/unmeasured.md.
SATELLITE_ERROR, SATELLITE_SHARED = 0.049, (0.012, 0.006, 0.025)
SATELLITE_MODEL_ERROR, SATELLITE_MODEL_SHARED = 0.085, (0.025, 0.012, 0.025)
ONE_NEIGHBOUR_ERROR, ONE_NEIGHBOUR_SHARED = 0.135, (0.015, 0.01, 0.025)  # times kriging's relative error
MODEL_SHARE = 0.2  # the weather model errs about twice as much as the satellite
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
class _Turn:
    """One site as the target: the others' blend, and the inputs that may improve on it."""

    base: Array
    inputs: Array
    scatter: Array
    reach: float  # kriging's relative error


def regional_estimates(place: Record, neighbours: Sequence[Record]) -> list[Estimate]:
    laid = [(other, sites.site(place, other)) for other in neighbours]
    laid = [(other, found) for other, found in laid if np.count_nonzero(~np.isnan(found.kt)) >= MIN_DAYS]
    everyone = [sites.site(place, place), *(found for _, found in laid)]
    apart = sites.separations([place, *(other for other, _ in laid)])
    found = []
    if len(laid) > 1:
        found = [_learnt(place, everyone, apart, same_day) for same_day in (True, False)]
    elif laid:
        error = ONE_NEIGHBOUR_ERROR * sites.kriging(apart, 0, [1])[1]
        found = [_untested("regional:neighbour", everyone[1].kt, error, ONE_NEIGHBOUR_SHARED)]
    estimates = [estimate for estimate in found if estimate]
    if "satellite" in everyone[0].weather:
        above, modelled = _from_satellite(place, everyone[0].weather["satellite"][0])
        estimates += [
            above,
            modelled,
            *(_with_satellite(one, above) for one in estimates[:1] if "satellite" not in one.name),
        ]
    return estimates


def _untested(name: str, kt: Array, error: float, shared: tuple[float, float, float]) -> Estimate:
    reach = np.full(len(kt), Z_90 * error)
    return Estimate(name, np.clip(kt, *KT_RANGE), -reach, reach, shared)


def _from_satellite(place: Record, kt: Array) -> tuple[Estimate, Estimate]:
    """The satellite, steadied by a weather model that is fitted to it; and that model alone."""
    weather = tuple(found for found in place.findings if found.variable != "ghi")
    trainer = Trainer(Evidence(replace(place, ghi=place.satellite, findings=weather, correction=None)))
    modelled = np.full(len(kt), np.nan)
    for model in (("temperature",), ("temperature", "rain"), ("sunshine",)):
        if trainer.evidence.present.keys() >= set(model) and (found := trainer.fit(model, detailed=True)):
            modelled = np.where(np.isnan(found.kt), modelled, found.kt)
    steadied = kt + np.nan_to_num(MODEL_SHARE * (modelled - kt))
    return (
        _untested("regional:satellite", steadied, SATELLITE_ERROR, SATELLITE_SHARED),
        _untested("regional:satellite_model", modelled, SATELLITE_MODEL_ERROR, SATELLITE_MODEL_SHARED),
    )


def _with_satellite(ground: Estimate, above: Estimate) -> Estimate:
    """The satellite, on the neighbours' level, weighed with them. Their errors are not wholly independent."""
    both = ~np.isnan(ground.kt + above.kt)
    levelled = above.kt * ratio(ground.kt[both].sum(), above.kt[both].sum())
    widths = [float(np.mean(one.high - one.low)) ** 2 for one in (ground, above)]
    share = widths[0] / sum(widths)
    narrower = min(1.1 * np.sqrt(1 - share), 0.999)
    kt = np.clip(ground.kt + share * (levelled - ground.kt), *KT_RANGE)
    return Estimate(f"{ground.name}+satellite", kt, ground.low * narrower, ground.high * narrower, ground.shared)


def _learnt(place: Record, everyone: list[Site], apart: Array, same_day: bool) -> Estimate | None:
    """From the neighbours' clearness of the same day; or, for days that they lack, from their seasons alone."""
    donors = list(range(1, len(everyone)))
    kinds = [name for name in everyone[0].weather if sum(name in everyone[n].weather for n in donors) > 1]
    if not same_day and not set(kinds) - {"rain"}:
        return None
    own, *turns = (_turn(everyone, apart, n, kinds, same_day) for n in range(len(everyone)))
    misses = [everyone[n].kt - turn.base for n, turn in zip(donors, turns, strict=True)]
    known = [np.vstack([turn.inputs, miss])[:, ~np.isnan(miss)] for turn, miss in zip(turns, misses, strict=True)]
    if sum(rows.shape[1] >= MIN_DAYS for rows in known) < 2:
        return None
    products = np.array([rows @ rows.T for rows in known], float)
    trained = products.sum(axis=0) - np.concatenate([0 * products[:1], products])  # on all, then without each
    slopes = np.linalg.solve(trained[:, :-1, :-1] + RIDGE * np.eye(len(own.inputs)), trained[:, :-1, -1:])[..., 0]
    fitted = np.array([np.clip(t.base + s @ t.inputs, *KT_RANGE) for t, s in zip([own, *turns], slopes, strict=True)])
    errors = np.array([np.full(len(place), np.nan), *(everyone[n].kt for n in donors)]) - fitted

    # A place that is nearer to its neighbours than they are to each other errs less than they do.
    reach = np.array([turn.reach if same_day else 1 for turn in (own, *turns)])[:, None] ** 0.7
    scaled, level = (errors / reach).ravel(), np.nan_to_num(fitted - 0.5).ravel()
    scatter = np.nan_to_num([turn.scatter for turn in (own, *turns)]).ravel()
    hints = np.array([np.ones_like(level), 4 * level, 16 * level**2, 10 * scatter])
    days = intervals.Conditions(hints, level, np.tile(place.calendar.season, len(everyone)))
    tested = np.flatnonzero(~np.isnan(scaled))
    known, conditions, odd = scaled[tested], days.on(tested), tested // len(place) % 2 == 1
    low, high = intervals.fit_bounds(known, conditions).apply(days.on(np.arange(len(place)))) * reach[0]
    can_check = min(odd.sum(), (~odd).sum()) >= MIN_DAYS
    return Estimate(
        "regional:" + "+".join([*(["neighbours"] if same_day else []), *kinds]),
        fitted[0],
        low,
        high,
        _shared(place, errors[1:]),
        tested_mj=-(errors * place.h0).ravel()[tested],
        covered=intervals.held_by_other_half(known, conditions, odd) if can_check else None,
    )


def _turn(everyone: list[Site], apart: Array, target: int, kinds: list[str], same_day: bool) -> _Turn:
    donors = [n for n in range(1, len(everyone)) if n != target]
    weights, reach = sites.kriging(apart, target, donors)
    own, theirs = everyone[target], np.array([everyone[n].kt for n in donors])
    seasonal = sites.blend(np.array([everyone[n].seasonal for n in donors]), weights)
    base = sites.blend(theirs, weights) if same_day else seasonal
    rows, has_own = [base - seasonal], np.zeros(len(base), bool)
    for name in kinds:
        width = len(everyone[0].weather[name])
        absent = np.full((width, len(base)), np.nan, np.float32)
        mine = own.weather.get(name, absent)
        others = np.array([everyone[n].weather.get(name, absent) for n in donors])
        if same_day:
            rows += list(mine - sites.blend(np.where(np.isnan(theirs)[:, None], np.nan, others), weights))
        elif name in ("sunshine", "satellite"):
            usual = ratio(
                np.nansum(others, axis=2), (~np.isnan(others)).sum(axis=2)
            )  # these do have a level of their own
            rows += list(mine - sites.blend(usual, weights)[:, None])
        else:
            rows += list(mine)
        has_own |= ~np.isnan(mine[0]) & (name != "rain")
    inputs = np.nan_to_num(np.array(rows, np.float32))
    clarity = np.nan_to_num(base - 0.5)  # under a clear sky there is little left for the weather to add
    inputs = np.vstack([inputs, 3 * clarity * inputs, 9 * clarity**2 * inputs, *([] if same_day else [clarity])])
    scatter = np.sqrt(sites.blend((theirs - base) ** 2, weights)) if same_day else np.zeros(len(base))
    return _Turn(base if same_day else np.where(has_own, base, np.nan), inputs, scatter, reach)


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
