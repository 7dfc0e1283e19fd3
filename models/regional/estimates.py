"""Every estimate that the gauges around a place, and the satellite above it, allow."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from sunledger.models.arrays import Array, ratio
from sunledger.models.data.record import Record
from sunledger.models.evidence import KT_RANGE, Evidence, Trainer
from sunledger.models.regional import left_out, sites
from sunledger.models.regional.left_out import Estimate
from sunledger.models.regional.relation import Relation
from sunledger.models.regional.sites import DIRECT, Site
from sunledger.models.statistics.intervals import Z_90

# Errors in clearness where no station can be left out, as standard deviations: of a day, then what is shared by a
# month, a year and the whole record. They are those of the networks and satellite stations in docs/validation.md.
SATELLITE_ERROR, SATELLITE_SHARED = 0.049, (0.012, 0.006, 0.025)
SATELLITE_MODEL_ERROR, SATELLITE_MODEL_SHARED = 0.085, (0.025, 0.012, 0.025)
ONE_NEIGHBOUR_ERROR, ONE_NEIGHBOUR_SHARED = 0.135, (0.015, 0.01, 0.025)  # times kriging's relative error
ONE_GAUGE_SHARED = (0.025, 0.01, 0.03)  # a relation taught by one gauge: added to its error there
MODEL_SHARE = 0.2  # the weather model errs about twice as much as the satellite


def regional_estimates(place: Record, neighbours: Sequence[Record]) -> list[Estimate]:
    everyone, apart = sites.laid_out(place, neighbours)
    own, *gauges = everyone
    estimates = []
    if len(gauges) == 1:
        error = ONE_NEIGHBOUR_ERROR * sites.kriging(apart, 0, [1])[1]
        estimates.append(_untested("regional:neighbour", gauges[0].kt, error, ONE_NEIGHBOUR_SHARED))
    for kinds in _evidence(own, gauges):
        estimates += _by_relation(place, everyone, apart, kinds)
    if own.has("satellite"):
        above, modelled = _from_satellite(place, own.weather["satellite"][0])
        learnt = any("satellite" in one.name for one in estimates)
        same_day = [one for one in estimates if "neighbour" in one.name and not learnt]
        estimates += [above, modelled, *(_with_satellite(one, above) for one in same_day)]
    return estimates


def _evidence(own: Site, gauges: Sequence[Site]) -> list[list[str]]:
    """The kinds of weather that the place shares with the gauges: with and without each that a day may not lack."""
    having = {name: sum(one.has(name) for one in gauges) for name in own.weather if own.has(name)}
    shared = [name for name, count in having.items() if count >= (2 if name == "satellite" else 1)]
    direct = [name for name in shared if name in DIRECT]
    dropped = (names for count in range(len(direct) + 1) for names in combinations(direct, count))
    return [[name for name in shared if name not in names] for names in dropped] if gauges else []


def _by_relation(place: Record, everyone: list[Site], apart: Array, kinds: list[str]) -> list[Estimate]:
    """With the gauges' readings of the same day; and without, for the days that they lack."""
    relation, telling = Relation.fit(everyone, kinds), everyone[0].telling(kinds)
    found: list[Estimate | None] = []
    if len(relation.gauges) > 1:
        turns = (left_out.turn(place, everyone, apart, relation, n) for n in (0, *relation.gauges))
        same_day, alone = zip(*turns, strict=True)
        readings = np.array([everyone[n].kt for n in relation.gauges])
        found.append(left_out.tested(place, _name("neighbours", *kinds), same_day, readings))
        if telling.any():
            found.append(left_out.tested(place, _name(*kinds), alone, readings))
    elif relation.gauges and telling.any():
        (gauge,), fitted = relation.gauges, relation.without(0)
        error = math.hypot(np.nanstd(everyone[gauge].kt - fitted[gauge]), *ONE_GAUGE_SHARED)
        found.append(_untested(_name(*kinds), np.where(telling, fitted[0], np.nan), error, ONE_GAUGE_SHARED))
    return [estimate for estimate in found if estimate]


def _name(*evidence: str) -> str:
    return "regional:" + "+".join(evidence)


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
