"""Daily and hourly radiation from clearness alone (Al-Enezi, Sykulski and Ahmed, for Kuwait)."""

from typing import Literal

import numpy as np

from sunledger.models.arrays import MONTH_DAYS, MONTH_OF_DAY, Array, Numbers, ratio
from sunledger.models.sun import geometry

KUWAIT_CONSTANTS = (1377.0, 0.034)  # solar constant and eccentricity; one printing has 0.34
STANDARD_CONSTANTS = (geometry.SOLAR_CONSTANT, geometry.ECCENTRICITY)
KUWAIT_QUADRATIC = (-3.807e-6, 0.001124, 0.6139)  # as printed. It is no fit of the paper's own table

Shape = Literal["paper", "collares_pereira_rabl"]


def fit_quadratic(monthly_kt: Array) -> Array:
    """Least-squares coefficients of Kt against the day of the year, highest power first."""
    return np.polyfit(np.cumsum(MONTH_DAYS) - (MONTH_DAYS - 1) / 2, monthly_kt, 2)


def daily_clearness(clearness: Array, day: Array) -> Array:
    """From twelve monthly values, or from the three coefficients of a quadratic."""
    return np.asarray(np.polyval(clearness, day) if len(clearness) == 3 else clearness[MONTH_OF_DAY[day - 1] - 1])


def daily_mj(
    latitude: float, day: Array, clearness: Array, constants: tuple[float, float] = STANDARD_CONSTANTS
) -> Array:
    """Equation 10: clearness times extraterrestrial radiation, MJ/m²."""
    return np.asarray(daily_clearness(clearness, day) * geometry.extraterrestrial_mj(latitude, day, *constants))


def day_shape(latitude: float, day: Numbers, hour_angle: Array, shape: Shape) -> Array:
    """The share of a day's radiation at each of its equally spaced hour angles, along the last axis.

    The paper's shape, the sine of the altitude, is also Liu and Jordan's for diffuse. Its equation 11
    keeps the daily factor 24/π by mistake; scaling to a sum of 1 puts that right.
    """
    weight = np.maximum(geometry.cos_zenith(latitude, day, hour_angle), 0)
    if shape == "collares_pereira_rabl":
        season = np.sin(np.radians(geometry.sunset_angle(latitude, day) - 60))
        weight = weight * (0.409 + 0.5016 * season + (0.6609 - 0.4767 * season) * np.cos(np.radians(hour_angle)))
    return np.asarray(np.nan_to_num(ratio(weight, weight.sum(axis=-1, keepdims=True))))


def split_day(latitude: float, day: Numbers, hour_angle: Array, ghi: Numbers, dhi: Numbers) -> tuple[Array, Array]:
    """Global by Collares-Pereira and Rabl, and diffuse by Liu and Jordan. Both keep their daily sums."""
    total = ghi * day_shape(latitude, day, hour_angle, "collares_pereira_rabl")
    sky = np.minimum(dhi * day_shape(latitude, day, hour_angle, "paper"), total)
    beam = total - sky  # what the cap took from the dawn goes to the hours that have room
    return total, total - beam * np.nan_to_num(ratio(np.maximum(ghi - dhi, 0), beam.sum(axis=-1, keepdims=True)))


def solar_hours(latitude: float, day: int, ghi: float, dhi: float) -> dict[str, Array]:
    """A day's totals over the 24 hours of solar time, in the unit given."""
    angles = (np.arange(1440) + 0.5) / 4 - 180
    minutes = (ghi * day_shape(latitude, day, angles, "paper"), *split_day(latitude, day, angles, ghi, dhi))
    return {name: part.reshape(24, 60).sum(axis=1) for name, part in zip(("paper", "ghi", "dhi"), minutes, strict=True)}


def noon_wm2(daily_wh: Numbers) -> Numbers:
    """The irradiance that the paper pairs with a day: the peak of a 12-hour sine. It is no mean over daylight."""
    return daily_wh * np.pi / 24
