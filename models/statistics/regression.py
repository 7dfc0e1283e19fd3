"""Ridge regression that never predicts a day from itself: blocked cross-validation throughout."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.fitted import Floats

FOLDS = 5
BLOCK_DAYS = 60  # weather is remembered for days, so single days held out would flatter a model
FEW_ROWS = 36  # below this, BLAS multiplies two matrices quicker than it squares one
MAX_SCORE = 3.5  # standard deviations: an input is drawn in to this, so that no wild day steers a fit


@dataclass(frozen=True)
class Scaling:
    """Takes each of some inputs to mean 0 and spread 1, with missing values at the mean and extremes drawn in."""

    mean: Floats
    spread: Floats

    def apply(self, inputs: Sequence[Array], days: int) -> Array:
        values = np.array(inputs, np.float32).reshape(-1, days)
        values -= self.mean.astype(np.float32)[:, None]
        np.copyto(values, 0, where=np.isnan(values))
        return self.scaled(values)

    def scaled(self, centred: Array) -> Array:
        centred *= (1 / self.spread).astype(np.float32)[:, None]
        return np.asarray(centred.clip(-MAX_SCORE, MAX_SCORE, out=centred))


def standardise(inputs: Sequence[Array], days: int) -> tuple[Scaling, Array]:
    """Fit a scaling to these inputs, and apply it."""
    values = np.array(inputs, np.float32).reshape(-1, days)
    absent = np.flatnonzero(np.isnan(values))
    counts = np.maximum(days - np.bincount(absent // days, minlength=len(values)), 1)
    values.put(absent, 0)
    mean = np.asarray(values.sum(axis=1) / counts, float)
    values -= mean.astype(np.float32)[:, None]
    values.put(absent, 0)
    scaling = Scaling(mean, np.sqrt(np.vecdot(values, values) / counts, dtype=float) + 1e-4)
    return scaling, scaling.scaled(values)


def block_days(train: Array) -> int:
    """The length of the blocks that are dealt to the folds in turn; shorter in a short record."""
    return min(max(int(np.count_nonzero(train)) // (4 * FOLDS), 5), BLOCK_DAYS)


@lru_cache(maxsize=16)
def folds(days: int, block: int) -> Array:
    """The fold of each day."""
    return np.arange(days) // block % FOLDS


def _in_rounds(count: int, days: int, block: int) -> Array:
    """Room for `count` rows of days, with zeros after them until every fold has been dealt as many blocks."""
    rows = np.empty((count, days + -days % (block * FOLDS)), np.float32)
    rows[:, days:] = 0
    return rows


def _fold_products(rows: Array, block: int) -> Array:
    """Rows from `_in_rounds` times their transpose, over each fold's days."""
    left = rows.reshape(len(rows), -1, FOLDS, block)
    if len(rows) < FEW_ROWS:
        return np.asarray((left.transpose(1, 2, 0, 3) @ left.copy().transpose(1, 2, 3, 0)).sum(axis=0), float)
    parts = (left[:, :, n].reshape(len(rows), -1) for n in range(FOLDS))
    return np.array([part @ part.T for part in parts], float)


def cross_fit(features: Array, target: Array, weight: Array, block: int, ridge: float) -> tuple[Array, Array]:
    """The slopes; and a prediction of every day, by the folds that leave it out if it has weight, else by them all.

    `features` is (feature, day), of about unit size, with a constant first. `ridge` is in days.
    """
    count, days = features.shape
    trains = weight > 0
    root = np.sqrt(weight * (np.count_nonzero(trains) / weight.sum()), dtype=np.float32)
    scaled = _in_rounds(count + 1, days, block)
    np.multiply(features, root, out=scaled[:-1, :days])
    scaled[-1, :days] = np.where(trains, target, 0) * root
    trained = _without_each(_fold_products(scaled, block)) + np.diag([1e-9, *[ridge] * count])
    slopes = np.linalg.solve(trained[:, :-1, :-1], trained[:, :-1, -1:])[..., 0]
    fitted = slopes.astype(features.dtype) @ features
    return slopes[-1], fitted.take(np.where(trains, folds(days, block), FOLDS) * days + np.arange(days))


def blend_covariances(target: Array, donors: Array, block: int) -> Array:
    """Of the donors and then the target: without each fold's days, and last with all days.

    All are anomalies, NaN where missing; `donors` is (donor, day). Covariances are taken pair by
    pair, since the donors are seldom all present.
    """
    count, days = donors.shape
    values, present = _in_rounds(count + 1, days, block), _in_rounds(count + 1, days, block)
    values[:-1, :days], values[-1, :days] = donors, target
    absent = np.isnan(values[:, :days])
    np.copyto(values[:, :days], 0, where=absent)
    present[:, :days] = ~absent
    sums, pairs = (_without_each(_fold_products(rows, block)) for rows in (values, present))
    # Pairwise estimates need not fit together. Raising the small eigenvalues keeps the weights tame.
    size, axes = np.linalg.eigh(sums / (pairs + 1))
    floor = np.maximum(0.005 * size.mean(axis=1), -2 * size[:, 0])[:, None] + 1e-9
    return np.asarray(axes * np.maximum(size, floor)[:, None, :] @ axes.transpose(0, 2, 1))


def blend_weights(covariances: Array, which: Array | int, present: Array) -> tuple[Array, Array]:
    """Least-squares weights for whichever donors each day has, and the share of variance that they leave.

    `which` is each day's covariance, and `present` is (donor, day).
    """
    count = len(present)
    pattern = (2 ** np.arange(count, dtype=np.float32) @ present.astype(np.float32)).astype(int)  # a bit for each donor
    case = pattern * len(covariances) + which
    cases = np.flatnonzero(np.bincount(case))
    of_day = np.searchsorted(cases, np.arange(cases[-1] + 1)).take(case)
    used = (cases[:, None] // len(covariances) >> np.arange(count)) & 1
    own = covariances[cases % len(covariances)]
    system = own[:, :count, :count] * used[:, :, None] * used[:, None, :] + np.eye(count) * (1 - used[:, None, :])
    towards = own[:, :count, count] * used
    weights = np.linalg.solve(system, towards[..., None])[..., 0]
    unexplained = 1 - (weights * towards).sum(axis=1) / own[:, count, count]
    return weights.T.astype(np.float32).take(of_day, axis=1), unexplained.astype(np.float32).take(of_day)


def _without_each(by_fold: Array) -> Array:
    """Sums without each fold in turn, and last with all of them."""
    whole = by_fold.sum(axis=0)
    return np.concatenate([whole - by_fold, whole[None]])
