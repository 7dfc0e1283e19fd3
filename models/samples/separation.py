"""Hourly global, diffuse and direct normal, each from whichever of the others is known."""

import numpy as np

from sunledger.models.arrays import Array, or_zero
from sunledger.models.config import Station
from sunledger.models.samples.grid import Sky

MOST_ZENITH = 85  # of the middle of an hour: lower, the model gives far too much beam
LOW_SUN = 0.03  # the mean cosine of an hour in which the sun has barely risen: no beam is found by division below it


def beam_from(ghi: Array, dhi: Array, sky: Sky) -> Array:
    """Direct normal by closure."""
    return np.asarray(np.clip((ghi - dhi) / np.maximum(sky.height, LOW_SUN), 0, sky.normal) * (sky.height > 0))


def diffuse_from(ghi: Array, dni: Array, sky: Sky) -> Array:
    return np.asarray(np.maximum(ghi - dni * sky.height, 0))


def dirint(ghi: Array, dates: Array, utc_offset: Array, station: Station) -> Array:
    """Direct normal from global alone, by DIRINT (Perez et al. 1992), which also weighs the hours on each side."""
    if (cuts := np.flatnonzero(np.diff(station.site_numbers(dates))) + 1).size:
        parts = zip(*(np.split(values, cuts) for values in (ghi, dates, utc_offset)), strict=True)
        return np.concatenate([dirint(own, days, clock, station) for own, days, clock in parts])
    station = station.at(dates[0]) if len(dates) else station
    import pandas as pd
    from pvlib import atmosphere, irradiance, solarposition  # slow to import, and only a logger needs it

    middles = (3600 * (np.arange(24) + 0.5 - utc_offset[:, None])).astype("m8[s]")
    times = pd.DatetimeIndex((dates[:, None] + middles).ravel(), tz="UTC")
    zenith = solarposition.ephemeris(times, station.latitude, station.longitude).apparent_zenith
    dni = irradiance.dirint(
        pd.Series(ghi.ravel(), times).where(zenith < 90),
        zenith,
        times,
        pressure=atmosphere.alt2pres(station.elevation_m or 0),
        max_zenith=MOST_ZENITH,
    )
    return or_zero(dni.to_numpy().reshape(ghi.shape))
