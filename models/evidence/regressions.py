"""What a day's clearness should be, from everything but its own reading. Checks and fills both ask this.

A `Trainer` fits a `Regression` to a record, which can then be stored and applied to later days. A model with remote
evidence has two steps: the station's own weather gives an estimate, and that is weighed against the donors.
Humidity and cloud come last, as a correction, so that a short record of them costs nothing that a long one taught.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from sunledger.models.arrays import Array, shift
from sunledger.models.data.calendar import Calendar
from sunledger.models.data.fitted import Floats
from sunledger.models.data.record import Record
from sunledger.models.data.units import HUMIDITY
from sunledger.models.evidence import features
from sunledger.models.evidence.available import Evidence, Model, unrefined
from sunledger.models.evidence.donors import OUTGROWN, Blend, Weights, fit_weights
from sunledger.models.evidence.features import Inputs
from sunledger.models.statistics import regression, smoothing
from sunledger.models.statistics.regression import Scaling

KT_RANGE = (0.02, 0.9)
RIDGE_DAYS = 25.0
REMOTE_RIDGE_DAYS = RIDGE_DAYS / 12  # donors say much with few inputs
REFINING_RIDGE_DAYS = 10.0  # with much less, it learns the folds of the first estimate, and flatters its own error
FULL_DETAIL_DAYS, FULL_FINESSE = 8000, 0.4  # a shorter record gets a plainer model
MIN_TAUGHT_DAYS = 600  # two years, less ordinary gaps. A regression from fewer gains by every new month
SAME_TRAINING = 0.003  # a fit stands while the readings that it learnt from differ on no more than this share of days


@dataclass(frozen=True)
class Step:
    """One ridge regression on standardised inputs."""

    scaling: Scaling
    finesse: float
    detailed: bool
    slopes: Floats

    def apply(self, inputs: Inputs, days: Calendar) -> Array:
        standard = self.scaling.apply(inputs.main + inputs.plain, len(days.dates))
        rows = features.design(standard, len(inputs.main), days.harmonics, self.finesse, self.detailed)
        return np.asarray(self.slopes.astype(np.float32) @ rows)


@dataclass(frozen=True)
class Saturation:
    """Clearness levels off at the clear sky, which a second, bent fit of the first one can follow."""

    scaling: Scaling
    slopes: Floats

    def apply(self, first: Array, days: Calendar) -> Array:
        (level,) = self.scaling.apply([first.clip(*KT_RANGE)], len(first))
        return np.asarray(first + self.slopes.astype(np.float32) @ _bent(level, days.harmonics))


@dataclass(frozen=True)
class Refinement:
    """What humidity and cloud add to the estimate from the other evidence."""

    normals: Floats  # of the humidities
    step: Step

    def knows(self, record: Record) -> bool:
        """Whether it has seen each of the humidities that the record has."""
        return all(
            np.isfinite(own).any() or not record.has(name) for name, own in zip(HUMIDITY, self.normals, strict=False)
        )


@dataclass(frozen=True)
class Regression:
    model: Model
    days: int  # that it was trained on
    months: tuple[bool, ...]  # the calendar months that it has seen enough of
    normals: Floats  # of the temperatures
    local: Step
    saturation: Saturation | None = None
    weights: dict[str, Weights] = field(default_factory=dict)  # for each kind of remote evidence
    remote: Step | None = None
    refinement: Refinement | None = None

    def serves(self, evidence: Evidence) -> bool:
        """Whether it was taught enough to be applied to a later record, and is not better fitted to that afresh."""
        donors = evidence.trainable_donors
        outgrown = any(weights.outgrown_by(donors.get(name, ())) for name, weights in self.weights.items())
        enough = self.days >= max(MIN_TAUGHT_DAYS, np.count_nonzero(evidence.train) / OUTGROWN)
        if self.refinement and not self.refinement.knows(evidence.record):
            return False
        return enough and all(self.months) and not outgrown

    def apply(self, evidence: Evidence, earlier: "LocalFits | None" = None) -> "Prediction":
        """`earlier` must be of the same days and the same weather. It may already have the first step's estimate."""
        record, days, own = evidence.record, evidence.record.calendar, _own(self.model)
        known = earlier.predictions.get(own) if earlier else None
        if known and np.array_equal(known.regression.local.slopes, self.local.slopes):
            kt = known.kt
        else:
            kt = self.local.apply(_local_inputs(record, own, self.normals), days)
            kt = self.saturation.apply(kt, days) if self.saturation else kt
        covered = np.all([np.array(self.months).take(days.month - 1), *(evidence.own_days[name] for name in own)], 0)
        blends = {name: weights.apply(evidence.donors.get(name, ()), days) for name, weights in self.weights.items()}
        if self.remote:
            kt = self.remote.apply(_remote_inputs(evidence, own, _bounded(kt, covered), blends), days)
            covered &= ~np.isnan(sum(blend.clearness for blend in blends.values()))
        if not self.refinement:
            return Prediction(self, _bounded(kt, covered), blends)
        first = _bounded(kt, covered)
        inputs = _refining_inputs(record, self.model, first, self.normals, self.refinement.normals)
        covered &= np.all([evidence.own_days[name] for name in self.model if name in features.REFINING], 0)
        return Prediction(self, _bounded(first + self.refinement.step.apply(inputs, days), covered), blends)


@dataclass(frozen=True)
class Prediction:
    regression: Regression
    kt: Array  # NaN on the days that it does not cover. A day that trained it is predicted out of sample
    blends: Mapping[str, Blend] = field(default_factory=dict)

    @property
    def uncertainty(self) -> list[Array]:
        """What makes it less sure on some days than on others."""
        return _uncertainty(self.blends)


@dataclass(frozen=True)
class LocalFits:
    """Plain regressions on a station's own weather, which a later stage need not make again."""

    predictions: Mapping[Model, Prediction]
    trained_on: Array | None = None  # clearness; None where they were fitted to other days, and only applied to these

    def stand_for(self, kt: Array) -> bool:
        if self.trained_on is None:
            return False
        changed = np.count_nonzero((kt != self.trained_on) & ~(np.isnan(kt) & np.isnan(self.trained_on)))
        return bool(changed <= SAME_TRAINING * len(kt))


class Trainer:
    """Fits regressions to one record, each once. `earlier` must be of the same days and the same weather."""

    def __init__(self, evidence: Evidence, earlier: LocalFits | None = None) -> None:
        self.evidence, self.days = evidence, evidence.record.calendar
        self.block = regression.block_days(evidence.train)
        self.finesse = _finesse(int(np.count_nonzero(evidence.train)))
        standing = earlier if earlier and earlier.stand_for(evidence.kt) else LocalFits({}, evidence.kt)
        self._trained_on = standing.trained_on
        self._fitted: dict[tuple[Model, bool], Prediction | None] = {
            (model, False): found for model, found in standing.predictions.items()
        }
        self._blends: dict[str, tuple[Weights, Blend]] = {}

    def fit(self, model: Model, detailed: bool = False) -> Prediction | None:
        """None if the model covers no day.

        `detailed` buys the last few per cent of skill at several times the cost: for fills, not for checks.
        """
        if (model, detailed) not in self._fitted:
            covered = self.evidence.covers(model)
            fit = self._fit_local if _own(model) == model else self._fit_remote
            fit = fit if unrefined(model) == model else self._fit_refined
            self._fitted[model, detailed] = fit(model, covered, detailed) if covered.any() else None
        return self._fitted[model, detailed]

    def local_fits(self) -> LocalFits:
        plain = {model: found for (model, detailed), found in self._fitted.items() if found and not detailed}
        return LocalFits({model: found for model, found in plain.items() if not found.blends}, self._trained_on)

    @cached_property
    def anomaly(self) -> Array:
        """The station's own clearness, less its seasons."""
        return smoothing.anomaly(self.evidence.kt, self.days)

    @cached_property
    def _normals(self) -> Array:
        return self.days.monthly_means(features.temperatures(self.evidence.record))

    def _fit_local(self, model: Model, covered: Array, detailed: bool) -> Prediction:
        inputs = _local_inputs(self.evidence.record, model, self._normals)
        step, kt = self._fit_step(inputs, covered, detailed, RIDGE_DAYS)
        saturation = None
        if model:
            scaling, (level,) = regression.standardise([_bounded(kt, covered)], len(kt))

            def design(days: Array) -> Array:
                return _bent(level.take(days), self.days.harmonics[:4].take(days, axis=1))

            slopes, rest = self._cross_fit(design, covered, RIDGE_DAYS / self.finesse, less=kt)
            saturation, kt = Saturation(scaling, slopes), kt + rest
        fitted = Regression(model, *self._experience(covered), self._normals, step, saturation)
        return Prediction(fitted, _bounded(kt, covered))

    def _fit_remote(self, model: Model, covered: Array, detailed: bool) -> Prediction:
        """The second step is also the donors' bias correction."""
        own = _own(model)
        local = self.fit(own)
        assert local, "fewer kinds of evidence cover more days"
        weights = {name: self._blend(name)[0] for name in model if name not in own}
        blends = {name: self._blend(name)[1] for name in weights}
        inputs = _remote_inputs(self.evidence, own, local.kt, blends)
        step, kt = self._fit_step(inputs, covered, detailed, REMOTE_RIDGE_DAYS)
        days, months = self._experience(covered)
        fitted = replace(local.regression, model=model, days=days, months=months, weights=weights, remote=step)
        return Prediction(fitted, _bounded(kt, covered), blends)

    def _fit_refined(self, model: Model, covered: Array, detailed: bool) -> Prediction:
        """The correction is shrunk to the share of it that held out of sample."""
        evidence, first = self.evidence, self.fit(unrefined(model), detailed)
        assert first, "fewer kinds of evidence cover more days"
        covered = covered & ~np.isnan(first.kt)
        days, months = self._experience(covered)
        normals = self.days.monthly_means(features.humidities(evidence.record)) if "humidity" in model else np.empty(0)
        inputs = _refining_inputs(evidence.record, model, first.kt, first.regression.normals, normals)
        step, change = self._fit_step(inputs, covered, detailed, REFINING_RIDGE_DAYS, first.kt, _finesse(days))
        tested = covered & evidence.train
        offered, wanted = ((part * evidence.record.h0)[tested] for part in (change, evidence.kt - first.kt))
        share = float(np.clip(offered @ wanted / (offered @ offered + 1e-9), 0, 1))
        refinement = Refinement(normals, replace(step, slopes=share * step.slopes))
        fitted = replace(first.regression, model=model, days=days, months=months, refinement=refinement)
        return Prediction(fitted, _bounded(first.kt + share * change, covered), first.blends)

    def _blend(self, name: str) -> tuple[Weights, Blend]:
        if name not in self._blends:
            donors = self.evidence.trainable_donors[name]
            self._blends[name] = fit_weights(self.anomaly, donors, self.days, self.block)
        return self._blends[name]

    def _fit_step(
        self, inputs: Inputs, covered: Array, detailed: bool, ridge: float, less: Array | float = 0, finesse: float = 0
    ) -> tuple[Step, Array]:
        finesse = finesse or self.finesse
        scaling, standard = regression.standardise(inputs.main + inputs.plain, len(covered))

        def design(days: Array) -> Array:
            rows, seasons = standard.take(days, axis=1), self.days.harmonics.take(days, axis=1)
            return features.design(rows, len(inputs.main), seasons, finesse, detailed)

        slopes, kt = self._cross_fit(design, covered, ridge, less)
        return Step(scaling, finesse, detailed, slopes), kt

    def _cross_fit(
        self, design: Callable[[Array], Array], covered: Array, ridge: float, less: Array | float = 0
    ) -> tuple[Array, Array]:
        weight = self.evidence.record.h0 * (covered & self.evidence.train)  # an error in summer costs more energy
        return regression.cross_fit(design, self.evidence.kt - less, weight, self.block, ridge)

    def _experience(self, covered: Array) -> tuple[int, tuple[bool, ...]]:
        """The days trained on, and the months seen. A month of polar night leaves nothing to be seen."""
        dark = self.days.monthly_sums(self.evidence.record.h0 >= features.MIN_H0_MJ) == 0
        seen = self.days.monthly_sums(covered) > 0
        in_record = self.days.monthly_sums(np.ones(len(covered), bool)) > 0
        return int(np.count_nonzero(covered & self.evidence.train)), tuple((seen | (dark & in_record)).tolist())


def _finesse(days: int) -> float:
    return float(FULL_FINESSE * min(days / FULL_DETAIL_DAYS, 1) ** 0.5)


def _own(model: Model) -> Model:
    return tuple(name for name in model if name in features.LOCAL)


def _local_inputs(record: Record, model: Model, normals: Array) -> Inputs:
    return sum((features.LOCAL[name](record, normals) for name in model), Inputs([], []))


def _remote_inputs(evidence: Evidence, own: Model, local: Array, blends: Mapping[str, Blend]) -> Inputs:
    plain = [shift(blend.clearness, days) for blend in blends.values() for days in (1, -1)]
    if neighbours := blends.get("neighbours"):
        plain += [neighbours.root_range, neighbours.scatter]
    if "temperature" in own:  # beside the neighbours' own range, this tells a local cloud from a regional one
        plain += [evidence.root_range, features.overnight_range(evidence.record)]
    return Inputs([local, *(blend.clearness for blend in blends.values()), *_uncertainty(blends)], plain)


def _refining_inputs(record: Record, model: Model, first: Array, normals: Array, humid_normals: Array) -> Inputs:
    """Dry air widens the range of temperature, and rain damps the air, so those are weighed again beside it."""
    inputs = Inputs([first], [])
    if "temperature" in model:
        inputs += features.temperature(record, normals).keeping_main(0, 1, 4)  # the two ranges, and the warmth
    if "rain" in model:
        inputs += features.rain(record, normals).keeping_main(0)
    if "humidity" in model:
        inputs += features.humidity(record, humid_normals)
    return inputs + features.cloud(record) if "cloud" in model else inputs


def _uncertainty(blends: Mapping[str, Blend]) -> list[Array]:
    return [neighbours.unexplained, neighbours.scatter] if (neighbours := blends.get("neighbours")) else []


def _bent(level: Array, harmonics: Array) -> Array:
    seasons, bend = harmonics[:4], np.tanh(level)
    square = bend * bend
    return np.concatenate([[np.ones_like(level), bend, square, level], seasons, seasons * bend, seasons * square])


def _bounded(kt: Array, covered: Array) -> Array:
    return np.where(covered, kt.clip(*KT_RANGE), np.nan)
