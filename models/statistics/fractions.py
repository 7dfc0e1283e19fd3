"""Regression of a share, which stays between 0 and 1: the fractional logit (Papke and Wooldridge, 1996)."""

import numpy as np

from sunledger.models.arrays import Array

NEWTON_STEPS = 12  # a fixed count, so that the same days always give the same digits
LONGEST_STEP = 1.0  # in log-odds: from a poor start, a full Newton step overshoots


def logit(share: Array) -> Array:
    return np.asarray(np.log(share / (1 - share)))


def predict(slopes: Array, terms: Array, offset: Array) -> Array:
    """`terms` is shaped (term, day), and `offset` is the log-odds that zero slopes give."""
    return np.asarray(0.5 + 0.5 * np.tanh((offset + (slopes[:, None] * terms).sum(axis=0)) / 2))


def fit(share: Array, terms: Array, offset: Array, weight: Array, ridge: float) -> Array:
    """The slopes, drawn towards zero by `ridge`."""
    slopes, penalty = np.zeros(len(terms)), ridge * np.eye(len(terms))
    for _ in range(NEWTON_STEPS):
        expected = predict(slopes, terms, offset)
        curvature = (terms * (weight * expected * (1 - expected))) @ terms.T + penalty
        step = np.linalg.solve(curvature, terms @ (weight * (share - expected)) - ridge * slopes)
        slopes = slopes + step / max(np.abs(step).max() / LONGEST_STEP, 1)
    return slopes
