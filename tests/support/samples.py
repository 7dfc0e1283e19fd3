"""Made-up records for tests."""

import numpy as np
import pandas as pd

from sunledger.models.config import Source
from sunledger.models.sun.geometry import extraterrestrial_mj
from sunledger.tasks.read import parse


def weather(years=3, seed=0, latitude=-1.3, sky_seed=None, start="2001-01-01"):
    """Days whose temperature range and rain follow their clearness. Equal `sky_seed`s make neighbours."""
    dates = pd.date_range(start, periods=round(365.25 * years), name="date")
    rng, size = np.random.default_rng(seed), len(dates)
    sky = np.random.default_rng(seed + 1000 if sky_seed is None else sky_seed).normal(size=size)
    sky = pd.Series(sky).ewm(alpha=0.7).mean().to_numpy() * 1.3
    kt = 0.1 + 0.68 / (1 + np.exp(-0.7 - sky - rng.normal(0, 0.2, size)))
    tmin = 14 + rng.normal(0, 1.5, size)
    columns = {
        "ghi_mj": kt * extraterrestrial_mj(latitude, dates.day_of_year.to_numpy()),
        "tmax_c": tmin + ((kt + rng.normal(0, 0.05, size)) / 0.17) ** 2,
        "tmin_c": tmin,
        "precip_mm": rng.exponential(6, size) * (rng.random(size) > kt + 0.3),
    }
    return pd.DataFrame(columns, dates).round(2)


def read(content, path="a/file.csv", stations=(), **source):
    return parse(path, content if isinstance(content, bytes) else content.encode(), Source(**source), stations)


def values(parsed, variable="ghi"):
    """{ISO date: value} of one variable, as received and scaled."""
    return {
        str(time): value * series.scale
        for series in parsed.series
        if series.variable == variable
        for time, value in zip(series.time, series.value, strict=True)
        if not np.isnan(value)
    }


def toa5(stamps, watts):
    head = '"TOA5","CR1000"\n"TIMESTAMP","RECORD","SlrW_Avg"\n"TS","RN","W/m²"\n"","","Avg"\n'
    rows = (f'"{stamp}",{n},{value}\n' for n, (stamp, value) in enumerate(zip(stamps, watts, strict=True)))
    return (head + "".join(rows)).encode("latin-1")
