"""Estimating the samples that are bad or missing, and how wrong that may make a day's total."""

from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array, or_zero, ratio
from sunledger.models.samples.grid import Grid, Sky, share_of_day

DISTANCE_POWER = 2  # of Shepard's (1968) inverse-distance weights
MOST_INDEX = 1.15
CLIPPED_SHARE = 0.4  # of the way from a ceiling to the brightest sky, where a sample that was cut off is taken to lie
# The standard error of a gap's clear-sky index: under a steady sky, for each unit of the index's standard deviation
# in the rest of the day, and for the share of the day that is lost.
STEADY_ERROR, CLOUD_ERROR, LOST_ERROR = 0.04, 0.55, 0.12
CLIPPED_ERROR = 0.2  # of the room above a ceiling
SUM_ERROR = 0.03  # of global that is the sum of its components


@dataclass(frozen=True)
class Mended:
    ghi: Array  # every cell; NaN on a day with nothing to go by
    lost: Array  # each day's share of clear-sky energy that was interpolated
    error_mj: Array  # the standard error of each day's total
    measured_mj: Array  # the least that the total can be


def mend(grid: Grid, sky: Sky, at_least: Array) -> Mended:
    """Global from its components where they are sound, and else from the clear-sky index around it.

    `at_least` is the ceiling in the cells that reached one, and 0 elsewhere.
    """
    ghi, to_mj = np.maximum(grid.ghi, 0), grid.step_s / 1e6
    summed = np.zeros(len(ghi))
    if len(grid.light) == 3:
        parts = np.maximum(grid.light["dhi"] + grid.light["dni"] * sky.height, at_least)
        summed = or_zero(np.where(np.isnan(ghi), parts, 0)).sum(axis=1)
        ghi = np.where(np.isnan(ghi), parts, ghi)
    ghi[np.isnan(ghi) & (sky.clear == 0)] = 0
    gaps = np.isnan(ghi)
    measured = (or_zero(ghi) + gaps * at_least).sum(axis=1, dtype=float)
    unknown = gaps * np.maximum(sky.clear * np.where(at_least > 0, MOST_INDEX, 1) - at_least, 0)
    lost = np.minimum(unknown.sum(axis=1) / np.maximum(sky.clear.sum(axis=1), 1e-9), 1)

    spread, days = np.zeros(len(ghi)), gaps.any(axis=1)
    index, spread[days] = _interpolated_index(ghi[days], sky.clear[days])
    likely = np.where(at_least > 0, at_least + CLIPPED_SHARE * unknown, 0)[days]
    ghi[days] = np.where(gaps[days], np.maximum(index * sky.clear[days], likely), ghi[days])
    error = unknown.sum(axis=1) * np.hypot(STEADY_ERROR + CLOUD_ERROR * spread, LOST_ERROR * lost)
    error = np.maximum(error, CLIPPED_ERROR * (unknown * (at_least > 0)).sum(axis=1))
    return Mended(ghi, lost, np.hypot(error, SUM_ERROR * summed) * to_mj, measured * to_mj)


def _interpolated_index(ghi: Array, clear: Array) -> tuple[Array, Array]:
    """Each cell's clear-sky index from its day's other cells, a bright one counting more; and the day's spread."""
    weight = np.where(np.isnan(ghi), 0, clear)
    index = np.minimum(or_zero(ratio(ghi, clear)), 1.5)
    cells = np.arange(ghi.shape[1], dtype=np.float32)
    nearness = 1 / np.maximum(np.abs(cells - cells[:, None]), 1) ** DISTANCE_POWER
    mean = share_of_day(index, weight)
    spread = np.sqrt(share_of_day((index - mean[:, None]) ** 2, weight))
    return np.minimum(ratio((index * weight) @ nearness, weight @ nearness), MOST_INDEX), spread
