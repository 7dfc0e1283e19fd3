"""Normals for a common period, and one mean for each station."""

import numpy as np
import pandas as pd
import pytest
from conftest import NAIROBI
from networks import adaptive, network, power_days

from sunledger import ConfigError
from sunledger.models.data.calendar import calendar
from sunledger.models.statistics import normals
from sunledger.tasks.release import estimate
from sunledger.tasks.release.report.network import overview
from sunledger.tasks.store.query import open_release

YEAR = "FROM normals WHERE month IS NULL AND station_id = 'a'"
LEVEL = {"pv": [{"name": "level", "tilt": 0, "azimuth": 180}]}


@pytest.mark.parametrize(
    ("missing", "counts"),
    [(range(1, 21, 2), True), (range(1, 23, 2), False), (range(4), True), (range(5), False), (range(27, 35), True)],
)
def test_a_month_may_lack_ten_days_and_four_in_a_row(missing, counts):
    values = np.full(59, 7.0)
    values[list(missing)] = np.nan
    assert normals.complete_means(calendar(0, 59), values) == pytest.approx([7 if counts else np.nan, 7], nan_ok=True)


def test_days_outside_the_record_are_missing():
    assert np.isnan(normals.complete_means(calendar(5, 80), np.ones(80))).tolist() == [True, False, True]
    assert normals.complete_means(calendar(4, 82), np.ones(82)).tolist() == [1, 1, 1]


@pytest.mark.parametrize(("years", "mean"), [(24, 11.5), (23, np.nan)])
def test_a_normal_needs_24_of_30_years(years, mean):
    series = np.where(np.arange(30) < years, np.arange(30.0), np.nan)[:, None].repeat(12, axis=1)
    assert normals.normal(series, slice(30)).mean == pytest.approx([mean] * 13, nan_ok=True)


@pytest.mark.parametrize(
    ("stations", "period"),
    [
        ([range(1997, 2025)], (1991, 2020)),
        ([range(1998, 2025)], (1998, 2024)),
        ([range(1950, 2000)], (1970, 1999)),
        ([range(1980, 2025), *[range(2015, 2025)] * 3], (2015, 2024)),
        ([[1990, 2010, 2011, 2012, 2020]], (2010, 2012)),
        ([[2010, 2011]], None),
    ],
)
def test_the_default_period(stations, period):
    assert normals.common_period(stations) == period


@pytest.mark.parametrize("period", [1991, "1991-2020", [2020, 1991], [1991]])
def test_a_wrong_period_is_refused(site, period):
    with pytest.raises(ConfigError, match=r"normal_period.*\[1991, 2020\]"):
        site.configure(normal_period=period).run()


def test_one_year_takes_its_level_and_spread_from_the_satellite(site):
    truth = network(1, 7)[0][:"2007"].copy()
    truth["ghi_mj"] *= np.array([1, 0.9, 1.03, 0.94, 1, 0.92, 1])[truth.index.year - 2001]
    site.put("a/power.csv", power_days(truth.ghi_mj * 1.04))
    adaptive(site, truth.loc["2003"], first=NAIROBI | LEVEL)
    assert site.one(f"SELECT first_year, last_year, years_observed, years, method {YEAR}") == (
        2001, 2006, 1, 6, "satellite",
    )  # fmt: skip
    totals = truth.ghi_mj.groupby(truth.index.year).mean() * 365 / 3.6
    p50, p90, basis = site.one("SELECT p50_kwh, p90_kwh, basis FROM resource")
    assert (p50, basis) == (pytest.approx(totals[:6].mean(), rel=0.005), "normal")
    assert 0.85 * p50 < p90 < p50 - 1.28 * totals.std()
    stored = site.one("SELECT p50_kwh_per_kwp, p90_kwh_per_kwp, kwh_per_kwp FROM pv_summary WHERE dataset = 'station'")
    assert stored[0] / stored[2] == pytest.approx(p50 / totals[2003], rel=0.005)
    answer = estimate.estimate(estimate.from_station(site.place.release(None), "a"), None, None, {}, None)
    assert (answer["resource"]["p50_kwh"], answer["resource"]["p90_kwh"]) == (p50, p90)
    assert [answer["annual"][f"{p}_kwh_per_kwp"] for p in ("p50", "p90")] == pytest.approx(stored[:2])


def test_an_open_year_is_brought_by_a_neighbour_and_a_new_day_gives_a_full_runs_bytes(site):
    own, other = network(2, 6)
    adaptive(site, own.loc["2006":"2006-12-20"], other[:"2006-12-20"])
    adaptive(site, own.loc["2006":"2006-12-20"], other[:"2006-12-21"])
    method, observed, low, mean, high = site.one(
        f"SELECT method, years_observed, ghi_low_mj, ghi_mj, ghi_high_mj {YEAR}"
    )
    assert (method, observed) == ("neighbours", 0)
    assert low < own.ghi_mj[:"2005"].mean() == pytest.approx(mean, rel=0.015)
    assert high > own.ghi_mj[:"2005"].mean()
    incremental = site.place.release(None).manifest()["tables"]
    site.run(full=True)
    assert site.place.release(None).manifest()["tables"] == incremental


def test_a_simulated_record_brings_no_real_one_and_fills_are_not_observations(site):
    own, other = network(2, 4)
    other.loc[:"2003", "ghi_mj"] = np.nan
    adaptive(site, own, other, first=NAIROBI | {"simulated": True}, normal_period=[2001, 2004])
    assert site.one(f"SELECT method, ghi_mj {YEAR}") == ("observed", pytest.approx(own.ghi_mj.mean(), rel=0.003))
    assert site.one("SELECT count(ghi_mj), count(reason), max(years) FROM normals WHERE station_id = 'b'") == (0, 13, 1)


@pytest.mark.parametrize("key", ["greensboro", "jkia"])
def test_a_stations_mean_is_the_same_everywhere(demo, key):
    name, mean = demo.one(f"SELECT name, mean_kwh FROM stations WHERE station_id = '{key}'")
    months = demo.column(f"SELECT ghi_kwh FROM climatology WHERE station_id = '{key}' ORDER BY month")
    assert mean == pytest.approx(np.array(months)[pd.date_range("2001", "2001-12-31").month - 1].mean())
    printed = next(line for line in demo.output.stdout.splitlines() if line.startswith(name))
    assert float(printed.removeprefix(name).split()[1]) == round(mean, 2)
    release = demo.place.release(None)
    answer = estimate.estimate(estimate.from_station(release, key), None, None, {"tilt": 0}, None)
    assert answer["annual"]["mean_kwh"] == pytest.approx(mean)
    assert overview(open_release(release), release.manifest(), [key])["stations"][0]["mean_kwh"] == mean
