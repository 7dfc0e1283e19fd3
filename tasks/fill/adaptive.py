"""Filling each day by whichever method, of those its evidence allows, did best out of sample."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.record import Filled, Record
from sunledger.models.evidence import KT_RANGE, MIN_SEASON_DAYS, MIN_TRAINING_DAYS, Evidence, Model, features
from sunledger.models.statistics import intervals, regression, shared_error, smoothing
from sunledger.models.sun import hargreaves
from sunledger.tasks.fill import classic

MAX_MODELS = 5
MIN_DETAILED_SHARE = 0.03  # of the gaps: a model that fills fewer is not worth its detail
SEASON_OF_MONTH = np.arange(13) // 3 % 4  # December to February is the first
MEMORY_DAYS = (20, 200)  # the errors of the weeks and the months around a gap say how it will err too
LONG_GAP_MEMORY = 0.25  # of that memory, over a gap of a year; chosen on the hidden years of docs/means.md
# Bounds on the published models' error in clearness, for a station too short to have its own:
# the widest 5th and 95th percentiles among the sound stations of docs/adaptive.md.
ANNANDALE_ERROR, ANGSTROM_ERROR = (-0.27, 0.21), (-0.16, 0.07)


@dataclass
class Candidate:
    """A method's clearness for every day that it can estimate, out of sample on the days that trained it."""

    name: str
    kt: Array
    doubt: Sequence[Array] = ()
    published_error: tuple[float, float] | None = None
    in_long_gap: Array | None = None  # `kt` with only as much memory of nearby errors as a long gap has


def published(evidence: Evidence, gaps: Array) -> list[Candidate]:
    """The textbook models, which need no readings."""
    record = evidence.record
    k = hargreaves.published_k(record.station.coastal)
    annandale = hargreaves.annandale(1, evidence.root_range**2, record.station.elevation_m or 0, k)
    angstrom = hargreaves.angstrom_prescott(features.sunshine_fraction(record))
    return [
        Candidate("angstrom_prescott", angstrom, published_error=ANGSTROM_ERROR),
        Candidate(classic.METHOD, np.minimum(annandale, KT_RANGE[1]), published_error=ANNANDALE_ERROR),
    ]


def own_k(evidence: Evidence, gaps: Array) -> list[Candidate]:
    """Hargreaves-Annandale with the station's own coefficient."""
    if "temperature" not in evidence.present:
        return []
    root = evidence.root_range
    weight = np.where(evidence.train & (root > 0), evidence.record.h0**2, 0)
    if not weight.any():
        return []
    kt = regression.cross_fit(np.fmax(root, 0)[None], evidence.kt, weight, evidence.block, 0)
    return [Candidate("hargreaves_fitted", np.where(np.isnan(root), np.nan, np.clip(kt, *KT_RANGE)))]


def regressions(evidence: Evidence, gaps: Array) -> list[Candidate]:
    """A regression for each common set of evidence among the gaps, and for single sources where those fall short."""
    for_gaps = evidence.models_for(gaps, MAX_MODELS)
    models = [*for_gaps, *evidence.models_for(evidence.train, 1)]
    models = [
        model for model in dict.fromkeys(models) if set(model) - {"rain"}
    ]  # rain alone is no better than the season
    for name in ("sunshine", "neighbours", "satellite", "temperature"):
        left = gaps & ~np.any([np.zeros(len(gaps), bool), *map(evidence.covers, models)], axis=0)
        if name in evidence.present and left.any() and (left & evidence.covers((name,))).any():
            models.append((name,))
    common = evidence.models_for(gaps, MAX_MODELS, max(int(MIN_DETAILED_SHARE * gaps.sum()), 1))
    rare = set(for_gaps) - set(common) if gaps.any() else set(models)
    return [_remembering(evidence, model, model not in rare) for model in models if evidence.covers(model).any()]


METHODS = (published, own_k, regressions)


def fill(record: Record, neighbours: Sequence[Record], start: int) -> Filled:
    h0, size = record.h0, len(record)
    filled = Filled(record.ghi.copy(), np.full(size, np.nan), np.full(size, np.nan), np.full(size, -1), [], [])
    gaps = np.isnan(record.ghi) & (np.arange(size) >= start)
    if not size or (start and not gaps.any()):
        return filled
    filled.shared = shared = np.zeros((3, size), np.float32)
    evidence = Evidence(record, neighbours)
    candidates = [found for method in METHODS for found in method(evidence, gaps) if not np.isnan(found.kt).all()]
    for candidate in _ranked(candidates, evidence):
        days = gaps & np.isnan(filled.ghi) & ~np.isnan(candidate.kt) & (h0 > 0)
        error = evidence.kt - candidate.kt
        tested, covered = ~np.isnan(error), None
        if days.any():
            (low, high), covered = _bounds(candidate, error, evidence)
            for values, edge in ((filled.ghi, 0), (filled.low, low), (filled.high, high)):
                values[days] = (np.clip((candidate.kt + edge) * record.level, 0, 1) * h0)[days]
            shared[:, days] = _shared(candidate, evidence, shared_error.spread(low, high) * h0, days)
            filled.method[days] = len(filled.methods)
            filled.methods.append(candidate.name)
        if tested.any():
            filled.skill.append(classic.skill(candidate.name, -(error * h0)[tested], covered))
    dark = np.isnan(filled.ghi) & (h0 == 0)
    filled.ghi[dark] = filled.low[dark] = filled.high[dark] = 0
    filled.method[dark] = len(filled.methods)
    filled.methods.append("polar_night")
    return filled


def _remembering(evidence: Evidence, model: Model, detailed: bool) -> Candidate:
    """Add the share of the surrounding days' error that carries over a gap."""
    kt = evidence.predict(model, detailed)
    error = evidence.kt - kt
    tested = ~np.isnan(error)
    memory = np.array([np.where(tested, *smoothing.nearby_mean(error, days)[::-1]) for days in MEMORY_DAYS])
    rows = memory.compress(tested, axis=1)
    share = np.linalg.solve(
        rows @ rows.T + 5 * error[tested].var() * np.eye(len(rows)) + 1e-12 * np.eye(len(rows)), rows @ error[tested]
    )
    aided = np.clip(kt + np.clip(share, 0, 1) @ memory, *KT_RANGE)
    return Candidate(
        "+".join(model), aided, evidence.doubt.get(model, ()), in_long_gap=kt + LONG_GAP_MEMORY * (aided - kt)
    )


def _shared(candidate: Candidate, evidence: Evidence, scale: Array, days: Array) -> Array:
    """The rows of `Filled.shared` on these days. `scale` is each day's standard deviation, in MJ/m²."""
    record = evidence.record
    kt = candidate.kt if candidate.in_long_gap is None else candidate.in_long_gap
    shares = shared_error.shares((evidence.kt - kt) * record.h0, scale, record.calendar)
    return np.outer(shares, (scale * record.level)[days])


def _ranked(candidates: list[Candidate], evidence: Evidence) -> list[Candidate]:
    """Best first. Methods are tested on different days, so each error is set against the season's on the same days."""
    record = evidence.record
    seasonal = evidence.anomaly * record.h0

    def relative_error(candidate: Candidate) -> float:
        error = (evidence.kt - candidate.kt) * record.h0
        tested = ~np.isnan(error)
        if tested.sum() < MIN_TRAINING_DAYS:
            return np.inf
        return float(error[tested] @ error[tested] / (seasonal[tested] @ seasonal[tested] + 1e-9))

    return sorted(candidates, key=relative_error)


def _bounds(candidate: Candidate, error: Array, evidence: Evidence) -> tuple[tuple[Array, Array], Array | None]:
    """The 90% bounds on each day's error, and whether bounds made without each tested day would have held it."""
    tested, days = ~np.isnan(error), evidence.record.calendar
    season = SEASON_OF_MONTH.take(days.month)
    seen = np.bincount(season[tested], minlength=4) >= MIN_SEASON_DAYS
    if candidate.published_error and (tested.sum() < MIN_TRAINING_DAYS or not seen.all()):
        low, high = (np.full(len(error), edge) for edge in candidate.published_error)
        return (low, high), ((error >= low) & (error <= high))[tested]
    level, *doubt = features.standard([candidate.kt, *candidate.doubt])
    seasons = smoothing.harmonics(days.day, 2)
    hints = np.vstack([np.ones_like(level), level, level * level, *doubt, seasons, seasons[:2] * level]).astype(float)
    early = np.cumsum(tested) // 15 & 1 == 0
    covered = np.zeros(len(error), bool)
    for half in (early, ~early):
        low, high = intervals.error_bounds(np.where(half, np.nan, error), hints, level, season)
        covered |= half & (error >= low) & (error <= high)
    return intervals.error_bounds(error, hints, level, season), covered[tested]
