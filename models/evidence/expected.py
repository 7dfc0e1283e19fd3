"""What the checks expect of each day: its clearness, how far a sound reading may lie from that, and its ceiling."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sunledger.models.arrays import Array, Numbers
from sunledger.models.data.fitted import Floats
from sunledger.models.data.record import Finding, Record, finding
from sunledger.models.evidence import features
from sunledger.models.evidence.available import Evidence, Model, unrefined
from sunledger.models.evidence.regressions import LocalFits, Prediction, Regression, Trainer
from sunledger.models.statistics import smoothing
from sunledger.models.statistics.likelihood import (
    ALL_DAYS,
    MIN_LIKELIHOOD_DAYS,
    Days,
    Likelihood,
    Scatter,
    fit_scatter,
    logarithm,
)

MAX_MODELS = 3
LEVEL_BLOCK_DAYS = 60
MIN_LEVEL_DAYS = 20  # readings behind a month's clear days, or a block's level
CLEAR_QUANTILE = 0.95
CEILING_SLACK = 1.08  # the brightest sound days pass that quantile by about this much
CEILING_STEEPNESS = 50  # log odds lost for each further multiple of the clear sky


@dataclass(frozen=True)
class Expectation:
    """The fitted model behind the checks."""

    regressions: tuple[Regression | None, ...]  # the season alone, and then by richer and richer evidence
    clear_sky: Floats  # the clearness of each calendar month's clear days
    usual_level: float  # the logarithm of readings over their expectation, in most of the record
    absolute: Scatter  # of readings about their expectation
    relative: Scatter  # likewise, given the sensor's level at the time
    seasonal: Scatter  # about the season alone, given that level

    def serves(self, evidence: Evidence, record: Record, start: int) -> bool:
        """Whether it has a well-taught regression for each common set of evidence among the readings from `start`."""
        read = ~np.isnan(record.ghi)
        read[:start] = False
        wanted = {(), *evidence.models_for(read, MAX_MODELS, MIN_LIKELIHOOD_DAYS)}
        return wanted <= {one.model for one in self.regressions if one and one.serves(evidence)}

    def apply(self, evidence: Evidence, record: Record, earlier: LocalFits | None = None) -> "Expected":
        predictions = [one.apply(evidence, earlier) if one else None for one in self.regressions]
        model, kind = _richest(predictions, len(record))
        level = np.exp(_slow_level(evidence, model) - self.usual_level)
        return Expected(record, self, predictions, model, kind, level)


@dataclass(frozen=True, eq=False)
class Expected:
    """An expectation on the days of a record, as that was before the checks that use it."""

    record: Record
    fit: Expectation
    predictions: list[Prediction | None]
    model: Array  # clearness by the richest evidence that each day has
    kind: Array  # which prediction that is
    level: Array  # how high the sensor reads over the months around each day. That is a matter for the breaks

    @cached_property
    def kt(self) -> Array:
        """As read."""
        return features.clearness(self.record, self.record.ghi)

    @cached_property
    def log_kt(self) -> Array:
        return logarithm(self.kt)

    @cached_property
    def informed(self) -> Array:
        """By more than the season."""
        return self.kind > 0

    @cached_property
    def steady_model(self) -> Array:
        """`model` on informed days, but without humidity and cloud: hygrometers drift, and observers change."""
        steady = [one if one and not one.regression.refinement else None for one in self.predictions]
        model, kind = (self.model, self.kind) if all(steady) else _richest(steady, len(self.record))
        return np.where(kind > 0, model, np.nan)

    @cached_property
    def absolute(self) -> Likelihood:
        return self.fit.absolute.apply(self.model, self.kind)

    @cached_property
    def relative(self) -> Likelihood:
        """The likelihood given the sensor's level at the time."""
        return self.fit.relative.apply(self.model * self.level, self.kind)

    @cached_property
    def seasonal(self) -> Likelihood:
        """Likewise, from the season alone."""
        season, kind = _richest(self.predictions[:1], len(self.record))
        return self.fit.seasonal.apply(season * self.level, kind)

    @cached_property
    def ceiling(self) -> Array:
        clear_sky = smoothing.through_the_year(self.fit.clear_sky, self.record.calendar.day).astype(np.float32)
        return np.asarray(clear_sky * np.maximum(self.level, 1))

    @cached_property
    def score(self) -> Array:
        """How far each reading is from its expectation, given the sensor's level."""
        return self.relative.score(self.log_kt)

    @cached_property
    def donors(self) -> list[Array]:
        """The anomalies of each remote series."""
        blends = {name: blend for one in self.predictions if one for name, blend in one.blends.items()}
        return [row for blend in blends.values() for row in blend.anomalies]

    def log_density(self, likelihood: Likelihood, kt: Array, days: Days = ALL_DAYS) -> Array:
        """The likelihood, falling away fast above the clear sky, where heavy tails have no place."""
        excess = np.fmax(np.minimum(kt / self.ceiling[days], 2) - CEILING_SLACK, 0)
        return np.asarray(likelihood.log_density(logarithm(kt), days) - CEILING_STEEPNESS * excess)

    def finding(self, check: str, fired: Array, rejected: Numbers, likelihood: Likelihood, score: float = 2) -> Finding:
        """With the range of MJ/m² that lies within `score` widths of the expectation."""
        ghi, h0 = self.record.ghi, self.record.h0
        found = finding(check, fired, rejected, ghi, np.nan, np.nan)
        if not len(days := found.days):
            return found
        low, high = (likelihood.at_score(side * score, days) * h0[days] for side in (-1, 1))
        return replace(found, low=low, high=np.minimum(high, h0[days]))


def fit_expected(trainer: Trainer, record: Record) -> Expected:
    """`record` has the readings to be judged. The trainer's evidence may lack some of them."""
    evidence = trainer.evidence
    common = evidence.models_for(~np.isnan(record.ghi), MAX_MODELS, MIN_LIKELIHOOD_DAYS)
    predictions = [trainer.fit(()), *filter(None, map(trainer.fit, sorted(filter(None, common), key=_richness)))]
    model, kind = _richest(predictions, len(record))
    season, one_kind = _richest(predictions[:1], len(record))
    slow = _slow_level(evidence, model)
    usual = float(np.median(slow[:: LEVEL_BLOCK_DAYS // 4]))
    level, log_kt = np.exp(slow - usual), logarithm(evidence.kt)
    fit = Expectation(
        tuple(one.regression if one else None for one in predictions),
        record.calendar.monthly_quantiles(evidence.kt, [CLEAR_QUANTILE], MIN_LEVEL_DAYS)[0].astype(float),
        usual,
        absolute=_lent(fit_scatter(log_kt, model, kind, len(predictions)), predictions),
        relative=_lent(fit_scatter(log_kt, model * level, kind, len(predictions)), predictions),
        seasonal=fit_scatter(log_kt, season * level, one_kind, 1),
    )
    return Expected(record, fit, predictions, model, kind, level)


def _lent(scatter: Scatter, predictions: list[Prediction | None]) -> Scatter:
    """A kind with too few days takes the scatter of one that differs only by humidity or cloud, so it is checked."""
    bases = [unrefined(one.regression.model) if one else None for one in predictions]
    pairs = list(zip(bases, scatter.bins, strict=True))
    known = {base: bins for base, bins in reversed(pairs) if base and bins is not None}
    return replace(scatter, bins=tuple(known.get(base or ()) if bins is None else bins for base, bins in pairs))


def _richness(model: Model) -> tuple[int, int]:
    return len(unrefined(model)), len(model)


def _richest(predictions: list[Prediction | None], days: int) -> tuple[Array, Array]:
    """Each day's clearness by the last prediction that covers it, and which that is."""
    model, kind = np.full(days, np.nan, np.float32), np.zeros(days, np.int8)
    for n, prediction in enumerate(predictions):
        if prediction:
            covered = ~np.isnan(prediction.kt)
            np.copyto(model, prediction.kt, where=covered)
            np.copyto(kind, n, where=covered)
    return model, kind


def _slow_level(evidence: Evidence, model: Array) -> Array:
    miss = logarithm(evidence.kt) - np.log(model)
    return smoothing.slow_level(miss, LEVEL_BLOCK_DAYS, MIN_LEVEL_DAYS).astype(np.float32)
