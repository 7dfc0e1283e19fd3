"""How the true long-term clearness of a neighbourhood's stations may differ, whatever their sensors read.

Clear skies differ little between neighbours, but for their height. Cloud differs a great deal in mountains. A sensor's
error cancels in the ratio of its mean day to its clearest days, so each station measures its own cloud.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array, or_zero, row_quantiles
from sunledger.models.config import Station
from sunledger.models.data.calendar import Calendar
from sunledger.models.levels.own import MIN_MONTH_DAYS
from sunledger.models.statistics.monthly_series import nan_median
from sunledger.models.sun import geometry

# How far the clearness of stations may differ on a plain: a standard deviation for each cause.
SITE_SPREAD = 0.01  # the horizon, and very local cloud
REGION_SPREAD, REGION_KM = 0.04, 400.0
HEIGHT_SPREAD, HEIGHT_KM = 0.12, 1.5
COAST_SPREAD = 0.035
# And how far their clear skies may.
CLEAR_PER_KM, CLEAR_PER_KM_SPREAD = 0.027, 0.02  # of height. FAO-56's (0.75 + 2e-5 z), as a logarithm
CLEAR_SITE_SPREAD, CLEAR_REGION_SPREAD = 0.01, 0.02
BRIGHT_MONTHS, MIN_MONTHS = 0.75, 6  # this quantile of the months' best days passes over shade, and a wet season
RUGGED = 0.25  # of the spread of cloud among them, more for each site: slopes and haze go with local cloud
CLOUD_REACH = 1.08  # under more cloud, even the clearest days are a little duller
CLOUD_NOISE, CLOUD_NOISE_A_YEAR = 0.008, 0.015  # of a station's measure of its cloud, and more for a single year's


@dataclass(frozen=True)
class Prior:
    """For the logarithm of each member's clearness. Only the differences mean anything."""

    mean: Array
    covariance: Array
    local_cloud: float = 0.0  # the standard deviation of the members' cloudiness


@dataclass(frozen=True)
class Climates:
    by_place: Array  # the covariance of the members' clearness, were they on a plain
    clear_sky: Prior
    clearest: Array  # (month, member): the logarithm of the clearness of the month's best day

    def prior(self, clearness: Array, errors: Array) -> Prior:
        """Given a fit of each member's `clearness` and monthly `errors`. The level of that fit cancels."""
        bright = row_quantiles((self.clearest - errors).T, [BRIGHT_MONTHS], MIN_MONTHS)[0]
        seen, each = np.flatnonzero(~np.isnan(bright)), np.eye(len(bright))
        cloud = (clearness - bright)[seen]
        noise = CLOUD_NOISE**2 + CLOUD_NOISE_A_YEAR**2 * 12 / (~np.isnan(self.clearest[:, seen])).sum(axis=0)
        variety = max(cloud.var(ddof=1) - noise.mean(), 0) if len(seen) > 1 else 0.0
        before = self.by_place + variety * each + 1  # what they all share is free
        gain = np.linalg.solve(before[np.ix_(seen, seen)] + np.diag(noise), before[seen]).T
        mean = self.clear_sky.mean + CLOUD_REACH * gain @ cloud
        unexplained = before - gain @ before[seen]
        covariance = self.clear_sky.covariance + RUGGED**2 * variety * each + unexplained
        return Prior(mean - mean.mean(), covariance, float(np.sqrt(variety)))


def climates(stations: Sequence[Station], days: Calendar, kt: Array) -> Climates:
    """`kt` is shaped (member, day). Stations that are near, level and on one side of the coast are most alike."""
    north, east, coastal = np.array([(one.latitude, one.longitude, one.coastal) for one in stations]).T
    km = np.array([np.nan if one.elevation_m is None else one.elevation_m / 1000 for one in stations])
    unknown = np.isnan(km)
    km[unknown] = or_zero(nan_median(km))
    near = np.exp(-geometry.distance_km(north[:, None], east[:, None], north, east) / REGION_KM)
    by_place = (
        np.diag(np.where(unknown, 2 * SITE_SPREAD, SITE_SPREAD) ** 2)
        + REGION_SPREAD**2 * near
        + HEIGHT_SPREAD**2 * np.exp(-0.5 * ((km[:, None] - km) / HEIGHT_KM) ** 2)
        + COAST_SPREAD**2 * np.outer(coastal, coastal)
    )
    clear_sky = (
        np.diag(np.where(unknown, 2 * CLEAR_SITE_SPREAD, CLEAR_SITE_SPREAD) ** 2)
        + CLEAR_REGION_SPREAD**2 * near
        + CLEAR_PER_KM_SPREAD**2 * np.outer(km, km)
    )
    best = np.fmax.reduceat(kt, days.starts, axis=1)
    clearest = np.log(np.where(days.period_sums(~np.isnan(kt)) >= MIN_MONTH_DAYS, best, np.nan), dtype=float).T
    return Climates(by_place, Prior(CLEAR_PER_KM * km, clear_sky), clearest)
