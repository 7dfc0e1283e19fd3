"""Ridge regression that never predicts a day from itself: blocked cross-validation throughout."""

import numpy as np

from sunledger.models.arrays import Array

FOLDS = 5
BLOCK_DAYS = 60  # weather is remembered for days, so single days held out would flatter a model


def folds(train: Array) -> Array:
    """Each day's fold. Blocks count training days, and are shorter in a short record."""
    block = int(np.clip(train.sum() // (4 * FOLDS), 5, BLOCK_DAYS))
    return np.asarray(np.cumsum(train) // block % FOLDS)


def cross_fit(features: Array, target: Array, weight: Array, fold: Array, ridge: float) -> Array:
    """Predict every day: one with weight by the folds that leave it out, any other by all of them.

    `features` is (feature, day), of about unit size, with a constant first. `ridge` is in days.
    """
    root = np.sqrt(weight / weight[weight > 0].mean()).astype(features.dtype)
    grams, moments = [], []
    for n in range(FOLDS):
        days = np.flatnonzero((fold == n) & (weight > 0))
        scaled = features.take(days, axis=1)
        scaled *= root[days]
        grams.append(scaled @ scaled.T)
        moments.append(scaled @ (target[days] * root[days]).astype(features.dtype))
    gram, moment = (np.array([*parts, 0 * parts[0]], float) for parts in (grams, moments))
    penalty = np.diag([1e-9, *[ridge] * (len(features) - 1)])
    slopes = np.linalg.solve(gram.sum(axis=0) - gram + penalty, (moment.sum(axis=0) - moment)[..., None])[..., 0]
    fitted = slopes.astype(features.dtype) @ features
    return np.asarray(fitted[np.where(weight > 0, fold, FOLDS), np.arange(len(target))], float)


def blend_weights(target: Array, donors: Array, fold: Array) -> tuple[Array, Array]:
    """Least-squares weights for whichever donors each day has, and the share of variance that they leave.

    All are anomalies, NaN where missing; `donors` is (donor, day). Covariances are taken pair by
    pair, since the donors are seldom all present, and without the day's own fold.
    """
    count = len(donors)
    stacked = np.vstack([donors, target])
    present = ~np.isnan(stacked)
    values, seen = np.where(present, stacked, 0), present.astype(np.float32)
    parts = [(values.compress(fold == n, axis=1), seen.compress(fold == n, axis=1)) for n in range(FOLDS)]
    sums, pairs = (np.array([part[k] @ part[k].T for part in parts], float) for k in (0, 1))
    covariance = (sums.sum(axis=0) - sums) / (pairs.sum(axis=0) - pairs + 1)
    # Pairwise estimates need not fit together. Raising the small eigenvalues keeps the weights tame.
    size, axes = np.linalg.eigh(covariance)
    floor = np.maximum(0.005 * size.mean(axis=1), -2 * size[:, 0])[:, None] + 1e-9
    covariance = axes * np.maximum(size, floor)[:, None, :] @ axes.transpose(0, 2, 1)

    cases, which = np.unique(((1 << np.arange(count)) @ present[:count]) * FOLDS + fold, return_inverse=True)
    used = (cases[:, None] // FOLDS >> np.arange(count)) & 1
    own = covariance[cases % FOLDS]
    system = own[:, :count, :count] * used[:, :, None] * used[:, None, :] + np.eye(count) * (1 - used[:, None, :])
    towards = own[:, :count, count] * used
    weights = np.linalg.solve(system, towards[..., None])[..., 0]
    return weights.T.take(which, axis=1), (1 - (weights * towards).sum(axis=1) / own[:, count, count])[which]
