"""Cutting a noisy series into level and sloping pieces, by optimal partitioning (Jackson et al., 2005)."""

from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array

RISE_HANDICAP = 3  # times the price of a falling slope: sensors fade, and seldom gain


@dataclass(frozen=True)
class Piece:
    """A straight line over positions `start` to `stop`, through `level` at `centre`."""

    start: int
    stop: int
    centre: float
    level: float
    slope: float
    weight: float  # the level's precision

    def at(self, position: Array | float) -> Array:
        return np.asarray(self.level + self.slope * (position - self.centre))


def partition(series: Array, weight: Array, cut_price: Array, slope_price: float, shortest: int) -> list[Piece]:
    """The pieces with the least weighted squares plus prices. `cut_price` is for starting a piece at each position."""
    known = np.flatnonzero(weight > 0)
    x, y, w = known.astype(float), series[known], weight[known]
    sums = np.zeros((5, len(known) + 1))
    np.cumsum([w, w * x, w * x * x, w * y, w * x * y], axis=1, out=sums[:, 1:])
    price = np.minimum.reduceat(cut_price[: known[-1] + 1], np.append(0, known[:-1] + 1))  # a cut may lie in a gap

    def fit(own: Array) -> tuple[Array, Array, Array, Array]:
        total = np.maximum(own[0], 1e-9)
        centre, level = own[1] / total, own[3] / total
        moment = own[4] - centre * own[3]
        slope = moment / np.maximum(own[2] - centre * own[1], 1e-3 * total)
        slope_gain = slope * moment - slope_price * np.where(slope > 0, RISE_HANDICAP, 1)
        return centre, level, slope * (slope_gain > 0), level * own[3] + np.maximum(slope_gain, 0)

    cuts = _candidates(sums[0], sums[3], price, shortest)
    gain = fit(sums[:, cuts, None] - sums[:, None, cuts])[3] - np.append(price, 0)[cuts]  # by end, then start
    gain[cuts[:, None] - cuts < min(shortest, len(known))] = -np.inf
    best, previous = np.zeros(len(cuts)), np.zeros(len(cuts), int)
    for end in range(1, len(cuts)):
        totals = best[:end] + gain[end, :end]
        previous[end] = totals.argmax()
        best[end] = totals[previous[end]]

    pieces, end = [], len(cuts) - 1
    while end:
        first, last = cuts[previous[end]], cuts[end]
        own = sums[:, last] - sums[:, first]
        centre, level, slope, _ = map(float, fit(own))
        pieces.append(Piece(int(known[first]), int(known[last - 1]) + 1, centre, level, slope, float(own[0])))
        end = previous[end]
    return pieces[::-1]


def _candidates(weights: Array, totals: Array, price: Array, shortest: int) -> Array:
    """The positions worth trying: where means over any span differ by a fair part of the price, and every sixth."""
    at = np.arange(len(weights))
    spans = np.array([shortest, 6, 15, 48])[:, None]
    before, after = np.maximum(at - spans, 0), np.minimum(at + spans, at[-1])
    left, right = weights - weights[before] + 1e-9, weights[after] - weights + 1e-9
    step = (totals[after] - totals) / right - (totals - totals[before]) / left
    worth = (step**2 / (1 / left + 1 / right)).max(axis=0) > np.append(price, 0) / 4
    return np.asarray(at[worth | (at % 6 == 0) | (at == at[-1])])
