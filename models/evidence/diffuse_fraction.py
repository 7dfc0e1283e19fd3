"""A day's diffuse fraction and its 90% interval: by a published relation, or by one fitted to the station."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from sunledger.models.arrays import Array, quantiles
from sunledger.models.data.fitted import Floats
from sunledger.models.statistics import fractions
from sunledger.models.statistics.intervals import COVERAGE
from sunledger.models.sun import diffuse

MIN_DAYS = 60  # with fewer, the tails of the errors are not known
MIN_SEASON_DAYS = 10  # for a season to count as seen
SETTLED_DAYS = 600  # a relation that rests on fewer is fitted again as days come in, like the fills
RIDGE = 0.1  # towards the published relation. From 0.03 to 0.3 the errors hardly differ
FOLDS, BLOCK_DAYS = 5, 15  # weather persists, so days are held out in blocks
SUREST_SHARE = 0.03  # a published fraction is kept this far from 0 and 1, where its log-odds are infinite
CLEAREST_FRACTION = 0.1  # a smaller estimate is no surer than this one
OVERCAST_MARGIN = 0.25  # a day that looks overcast may still have had some sun
UNSHADED_KT, UNSHADED_FRACTION = 0.65, 0.9  # so bright a day is not so diffuse, unless the shade has slipped


@dataclass(frozen=True)
class Days:
    """What bears on the diffuse fraction. The last axis of each array is the day."""

    kt: Array
    sunset_angle: Array
    sunshine: Array  # as a share of the day's length
    hours: Array  # the fraction that a separation model finds in a logger's hours
    season: Array  # 0 to 3
    annual_wave: Array  # cosine and sine

    def __getitem__(self, at: Array | slice) -> Self:
        return type(self)(*(getattr(self, part.name)[..., at] for part in fields(self)))

    def having(self, evidence: tuple[str, ...]) -> Array:
        return np.asarray(~np.isnan(sum((getattr(self, name) for name in evidence), self.kt)))


@dataclass(frozen=True)
class Published:
    """`reach` is how far the truth may lie below and above, in multiples of `spread`."""

    name: str
    evidence: tuple[str, ...]
    reach: tuple[float, float]

    def apply(self, days: Days) -> Array:
        if "hours" in self.evidence:
            return days.hours
        erbs = diffuse.erbs_daily(days.kt, days.sunset_angle)
        if "sunshine" in self.evidence:  # a line for monthly means is too flat for days, and Erbs's curve too steep
            return np.asarray((erbs + diffuse.gopinathan_soler(days.kt, days.sunshine)) / 2)
        return np.asarray(erbs)

    def reach_on(self, days: Days) -> Array:
        return np.array(self.reach)[:, None]


# Best first. The reaches are the 5% and 95% points of the errors at the sites of docs/validation.md, weighted equally.
PUBLISHED = (
    Published("hours", ("hours",), (0.38, 0.32)),
    Published("sunshine", ("sunshine",), (0.32, 0.51)),
    Published("erbs", (), (0.45, 0.38)),
)
EVIDENCE = (("hours", "sunshine"), ("hours",), ("sunshine",), ())


@dataclass(frozen=True)
class Relation:
    """A station's own correction to the log-odds of the best published relation for the same evidence."""

    evidence: tuple[str, ...]
    slopes: Floats
    kt_range: tuple[float, float]  # of the days that taught it: the correction is not extrapolated
    seen: tuple[bool, ...]  # each season
    reach: tuple[float, float]
    days: int
    relative_error: float  # its squared error out of sample, over Erbs's on the same days

    @property
    def name(self) -> str:
        return "_".join(("fitted", *self.evidence[:1]))

    def apply(self, days: Days) -> Array:
        return fractions.predict(self.slopes, *_design(days, self.evidence, self.kt_range, all(self.seen)))

    def reach_on(self, days: Days) -> Array:
        """In a season that it has not seen, it is no surer than the published relation."""
        own = np.array(self.reach)[:, None]
        return np.where(np.take(self.seen, days.season), own, np.maximum(own, _published(self.evidence).reach_on(days)))

    def is_outgrown_by(self, days: int) -> bool:
        return days > self.days * (2 if self.days >= SETTLED_DAYS and all(self.seen) else 1)


@dataclass(frozen=True)
class DiffuseFit:
    """What a station's measured diffuse taught. The best relation is the first."""

    relations: tuple[Relation, ...] = ()


UNTAUGHT = DiffuseFit()


def spread(fraction: Array) -> Array:
    """Errors are greatest under broken cloud, and shrink towards a clear or an overcast sky."""
    return np.asarray(np.maximum(fraction, CLEAREST_FRACTION) * (1 + OVERCAST_MARGIN - fraction))


def fit(days: Days, fraction: Array, ghi: Array, taught: DiffuseFit = UNTAUGHT) -> DiffuseFit:
    """A relation for each set of evidence, from the days with a `fraction`. A taught one stays until it is outgrown."""
    relations = {relation.evidence: relation for relation in taught.relations}
    sound = ~np.isnan(fraction) & ~((days.kt > UNSHADED_KT) & (fraction > UNSHADED_FRACTION))
    for evidence in EVIDENCE:
        at = np.flatnonzero(sound & days.having(evidence))
        if len(at) >= MIN_DAYS and (evidence not in relations or relations[evidence].is_outgrown_by(len(at))):
            relations[evidence] = _fit_relation(evidence, days[at], fraction[at], ghi[at])
    return DiffuseFit(tuple(sorted(relations.values(), key=lambda relation: relation.relative_error)))


def _fit_relation(evidence: tuple[str, ...], days: Days, fraction: Array, ghi: Array) -> Relation:
    """Days are weighted by their global, so that diffuse adds up. The reach is cross-conformal (Vovk, 2015)."""
    seen = tuple((np.bincount(days.season, minlength=4) >= MIN_SEASON_DAYS).tolist())
    kt_range, weight = (float(days.kt.min()), float(days.kt.max())), ghi / ghi.mean()
    terms, offset = _design(days, evidence, kt_range, all(seen))
    folds, held_out = np.arange(len(ghi)) // BLOCK_DAYS % FOLDS, np.empty(len(ghi))
    for fold in range(FOLDS):
        out = folds == fold
        slopes = fractions.fit(fraction, terms, offset, weight * ~out, RIDGE)
        held_out[out] = fractions.predict(slopes, terms[:, out], offset[out])
    tail = (1 - COVERAGE) / 2 - 1 / len(ghi)  # few errors understate the tails
    low, high = quantiles((fraction - held_out) / spread(held_out), [tail, 1 - tail]).tolist()
    own, erbs = (float((((found - fraction) * weight) ** 2).sum()) for found in (held_out, _published(()).apply(days)))
    slopes = fractions.fit(fraction, terms, offset, weight, RIDGE)
    return Relation(evidence, slopes, kt_range, seen, (max(-low, 0), max(high, 0)), len(ghi), own / (erbs + 1e-9))


def _published(evidence: tuple[str, ...]) -> Published:
    return next(one for one in PUBLISHED if set(one.evidence) <= set(evidence))


def _design(
    days: Days, evidence: tuple[str, ...], kt_range: tuple[float, float], seasonal: bool
) -> tuple[Array, Array]:
    """The terms, each scaled to about -1..1 so that one ridge suits them all; and the published log-odds."""
    offset = fractions.logit(np.clip(_published(evidence).apply(days), SUREST_SHARE, 1 - SUREST_SHARE))
    clearness = 4 * (np.clip(days.kt, *kt_range) - 0.5)
    terms = [np.ones(len(offset)), offset / 2, clearness, clearness**2 / 2, clearness**3 / 4]
    if "sunshine" in evidence:
        sunny = 2 * days.sunshine - 1
        terms += [sunny, 2 * np.sqrt(days.sunshine) - 1, clearness * sunny]
    if seasonal:
        terms += list(days.annual_wave / 2)
    return np.array(terms, float), offset
