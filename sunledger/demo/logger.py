"""A simulated logger's hours of global and diffuse radiation, with a logger's usual faults. No value was measured."""

import numpy as np
import pandas as pd

from sunledger.demo.registers import LABEL
from sunledger.models.arrays import Array
from sunledger.models.config import Station
from sunledger.models.samples.grid import sky_of

DATES = np.arange("2008-01-01", "2010-01-01", dtype="datetime64[D]")
GHI, DHI = "Global radiation (W/m2)", "Diffuse radiation (W/m2)"
SUMMER_TIME = slice("2008-03-30", "2008-10-25")
OFFSET, OFFSET_WM2 = slice("2009-02-01", "2009-04-15"), 20
STOPPED_TRACKER = slice("2009-07-06", "2009-07-31")
ZEROS = slice("2009-06-10 11:00", "2009-06-10 12:00")
GAPS = (slice("2009-09-14 10:00", "2009-09-14 11:00"), slice("2009-11-03 11:00", "2009-11-09 23:00"))


def simulated_logger(station: Station) -> str:
    rng = np.random.RandomState(2008)  # the legacy generator gives the same numbers in every numpy
    hours = _sound_hours(station, rng)
    hours.loc[SUMMER_TIME] = hours.shift(1).loc[SUMMER_TIME]
    hours.loc[OFFSET, GHI] += OFFSET_WM2
    hours.loc[STOPPED_TRACKER, DHI] = 0.99 * hours.loc[STOPPED_TRACKER, GHI]
    hours.loc[ZEROS] = 0
    for gap in GAPS:
        hours.loc[gap] = np.nan
    stamped_at_end = hours.dropna().shift(freq="h").round(1)
    return f"{LABEL}\n{stamped_at_end.to_csv()}"


def _sound_hours(station: Station, rng: np.random.RandomState) -> pd.DataFrame:
    """By the start of each hour. Summers are clear, and clouds last for some hours."""
    starts = pd.date_range(DATES[0], periods=24 * len(DATES), freq="h", name="Timestamp")
    clear = sky_of(station, DATES, 3600 * (np.arange(24) + 0.5), 3600).clear.ravel()
    summer = -np.cos(2 * np.pi * (starts.day_of_year.to_numpy() - 15) / 365)
    weather = rng.normal(0, 1.3, len(DATES)).repeat(24) + _lasting(rng.normal(0, 1.6, len(starts)))
    cloud = 1 / (1 + np.exp(1.5 + summer + weather))
    ghi = clear * (1 - 0.85 * cloud) * rng.normal(0.98, 0.01, len(starts))
    return pd.DataFrame({GHI: ghi, DHI: ghi * np.minimum(0.14 + 1.15 * cloud, 0.99)}, starts)


def _lasting(noise: Array) -> Array:
    return pd.Series(noise).ewm(alpha=0.4).mean().to_numpy()
