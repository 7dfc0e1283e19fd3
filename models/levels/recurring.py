"""Faults that return every year, such as dry-season dust or a tree's shade. Removing the season would hide them."""

import numpy as np

from sunledger.models.arrays import Array, or_zero
from sunledger.models.levels.panel import Panel
from sunledger.models.statistics.monthly_series import nan_median

BEST_MONTHS = 4  # the part of the year that is taken as free of the fault
MIN_LOSS = 0.16  # in two months of the year. True seasonal differences between neighbours stay under about 0.12
UNLIKE_ALLOWANCE = 1.5  # more for each unit of uncertainty about the climates' difference


def recurring_errors(panel: Panel) -> Array:
    """Shaped (calendar month, member); nil for most members.

    A member must fall below its references in some season, and its own clearest days must fall with it. Its
    neighbour, which seems to rise then, shows no such thing.
    """
    references = np.concatenate([panel.pairs.season, panel.satellite.season[:, :, None]], axis=2)
    monthly = np.concatenate([panel.pairs.value, panel.satellite.value[:, :, None]], axis=2)
    references = np.where((~np.isnan(monthly)).any(axis=0), references, np.nan)
    against_others = _below_best(nan_median(references.transpose(2, 0, 1)))
    on_clear_days = _below_best(panel.own.season)
    loss = np.sort(or_zero(-np.maximum(against_others, on_clear_days)), axis=0)[-2]
    apart = climate_gaps(panel) + np.diag(np.full(len(panel.members), np.inf))
    unlike = np.where(np.isnan(panel.satellite.value).all(axis=0), apart.min(axis=1), 0)
    faulty = loss > MIN_LOSS + UNLIKE_ALLOWANCE * np.maximum(unlike - 0.04, 0)
    return np.where(faulty, np.minimum(against_others, 0), 0)


def climate_gaps(panel: Panel) -> Array:
    """For each pair, the standard deviation of the true difference between their climates."""
    own = np.diag(panel.climates.by_place)
    return np.asarray(np.sqrt(np.maximum(own[:, None] + own - 2 * panel.climates.by_place, 0)))


def _below_best(season: Array) -> Array:
    return np.asarray(season - np.sort(season, axis=0)[-BEST_MONTHS:].mean(axis=0))
