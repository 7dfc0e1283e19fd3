"""Simulated registers for Dagoretti Corner, Thika and JKIA, one in each layout, and Kiambu's temperatures.

The seasons follow what Wasike et al. describe: a February peak, a July low, and rains in March to
May and October to December. No value here was measured.
"""

import calendar

import numpy as np
import pandas as pd

from sunledger.models.arrays import Array
from sunledger.models.config import Station
from sunledger.models.data import units
from sunledger.models.sun import geometry
from sunledger.tasks.convert.instruments import in_force

DATES = pd.date_range("2001-01-01", "2010-12-31", name="date")
CLEARNESS = (0.64, 0.67, 0.60, 0.52, 0.48, 0.46, 0.42, 0.44, 0.55, 0.54, 0.51, 0.59)
WET_DAYS = (0.15, 0.12, 0.35, 0.60, 0.50, 0.15, 0.10, 0.12, 0.12, 0.30, 0.55, 0.30)
LOCAL_SKY = {"dagoretti": 0.0, "thika": 0.15, "jkia": -0.15}
LABEL = "SIMULATED readings for the Sunledger demo"


def simulated_registers(stations: dict[str, Station]) -> dict[str, str]:
    rng = np.random.RandomState(2014)  # the legacy generator gives the same numbers in every numpy
    sky = pd.Series(rng.normal(size=len(DATES))).ewm(alpha=0.65).mean().to_numpy()
    dagoretti, thika, jkia = (_weather(stations[key], sky + brighter, rng) for key, brighter in LOCAL_SKY.items())
    jkia.loc["2005-03-01":"2006-11-30", "ghi"] *= 0.85  # a sensor that read low until it was replaced

    distillate = _with_slips(_distillate(stations["dagoretti"], dagoretti.ghi), rng)
    register = dagoretti.drop(columns="ghi").assign(distillate_ml=distillate).astype(object)
    register.loc["2003-07-30", "distillate_ml"] = "1O.4"  # typed with the letter O
    texts = {"dagoretti/simulated_register.csv": f"Dagoretti Corner: {LABEL}\n{register.to_csv()}"}

    sheets = _calendar(_with_slips(_distillate(stations["thika"], thika.ghi), rng))
    for year in DATES.year.unique():
        sheet = (
            pd.DataFrame(sheets.loc[year])
            .T.rename(columns=lambda month: calendar.month_abbr[month].upper())
            .rename_axis("Day")
        )
        sheet.loc["Total"] = sheet.sum().round(1)
        title = f"Thika: {LABEL}\nGunn-Bellani distillate (ml)\nYear: {year}\n\n"
        texts[f"thika/simulated_sheet_{year}.csv"] = title + sheet.to_csv()

    counts = _calendar(_with_slips(jkia.ghi / units.MJ_PER_COUNT, rng)).reset_index()
    counts.insert(0, "StationID", "jkia")
    counts.insert(1, "Station_Name", f"JKIA: {LABEL}")
    texts["jkia/simulated_climsoft.csv"] = counts.to_csv(index=False, float_format="%.0f")
    for key, weather in (("thika", thika), ("jkia", jkia)):
        texts[f"{key}/simulated_weather.csv"] = f"{LABEL}\n{weather.drop(columns='ghi').to_csv()}"
    thermometers = _weather(stations["kiambu"], sky, rng)[["tmax_c", "tmin_c"]]
    texts["kiambu/simulated_temperatures.csv"] = f"{LABEL}\n{thermometers.to_csv()}"
    return texts


def _seasonal(monthly: tuple[float, ...]) -> Array:
    return np.asarray(np.interp(DATES.day_of_year, np.arange(12) * 30.4 + 15, monthly, period=365))


def _weather(station: Station, sky: Array, rng: np.random.RandomState) -> pd.DataFrame:
    """One sky over the stations, with each one's own clouds on top."""
    size, usual = len(DATES), (_seasonal(CLEARNESS) - 0.1) / 0.7
    own = sky + rng.normal(0, 0.25, size)
    kt = 0.1 + 0.7 / (1 + (1 - usual) / usual * np.exp(-own))
    tmin = 24 - 0.0062 * (station.elevation_m or 0) + 2 * _seasonal(WET_DAYS) - own + rng.normal(0, 0.9, size)
    wet = rng.random_sample(size) < _seasonal(WET_DAYS) * (1 - np.tanh(own))
    weather = {
        "tmax_c": tmin + ((0.15 + 0.75 * kt + rng.normal(0, 0.04, size)) / 0.168) ** 2,
        "tmin_c": tmin,
        "precip_mm": wet * rng.exponential(8, size),
    }
    frame = pd.DataFrame(weather, DATES).round(1)
    frame.loc[_gaps(rng, 12)] = np.nan
    return frame.assign(ghi=kt * geometry.extraterrestrial_mj(station.latitude, DATES.day_of_year.to_numpy()))


def _gaps(rng: np.random.RandomState, count: int) -> Array:
    starts, lengths = rng.randint(1, len(DATES) - 50, count), rng.choice([1, 1, 1, 2, 3, 7, 14, 40], count)
    days = np.arange(len(DATES))[:, None]
    return np.asarray(((days >= starts) & (days < starts + lengths)).any(axis=1))


def _distillate(station: Station, ghi: "pd.Series[float]") -> "pd.Series[float]":
    a, b, mj_per_cal = (in_force(station, "gunn_bellani", DATES.to_numpy("M8[D]"), c) for c in ("a", "b", "mj_per_cal"))
    return pd.Series(np.maximum((ghi.to_numpy() / mj_per_cal - b) / a, 0).round(1), DATES)


def _with_slips(readings: "pd.Series[float]", rng: np.random.RandomState) -> "pd.Series[float]":
    """Gaps, lost decimal points, a stuck week, and unread days that pile into the next."""
    values = readings.to_numpy(copy=True)
    slipped, piled, stuck = np.split(rng.choice(np.arange(10, len(values) - 10), 10, replace=False), [6, 9])
    values[slipped] *= 10
    values[piled] += values[piled - 1]
    values[piled - 1] = np.nan
    values[stuck[0] : stuck[0] + 7] = values[stuck[0]]
    values[_gaps(rng, 35)] = np.nan
    return pd.Series(values.round(1), DATES)


def _calendar(readings: "pd.Series[float]") -> pd.DataFrame:
    """A row for each month, and a column for each day."""
    days = pd.DataFrame({"Year": DATES.year, "Month": DATES.month, "day": DATES.day, "value": readings.to_numpy()})
    return days.pivot(index=["Year", "Month"], columns="day", values="value")
