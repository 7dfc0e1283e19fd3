"""Simulated ridges, laid on real records with pvlib's sun."""

import numpy as np
import pandas as pd
import pvlib

RIDGES = {  # as seen north of the equator
    "east": {0: 0, 40: 10, 70: 24, 110: 28, 150: 14, 180: 0},
    "valley": {0: 5, 60: 15, 100: 22, 150: 30, 190: 33, 230: 22, 270: 14, 310: 10},
    "wall": {0: 20, 60: 40, 120: 45, 170: 30, 200: 5, 330: 3},
}


def ridge(name, latitude):
    return {(az if latitude > 0 else 180 - az) % 360: el for az, el in RIDGES[name].items()}


def height(points, azimuth):
    return np.interp(azimuth, list(points), list(points.values()), period=360)


def record(shared, key):
    """A site, and its sound days: samples stamped at their ends, by its own clock."""
    site = pd.read_csv(shared / "hours/index.csv", index_col=0).loc[key]
    light = pd.read_csv(shared / f"hours/{key}.csv.gz", index_col=0, parse_dates=True).tz_localize(None)
    stop = pd.Timestamp(site.clean_end) + pd.Timedelta(days=1)
    stamps = pd.date_range(site.clean_start, stop, freq=f"{site.minutes}min", inclusive="right", name="Timestamp")
    return site, light.shift(freq=f"{site.utc_offset}h").reindex(stamps)[["ghi_wm2", "dhi_wm2", "dni_wm2"]]


def behind(points, site, light):
    """Global behind the ridge. Where the beam is not measured, it is Erbs's."""
    parts = site.minutes // 5
    ends = (light.index - pd.Timedelta(hours=site.utc_offset)).to_numpy()
    times = pd.DatetimeIndex((ends[:, None] - (150 + 300 * np.arange(parts)).astype("m8[s]")).ravel(), tz="UTC")
    sun = pvlib.solarposition.ephemeris(times, site.latitude, site.longitude)
    up = np.sin(np.radians(sun.elevation.to_numpy())).clip(1e-9).reshape(-1, parts)
    hidden = (sun.elevation < height(points, sun.azimuth)).to_numpy().reshape(-1, parts)
    ghi, zenith = light.ghi_wm2, np.degrees(np.arccos(up.mean(axis=1)))
    erbs = pvlib.irradiance.erbs(ghi.to_numpy(), zenith, light.index.day_of_year.to_numpy())["dhi"]
    dhi = np.minimum(light.dhi_wm2.fillna(ghi - light.dni_wm2 * up.mean(axis=1)).fillna(ghi * 0 + erbs), ghi).clip(0)
    view = np.mean(np.cos(np.radians(height(points, np.arange(360)))) ** 2)
    return dhi * view + (ghi - dhi) * (1 - (up * hidden).sum(axis=1) / up.sum(axis=1))
