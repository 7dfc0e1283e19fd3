"""The checks of the Thika-Nairobi paper: physical limits, then the monthly box plot."""

import numpy as np

from sunledger.models.data.flags import of_companion
from sunledger.models.data.record import Finding, Record, finding
from sunledger.models.data.units import HUMIDITY, LEAST_HUMIDITY_PERCENT
from sunledger.models.statistics import descriptive

TEMPERATURE_RANGE_C = (-90.0, 60.0)  # just outside the world's records
MAX_PRECIP_MM = 1900.0  # likewise
SUNSHINE_SLACK_H = 0.5  # refraction lengthens the day


def radiation_limits(record: Record, twilight_mj: float) -> list[Finding]:
    """The paper, written at the equator, allows for no twilight."""
    ghi, h0 = record.ghi, np.maximum(record.h0, twilight_mj)
    return [finding("below_zero", ghi < 0, True, ghi, 0, h0), finding("above_h0", ghi > h0, True, ghi, 0, h0)]


def companion_limits(record: Record) -> list[Finding]:
    """Companions that no day could have. The paper is silent on these, but they would drive a false fill."""
    limits = {
        "tmax": TEMPERATURE_RANGE_C,
        "tmin": TEMPERATURE_RANGE_C,
        "sunshine": (0, np.minimum(record.day_length + SUNSHINE_SLACK_H, 24)),
        "precip": (0, MAX_PRECIP_MM),
        **dict.fromkeys(HUMIDITY, (LEAST_HUMIDITY_PERCENT, 100)),
        "cloud": (0, 100),
    }
    found = []
    for name in filter(record.has, limits):
        low, high = limits[name]
        values = getattr(record, name)
        found.append(
            finding(of_companion(name, "limits"), (values < low) | (values > high), True, values, low, high, name)
        )
    return found


def temperature_order(record: Record) -> list[Finding]:
    inverted = record.tmax < record.tmin
    return [
        finding("tmax_below_tmin", inverted, True, record.tmax, record.tmin, np.nan, "tmax"),
        finding("tmax_below_tmin", inverted, True, record.tmin, np.nan, record.tmax, "tmin"),
    ]


def humidity_order(record: Record) -> list[Finding]:
    if not (record.has("rh_min") and record.has("rh_max")):
        return []
    inverted = record.rh_max < record.rh_min
    return [
        finding("rh_limits", inverted, True, record.rh_max, record.rh_min, 100, "rh_max"),
        finding("rh_limits", inverted, True, record.rh_min, LEAST_HUMIDITY_PERCENT, record.rh_max, "rh_min"),
    ]


def box_plot(record: Record) -> list[Finding]:
    ghi = record.ghi
    inner, outer = descriptive.fences(ghi, record.calendar, descriptive.MILD, descriptive.EXTREME)
    mild, extreme = ((ghi < low) | (ghi > high) for low, high in (inner, outer))
    return [
        finding("box_mild", mild & ~extreme, False, ghi, *inner),
        finding("box_extreme", extreme, True, ghi, *outer),
    ]


COMPANION_LIMITS = (companion_limits, temperature_order, humidity_order)  # these hold under every method
