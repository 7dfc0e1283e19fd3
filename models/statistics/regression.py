"""Ridge regression that never predicts a day from itself: blocked cross-validation throughout."""

from functools import lru_cache

import numpy as np

from sunledger.models.arrays import Array

FOLDS = 5
BLOCK_DAYS = 60  # weather is remembered for days, so single days held out would flatter a model
FEW_ROWS = 36  # below this, BLAS multiplies two matrices quicker than it squares one


def block_days(train: Array) -> int:
    """The length of the blocks that are dealt to the folds in turn; shorter in a short record."""
    return min(max(int(np.count_nonzero(train)) // (4 * FOLDS), 5), BLOCK_DAYS)


@lru_cache(maxsize=16)
def _folds(days: int, block: int) -> Array:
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


def cross_fit(features: Array, target: Array, weight: Array, block: int, ridge: float) -> Array:
    """Predict every day: one with weight by the folds that leave it out, any other by all of them.

    `features` is (feature, day), of about unit size, with a constant first. `ridge` is in days.
    """
    count, days = features.shape
    trains = weight > 0
    root = np.sqrt(weight * (np.count_nonzero(trains) / weight.sum()), dtype=np.float32)
    scaled = _in_rounds(count + 1, days, block)
    np.multiply(features, root, out=scaled[:-1, :days])
    scaled[-1, :days] = np.where(trains, target, 0) * root
    folds = _fold_products(scaled, block)
    whole = folds.sum(axis=0) + np.diag([1e-9, *[ridge] * count])
    trained = np.concatenate([whole - folds, whole[None]])
    slopes = np.linalg.solve(trained[:, :-1, :-1], trained[:, :-1, -1:])[..., 0]
    fitted = slopes.astype(features.dtype) @ features
    return np.asarray(fitted.take(np.where(trains, _folds(days, block), FOLDS) * days + np.arange(days)), float)


def blend_weights(target: Array, donors: Array, block: int) -> tuple[Array, Array]:
    """Least-squares weights for whichever donors each day has, and the share of variance that they leave.

    All are anomalies, NaN where missing; `donors` is (donor, day). Covariances are taken pair by
    pair, since the donors are seldom all present, and without the day's own fold.
    """
    count, days = donors.shape
    values, present = _in_rounds(count + 1, days, block), _in_rounds(count + 1, days, block)
    values[:-1, :days], values[-1, :days] = donors, target
    absent = np.isnan(values[:, :days])
    values[:, :days][absent], present[:, :days] = 0, ~absent
    sums, pairs = _fold_products(values, block), _fold_products(present, block)
    covariance = (sums.sum(axis=0) - sums) / (pairs.sum(axis=0) - pairs + 1)
    # Pairwise estimates need not fit together. Raising the small eigenvalues keeps the weights tame.
    size, axes = np.linalg.eigh(covariance)
    floor = np.maximum(0.005 * size.mean(axis=1), -2 * size[:, 0])[:, None] + 1e-9
    covariance = axes * np.maximum(size, floor)[:, None, :] @ axes.transpose(0, 2, 1)

    pattern = (2 ** np.arange(count, dtype=np.float32) @ present[:count, :days]).astype(int)  # a bit for each donor
    case = pattern * FOLDS + _folds(days, block)
    cases = np.flatnonzero(np.bincount(case))
    which = np.searchsorted(cases, np.arange(cases[-1] + 1))[case]
    used = (cases[:, None] // FOLDS >> np.arange(count)) & 1
    own = covariance[cases % FOLDS]
    system = own[:, :count, :count] * used[:, :, None] * used[:, None, :] + np.eye(count) * (1 - used[:, None, :])
    towards = own[:, :count, count] * used
    weights = np.linalg.solve(system, towards[..., None])[..., 0]
    unexplained = 1 - (weights * towards).sum(axis=1) / own[:, count, count]
    return weights.T.astype(np.float32).take(which, axis=1), unexplained[which]
