"""Ridge regression that never predicts a day from itself: blocked cross-validation throughout."""

import numpy as np

from sunledger.models.arrays import Array

FOLDS = 5
BLOCK_DAYS = 60  # weather is remembered for days, so single days held out would flatter a model


def block_days(train: Array) -> int:
    """The length of the blocks that are dealt to the folds in turn; shorter in a short record."""
    return int(np.clip(train.sum() // (4 * FOLDS), 5, BLOCK_DAYS))


def _fold_products(rows: Array, block: int) -> Array:
    """Rows times their transpose, over each fold's days."""
    whole = rows.shape[1] // (block * FOLDS) * block * FOLDS
    dealt = rows[:, :whole].reshape(len(rows), -1, FOLDS, block)
    parts = (
        (dealt[:, :, n].reshape(len(rows), -1), rows[:, whole + n * block : whole + (n + 1) * block])
        for n in range(FOLDS)
    )
    return np.array([most @ most.T + rest @ rest.T for most, rest in parts], float)


def cross_fit(features: Array, target: Array, weight: Array, block: int, ridge: float) -> Array:
    """Predict every day: one with weight by the folds that leave it out, any other by all of them.

    `features` is (feature, day), of about unit size, with a constant first. `ridge` is in days.
    """
    root = np.sqrt(weight / weight[weight > 0].mean()).astype(features.dtype)
    scaled = np.empty((len(features) + 1, len(target)), features.dtype)
    np.multiply(features, root, out=scaled[:-1])
    scaled[-1] = np.where(weight > 0, target, 0) * root
    folds = _fold_products(scaled, block)
    trained = folds.sum(axis=0) - np.concatenate([folds, 0 * folds[:1]])
    penalty = np.diag([1e-9, *[ridge] * (len(features) - 1)])
    slopes = np.linalg.solve(trained[:, :-1, :-1] + penalty, trained[:, :-1, -1:])[..., 0]
    days = np.arange(len(target))
    fitted = slopes.astype(features.dtype) @ features
    return np.asarray(fitted[np.where(weight > 0, days // block % FOLDS, FOLDS), days], float)


def blend_weights(target: Array, donors: Array, block: int) -> tuple[Array, Array]:
    """Least-squares weights for whichever donors each day has, and the share of variance that they leave.

    All are anomalies, NaN where missing; `donors` is (donor, day). Covariances are taken pair by
    pair, since the donors are seldom all present, and without the day's own fold.
    """
    count = len(donors)
    stacked = np.vstack([donors, target])
    present = ~np.isnan(stacked)
    sums, pairs = (_fold_products(part, block) for part in (np.where(present, stacked, 0), present.astype(np.float32)))
    covariance = (sums.sum(axis=0) - sums) / (pairs.sum(axis=0) - pairs + 1)
    # Pairwise estimates need not fit together. Raising the small eigenvalues keeps the weights tame.
    size, axes = np.linalg.eigh(covariance)
    floor = np.maximum(0.005 * size.mean(axis=1), -2 * size[:, 0])[:, None] + 1e-9
    covariance = axes * np.maximum(size, floor)[:, None, :] @ axes.transpose(0, 2, 1)

    case = ((1 << np.arange(count, dtype=np.int16))[:, None] * present[:count]).sum(axis=0) * FOLDS
    case += np.arange(len(target)) // block % FOLDS
    cases = np.flatnonzero(np.bincount(case))
    which = np.searchsorted(cases, np.arange(cases[-1] + 1))[case]
    used = (cases[:, None] // FOLDS >> np.arange(count)) & 1
    own = covariance[cases % FOLDS]
    system = own[:, :count, :count] * used[:, :, None] * used[:, None, :] + np.eye(count) * (1 - used[:, None, :])
    towards = own[:, :count, count] * used
    weights = np.linalg.solve(system, towards[..., None])[..., 0]
    return weights.T.take(which, axis=1), (1 - (weights * towards).sum(axis=1) / own[:, count, count])[which]
