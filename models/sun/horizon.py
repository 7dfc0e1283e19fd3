"""What a skyline hides of the sun and the sky. Angles are in degrees, and azimuth 180 is south."""

import numpy as np

from sunledger.models.arrays import Array, Numbers
from sunledger.models.config.horizon import Horizon
from sunledger.models.sun import geometry

AROUND = np.arange(1, 360, 2)  # the azimuths over which a view of the sky is summed
STEP = 1.25  # of hour angle, or five minutes: how finely the sun is followed through an interval


def elevation_at(horizon: Horizon, azimuth: Numbers) -> Array:
    """On straight lines between the points, all round. A skyline below the level hides nothing."""
    azimuths, elevations = np.transpose(horizon)
    return np.asarray(np.maximum(np.interp(azimuth, azimuths, elevations, period=360), 0))


def sun_track(latitude: float, day: Array, hour_angle: Array, width: Numbers) -> tuple[Array, Array, Array]:
    """The sun's azimuth and altitude through intervals of these middles, along a new last axis.

    The third array is each moment's share of the interval's beam on the level.
    """
    parts = max(int(np.ceil(np.max(width) / STEP)), 1)
    turn = np.radians(hour_angle[..., None] + np.multiply.outer(width, (np.arange(parts) + 0.5) / parts - 0.5))
    lat, dec = np.radians(latitude), np.radians(geometry.precise_declination(day[..., None]))
    height = np.clip(np.sin(lat) * np.sin(dec) + np.cos(lat) * np.cos(dec) * np.cos(turn), 1e-9, 1)
    azimuth = 180 + np.degrees(np.arctan2(np.sin(turn), np.cos(turn) * np.sin(lat) - np.tan(dec) * np.cos(lat)))
    return azimuth, np.degrees(np.arcsin(height)), height / height.sum(axis=-1, keepdims=True)


def beam_share(horizon: Horizon, latitude: float, day: Array, hour_angle: Array, width: Numbers = 0) -> Array:
    """The share of each interval's beam that clears the skyline."""
    azimuth, altitude, weight = sun_track(latitude, day, hour_angle, width)
    return np.asarray((weight * (altitude >= elevation_at(horizon, azimuth))).sum(axis=-1))


def sky_view(horizon: Horizon, tilt: Numbers = 0, azimuth: Numbers = 180) -> Array:
    """An evenly bright sky's light on a plane, over that on open level ground (Dozier and Frew 1990)."""
    slope, turn = np.radians(tilt)[..., None], np.radians(AROUND - np.asarray(azimuth)[..., None])
    level, lean = np.cos(slope), np.sin(slope) * np.cos(turn)
    lowest = np.maximum(np.radians(elevation_at(horizon, AROUND)), np.arctan2(-lean, level))  # or the plane's own edge
    seen = level * np.cos(lowest) ** 2 + lean * (np.pi / 2 - lowest - np.sin(lowest) * np.cos(lowest))
    return np.asarray(seen.mean(axis=-1))
