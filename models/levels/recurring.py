"""Losses that return every year, such as dry-season dust or winter shade. Removing the season would hide them."""

import numpy as np

from sunledger.models.arrays import Array, or_zero
from sunledger.models.data.sensor import LevelFit
from sunledger.models.levels.own import listed_days
from sunledger.models.levels.panel import Panel
from sunledger.models.statistics.monthly_series import annual_departures, by_year, nan_median

BEST_MONTHS = 4  # the part of the year that is taken as free of the fault
MIN_LOSS = 0.16  # in two months of the year. True seasonal differences between neighbours stay under about 0.12
JUNE, DECEMBER = 5, 11
YEARS_DIFFER = 0.4  # of the loss
UNLIKE_ALLOWANCE = 1.5  # more for each unit of uncertainty about the climates' difference


def recurring_errors(panel: Panel, settled: LevelFit | None = None) -> Array:
    """Shaped (calendar month, member); nil for most members.

    A member must fall below its references in some season, and its own clearest days must fall with it. Its
    neighbour, which seems to rise then, shows no such thing. A loss that the closed years found is kept.
    """
    monthly, seasons = _ratios(panel)
    years = by_year(annual_departures(monthly + seasons[panel.month]), panel.month[0])
    count = (~np.isnan(years)).sum(axis=0)
    twice = count == 2  # the season then holds only half of a loss, but what both years show is one
    seasons = np.where(count.any(axis=0), np.where(twice, np.fmax.reduce(years), seasons), np.nan)
    against_others = _below_best(nan_median(seasons.transpose(2, 0, 1)))
    on_clear_days = _below_best(panel.own.season * np.where(count.max(axis=2) == 2, 2, 1))
    losses = or_zero(-np.maximum(against_others, on_clear_days))
    lowest_sun = DECEMBER if panel.record.station.latitude > 0 else JUNE  # a shadow may last only those weeks
    loss = np.maximum(np.sort(losses, axis=0)[-2], losses[lowest_sun])
    apart = climate_gaps(panel) + np.diag(np.full(len(panel.members), np.inf))
    unlike = np.where(np.isnan(panel.satellite.value).all(axis=0), apart.min(axis=1), 0)
    faulty = loss > MIN_LOSS + UNLIKE_ALLOWANCE * np.maximum(unlike - 0.04, 0)
    errors = np.where(faulty, np.minimum(against_others, 0), 0)
    if settled and settled.yearly and not faulty[0]:
        errors[:, 0] = settled.yearly.season
    return errors


def seasonal_doubt(panel: Panel, season: Array) -> Array:
    """For each month, the variance that the station's yearly loss adds to its error: no two years lose alike."""
    loss = season[panel.month]
    if (listed := panel.record.calendar.period_sums(listed_days(panel.record, "obstacle")) > 0).any():
        monthly, seasons = (part[:, 0] for part in _ratios(panel))
        ratios = np.where(listed, nan_median((monthly + seasons[panel.month]).T), np.nan)
        usual = nan_median(by_year(ratios, panel.month[0]))
        loss = np.where(listed, 2 * np.minimum(or_zero(usual - np.fmax.reduce(usual)), 0)[panel.month], loss)
    return np.asarray((YEARS_DIFFER * loss) ** 2)


def _ratios(panel: Panel) -> tuple[Array, Array]:
    """The monthly ratios and their seasons, with the satellite as a last reference."""
    pairs, satellite = panel.pairs, panel.satellite
    return np.dstack([pairs.value, satellite.value]), np.dstack([pairs.season, satellite.season])


def climate_gaps(panel: Panel) -> Array:
    """For each pair, the standard deviation of the true difference between their climates."""
    own = np.diag(panel.climates.by_place)
    return np.asarray(np.sqrt(np.maximum(own[:, None] + own - 2 * panel.climates.by_place, 0)))


def _below_best(season: Array) -> Array:
    return np.asarray(season - np.sort(season, axis=0)[-BEST_MONTHS:].mean(axis=0))
