"""Samples as a table of day against time of day, and the sun in each of its cells."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from sunledger.models.arrays import Array, day_of_year
from sunledger.models.config import Station
from sunledger.models.data.units import DAY_SECONDS as DAY
from sunledger.models.sun import geometry

SUN_STEP_S = 600  # the sun's height is averaged over a longer sample in steps of this
NIGHT_BELOW = -0.1  # the sine of the sun's altitude at the end of civil twilight
HAURWITZ = (1098, 0.057)  # clear global is a cos z exp(−b / cos z) (Haurwitz 1945)
CLEARER_PER_KM = 0.04  # thinner air, roughly as in Hottel's model


@dataclass(frozen=True)
class Grid:
    """Mean irradiance in W/m², with a row for each of some consecutive days and a column for each interval."""

    dates: Array
    first_middle_s: int  # after midnight, of the first interval
    light: Mapping[str, Array]  # `ghi`, and any of `dhi` and `dni`

    @property
    def ghi(self) -> Array:
        return self.light["ghi"]

    @property
    def step_s(self) -> int:
        return DAY // int(self.ghi.shape[1])

    @property
    def middles_s(self) -> Array:
        return self.first_middle_s + self.step_s * np.arange(self.ghi.shape[1])

    def having(self, **light: Array) -> "Grid":
        return replace(self, light={**self.light, **light})


@dataclass(frozen=True)
class Sky:
    """For each cell of a grid."""

    height: Array  # the mean cosine of the zenith angle, as 0 while the sun is down
    night: Array  # whether it is dark throughout
    normal: Array  # extraterrestrial irradiance facing the sun; one column
    clear: Array  # global under a clear sky
    hidden: Array | None = None  # whether the sun is behind a skyline, where there is one

    @property
    def top(self) -> Array:
        """Extraterrestrial irradiance on the horizontal."""
        return np.asarray(self.normal * self.height)


def sky_of(station: Station, dates: Array, middles_s: Array, step_s: int, late_s: Array | float = 0) -> Sky:
    """The sun in intervals of these middles, on a clock that is `late_s` ahead of the station's."""
    day, parts = day_of_year(dates), max(step_s // SUN_STEP_S, 1)
    seconds = middles_s + step_s * ((np.arange(parts)[:, None] + 0.5) / parts - 0.5)
    lat, dec = np.radians(station.on(dates).latitude), np.radians(geometry.precise_declination(day))
    noon, angle = (2 * np.pi / DAY * one for one in (noon_s(station, dates) + late_s, seconds.ravel()))
    swing = np.cos(lat) * np.cos(dec)
    of_days = np.array([np.sin(lat) * np.sin(dec), swing * np.cos(noon), swing * np.sin(noon)], np.float32)
    of_times = np.array([np.ones_like(angle), np.cos(angle), np.sin(angle)], np.float32)
    heights = (of_days.T @ of_times).reshape(len(dates), parts, -1)

    up = np.maximum(heights, 0)
    normal = geometry.extraterrestrial_normal(day).astype(np.float32)[:, None]
    thinner = np.asarray(1 + CLEARER_PER_KM * station.on(dates[:, None]).elevation_m / 1000, np.float32)
    strength = normal / geometry.SOLAR_CONSTANT * thinner
    clear = (up * np.exp(-HAURWITZ[1] / np.maximum(up, 0.05))).mean(axis=1) * (HAURWITZ[0] * strength)
    return Sky(up.mean(axis=1), heights.max(axis=1) < NIGHT_BELOW, normal, clear)


def noon_s(station: Station, dates: Array) -> Array:
    """Solar noon in seconds after the station's midnight."""
    from_meridian_h = (station.zone - station.on(dates).longitude / 15 + 12) % 24 - 12
    return np.asarray((12 + from_meridian_h) * 3600 - 60 * geometry.equation_of_time_min(day_of_year(dates)))


def hour_angles(station: Station, dates: Array, middles_s: Array, late_s: Array | float = 0) -> Array:
    """For each day and interval, in degrees after solar noon."""
    return np.asarray((middles_s - (noon_s(station, dates) + late_s)[:, None]) * 360 / DAY)


def share_of_day(cells: Array, weights: Array) -> Array:
    """For each day, the share of its weights that lies in these cells. It is 0 where there is no weight."""
    return np.asarray((weights * cells).sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-9))
