"""The classic method, from files to tables."""

import numpy as np
import pandas as pd
import pytest
from conftest import NAIROBI
from samples import weather

from sunledger.models.data.schema import TABLES

GUNN_BELLANI = {"instrument": "gunn_bellani", "start": "2001-01-01", "a": 24, "b": 110}


def test_a_gap_is_filled_by_annandale_or_stays_missing(site):
    site.put("a/x.csv", "date,ghi_mj,tmax_c,tmin_c\n2001-02-14,20,27,13\n2001-02-15,,27,13\n2001-02-17,21,,\n")
    site.run(validate=True)
    assert site.sql("SELECT origin, qc, round(ghi_mj, 3), fill_method, source_line FROM daily") == [
        ("observed", "pass", 20, None, 2),
        ("filled", None, 23.690, "hargreaves_annandale", None),
        ("missing", None, None, None, None),
        ("observed", "pass", 21, None, 4),
    ]
    assert site.one("SELECT days_observed, days_filled, days_missing FROM monthly") == (2, 1, 25)


def test_limits_and_box_plot(site):
    days = pd.Series(
        np.tile([19.0, 20, 21], 11)[:31], pd.date_range("2001-01-01", periods=31, name="date"), name="ghi_mj"
    )
    days.iloc[:4] = [-1, 200, 15, 5]
    site.put("a/x.csv", days.to_csv()).run(validate=True)
    assert site.sql("SELECT qc, qc_flags, ghi_mj, ghi_observed_mj FROM daily LIMIT 5") == [
        ("rejected", ["below_zero"], None, -1),
        ("rejected", ["above_h0"], None, 200),
        ("suspect", ["box_mild"], 15, 15),
        ("rejected", ["box_extreme"], None, 5),
        ("pass", [], 20, 20),
    ]


def test_an_impossible_companion_drives_no_fill(site):
    site.put("a/x.csv", "date,ghi_mj,tmax_c,tmin_c\n2001-02-14,,270,13\n2001-02-15,,10,13\n").run()
    assert site.sql("SELECT origin, qc_flags FROM daily") == [
        ("missing", ["tmax_limits"]),
        ("missing", ["tmax_below_tmin"]),
    ]


@pytest.mark.parametrize(("days_in_tenths", "warned"), [(5, False), (40, True)])
def test_a_column_that_is_often_impossible_is_a_problem(site, days_in_tenths, warned):
    days = pd.DataFrame({"ghi_mj": 20.0, "tmax_c": 27.0}, pd.date_range("2001-01-01", periods=60, name="date"))
    days.iloc[:days_in_tenths, 1] = 270
    site.put("a/x.csv", days.to_csv()).run()
    found = site.column("SELECT station_id FROM problems WHERE message LIKE '% of its 60 tmax values are impossible%'")
    assert found == ["a"] * warned


def test_calibrations_hold_until_the_next(site):
    later = {**GUNN_BELLANI, "start": "2001-01-02", "a": 25, "b": 100, "mj_per_cal": 0.041868}
    site.configure([NAIROBI | {"calibrations": [later, GUNN_BELLANI]}])
    site.put("a/x.csv", "date,distillate_ml\n2000-12-31,18\n2001-01-01,18\n2001-01-02,18\n").run(validate=True)
    assert site.column("SELECT round(ghi_observed_mj, 4) FROM daily") == [None, 23.1927, 23.0274]
    assert site.one("SELECT raw_value, used FROM readings WHERE ghi_mj IS NULL") == (18, False)
    assert site.one("SELECT source_line FROM problems WHERE message LIKE '%no Gunn-Bellani calibration%'") == 2


def test_precedence_among_rival_readings(site):
    site.configure([NAIROBI | {"calibrations": [GUNN_BELLANI]}], sources=[{"files": "a/0*", "priority": 1}])
    site.put("a/0.csv", "date,distillate_ml\n2001-01-01,18\n")
    site.put("a/1.csv", "date,counts\n2001-01-01,10000\n2001-01-02,10000\n2001-01-03,10000\n")
    site.put("a/2.csv", "date,ghi_mj\n2001-01-03,15\n2001-01-04,16\n2001-01-04,17\n")
    site.put("a/3.csv", "date,distillate_ml\n2001-01-02,18\n").run()
    assert site.sql("SELECT source_file, source_line, qc_flags FROM daily") == [
        ("a/0.csv", 2, []),
        ("a/1.csv", 3, []),
        ("a/2.csv", 2, ["conflict"]),
        ("a/2.csv", 3, ["conflict"]),
    ]
    assert site.one("SELECT count(*), sum(used::INT) FROM readings") == (8, 4)


@pytest.mark.parametrize("latitude", [78.2, -90])
def test_polar_night(site, latitude):
    days = weather(2, latitude=latitude)
    days.iloc[::9, 0] = np.nan
    site.configure([NAIROBI | {"latitude": latitude}]).put("a/x.csv", days.to_csv()).run(validate=True)
    assert site.one("SELECT count(*) > 200, max(ghi_mj), count(kt), max(dhi_mj) FROM daily WHERE h0_mj = 0") == (
        True,
        0,
        0,
        0,
    )
    assert site.one("SELECT count(*) FROM climatology WHERE isnan(cv_percent) OR isnan(kt) OR isnan(skewness)") == 0


def test_summaries_agree_with_sql(site):
    site.put("a/x.csv", weather().to_csv()).run()
    ours = site.one("SELECT ghi_mj, kt, dhi_mj, std_mj, q1_mj FROM climatology WHERE month = 2")
    theirs = site.one(
        """SELECT avg(ghi_mj), sum(ghi_mj) / sum(h0_mj) AS k, avg(ghi_mj) * (1 - 1.13 * k), stddev_pop(ghi_mj),
           quantile_cont(ghi_mj, 0.25) FROM daily WHERE month(date) = 2"""
    )
    assert ours == pytest.approx(theirs)
    assert site.one("SELECT max(cumulative_mj) FROM mass_curves") == pytest.approx(
        site.one("SELECT sum(ghi_mj) FROM daily WHERE origin = 'observed'")
    )


def test_mass_curves_show_a_step_and_change_no_reading(site):
    faulty = weather(10, 1, sky_seed=7)
    faulty.loc["2004":"2005", "ghi_mj"] *= 0.75
    site.configure([NAIROBI, NAIROBI | {"id": "b"}]).put("a/x.csv", faulty.to_csv())
    site.put("b/x.csv", weather(10, 2, sky_seed=7).to_csv()).run()
    for change in ("slope_change", "double_slope_change"):
        assert site.sql(f"SELECT year, month FROM mass_curves WHERE station_id = 'a' AND {change}") == [
            (2004, 1),
            (2006, 1),
        ]
    assert site.one("SELECT factor FROM breaks WHERE station_id = 'a' AND NOT adjusted") == pytest.approx(
        0.75, abs=0.02
    )
    assert site.one("SELECT count(*) FROM daily WHERE origin = 'adjusted'") == 0


def test_every_table_exists_in_an_empty_workspace(site):
    site.configure([]).run(validate=True)
    for name, table in TABLES.items():
        assert pd.read_parquet(site.place.link / name).columns.tolist() == [field.name for field in table.fields]
