"""A station's skyline, from the places in the sky where its logger never sees the sun.

On a clear day, an hour's clear-sky index says how much of it was sunlit; on another, how much at the least.
The skyline is fitted to these shares, by quantile regression (Koenker and Bassett 1978).
"""

from dataclasses import replace

import numpy as np

from sunledger.models.arrays import Array, day_of_year, or_zero, ratio
from sunledger.models.config import Station
from sunledger.models.config.horizon import Horizon
from sunledger.models.samples.grid import Grid, Sky, hour_angles, share_of_day, sky_of
from sunledger.models.sun import horizon

SPACING = 10  # degrees of azimuth between the points
AZIMUTHS, ELEVATIONS = np.arange(0, 360, SPACING), np.arange(0, 61, dtype=np.float32)
MIDDLES_S = 1800 + 3600 * np.arange(24)
LEAST_DAYS, MOST_DAYS = 30, 1096  # the latest are used, since trees grow and stations move
LOW_SUN = 0.07  # the sine of 4°: below it, haze hides the sun as well as a hill
DEAD_INDEX = 0.03  # a shadow still has the sky's light, so a darker hour is a storm or a fault
CLEAR_QUANTILE, LEAST_LEVEL = 0.9, 0.7  # of the index: the site's own clear sky, unless the sun was hardly seen
SEEN = 0.8  # of that: a brighter hour has had the beam
SUNNY, SUNNY_HOURS, MOST_DIPS = 0.9, 2, 0.1  # a clear day is so bright for so long, and rises and falls but once
CLEAR_DIFFUSE = (0.1, 0.035)  # a clear sky's diffuse share is about a + b / cos z
BEAM_INDEX = (0.35, 1)  # the clear-sky index of a day with no beam, and with a clear sky's
CLEAR_COST, CLOUDY_COST = (0.7, 0.3), (0.3, 0.01)  # of an hour that is brighter than the skyline allows, and darker
ROUGHNESS = 0.003  # the cost of a squared degree between neighbouring points
LEAST_ELEVATION = 7  # a lower skyline cannot be told from haze
BEHIND = 0.8  # of an hour's beam
MOST_SEEN = 0.04  # of the hours behind a firm ridge
# Haze, daily cloud and a tilted sensor dim the sun by degrees, and a hill at once. So the skyline must explain,
# to within SHARP, this share of the clear hours in which the sun is within EDGE degrees of it.
SHARP, SHARP_SHARE, EDGE = 0.15, 0.6, 10
LEAST_CLEAR_HOURS = 5  # that each of its points must have cut on clear days
LEAST_MISSED = 8  # hours of sun that it must have hidden, at the rate of the hours in the open


def estimate(station: Station, dates: Array, utc_offset: Array, ghi: Array) -> Horizon:
    """The points that are firm, from 24 hours of global a day. An open site has none."""
    dates, late_s, ghi = dates[-MOST_DAYS:], (utc_offset[-MOST_DAYS:] - station.zone) * 3600, ghi[-MOST_DAYS:]
    if len(dates) < LEAST_DAYS:
        return ()
    sky = sky_of(station, dates, MIDDLES_S, 3600, late_s)
    index = ratio(ghi, sky.clear)
    usable = (sky.height > LOW_SUN) & (index > DEAD_INDEX)
    if not usable.any():
        return ()
    index = np.where(usable, index / max(np.quantile(index[usable], CLEAR_QUANTILE), LEAST_LEVEL), np.nan)
    days, seen = np.nonzero(usable)[0], index[usable] > SEEN
    day, angle = day_of_year(dates)[days], hour_angles(station, dates, MIDDLES_S, late_s)[usable]
    if not _has_dark_place(*horizon.sun_track(station.latitude, day, angle, 0)[:2], seen):
        return ()
    clear = _clear_days(index)[days]
    shaded = np.where(clear, _clear_diffuse(sky.height[usable]), SEEN)
    sunlit = np.clip((index[usable] - shaded) / (1 - shaded), 0, 1)
    azimuth, altitude, weight = (one.astype(np.float32) for one in horizon.sun_track(station.latitude, day, angle, 15))
    fitted = _fit(azimuth, altitude, weight, sunlit, np.where(clear[:, None], CLEAR_COST, CLOUDY_COST))

    clearance = altitude - np.interp(azimuth, AZIMUTHS, fitted, period=360)
    hidden = (weight * (clearance < 0)).sum(axis=1)
    near = np.array([(_nearness(azimuth, one) > 0).any(axis=1) for one in AZIMUTHS.tolist()])
    firm = (fitted >= LEAST_ELEVATION) & ((near & clear & (hidden > 0) & ~seen).sum(axis=1) >= LEAST_CLEAR_HOURS)
    behind, at_edge = hidden > BEHIND, clear & (clearance.min(axis=1) < EDGE) & (hidden < BEHIND)
    explained = np.abs(sunlit + hidden - 1) < SHARP
    for ridge in _runs(firm):
        own = near[ridge].any(axis=0)
        dark, edge = seen[own & behind], explained[own & at_edge]
        is_dark = len(dark) * seen.mean() >= LEAST_MISSED and dark.mean() <= MOST_SEEN
        firm[ridge] = is_dark and edge.sum() > SHARP_SHARE * len(edge)
    return tuple(zip(AZIMUTHS[firm].astype(float).tolist(), fitted[firm].tolist(), strict=True))


def all_round(points: Horizon) -> Horizon:
    """An estimate as a horizon, which is open wherever it has no point."""
    return tuple((dict.fromkeys(AZIMUTHS.astype(float).tolist(), 0.0) | dict(points)).items()) if points else ()


def shaded(sky: Sky, grid: Grid, points: Horizon, station: Station, late_s: Array) -> Sky:
    """With the shadow in its clear sky, as deep as each day's beam allows: an overcast day has none."""
    angle = hour_angles(station, grid.dates, grid.middles_s, late_s)
    seen = horizon.beam_share(points, station.latitude, day_of_year(grid.dates)[:, None], angle, grid.step_s / 240)
    index = share_of_day(or_zero(ratio(grid.ghi, sky.clear)), sky.clear * seen * ~np.isnan(grid.ghi))
    beam = np.interp(index, BEAM_INDEX, (0, 1))[:, None] * (1 - _clear_diffuse(np.maximum(sky.height, LOW_SUN)))
    return replace(sky, hidden=seen < 1 - BEHIND, clear=(sky.clear * (1 - beam * (1 - seen))).astype(np.float32))


def _runs(points: Array) -> list[Array]:
    """The positions in each unbroken run of points, all round."""
    around = np.roll(np.arange(len(points)), -points.argmin())
    return [run[points[run]] for run in np.split(around, np.flatnonzero(~points[around])) if points[run].any()]


def _clear_diffuse(height: Array) -> Array:
    return np.asarray(CLEAR_DIFFUSE[0] + CLEAR_DIFFUSE[1] / height)


def _clear_days(index: Array) -> Array:
    """A shadow darkens one end of a day, or both. Cloud comes and goes."""
    rising, falling = np.fmax.accumulate(index, axis=1), np.fmax.accumulate(index[:, ::-1], axis=1)[:, ::-1]
    dips = np.nansum(np.minimum(np.minimum(rising, falling), 1) - np.minimum(index, 1), axis=1)
    return np.asarray(((index > SUNNY).sum(axis=1) >= SUNNY_HOURS) & (dips < MOST_DIPS))


def _has_dark_place(azimuth: Array, altitude: Array, seen: Array) -> bool:
    """Whether, in some direction, enough hours lie below all but a few that saw the sun. It spares open sites a fit."""
    for one in AZIMUTHS.tolist():
        near = _nearness(azimuth[:, 0], one) > 0
        upward = seen[near][np.argsort(altitude[near, 0])]
        count = np.arange(1, len(upward) + 1)
        if ((np.cumsum(upward) <= MOST_SEEN * count) & (count * seen.mean() >= LEAST_MISSED)).any():
            return True
    return False


def _nearness(azimuth: Array, point: float) -> Array:
    """A point's weight in the line that joins it to its neighbours."""
    return np.asarray(np.maximum(1 - np.abs((azimuth - float(point) + 180) % 360 - 180) / SPACING, 0))


def _fit(azimuth: Array, altitude: Array, weight: Array, sunlit: Array, costs: Array) -> Array:
    """Coordinate descent. Points move in threes and twos first, since one alone would stick in a zigzag."""
    fitted, clearance = np.zeros(len(AZIMUTHS), np.float32), altitude.copy()
    nearness = np.array([_nearness(azimuth, one) for one in AZIMUTHS.tolist()])
    touched = np.asarray(nearness.any(axis=2))
    for width in (3, 2, 1, 2, 1):
        for first in range(len(AZIMUTHS)):
            before, *moving, after = np.arange(first - 1, first + width + 1) % len(AZIMUTHS)
            rows = np.flatnonzero(touched[moving].any(axis=0))
            near = nearness[np.ix_(moving, rows)]
            freed, pull = clearance[rows] + np.tensordot(fitted[moving], near, 1), near.sum(axis=0)
            hidden_from = np.clip(np.ceil(freed / np.maximum(pull, 1e-6)), 0, len(ELEVATIONS)).astype(int)
            cells = hidden_from + (len(ELEVATIONS) + 1) * np.arange(len(rows))[:, None]
            lost = np.bincount(cells.ravel(), weight[rows].ravel(), len(rows) * (len(ELEVATIONS) + 1))
            excess = sunlit[rows, None] - 1 + lost.reshape(-1, len(ELEVATIONS) + 1).cumsum(axis=1)[:, :-1]
            cost = costs[rows, 0] @ np.maximum(excess, 0) - costs[rows, 1] @ np.minimum(excess, 0)
            cost += ROUGHNESS * ((ELEVATIONS - fitted[before]) ** 2 + (ELEVATIONS - fitted[after]) ** 2)
            fitted[moving] = best = ELEVATIONS[cost.round(6).argmin()]
            clearance[rows] = freed - best * pull
    return fitted
