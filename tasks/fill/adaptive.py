"""Filling each day by whichever method, of those its evidence allows, did best out of sample."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array, or_zero
from sunledger.models.data.calendar import Calendar
from sunledger.models.data.fitted import Floats
from sunledger.models.data.stages import Checked, Filled, Skill
from sunledger.models.evidence import MIN_SEASON_DAYS, MIN_TRAINING_DAYS, Evidence, LocalFits, Neighbour, Trainer
from sunledger.models.statistics import intervals, regression, shared_error
from sunledger.models.statistics.intervals import Conditions, ErrorBounds
from sunledger.models.statistics.regression import Scaling
from sunledger.tasks.fill.methods import METHODS, Candidate, Estimator, is_informative

CHECK_BLOCK_DAYS = 15  # tested days go to the two halves that check each other's intervals in blocks of this many


@dataclass(frozen=True)
class Uncertainty:
    """A method's 90% interval on a day, and the parts of its error that days share."""

    scaling: Scaling | None  # of its estimate, and of what makes it less sure. None where the bounds are published
    bounds: ErrorBounds
    shared: Floats  # the rows of `Filled.shared`, as multiples of a day's standard deviation

    def on(self, days: Array, candidate: Candidate, calendar: Calendar) -> Array:
        """The lower and the upper bound on the error in clearness of the days at these positions."""
        inputs = [values.take(days) for values in (candidate.kt, *candidate.uncertainty)]
        standard = self.scaling.apply(inputs, len(days)) if self.scaling else np.zeros((1, len(days)), np.float32)
        return self.bounds.apply(_conditions(standard, days, calendar))


@dataclass(frozen=True)
class Method:
    estimator: Estimator
    relative_error: float
    uncertainty: Uncertainty


@dataclass(frozen=True)
class FillFit:
    """What filling a record's gaps taught, to be applied to the days after it. The best method is the first."""

    methods: tuple[Method, ...] = ()


UNTAUGHT = FillFit()


def fill(
    checked: Checked,
    neighbours: Sequence[Neighbour],
    taught: FillFit = UNTAUGHT,
    start: int = 0,
    local_fits: LocalFits | None = None,
) -> tuple[Filled, FillFit]:
    """Fill the gaps from `start` on. `taught` was learnt from the days before it."""
    record, filled = checked.record, Filled.nowhere(checked.record.ghi)
    gaps = np.isnan(record.ghi)
    gaps[:start] = False
    if start and not gaps.any():
        return filled, UNTAUGHT
    evidence, learnt = Evidence(checked.homogeneous, neighbours), []
    waiting = gaps & (record.h0 > 0)
    for relative_error, candidate, uncertainty in _ranked(evidence, gaps, taught, start, local_fits):
        days, covered = np.flatnonzero(waiting & ~np.isnan(candidate.kt)), None
        is_new = uncertainty is None
        if len(days):
            if uncertainty is None:
                uncertainty, covered = _fit_uncertainty(candidate, evidence)
            filled, waiting[days] = _filled_by(candidate, uncertainty, days, filled, checked), False
            learnt += [Method(candidate.estimator, relative_error, uncertainty)] if candidate.estimator else []
        if is_new:
            filled = filled.tested(*_skill(candidate, evidence, covered))
    if len(dark := np.flatnonzero(gaps & (record.h0 == 0))):
        nil = np.zeros(len(dark))
        filled = filled.by("polar_night", dark, nil, nil, nil, nil)
    return filled, FillFit(tuple(learnt))


def _ranked(
    evidence: Evidence, gaps: Array, taught: FillFit, start: int, local_fits: LocalFits | None
) -> list[tuple[float, Candidate, Uncertainty | None]]:
    """Best first: the taught methods, and new ones for the gaps whose evidence none of those makes full use of."""
    found: list[tuple[float, Candidate, Uncertainty | None]] = []
    unserved = gaps & (evidence.record.h0 > 0)
    for method in taught.methods:
        if unserved.any() and method.estimator.regression.serves(evidence):
            candidate = method.estimator.apply(evidence, local_fits)
            found.append((method.relative_error, candidate, method.uncertainty))
            unserved = unserved & (np.isnan(candidate.kt) | ~evidence.having_only(method.estimator.regression.model))
    if start and not (unserved.any() and (unserved & _has_evidence(evidence)).any()):
        return found

    trainer, known = Trainer(evidence, local_fits), {candidate.name for _, candidate, _ in found}
    season_error = or_zero(trainer.anomaly) * evidence.record.h0
    for candidate in (one for method in METHODS for one in method(trainer, unserved)):
        if candidate.name not in known and not np.isnan(candidate.kt).all():
            found.append((_relative_error(candidate, evidence, season_error), candidate, None))
    return sorted(found, key=lambda option: option[0])


def _has_evidence(evidence: Evidence) -> Array:
    kinds = evidence.present | evidence.own_days
    return np.asarray(np.logical_or.reduce([days for name, days in kinds.items() if is_informative((name,))]))


def _relative_error(candidate: Candidate, evidence: Evidence, season_error: Array) -> float:
    """Methods are tested on different days, so each error is set against the season's on the same days."""
    error = evidence.kt - candidate.kt
    tested = ~np.isnan(error)
    if np.count_nonzero(tested) < MIN_TRAINING_DAYS:
        return np.inf
    own, seasons = or_zero(error) * evidence.record.h0, season_error * tested
    return float(own @ own / (seasons @ seasons + 1e-9))


def _filled_by(candidate: Candidate, uncertainty: Uncertainty, days: Array, filled: Filled, checked: Checked) -> Filled:
    """In a faulty period that was not scaled, or in the site's shade, estimates follow the instrument's level."""
    record = checked.record
    low, high = uncertainty.on(days, candidate, record.calendar)
    kt, h0 = candidate.kt.take(days).astype(float), record.h0.take(days)
    level = np.broadcast_to(checked.sensor.local_level, len(record))[days]
    ghi, least, most = (np.clip((kt + edge) * level, 0, 1) * h0 for edge in (0, low, high))
    shared = np.outer(uncertainty.shared, shared_error.spread(low, high) * h0 * level)
    return filled.by(candidate.name, days, ghi, least, most, shared)


def _fit_uncertainty(candidate: Candidate, evidence: Evidence) -> tuple[Uncertainty, Array | None]:
    """With it, whether bounds made without each tested day would have held that day."""
    calendar, h0 = evidence.record.calendar, evidence.record.h0
    error = evidence.kt - candidate.kt
    tested = np.flatnonzero(~np.isnan(error))
    error = error.take(tested)
    every_season = (np.bincount(calendar.season.take(tested), minlength=4) >= MIN_SEASON_DAYS).all()
    if candidate.published_error and (len(tested) < MIN_TRAINING_DAYS or not every_season):
        scaling, bounds = None, intervals.fixed_bounds(*candidate.published_error)
        conditions = _conditions(np.zeros((1, len(tested)), np.float32), tested, calendar)
        covered = bounds.hold(error, conditions)
    else:
        inputs = [values.take(tested) for values in (candidate.kt, *candidate.uncertainty)]
        scaling, standard = regression.standardise(inputs, len(tested))
        conditions = _conditions(standard, tested, calendar)
        bounds = intervals.fit_bounds(error, conditions)
        covered = intervals.held_by_other_half(error, conditions, np.arange(len(tested)) // CHECK_BLOCK_DAYS & 1 == 0)

    scale = np.zeros(len(h0))
    scale[tested] = shared_error.spread(*bounds.apply(conditions))
    in_long_gap = candidate.kt if candidate.in_long_gap is None else candidate.in_long_gap
    shared = shared_error.shares((evidence.kt - in_long_gap) * h0, scale * h0, calendar)
    return Uncertainty(scaling, bounds, shared), covered


def _conditions(standard: Array, days: Array, calendar: Calendar) -> Conditions:
    """From the standardised estimate, and what makes it less sure, on the days at these positions."""
    level, seasons = standard[0], calendar.harmonics[:4].take(days, axis=1)
    hints = np.concatenate([[np.ones_like(level), level * level], standard, seasons, seasons[:2] * level])
    return Conditions(hints, level, calendar.season.take(days))


def _skill(candidate: Candidate, evidence: Evidence, covered: Array | None) -> list[Skill]:
    error = (candidate.kt - evidence.kt) * evidence.record.h0
    error = error[~np.isnan(error)]
    return [Skill.of(candidate.name, error, covered)] if len(error) else []
