"""Humidity and cloud, from a file to `daily` and to the estimates. The records here are simulated."""

import numpy as np
import pandas as pd
import pytest
from samples import read, values, weather

from sunledger.models.config import Station
from sunledger.models.data import fitted, units
from sunledger.models.data.record import Record
from sunledger.models.evidence import Evidence, Regression, Trainer
from sunledger.models.sun.geometry import extraterrestrial_mj


def table(headings, *cells):
    return f"date,ghi_mj,{headings}\n" + "".join(f"2001-03-{n + 13},20,{cell}\n" for n, cell in enumerate(cells))


def percents(parsed):
    shares = [one for one in parsed.series if one.variable in units.SHARES]
    return {one.variable: units.to_standard(one.value * one.scale, one.unit).tolist() for one in shares}


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("rh_percent", 61, {"rh": [61]}),
        ("Relative humidity (%)", 61, {"rh": [61]}),
        ("Relative humidity (%)", "61.5%", {"rh": [61.5]}),
        ("RHmin %", 30, {"rh_min": [30]}),
        ("Humidité relative maximale (%)", 95, {"rh_max": [95]}),
        ("Humidity (fraction)", 0.5, {"rh": [50]}),
        ("RH", 61, {"rh": [61]}),
        ("Cloud cover (oktas)", 6, {"cloud": [75]}),
        ("Cloud cover (oktas)", 9, {"cloud": [100]}),
        ("Total cloud (tenths)", 9, {"cloud": [90]}),
        ("Soil humidity (%)", 30, {}),
        ("Low cloud (oktas)", 3, {}),
        ("Humidity (g/kg)", 12, {}),
    ],
)
def test_headings(heading, cell, expected):
    assert percents(read(table(heading, cell))) == expected


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("cloud", [3, 8]),
        ("rh_percent", [0.61, 0.8]),
        ("RH", [0.61, 0.8]),
        ("RH", [0, 0, 45]),
        ("RH (%),Humidity (%)", ["60,61"]),
        ("cloud_percent", ["overcast", "clear"]),
    ],
)
def test_an_unclear_column_is_a_warning_and_costs_no_radiation(headings, cells):
    parsed = read(table(headings, *cells))
    assert percents(parsed) == {}
    assert list(values(parsed).values()) == [20] * len(cells)
    assert {problem.severity for problem in parsed.problems} == {"warning"}


def test_sources_give_the_unit():
    columns = {"cloud": {"name": "N", "unit": "oktas"}, "rh": {"name": "U", "unit": "%", "scale": 0.1}}
    assert percents(read(table("N,U", "4,650"), columns=columns)) == {"cloud": [50], "rh": [65]}


def test_humidity_beside_a_column_of_values_leaves_those_read():
    parsed = read("Global radiation (MJ/m2)\ndate,value,RH (%)\n2001-03-13,20,60\n")
    assert values(parsed) == {"2001-03-13": 20}


def test_they_land_in_daily_without_what_is_impossible(site):
    headings = "rh_percent,rh_min_percent,rh_max_percent,cloud_percent"
    site.put("a/days.csv", table(headings, "60,40,102,25", "140,80,50,-5"))
    hours = pd.date_range("2001-03-15 01:00", periods=24, freq="h")
    samples = [50] * 11 + [80] * 11 + [65, 500]
    site.put("a/hours.csv", pd.DataFrame({"timestamp": hours, "RH (%)": samples}).to_csv(index=False))
    site.run()
    assert site.sql(f"SELECT {headings}, list_sort(qc_flags) FROM daily ORDER BY date") == [
        (60, 40, 100, 25, []),
        (None, None, None, None, ["cloud_limits", "rh_limits"]),
        (65, 50, 80, None, []),
    ]


@pytest.mark.parametrize(("humid_days", "noise", "most"), [(2900, 4, 0.8), (200, 4, 0.9), (200, 400, 1.02)])
def test_humidity_helps_where_it_tells_of_the_sky_and_does_no_harm_where_not(humid_days, noise, most):
    days = weather(8)
    true, tmax, tmin = days[["ghi_mj", "tmax_c", "tmin_c"]].to_numpy().T
    kt, day = true / extraterrestrial_mj(-1.3, days.index.day_of_year.to_numpy()), np.arange(len(days))
    rh = np.where(day < humid_days, 100 - 80 * kt + np.random.default_rng(1).normal(0, noise, len(day)), np.nan)
    ghi, nothing = np.where(day % 4, true, np.nan), np.full(len(day), np.nan)
    place = Station(id="a", latitude=-1.3, longitude=36)
    evidence = Evidence(Record(place, 11_323, ghi, ghi, tmax, tmin, *[nothing] * 4, rh=rh))
    hidden = np.isnan(ghi) & (day < humid_days)
    assert evidence.models_for(hidden, 1) == [("temperature",), ("temperature", "humidity")]

    plain, refined = (Trainer(evidence).fit(model, True) for model in evidence.models_for(hidden, 1))
    assert np.std((refined.kt - kt)[hidden]) < most * np.std((plain.kt - kt)[hidden])
    assert np.isnan(refined.kt[humid_days:]).all()
    stored = fitted.from_json(Regression, fitted.to_json(refined.regression))
    assert stored.apply(evidence).kt[hidden] == pytest.approx(refined.kt[hidden], abs=1e-4)
