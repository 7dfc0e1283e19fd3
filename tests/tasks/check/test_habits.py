"""Observers' habits: unread days, straight lines, and two burette readings a day. All the habits are simulated."""

import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
from conftest import NAIROBI
from networks import adaptive, days
from samples import weather

from sunledger.models.config import Station
from sunledger.models.data.record import Record
from sunledger.tasks.check import interpolated, unread

A, B, MJ_PER_CAL = 24, 110, 0.042791
GUNN_BELLANI = NAIROBI | {"calibrations": [{"instrument": "gunn_bellani", "start": "1990-01-01", "a": A, "b": B}]}
TRUE = weather(4).round(2)


def record_of(ghi, latitude=-1.3):
    values, first = ghi.to_numpy(float), int(np.datetime64(ghi.index[0], "D").astype(int))
    station = Station(id="a", latitude=latitude, longitude=0)
    return Record(station, first, values, values, *np.full((6, len(values)), np.nan))


def piled(values, skipped, written=np.nan):
    """Each reading holds the skipped days before it."""
    visit = pd.Series(~skipped, values.index).shift(fill_value=False).cumsum()
    return values.groupby(visit).transform("sum", skipna=False).mask(skipped, written)


def on(*weekdays, index=TRUE.index):
    return np.isin(index.day_of_week, weekdays)


@pytest.mark.parametrize(
    ("skipped", "written", "words"),
    [
        (on(6), np.nan, "Monday's reading holds Sunday too"),
        (on(4), 0, "Saturday's reading holds Friday too"),
        (on(5, 6), np.nan, "Monday's reading holds Saturday and Sunday too"),
        (on(6) & (TRUE.index.year == 2002), 0, "From 2002-01-07 to 2002-12-30, Monday"),
        (np.random.default_rng(1).random(len(TRUE)) < 0.03, np.nan, "hold the unread days"),
    ],
)
def test_a_habit_is_found_and_named(skipped, written, words):
    found = unread.find_totals(record_of(piled(TRUE.ghi_mj, skipped, written)))
    last = np.flatnonzero(skipped[:-1] & ~skipped[1:]) + 1
    assert set(found.totals.last) <= set(last)
    assert len(found.totals) > 0.9 * len(last)
    assert not (found.ghi[found.totals.covered(len(found))] >= 0).any()
    assert words in unread.named(found)[0].message


@pytest.mark.parametrize("written", [np.nan, 0])
def test_sundays_that_are_only_missing_are_no_habit(written):
    assert not unread.find_totals(record_of(TRUE.ghi_mj.mask(on(6), written))).findings


def test_shares_add_up_with_each_days_intercept_and_across_the_closed_line(site):
    true = weather(7).round(2)["2005":]
    ml = piled(((true.ghi_mj / MJ_PER_CAL - B) / A).clip(lower=0.1).round(2), on(6, index=true.index), 0)
    register = true.drop(columns="ghi_mj").assign(distillate_ml=ml)
    before = days(adaptive(site, register[:"2006"], first=GUNN_BELLANI, closed_through=2006))
    found = days(adaptive(site, register, first=GUNN_BELLANI, closed_through=2006))
    assert found.ghi_mj[:"2006"].equals(before.ghi_mj)  # it ends on a Sunday

    mondays = ml.index[on(0, index=ml.index)]
    sums = (found.ghi_mj + found.ghi_mj.shift())[mondays]
    assert sums.to_numpy() == pytest.approx((A * ml[mondays].to_numpy() + 2 * B) * MJ_PER_CAL, abs=0.005)
    shared = found[found.fill_method == "shared_total"]
    assert set(shared.origin) == {"filled"}
    assert 0.82 < true.ghi_mj[shared.index].between(shared.ghi_low_mj, shared.ghi_high_mj).mean() < 0.97
    assert site.one("SELECT count(*) FROM problems WHERE message LIKE '%Monday''s reading holds Sunday%'") == 2


@pytest.mark.parametrize(
    "table",
    [
        "Date,Global radiation (MJ/m2),Period (days)\n2019-07-06,9.8,1\n2019-07-07,,\n2019-07-08,23.9,2\n",
        "Date,Global radiation (MJ/m2),Period (hours)\n2019-07-05,9,24\n2019-07-06,9.8,24\n2019-07-08,23.9,48\n",
        "station,element,obsDatetime,value,flag,period\na,RADDWN,2019-07-05 06:00,9,,\n"
        "a,RADDWN,2019-07-06 06:00,9.8,,1\na,RADDWN,2019-07-08 06:00,23.9,C,2\n",
    ],
)
def test_a_period_column_is_shared(site, table):
    sources = [{"files": "a", "columns": {"ghi": {"name": "RADDWN", "unit": "MJ/m2"}}}] if "RADDWN" in table else []
    site.configure(method="adaptive", sources=sources).put("a/x.csv", table).run()
    found = days(site)["2019-07-07":]
    assert found.ghi_mj.tolist() == pytest.approx([11.95, 11.95], abs=0.02)
    assert found.ghi_observed_mj.isna().all()
    assert set(found.fill_method) == {"shared_total"}


def test_a_gap_between_burette_levels_is_shared(site):
    site.configure([GUNN_BELLANI], method="adaptive", sources=[{"files": "a", "burette_levels": True}])
    site.put("a/x.csv", "date,distillate_ml\n2001-01-05,2\n2001-01-06,16\n2001-01-08,46\n").run()
    assert days(site).ghi_mj["2001-01-07":].sum() == pytest.approx((A * 30 + 2 * B) * MJ_PER_CAL, abs=0.002)


@pytest.mark.parametrize(("same_day", "rises"), [(False, [(2, 15), (3, 12)]), (True, [(2, 16), (3, 11)])])
def test_two_readings_a_day_through_sources(site, same_day, rises):
    source = {
        "files": "a",
        "burette_levels": True,
        "reset_same_day": same_day,
        "columns": {"reset": "R1", "distillate": "R2"},
    }
    site.configure([GUNN_BELLANI], sources=[source])
    site.put("a/x.csv", "date,R1,R2\n2001-01-01,2,\n2001-01-02,1,17\n2001-01-03,2,13\n").run()
    assert site.sql("SELECT day(date), raw_value FROM readings") == rises


@pytest.mark.slow
def test_bmkgs_form_is_read_by_its_headings(site, shared, tmp_path):
    book = openpyxl.load_workbook(shutil.copyfile(shared / "unlisted/raw/bmkg/96525.xlsx", tmp_path / "form.xlsx"))
    readings = [(2, 9999), (1, 22), (3, 19), (2, 20), (2, 18), (9999, 21), (1, 23), (2, 15)]
    for day, pair in enumerate(readings, 1):
        for column, value in enumerate(("a", "Made up", 2015, 3, day, *pair), 1):
            book["Gun Bellani"].cell(day + 1, column, value)
    book.save(tmp_path / "form.xlsx")
    site.configure([GUNN_BELLANI]).put("a/form.xlsx", (tmp_path / "form.xlsx").read_bytes()).run()
    rises = site.sql("SELECT day(date), raw_value FROM readings")
    assert rises == [(2, 20), (3, 18), (4, 17), (5, 16), (6, 19), (8, 14)]


@pytest.mark.parametrize(("step", "count", "kept"), [(0.01, 8, False), (0.1, 12, False), (0.1, 4, True)])
def test_a_straight_line_is_no_observation(step, count, kept):
    ghi = TRUE.ghi_mj.copy()
    ghi.iloc[500 : 502 + count] = np.linspace(11.13, 22.71, count + 2)
    found = interpolated.straight_lines(record_of((ghi / step).round() * step))
    assert np.flatnonzero(found.flagged()).tolist() == list(range(501, 501 + count))
    assert np.isnan(found.trusted("ghi")).sum() == count
    assert np.isnan(found.ghi).sum() == (0 if kept else count)


def test_real_records_raise_no_alarm(shared):
    for station in pd.read_csv(shared / "stations/index.csv").itertuples():
        ghi = pd.read_csv(shared / f"stations/{station.id}.csv", index_col=0, parse_dates=True).ghi_mj.asfreq("D")
        for form in (ghi, ghi.round(1), ghi.mask(on(6, index=ghi.index))):
            record = record_of(form, station.latitude)
            assert not interpolated.straight_lines(unread.find_totals(record)).findings, station.id
