"""How much of the sun's day some intervals cover, and what a late peak means."""

import numpy as np

from sunledger.models.arrays import Array, Numbers, day_of_year, ratio
from sunledger.models.data.units import DAY_SECONDS as DAY
from sunledger.models.sun import geometry
from sunledger.tasks.convert.entries import Origin
from sunledger.tasks.convert.samples import stated_clock

EXPLAINS_H = 1.5  # a cause explains a late peak if it predicts it this well: cloud and summer time do the rest


def _wrapped(hours: float) -> float:
    return (hours + 12) % 24 - 12


def sun_share(latitude: Numbers, dates: Array, begin_s: Array, end_s: Array) -> Array:
    """The share of a day's extraterrestrial energy between two times from solar noon. NaN in polar night."""
    day = day_of_year(dates)
    lat, dec = np.radians(latitude), np.radians(geometry.declination(day))
    sunset = np.radians(geometry.sunset_angle(latitude, day))

    def since_noon(angle: Array) -> Array:
        return np.asarray(np.sin(lat) * np.sin(dec) * angle + np.cos(lat) * np.cos(dec) * np.sin(angle))

    whole = 2 * since_noon(sunset)

    def gathered(seconds: Array) -> Array:
        turns, angle = np.divmod(2 * np.pi * seconds / DAY + np.pi, 2 * np.pi)
        return np.asarray(turns * whole + since_noon(np.clip(angle - np.pi, -sunset, sunset)))

    return ratio(gathered(end_s) - gathered(begin_s), whole)


def late_peak_message(origin: Origin, late_h: float) -> str:
    """Name the likely cause: the sign of the longitude, a logger on UTC, or some other clock."""
    station, clock = origin.piece.station, stated_clock(origin)
    fault = f"radiation peaks {late_h:+.0f} h from solar noon, so days may be cut in the wrong place."
    sign_fits = abs(_wrapped(late_h - 2 * station.longitude / 15)) < EXPLAINS_H
    utc_fits = clock is None and abs(_wrapped(late_h + station.zone)) < EXPLAINS_H
    sign = f"The station's longitude may have the wrong sign: {-station.longitude:g} would fit. West is negative."
    if sign_fits and not utc_fits and (clock is not None or station.utc_offset is not None):
        return f"{fault} {sign}"
    fitting = 0 if utc_fits else round(_wrapped((station.zone if clock is None else clock) + late_h))
    keeps = f"The logger's clock seems to keep UTC{f'{fitting:+d}' if fitting else ''}."
    other = sign if sign_fits else "If it does not, check the station's longitude."
    return f"{fault} {keeps} {other} {origin.remedy(f'utc_offset: {fitting}')}"
