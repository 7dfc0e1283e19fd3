"""Hourly global, diffuse and direct normal, each from whichever of the others is known."""

import numpy as np

from sunledger.models.arrays import Array, or_zero
from sunledger.models.samples.grid import Sky

MODEL = "dirint"
LOW_SUN = 0.03  # the mean cosine of an hour in which the sun has barely risen: no beam is found by division below it


def beam_from(ghi: Array, dhi: Array, sky: Sky) -> Array:
    """Direct normal by closure."""
    return np.asarray(np.clip((ghi - dhi) / np.maximum(sky.height, LOW_SUN), 0, sky.normal) * (sky.height > 0))


def diffuse_from(ghi: Array, dni: Array, sky: Sky) -> Array:
    return np.asarray(np.maximum(ghi - dni * sky.height, 0))


def dirint(ghi: Array, dates: Array, sky: Sky, elevation_m: float) -> Array:
    """Diffuse from global alone, by the DIRINT model (Perez et al. 1992), which also weighs the hours on each side."""
    import pandas as pd
    from pvlib import atmosphere, irradiance  # slow to import, and only a logger needs it

    times = pd.DatetimeIndex((dates[:, None] + np.arange(24).astype("m8[h]")).ravel().astype("M8[s]"))
    zenith = np.degrees(np.arccos(np.minimum(sky.height, 1), dtype=float))
    lit = np.where(sky.height > 0, ghi, np.nan)
    given = (pd.Series(values.ravel(), times, dtype=float) for values in (lit, zenith))
    dni = irradiance.dirint(*given, times, pressure=atmosphere.alt2pres(elevation_m))
    return diffuse_from(ghi, or_zero(dni.to_numpy().reshape(ghi.shape)), sky)
