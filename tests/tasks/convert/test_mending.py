"""A logger's faults, planted under pvlib's clear sky with made-up cloud, so that the true hours are known."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib
import pytest

STATION = {"id": "a", "latitude": 35.0, "longitude": 32.0, "elevation_m": 200, "utc_offset": 2}
HEADINGS = {"ghi": "Global radiation (W/m2)", "dhi": "Diffuse radiation (W/m2)", "dni": "Direct normal (W/m2)"}
HEADINGS |= {"air": "Air temperature (degC)"}
DAY, CLEAR_DAY = "2021-05-10", "2021-05-12"


@cache
def _minutes(start, days):
    """Every third day is cloudless."""
    stamps = pd.date_range(start, periods=days * 288, freq="5min") + pd.Timedelta("5min")
    middles = (stamps - pd.Timedelta("2h2min30s")).tz_localize("UTC")
    sun = pvlib.solarposition.ephemeris(middles, STATION["latitude"], STATION["longitude"])
    clear = pvlib.clearsky.simplified_solis(sun.apparent_elevation)
    noise = pd.Series(np.random.default_rng(1).normal(size=len(stamps))).ewm(span=30).mean().to_numpy()
    cloud = np.clip(0.4 + 1.5 * noise, 0, 1) * (middles.day_of_year % 3 > 0)
    dni, dhi = clear.dni * (1 - cloud), clear.dhi + 0.25 * cloud * clear.ghi
    ghi = dhi + dni * np.cos(np.radians(sun.apparent_zenith)).clip(0)
    air = 20 - 6 * np.cos(2 * np.pi * (stamps.hour + stamps.minute / 60 - 3) / 24)
    return pd.DataFrame({"ghi": ghi.values, "dhi": dhi.values, "dni": dni.values, "air": air}, stamps)


def samples(step="10min", columns=("ghi",), start="2021-05-01", days=40):
    rows = _minutes(start, days).resample(step, closed="right", label="right").mean()
    return rows[list(columns)].round(1)


def total(rows, day, name="ghi"):
    return rows[name][f"{day} 00:01" : f"{day} 23:59"].sum() * (rows.index[1] - rows.index[0]).seconds / 1e6


def run(site, rows, station=STATION, validate=False, **keys):
    site.configure([station], **{"method": "adaptive"} | keys)
    site.put("a/x.csv", rows.rename(columns=HEADINGS).rename_axis("time").round(1).to_csv()).run(validate)
    return site


def day(site, date, columns="ghi_mj, origin, qc_flags"):
    return site.one(f"SELECT {columns} FROM daily WHERE date = '{date}'")


def assert_hours_add_up(site):
    apart = site.one(
        "SELECT max(abs(g - ghi_mj)), max(abs(d - dhi_mj)) FROM daily JOIN (SELECT date, sum(ghi_wm2) * 0.0036 AS g, "
        "sum(dhi_wm2) * 0.0036 AS d FROM hourly GROUP BY date) USING (date)"
    )
    assert apart == pytest.approx((0, 0), abs=1e-4)


@pytest.mark.parametrize("step", ["5min", "10min", "60min", "180min"])
def test_a_sound_logger_is_left_alone_and_keeps_its_hours(site, step):
    rows = samples(step, ("ghi", "dhi", "dni"))
    run(site, rows, validate=step == "60min")
    assert site.sql("SELECT DISTINCT origin, qc_flags FROM daily") == [("observed", [])]
    assert site.sql("FROM problems") == []
    noon = site.one(f"SELECT ghi_wm2, dhi_wm2, dni_wm2 FROM hourly WHERE date = '{DAY}' AND hour = 11")
    true = samples("180min" if step == "180min" else "60min", ("ghi", "dhi", "dni")).loc[f"{DAY} 12:00"]
    assert noon == pytest.approx(tuple(true), abs=0.2)
    assert_hours_add_up(site)


@pytest.mark.parametrize("step", ["10min", "60min"])
@pytest.mark.parametrize(
    ("flag", "value"), [("sample_zeros", 0), ("sample_gap", np.nan), ("sample_stuck", None), ("sample_limits", 1990)]
)
def test_two_bad_hours_are_mended(site, step, flag, value):
    true = samples(step)
    rows = true.copy()
    rows[f"{CLEAR_DAY} 08:01" : f"{CLEAR_DAY} 10:00"] = true.ghi[f"{CLEAR_DAY} 08:00"] if value is None else value
    ghi, origin, flags, low, high, read = day(
        run(site, rows), CLEAR_DAY, "ghi_mj, origin, qc_flags, ghi_low_mj, ghi_high_mj, ghi_observed_mj"
    )
    assert (origin, flags) == ("adjusted", [flag])
    assert ghi == pytest.approx(total(true, CLEAR_DAY), rel=0.01) and low < total(true, CLEAR_DAY) < high
    assert read == (None if flag == "sample_gap" else pytest.approx(total(rows, CLEAR_DAY)))
    assert site.column("SELECT hour FROM hourly WHERE origin = 'adjusted' ORDER BY hour") == [8, 9]
    assert site.one("SELECT source_file, message LIKE 'on 2021-05-12,%' FROM problems") == ("a/x.csv", True)
    assert day(site, CLEAR_DAY, "source_file") == "a/x.csv"
    assert_hours_add_up(site)


def test_global_comes_from_its_components_however_long_it_is_lost(site):
    true = samples(columns=("ghi", "dhi", "dni"))
    rows = true.copy()
    rows.loc[f"{DAY} 07:00" : f"{DAY} 16:00", "ghi"] = 0
    assert day(run(site, rows), DAY) == (pytest.approx(total(true, DAY), rel=0.005), "adjusted", ["sample_zeros"])


def test_a_day_that_lost_half_is_filled_with_what_was_measured(site):
    true = samples()
    rows = true.copy()
    rows[f"{CLEAR_DAY} 09:01" : f"{CLEAR_DAY} 14:00"] = 0
    ghi, origin, qc, method = day(run(site, rows), CLEAR_DAY, "ghi_mj, origin, qc, fill_method")
    assert (origin, qc, method) == ("filled", "rejected", "part_day")
    assert ghi == pytest.approx(total(true, CLEAR_DAY), rel=0.04)
    filled = site.column("SELECT hour FROM hourly WHERE origin = 'filled' ORDER BY hour")
    assert filled == [9, 10, 11, 12, 13]
    assert_hours_add_up(site)


def test_an_offset_is_one_problem_and_is_taken_off(site):
    true = samples()
    rows = true.copy()
    rows["2021-05-05 00:01":"2021-05-25 00:00"] += 20
    assert day(run(site, rows), DAY) == (pytest.approx(total(true, DAY), abs=0.01), "adjusted", ["night_offset"])
    assert site.one("SELECT message FROM problems").startswith("on 20 days from 2021-05-05 to 2021-05-24")


def test_a_ceiling_is_lifted(site):
    true = samples()
    ghi, _, flags = day(run(site, true.clip(upper=750)), CLEAR_DAY)
    assert flags == ["sample_ceiling"] and ghi == pytest.approx(total(true, CLEAR_DAY), rel=0.03)


@pytest.mark.parametrize(("step", "hours"), [("10min", 1), ("60min", 1), ("60min", -2), ("10min", 9)])
def test_a_clock_that_is_wrong_for_a_time_is_set_right(site, step, hours):
    true = samples(step)
    rows = true.copy()
    rows["2021-05-08 00:01":"2021-05-22 00:00"] = true.shift(freq=f"{hours}h")["2021-05-08 00:01":"2021-05-22 00:00"]
    assert day(run(site, rows), DAY) == (pytest.approx(total(true, DAY), abs=0.01), "adjusted", ["clock"])
    got = site.column(f"SELECT ghi_wm2 FROM hourly WHERE date = '{DAY}' ORDER BY hour")
    assert got == pytest.approx(samples("60min").ghi[f"{DAY} 00:01" :].tolist()[:24], abs=0.2)
    assert site.one("SELECT count(*) FROM daily WHERE 'clock' IN qc_flags") == pytest.approx(14, abs=1)


def test_a_clock_that_is_always_out_is_kept_and_named(site):
    run(site, samples("60min").shift(freq="1h"))
    assert site.sql("SELECT DISTINCT origin, utc_offset FROM hourly WHERE ghi_wm2 > 0") == [("observed", 3)]
    assert "utc_offset: 3" in site.one("SELECT message FROM problems WHERE message LIKE 'dawn%'")


def test_a_stopped_tracker_is_not_published_as_diffuse(site):
    true = samples(columns=("ghi", "dhi", "dni"))
    rows = true.copy()
    rows.loc[CLEAR_DAY, "dhi"], rows.loc[CLEAR_DAY, "dni"] = true.ghi[CLEAR_DAY], 0
    dhi, method, origin, flags = day(run(site, rows), CLEAR_DAY, "dhi_mj, dhi_method, origin, qc_flags")
    assert (origin, flags) == ("observed", ["tracker"]) and method != "measured"
    assert dhi == pytest.approx(total(true, CLEAR_DAY, "dhi"), rel=0.4)


@pytest.mark.parametrize(("given", "wanted"), [("dhi", "dni"), ("dni", "dhi")])
def test_the_third_component_follows_from_the_other_two(site, given, wanted):
    run(site, samples("60min", ("ghi", given)))
    got, method = site.one(f"SELECT {wanted}_wm2, {wanted}_method FROM hourly WHERE date = '{DAY}' AND hour = 11")
    assert (got, method) == (pytest.approx(samples("60min", [wanted])[wanted][f"{DAY} 12:00"], rel=0.02), "derived")


def test_a_morning_gap_keeps_the_maximum_and_a_dawn_gap_loses_the_minimum(site):
    rows = samples("60min", ("ghi", "air"))
    rows[f"{DAY} 08:00" : f"{DAY} 11:00"] = rows[f"{CLEAR_DAY} 02:00" : f"{CLEAR_DAY} 05:00"] = np.nan
    run(site, rows)
    assert day(site, DAY, "tmax_c, tmin_c") == pytest.approx((26, 14), abs=0.2)
    assert day(site, CLEAR_DAY, "tmax_c, tmin_c") == (pytest.approx(26, abs=0.2), None)


def test_classic_and_a_disabled_check_keep_the_reading(site):
    rows = samples()
    rows[f"{DAY} 11:00" : f"{DAY} 12:00"] = 0
    as_read = (pytest.approx(total(rows, DAY)), "observed", [])
    assert day(run(site, rows, checks={"disabled": ["sample_zeros"]}), DAY) == as_read
    assert day(run(site, rows, method="classic"), DAY) == as_read
    assert site.sql("FROM hourly") == []


def test_the_hours_follow_corrections(site):
    true = samples("60min")
    rows = true.copy()
    rows[f"{DAY} 12:00" : f"{DAY} 12:00"] = rows[f"{CLEAR_DAY} 12:00" : f"{CLEAR_DAY} 12:00"] = 0
    (site.root / "corrections.csv").write_text(
        "station,start_date,end_date,action,value,reason\n"
        f"a,{DAY},,accept,,an eclipse\na,{CLEAR_DAY},,scale,0.9,a wrong constant\n"
        "a,2021-05-20,,set,20,from the chart\na,2021-06-05,2021-06-09,shift,1,a late clock\n"
    )
    run(site, rows)
    assert day(site, DAY, "ghi_mj, origin") == (pytest.approx(total(rows, DAY)), "observed")
    assert site.one(f"SELECT ghi_wm2 FROM hourly WHERE date = '{DAY}' AND hour = 11") == pytest.approx(0, abs=1)
    assert day(site, CLEAR_DAY, "ghi_mj") == pytest.approx(0.9 * total(true, CLEAR_DAY), rel=0.01)
    moved = site.one("SELECT ghi_wm2 FROM hourly WHERE date = '2021-06-08' AND hour = 11")
    assert moved == pytest.approx(true.ghi["2021-06-07 12:00"], abs=0.1)
    assert_hours_add_up(site)


def test_an_interval_that_changes_loses_no_hours(site):
    run(site, pd.concat([samples("60min")[:"2021-05-20 00:00"], samples("10min")["2021-05-20 00:01":]]))
    assert site.one("SELECT count(*), count(*) FILTER (origin = 'observed') FROM hourly") == (960, 960)


def test_new_days_leave_the_closed_hours_as_they_were(site):
    rows = samples("60min", start="2019-12-01", days=540)
    rows["2020-12-29":] = rows.shift(freq="1h")["2020-12-29" : rows.index[-1]]  # too few days to tell, in that year
    closed = "FROM hourly WHERE year(date) <= 2020 ORDER BY date, hour"
    before = run(site, rows[:"2021-04-15"]).sql(closed)
    assert run(site, rows).sql(closed) == before
    assert day(site, "2021-01-01", "qc_flags") == ["clock"]
    after = site.sql("FROM hourly ORDER BY date, hour")
    site.run(full=True)
    assert site.sql("FROM hourly ORDER BY date, hour") == after
