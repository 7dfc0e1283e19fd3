"""The ways to estimate a day's clearness. Each is a function from a trainer and the gaps to candidates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.fitted import Floats
from sunledger.models.evidence import KT_RANGE, Evidence, LocalFits, Prediction, Regression, Trainer, features
from sunledger.models.statistics import regression, smoothing
from sunledger.models.sun import hargreaves
from sunledger.tasks.fill import classic

MAX_MODELS = 5
MIN_DETAILED_SHARE = 0.03  # of the gaps: a model that fills fewer is not worth its detail
MEMORY_DAYS = (20, 200)  # the errors of the weeks and the months around a gap say how it will err too
MEMORY_RIDGE_DAYS = 5
LONG_GAP_MEMORY = 0.25  # of that memory, over a gap of a year; chosen on the hidden years of docs/validation.md
# Bounds on the published models' error in clearness, for a station too short to have its own:
# the widest 5th and 95th percentiles among the sound stations of docs/validation.md.
ANNANDALE_ERROR, ANGSTROM_ERROR = (-0.27, 0.21), (-0.16, 0.07)


@dataclass(frozen=True)
class Estimator:
    """A regression, and the share of the surrounding days' errors that carries over a gap."""

    regression: Regression
    persistence: Floats  # for each of MEMORY_DAYS

    def apply(self, evidence: Evidence, earlier: LocalFits | None) -> "Candidate":
        prediction = self.regression.apply(evidence, earlier)
        return self.corrected(prediction, smoothing.nearby_means(evidence.kt - prediction.kt, MEMORY_DAYS))

    def corrected(self, prediction: Prediction, nearby_errors: Array) -> "Candidate":
        kt = np.clip(prediction.kt + (self.persistence @ nearby_errors).astype(np.float32), *KT_RANGE)
        in_long_gap = prediction.kt + LONG_GAP_MEMORY * (kt - prediction.kt)
        return Candidate(self.name, kt, prediction.uncertainty, in_long_gap=in_long_gap, estimator=self)

    @property
    def name(self) -> str:
        return "+".join(self.regression.model)


@dataclass(frozen=True)
class Candidate:
    """A method's clearness for every day that it can estimate, out of sample on the days that trained it."""

    name: str
    kt: Array
    uncertainty: Sequence[Array] = ()  # what makes it less sure on some days than on others
    published_error: tuple[float, float] | None = None
    in_long_gap: Array | None = None  # `kt` with only as much memory of nearby errors as a long gap has
    estimator: Estimator | None = None  # if it can be stored, for later days


def published(trainer: Trainer, gaps: Array) -> list[Candidate]:
    """The textbook models, which need no readings."""
    record, found = trainer.evidence.record, []
    if record.has("sunshine"):
        angstrom = hargreaves.angstrom_prescott(features.sunshine_fraction(record))
        found.append(Candidate("angstrom_prescott", angstrom, published_error=ANGSTROM_ERROR))
    k = hargreaves.published_k(record.station.coastal)
    annandale = hargreaves.annandale(1, trainer.evidence.root_range**2, record.elevation_m, k)
    return [*found, Candidate(classic.METHOD, np.minimum(annandale, KT_RANGE[1]), published_error=ANNANDALE_ERROR)]


def own_k(trainer: Trainer, gaps: Array) -> list[Candidate]:
    """Hargreaves-Annandale with the station's own coefficient."""
    evidence = trainer.evidence
    root = evidence.root_range
    weight = evidence.record.h0**2 * (evidence.train & (root > 0))
    if "temperature" not in evidence.present or not weight.any():
        return []
    _, kt = regression.cross_fit(lambda days: np.fmax(root.take(days), 0)[None], evidence.kt, weight, trainer.block, 0)
    return [Candidate("hargreaves_fitted", np.where(np.isnan(root), np.nan, np.clip(kt, *KT_RANGE)))]


def regressions(trainer: Trainer, gaps: Array) -> list[Candidate]:
    """A regression for each common set of evidence among the gaps, and for single sources where those fall short."""
    evidence = trainer.evidence
    for_gaps = evidence.models_for(gaps, MAX_MODELS)
    common = evidence.models_for(gaps, MAX_MODELS, max(int(MIN_DETAILED_SHARE * np.count_nonzero(gaps)), 1))
    found, left = {}, gaps

    def add(model: tuple[str, ...]) -> None:
        nonlocal left
        detailed = bool(for_gaps) and (model in common or model not in for_gaps)
        if model not in found and (prediction := trainer.fit(model, detailed)):
            found[model] = _with_persistence(prediction, evidence)
            left = left & np.isnan(prediction.kt)

    for model in [*for_gaps, *evidence.models_for(evidence.train, 1)]:
        if is_informative(model):
            add(model)
    for name in ("sunshine", "neighbours", "satellite", "temperature"):
        if name in evidence.present and left.any() and (left & evidence.covers((name,))).any():
            add((name,))
    return list(found.values())


METHODS = (published, own_k, regressions)


def is_informative(model: tuple[str, ...]) -> bool:
    """Rain alone is no better than the season."""
    return bool(set(model) - {"rain"})


def _with_persistence(prediction: Prediction, evidence: Evidence) -> Candidate:
    """Regress each tested day's error on the mean errors around it."""
    error = evidence.kt - prediction.kt
    nearby = smoothing.nearby_means(error, MEMORY_DAYS)
    tested = np.flatnonzero(~np.isnan(error))
    rows, known = nearby.take(tested, axis=1), error.take(tested)
    ridge = (MEMORY_RIDGE_DAYS * known.var() + 1e-12) * np.eye(len(rows))
    persistence = np.linalg.solve(rows @ rows.T + ridge, rows @ known)
    return Estimator(prediction.regression, np.clip(persistence, 0, 1)).corrected(prediction, nearby)
