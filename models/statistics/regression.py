"""Ridge regression that never predicts a day from itself: blocked cross-validation throughout."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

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


def cross_fit(
    design: Callable[[Array], Array], target: Array, weight: Array, block: int, ridge: float
) -> tuple[Array, Array]:
    """The slopes; and a prediction of every day, by the folds that leave it out if it has weight, else by them all.

    `design` makes a new array of the features of some days, shaped (feature, day). They are of about unit size, with a
    constant first. `ridge` is in days.
    """
    trains = weight > 0
    order, (*by_fold, untrained) = _in_order(np.where(trains, folds(len(weight), block), FOLDS), FOLDS + 1)
    root = np.sqrt(weight.take(order) * (untrained.start / weight.sum()), dtype=np.float32)
    root[untrained] = 1
    rows, aim = design(order), target.take(order) * root
    rows *= root

    squares = _without_each(np.array([_square(rows[:, days]) for days in by_fold], float))
    towards = _without_each(np.array([rows[:, days] @ aim[days] for days in by_fold], float))
    squares += np.diag([1e-9, *[ridge] * (len(rows) - 1)])
    slopes = np.linalg.solve(squares, towards[..., None])[..., 0]

    parts = zip(slopes.astype(np.float32), [*by_fold, untrained], strict=True)
    fitted = np.empty(len(order), np.float32)
    fitted[order] = np.concatenate([own @ rows[:, days] for own, days in parts]) / root
    return slopes[-1], fitted


def _in_order(groups: Array, count: int) -> tuple[Array, list[slice]]:
    """The days group by group, and where each group then lies."""
    order = groups.astype(np.uint8).argsort(kind="stable")
    edges = groups.take(order).searchsorted(np.arange(count + 1)).tolist()
    return order, [slice(start, stop) for start, stop in pairwise(edges)]


def _square(rows: Array) -> Array:
    return np.asarray(rows @ (rows.copy() if len(rows) < FEW_ROWS else rows).T)


def blend_covariances(target: Array, donors: Array, block: int) -> Array:
    """Of the donors and then the target: without each fold's days, and last with all days.

    All are anomalies, NaN where missing; `donors` is (donor, day). Covariances are taken pair by
    pair, since the donors are seldom all present.
    """
    order, by_fold = _in_order(folds(len(target), block), FOLDS)
    values = np.concatenate([donors, target[None]], dtype=np.float32).take(order, axis=1)
    absent = np.isnan(values)
    np.copyto(values, 0, where=absent)
    sums, pairs = (
        _without_each(np.array([_square(rows[:, days]) for days in by_fold], float))
        for rows in (values, (~absent).astype(np.float32))
    )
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
