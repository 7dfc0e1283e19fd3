"""A simulated pyranometer and Gunn-Bellani at one station, whose true radiation is known."""

import datetime

import numpy as np
import pandas as pd
import pytest

from sunledger.models.sun import geometry
from sunledger.tasks.release.explain import Story

A, B, MJ_PER_CAL = 24, 110, 0.042791
STATION = {"id": "a", "latitude": -1.3, "longitude": 36.75, "elevation_m": 1795}
CERTIFICATE = {"instrument": "gunn_bellani", "start": "2000-01-01", "a": A, "b": B}


def weather(days, seed=1):
    random, dates = np.random.default_rng(seed), pd.date_range("2015-01-01", periods=days)
    kt = 0.25 + 0.5 * random.beta(3, 2, days)
    truth = kt * geometry.extraterrestrial_mj(-1.3, dates.day_of_year.to_numpy())
    tmin = random.normal(13, 1, days)
    frame = pd.DataFrame({"date": dates, "tmin_c": tmin, "tmax_c": tmin + 20 * kt + random.normal(0, 1.2, days)})
    return frame, truth, truth + random.normal(0, 0.4, days)


def run(site, frame, pyranometer, register, **station):
    site.configure([STATION | {"calibrations": [CERTIFICATE]} | station], method="adaptive")
    site.put("a/pyranometer.csv", frame.assign(ghi_mj=np.round(pyranometer, 2)).to_csv(index=False))
    ml = np.round((register / MJ_PER_CAL - B) / A, 2)
    site.put("a/register.csv", pd.DataFrame({"Date": frame.date, "Distillate (ml)": ml}).to_csv(index=False))
    site.run()
    return daily(site)


def daily(site):
    names = ["ghi_mj", "ghi_low_mj", "ghi_high_mj", "origin", "qc", "qc_flags"]
    return pd.DataFrame(site.sql(f"SELECT {', '.join(names)} FROM daily ORDER BY date"), columns=names)


def messages(site, word):
    return [text for text in site.column("SELECT message FROM problems") if word in text]


def test_the_second_stands_in_on_the_level_of_the_first(site):
    frame, truth, register = weather(360)
    pyranometer, register = truth.copy(), register * 1.07
    pyranometer[100:140], pyranometer[200:240], pyranometer[:20] = 0, np.nan, np.nan
    register[120] *= 10
    days = run(site, frame, pyranometer, register)
    lost = np.r_[100:120, 121:140, 200:240]
    error = days.ghi_mj[lost] - truth[lost]
    assert abs(error.mean()) < 0.2 and error.std() < 0.5
    assert 0.8 < ((days.ghi_low_mj <= truth) & (truth <= days.ghi_high_mj))[lost].mean() < 1
    assert set(days.origin[lost]) == {"adjusted"} and all("second_instrument" in one for one in days.qc_flags[lost])
    assert (days.qc[100], days.qc[200], days.origin[120], days.origin[0]) == ("rejected", "pass", "filled", "observed")
    assert not messages(site, "disagree")
    story = str(Story(site.place, site.place.current(), "a", datetime.date(2015, 4, 11)))
    assert "Used in its place: a/register.csv" in story and "from the second instrument" in story


def test_a_correction_is_about_one_instrument(site):
    frame, truth, register = weather(10)
    pyranometer = np.where(np.arange(10) == 4, np.nan, truth)
    rows = [(2, None), (3, "gunn_bellani"), (4, "gunn_bellani"), (4, "pyranometer"), (5, "pyranometer")]
    corrections = [{"start_date": f"2015-01-0{n}", "action": "reject", "reason": "x", "instrument": i} for n, i in rows]
    days = run(site, frame, pyranometer, register, corrections=corrections)
    assert list(days.origin[1:5]) == ["adjusted", "observed", "filled", "observed"]
    assert list(days.ghi_mj[[1, 2, 4]]) == pytest.approx([register[1], truth[2], register[4]], abs=0.01)


def test_each_judges_the_days_of_the_other(site):
    frame, truth, register = weather(360)
    pyranometer, (covered, misread, storm) = truth.copy(), np.flatnonzero(truth > 24)[[3, 9, 15]]
    pyranometer[covered] *= 0.65
    register[misread] *= 0.65
    pyranometer[storm] = register[storm] = 5.5
    days = run(site, frame, pyranometer, register)
    assert days.qc[covered] == "rejected" and days.ghi_mj[covered] == pytest.approx(truth[covered], abs=1.2)
    assert (days.qc[misread], days.qc[storm]) == ("pass", "pass")


def test_a_lasting_disagreement_is_named(site):
    frame, truth, register = weather(240)
    run(site, frame, truth, np.where(frame.date.dt.month.between(4, 6), register / 0.8, register))
    (message,) = messages(site, "disagree")
    assert "from 2015-04 to 2015-06, the pyranometer reads 20% below the Gunn-Bellani" in message


def test_a_register_that_is_a_day_late_is_named_and_stands_in_for_nothing(site):
    frame, truth, register = weather(200)
    days = run(site, frame, np.where(np.arange(200) == 50, 0, truth), np.roll(register, 1))
    assert days.origin[50] == "filled" and set(days.qc.drop(50)) == {"pass"}
    assert "the Gunn-Bellani is a day later" in messages(site, "read_next_morning")[0]

    shift = {"start_date": "2015-01-01", "end_date": "2015-07-19", "action": "shift", "value": -1, "reason": "late"}
    corrections = [shift | {"instrument": "gunn_bellani"}]
    days = run(site, frame, np.where(np.arange(200) == 50, 0, truth), np.roll(register, 1), corrections=corrections)
    assert list(days.ghi_mj[50:53]) == pytest.approx([truth[49], register[50], truth[51]], abs=0.2)
    assert not site.column("SELECT message FROM problems")


@pytest.mark.slow
def test_the_link_outlives_the_overlap_and_a_new_day_changes_no_closed_year(site):
    frame, truth, register = weather(365 * 7 + 150)
    pyranometer, register = np.where(np.arange(len(truth)) < 500, truth, np.nan), register * 1.08
    before = run(site, frame[:-9], pyranometer[:-9], register[:-9])
    assert (before.ghi_mj - truth[:-9])[-100:].mean() == pytest.approx(0, abs=0.25)
    pyranometer[-9:] = truth[-9:] * 0.9
    after = run(site, frame, pyranometer, register)
    pd.testing.assert_frame_equal(before[: 365 * 7], after[: 365 * 7])
    site.run(full=True)
    pd.testing.assert_frame_equal(after, daily(site))


@pytest.mark.slow
@pytest.mark.parametrize("faulty", ["pyranometer", "register"])
def test_a_step_is_laid_on_the_instrument_that_made_it(site, faulty):
    frame, truth, register = weather(365 * 8)
    step = np.where(np.arange(len(truth)) > 365 * 5, 0.85, 1)
    days = run(site, frame, *((truth * step, register) if faulty == "pyranometer" else (truth, register * step)))
    assert (days.ghi_mj / truth)[step < 1].mean() == pytest.approx(1, abs=0.025)
    evidence = site.column("SELECT evidence FROM breaks")
    assert "second instrument" in evidence[0] if faulty == "pyranometer" else not evidence


def test_a_calibration_a_quarter_too_high_gets_one_problem(site):
    frame, truth, _ = weather(365 * 3)
    run(site, frame, np.nan, truth * 1.25)
    (message,) = site.column("SELECT message FROM problems")
    assert "are doubted" in message and "too high" in message and "calibration is likely wrong" in message
