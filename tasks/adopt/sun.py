"""The sun over each row of a table, and how a column of figures compares with it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sunledger.models.arrays import Array, day_of_year
from sunledger.models.data.units import DAY_SECONDS
from sunledger.models.sun import geometry

BRIGHT_QUANTILE = 0.97  # high enough to be a clear sky in a dull climate, and low enough to pass over spikes
HIGH_SUN = 0.15  # the cosine of the zenith angle under which an interval's clearness says little
LEAST_DAY_MJ = 3  # likewise a day's extraterrestrial radiation
TWILIGHT = -0.1  # the cosine at 6° below the horizon, where it is dark
DAWN_SHARE = 0.1  # of the brightest values. Capped here, a day's curve shows sunrise and sunset but little cloud
LAG_STEP_H = 1 / 12
MOST_SAMPLES = 3000
SEASON_DAYS, SEASON_CONTRAST = 25, 1.25  # seasons can be compared with this many days in each, and this much more sun


@dataclass(frozen=True)
class Sky:
    """Parallel arrays, one entry to a row. For a logger, `time` is the middle of each interval in UTC."""

    time: Array
    latitude: Array
    longitude: Array
    step_s: float

    @property
    def daily(self) -> bool:
        return self.step_s >= DAY_SECONDS

    @cached_property
    def dates(self) -> Array:
        return self.time.astype("M8[D]")

    @cached_property
    def day(self) -> Array:
        return day_of_year(self.dates)

    @cached_property
    def day_length_h(self) -> Array:
        return np.asarray(geometry.day_length_h(self.latitude, self.day))

    @cached_property
    def daily_mj(self) -> Array:
        return np.asarray(geometry.extraterrestrial_mj(self.latitude, self.day))

    @cached_property
    def _solar_hour(self) -> Array:
        equation_min = geometry.equation_of_time_min(self.day)
        return np.asarray((self.time - self.dates).astype(float) / 3600 + self.longitude / 15 + equation_min / 60)

    def cos_zenith(self, lag_h: float = 0) -> Array:
        return np.asarray(geometry.cos_zenith(self.latitude, self.day, 15 * (self._solar_hour - lag_h - 12)))

    @cached_property
    def extraterrestrial_mj(self) -> Array:
        """Over each row's day or interval. NaN where the sun is too low to judge by."""
        if self.daily:
            return np.where(self.daily_mj > LEAST_DAY_MJ, self.daily_mj, np.nan)
        cosine = self.cos_zenith()
        normal_wm2 = geometry.extraterrestrial_normal(self.day)
        return np.where(cosine > HIGH_SUN, normal_wm2 * cosine * self.step_s / 1e6, np.nan)

    def only(self, kept: Array) -> "Sky":
        return Sky(self.time[kept], self.latitude[kept], self.longitude[kept], self.step_s)

    def days_with(self, values: Array) -> int:
        return len(np.unique(self.dates[~np.isnan(values)]))


@dataclass(frozen=True)
class Clearness:
    """Radiation as a share of the extraterrestrial (Liu and Jordan, 1960)."""

    bright: float
    typical: float
    dull: float
    seasons: float | None  # the bright clearness under a low sun over that under a high one

    def times(self, factor: float) -> "Clearness":
        return Clearness(self.bright * factor, self.typical * factor, self.dull * factor, self.seasons)

    def __str__(self) -> str:
        return f"clearness is {self.bright:.2f} when bright and typically {self.typical:.2f}"


def clearness(mj: Array, sky: Sky) -> Clearness | None:
    ratio = mj / sky.extraterrestrial_mj
    known = ~np.isnan(ratio)
    if not known.any():
        return None
    ratio, sun, dates = ratio[known], sky.daily_mj[known], sky.dates[known]
    dull, typical, bright = np.quantile(ratio, [1 - BRIGHT_QUANTILE, 0.5, BRIGHT_QUANTILE])
    lower, upper = np.quantile(sun, [1 / 3, 2 / 3])
    winter, summer = sun <= lower, sun >= upper
    seasons = None
    contrast = sun[summer].mean() / sun[winter].mean()
    if contrast > SEASON_CONTRAST and min(len(np.unique(dates[part])) for part in (winter, summer)) >= SEASON_DAYS:
        low, high = (np.quantile(ratio[part], BRIGHT_QUANTILE) for part in (winter, summer))
        seasons = float(low / high) if high > 0 else np.inf
    return Clearness(float(bright), float(typical), float(dull), seasons)


def lag_h(values: Array, sky: Sky) -> float | None:
    """By how many hours the stamps are ahead of the sun: the lag at which dawn and dusk correlate best."""
    rows = np.flatnonzero(~np.isnan(values))
    rows = np.random.default_rng(0).permutation(rows)[:MOST_SAMPLES]  # every nth row could be one hour of the day
    if not len(rows):
        return None
    light = np.clip(values[rows], 0, DAWN_SHARE * np.quantile(values[rows], BRIGHT_QUANTILE))
    if not light.std() > 0:
        return None
    sky, light = sky.only(rows), light - light.mean()
    lags = np.arange(-12, 12, LAG_STEP_H)
    fits = []
    for lag in lags:
        sun = np.clip(sky.cos_zenith(lag), 0, None)
        sun = np.minimum(sun, 2 * DAWN_SHARE * sun.max())
        fits.append(light @ sun / sun.std() if sun.std() > 0 else -np.inf)
    return float(lags[np.argmax(fits)])


def at_night(values: Array, sky: Sky) -> float:
    """The mean size of the values in the dark. Net and long-wave radiation have much."""
    half_h = sky.step_s / 7200 + 1  # with an hour's slack for summer time
    dark = (np.maximum(sky.cos_zenith(half_h), sky.cos_zenith(-half_h)) < TWILIGHT) & ~np.isnan(values)
    return float(np.abs(values[dark]).mean()) if dark.any() else 0.0
