"""Daylight as samples of sun and sky, from an hourly file, from a logger's hours or from daily totals."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
import pandas as pd
from pvlib import irradiance, solarposition

from sunledger.models.arrays import Array, group_mean, ratio
from sunledger.models.config.horizon import Horizon
from sunledger.models.sun import clearness, diffuse, geometry
from sunledger.models.sun.horizon import beam_share, sky_view

STEPS = 12  # samples from sunrise to sunset
SHADE_ROUNDS = 12
WARMEST_HOUR_ANGLE = 37.5  # 14:30 solar time
DEFAULT_WIND_MS = 2.0
LOW_SUN = 0.065  # the least cosine by which a beam is divided, as in pvlib's erbs: a lower one magnifies noise


@dataclass(frozen=True)
class Hours:
    """Each array but `months` has an entry for each sample. Irradiance is in W/m², and angles in degrees."""

    day: Array  # the position of the sample's day
    duration_h: Array
    zenith: Array
    azimuth: Array
    ghi: Array
    dni: Array
    dhi: Array
    dni_extra: Array
    temperature_c: Array
    wind_ms: Array
    months: Array  # of each day
    horizon: Horizon = field(default=(), kw_only=True)  # what the irradiances already lack

    @property
    def _samples(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name not in ("months", "horizon")}

    def daily_kwh(self, watts: Array) -> Array:
        return np.bincount(self.day, watts * self.duration_h, len(self.months)) / 1000

    def monthly_kwh(self, watts: Array) -> Array:
        """Mean energy a day in each calendar month; NaN in a month with no days."""
        return group_mean(self.months - 1, self.daily_kwh(watts), 12)

    def only(self, keep: Array) -> "Hours":
        """Some of the samples, of the same days."""
        return replace(self, **{name: values[keep] for name, values in self._samples.items()})

    def replacing_days(self, positions: Array, other: "Hours") -> "Hours":
        """With the samples of `other`, whose days are at these positions, in place of those days' own."""
        kept, new = self.only(~np.isin(self.day, positions)), replace(other, day=positions[other.day])
        joined: dict[str, Any] = {name: np.append(own, new._samples[name]) for name, own in kept._samples.items()}
        return replace(self, **joined)

    def behind(self, horizon: Horizon, latitude: float, day: Array) -> "Hours":
        """What a skyline leaves of an open sky. `day` is each day's place in the year."""
        if not horizon:
            return self
        lat, zenith, azimuth = np.radians(latitude), np.radians(self.zenith), np.radians(self.azimuth)
        noonward = np.cos(zenith) * np.cos(lat) - np.sin(zenith) * np.cos(azimuth) * np.sin(lat)
        angle = np.degrees(np.arctan2(-np.sin(zenith) * np.sin(azimuth), noonward))
        dni = self.dni * beam_share(horizon, latitude, day[self.day], angle, 15 * self.duration_h)
        dhi = self.dhi * sky_view(horizon)
        lost = (self.dni - dni) * np.maximum(np.cos(zenith), 0) + self.dhi - dhi
        return replace(self, ghi=np.maximum(self.ghi - lost, dhi), dni=dni, dhi=dhi, horizon=horizon)

    def thinned(self, days_a_month: int = 31) -> "Hours":
        """Days spread evenly over each month's range of brightness, to stand for a long record."""
        order = np.lexsort((self.daily_kwh(self.ghi), self.months))
        ranked = [order[self.months[order] == month] for month in np.unique(self.months)]
        shares = (np.arange(days_a_month) + 0.5) / days_a_month
        chosen = np.unique(np.concatenate([days[(shares * len(days)).astype(int)] for days in ranked]))
        kept = self.only(np.isin(self.day, chosen))
        return replace(kept, day=np.searchsorted(chosen, kept.day), months=self.months[chosen])


def from_days(
    latitude: float,
    day: Array,
    month: Array,
    ghi_mj: Array,
    dhi_mj: Array,
    mean_c: Array,
    range_k: Array,
    horizon: Horizon = (),
) -> Hours:
    """Spread daily totals over their daylight. The air follows a cosine through the day.

    Totals that were measured behind a `horizon` are kept, and their beam falls while the sun is in view.
    """
    angle, duration = _steps(latitude, day)
    seen = _seen(horizon, latitude, day) if horizon else 1
    day = day[:, None]
    energy = clearness.split_day(latitude, day, angle, ghi_mj[:, None], dhi_mj[:, None])
    if horizon:
        beam = (energy[0] - energy[1]) * seen
        beam *= np.nan_to_num(ratio(ghi_mj - dhi_mj, beam.sum(axis=1)))[:, None]
        sky = (ghi_mj - beam.sum(axis=1))[:, None] * clearness.day_shape(latitude, day, angle, "paper")
        energy = sky + beam, sky
    ghi, dhi = (np.nan_to_num(ratio(mj, 0.0036 * duration)) for mj in energy)
    dni = np.minimum((ghi - dhi) / _height(latitude, day, angle), geometry.extraterrestrial_normal(day) * seen)
    return replace(_sunlit(latitude, day, month, angle, duration, ghi, dni, mean_c, range_k), horizon=horizon)


def _steps(latitude: float, day: Array) -> tuple[Array, Array]:
    """The hour angle of each day's samples, and their length in hours."""
    sunset = geometry.sunset_angle(latitude, day[:, None])
    angle = sunset * (2 * (np.arange(STEPS) + 0.5) / STEPS - 1)
    return angle, np.broadcast_to(2 * sunset / 15 / STEPS, angle.shape)


def _seen(horizon: Horizon, latitude: float, day: Array) -> Array:
    """The share of each of those samples' beam that clears the skyline."""
    days, which = np.unique(day, return_inverse=True)
    angle, duration = _steps(latitude, days)
    return np.asarray(beam_share(horizon, latitude, days[:, None], angle, 15 * duration)[which])


def shaded_diffuse(latitude: float, day: Array, ghi_mj: Array, dhi_mj: Array, horizon: Horizon) -> Array:
    """Diffuse that was estimated as if under an open sky, for days measured behind a skyline.

    A shaded clear day looks dull. Its open clearness is that which, split by Erbs and shaded, gives the reading.
    """
    shape = clearness.day_shape(latitude, day[:, None], _steps(latitude, day)[0], "collares_pereira_rabl")
    seen, view = (shape * _seen(horizon, latitude, day)).sum(axis=1), sky_view(horizon)
    sunset = geometry.sunset_angle(latitude, day)
    kt = open_kt = np.nan_to_num(ratio(ghi_mj, geometry.extraterrestrial_mj(latitude, day)))
    for _ in range(SHADE_ROUNDS):  # from below, so that of two skies that fit, the duller is taken
        share = diffuse.erbs_daily(open_kt, sunset)
        left = share * view + (1 - share) * seen
        open_kt = kt / left
    return np.asarray(np.clip(dhi_mj + ghi_mj * (share * view / left - diffuse.erbs_daily(kt, sunset)), 0, ghi_mj))


def from_clock_hours(
    latitude: float,
    day: Array,
    month: Array,
    noon_h: Array,
    ghi: Array,
    dhi: Array,
    mean_c: Array,
    range_k: Array,
    horizon: Horizon = (),
) -> Hours:
    """From 24 mean irradiances a day, on a clock that reads `noon_h` at solar noon. The air is as in `from_days`.

    The sun stands at the middle of the part of each hour for which it is up. The beam is global less diffuse.
    """
    day = day[:, None]
    sunset = geometry.sunset_angle(latitude, day)
    middle = (15 * (np.arange(24) + 0.5 - noon_h[:, None]) + 180) % 360 - 180
    limit = np.where(sunset < 180, sunset, np.inf)  # the midnight sun cuts no hour short
    first, last = (np.clip(middle + half_hour, -limit, limit) for half_hour in (-7.5, 7.5))
    angle, sunlit_share = (first + last) / 2, (last - first) / 15
    if horizon:
        sunlit_share = sunlit_share * beam_share(horizon, latitude, day, angle, last - first)
    dni = (ghi - dhi) / np.maximum(_height(latitude, day, angle), LOW_SUN)
    dni = np.minimum(dni, geometry.extraterrestrial_normal(day) * sunlit_share)
    return replace(
        _sunlit(latitude, day, month, angle, np.ones(angle.shape), ghi, dni, mean_c, range_k), horizon=horizon
    )


def _height(latitude: float, day: Array, angle: Array) -> Array:
    return np.asarray(np.clip(geometry.cos_zenith(latitude, day, angle), 1e-6, 1))


def _sunlit(
    latitude: float,
    day: Array,
    month: Array,
    angle: Array,
    duration_h: Array,
    ghi: Array,
    dni: Array,
    mean_c: Array,
    range_k: Array,
) -> Hours:
    """The samples with light, from a row of hour angles for each day. What is not beam is diffuse."""
    height, lat, turn = _height(latitude, day, angle), np.radians(latitude), np.radians(angle)
    southward = np.cos(turn) * np.sin(lat) - np.tan(np.radians(geometry.declination(day))) * np.cos(lat)
    samples = (
        np.broadcast_to(np.arange(len(day))[:, None], angle.shape),
        duration_h,
        np.degrees(np.arccos(height)),
        180 + np.degrees(np.arctan2(np.sin(turn), southward)),  # this form holds at the poles too
        ghi,
        dni,
        ghi - dni * height,
        np.broadcast_to(geometry.extraterrestrial_normal(day), angle.shape),
        mean_c[:, None] + range_k[:, None] / 2 * np.cos(np.radians(angle - WARMEST_HOUR_ANGLE)),
        np.full(angle.shape, DEFAULT_WIND_MS),
    )
    return Hours(*[*(part[ghi > 0] for part in samples), month])


def from_intervals(latitude: float, longitude: float, rows: pd.DataFrame, dates: Array, day: Array) -> Hours:
    """Whole days of `reference_hourly`. Where beam or diffuse is missing, Erbs splits the global."""
    minutes = (rows.hour - rows.utc_offset) * 60 + rows.sun_minutes
    lit = (rows.ghi_wm2 > 0).to_numpy()
    times = pd.DatetimeIndex((dates.astype("M8[s]") + (60 * minutes.to_numpy()).astype("m8[s]"))[lit], tz="UTC")
    sun = solarposition.get_solarposition(times, latitude, longitude, method="ephemeris")
    own = {
        name: rows[name].to_numpy(float)[lit]
        for name in ("ghi_wm2", "dni_wm2", "dhi_wm2", "temperature_c", "wind_ms", "minutes")
    }
    split = irradiance.erbs(own["ghi_wm2"], sun.zenith.to_numpy(), times.day_of_year.to_numpy())
    given = ~np.isnan(own["dni_wm2"] + own["dhi_wm2"])
    months = np.zeros(day.max() + 1, int)
    months[day] = rows.month
    return Hours(
        day=day[lit],
        duration_h=own["minutes"] / 60,
        zenith=sun.apparent_zenith.to_numpy(),
        azimuth=sun.azimuth.to_numpy(),
        ghi=own["ghi_wm2"],
        dni=np.maximum(np.where(given, own["dni_wm2"], split["dni"]), 0),
        dhi=np.maximum(np.where(given, own["dhi_wm2"], split["dhi"]), 0),
        dni_extra=geometry.extraterrestrial_normal(times.day_of_year.to_numpy()),
        temperature_c=own["temperature_c"],
        wind_ms=np.nan_to_num(own["wind_ms"], nan=DEFAULT_WIND_MS),
        months=months,
    )
