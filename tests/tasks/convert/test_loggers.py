"""Sub-daily files to whole local days."""

import numpy as np
import pandas as pd
import pytest
import yaml
from conftest import NAIROBI
from samples import toa5

STAMPS = pd.date_range("2001-03-01 00:10", "2001-03-04 00:00", freq="10min")
SUNNY = np.where((STAMPS - pd.Timedelta("1min")).hour.isin(range(8, 18)), 500.0, -2.0)  # ten hours: 18 MJ
DAYS = "SELECT day(date), round(ghi_observed_mj, 6) FROM daily WHERE ghi_observed_mj IS NOT NULL"


def test_whole_days_and_night_offsets(site):
    site.put("a/x.dat", toa5(STAMPS, SUNNY)).run()
    assert site.sql(DAYS) == [(1, 18), (2, 18), (3, 18)]
    assert site.column("SELECT source_line FROM readings") == [5, 149, 293]


def test_missing_daylight_gives_no_total_but_missing_night_does(site):
    watts = SUNNY.astype(object)
    watts[[5, 144 + 72]] = '"NAN"'
    site.put("a/x.dat", toa5(STAMPS, watts)).run()
    assert site.sql(DAYS) == [(1, 18), (3, 18)]
    assert "2001-03-02 lacks part of its daylight" in site.one("SELECT message FROM problems")


def test_a_day_split_over_two_files(site):
    site.put("a/1.dat", toa5(STAMPS[:220], SUNNY[:220])).put("a/2.dat", toa5(STAMPS[210:], SUNNY[210:])).run()
    assert site.sql(DAYS) == [(1, 18), (2, 18), (3, 18)]
    assert site.sql("FROM problems") == []


def test_a_logger_on_utc(site):
    far_east = NAIROBI | {"longitude": 150, "utc_offset": 10}
    site.configure([far_east]).put("a/x.dat", toa5(STAMPS - pd.Timedelta("10h"), SUNNY)).run()
    assert site.one("SELECT count(*) FROM problems WHERE message LIKE '%from solar noon%'") == 1
    site.configure([far_east], sources=[{"files": "a", "utc_offset": 0}]).run()
    assert site.sql(DAYS) == [(1, 18), (2, 18), (3, 18)]


@pytest.mark.parametrize(("label", "shift"), [("start", "10min"), ("middle", "5min")])
def test_interval_labels_and_temperatures(site, label, shift):
    rows = pd.DataFrame({"time": STAMPS - pd.Timedelta(shift), "GHI (Wh/m2)": SUNNY / 6, "Temp (C)": SUNNY / 25})
    site.configure(sources=[{"files": "a", "interval_label": label}]).put("a/x.csv", rows.to_csv(index=False)).run()
    assert site.sql("SELECT round(ghi_mj, 6), tmax_c, tmin_c FROM daily") == [(18, 20, -0.08)] * 3


def test_a_daily_table_stamped_at_midnight_is_the_day_before(site):
    site.put("a/x.dat", toa5(["2001-03-02 00:00:00", "2001-03-03 00:00:00"], [200, 250])).run()
    assert site.sql(DAYS) == [(1, 17.28), (2, 21.6)]


def test_the_remedy_for_a_running_total_works_when_pasted_and_a_bridge_is_published(site):
    so_far = pd.Series(SUNNY.clip(0) * 600e-6).groupby(np.arange(len(STAMPS)) // 144).cumsum()
    rows = pd.DataFrame({"time": STAMPS, "GHI (MJ/m2)": so_far})
    site.put("a/x.csv", rows.to_csv(index=False)).run()
    message = site.one("SELECT message FROM problems WHERE severity = 'error'")
    site.configure(**yaml.safe_load(message[message.index("sources:") :])).run()
    assert site.sql(DAYS) == [(1, 18), (2, 18), (3, 18)]
    site.put("a/y.dat", toa5(STAMPS.delete(44) + pd.Timedelta("3D"), np.delete(SUNNY, 44))).run()
    day, share = site.one("SELECT day(date), bridged_share FROM readings WHERE bridged_share IS NOT NULL")
    assert day == 4 and 0.002 < share < 0.006  # ten minutes, three quarters of an hour after sunrise


def test_days_that_all_break_off_in_the_afternoon_give_no_total(site):
    stamps = pd.date_range("2001-03-01 01:00", periods=96, freq="h")
    stamps = stamps[(stamps.hour >= 1) & (stamps.hour <= 13)]
    watts = (900 * np.sin(np.pi * (stamps.hour.to_numpy() - 6.5) / 12)).clip(0).round()
    site.put("a/x.dat", toa5(stamps, watts)).run()
    assert site.one("SELECT count(ghi_mj) FROM daily") == 0
