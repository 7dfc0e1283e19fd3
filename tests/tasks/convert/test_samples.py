"""A logger's samples to days, under a made-up sky whose daily totals are known."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml

from sunledger.models.config import Source, Station
from sunledger.models.data.parsed import Piece, Series
from sunledger.tasks.convert import convert, day_totals

HERE = Station(id="a", latitude=0, longitude=45, utc_offset=3)
MINUTES = pd.date_range("2019-04-14 00:01", "2019-04-18 00:00", freq="min")  # the equation of time is nil
WATTS = pd.Series(800 * np.clip(np.sin(np.pi * (np.arange(len(MINUTES)) % 1440 - 359.5) / 720), 0, None), MINUTES)
TOTAL = 800 * 43200 * 2 / np.pi / 1e6
FOUR_DAYS = pytest.approx([TOTAL] * 4, abs=0.01)


def means(step):
    return WATTS.resample(step, closed="right", label="right").mean()


def sums(step):
    return WATTS.resample(step, closed="right", label="right").sum() * 60e-6


def to_date(amounts):
    return amounts.groupby((amounts.index - pd.Timedelta("1s")).date).cumsum()


def days(*files, unit="W/m2", variable="ghi", station=HERE, source=None, grain="s", **stated):
    pieces = []
    for n, rows in enumerate(files):
        time, line = rows.index.to_numpy().astype(f"M8[{grain}]"), np.arange(len(rows)) + 2
        series = Series(None, variable, unit, time, rows.to_numpy(float), line, **stated)
        pieces.append(Piece(f"a/{n}.csv", None, Source(**source or {}), station, [series]))
    converted, received = convert(station, pieces)
    messages = [problem.message for problem in received.problems]
    return SimpleNamespace(**vars(converted.record), messages=messages, readings=received.readings)


def pasted(message):
    return yaml.safe_load(message[message.index("sources:") :])["sources"][0]


@pytest.mark.parametrize(("make", "unit"), [(means, "W/m2"), (sums, "MJ/m2")])
@pytest.mark.parametrize("steps", [("60min", "10min"), ("10min", "60min"), ("1min", "30min")])
@pytest.mark.parametrize("at", ["2019-04-16 00:00", "2019-04-16 11:00"])
def test_an_interval_that_changes(make, unit, steps, at):
    early, late = map(make, steps)
    found = days(pd.concat([early[early.index <= at], late[late.index > at]]), unit=unit)
    assert (found.observed, found.messages) == (FOUR_DAYS, [])


def test_sums_that_lost_most_rows_are_not_a_longer_interval():
    rows = sums("10min")
    found = days(rows[(rows.index <= "2019-04-16") | (rows.index.minute == 0)], unit="MJ/m2")
    assert found.observed == pytest.approx([TOTAL] * 2)
    assert found.messages == [
        "2 days from 2019-04-16 to 2019-04-17 lack part of their daylight, so they give no daily totals."
    ]


@pytest.mark.parametrize("takes_its_part", [True, False])
def test_an_extra_row_of_sums(takes_its_part):
    rows = sums("60min")
    rows[pd.Timestamp("2019-04-15 10:30")] = part = sums("30min")["2019-04-15 10:30"]
    rows["2019-04-15 11:00"] -= part * takes_its_part
    assert days(rows, unit="MJ/m2").observed == FOUR_DAYS


def test_stamps_that_jitter_and_run_backwards():
    rows = means("10min")
    rows.index += pd.to_timedelta(np.random.default_rng(0).integers(-5, 6, len(rows)), "s")
    assert days(rows[::-1]).observed == FOUR_DAYS


def test_copies_that_disagree_are_flagged_and_kept():
    rows = means("10min")
    found = days(pd.concat([rows, rows["2019-04-14"], rows["2019-04-15"] / 2]))
    assert found.observed == FOUR_DAYS
    assert [(f.check, list(f.days)) for f in found.findings if len(f.days)] == [("conflict", [1])]
    assert found.readings.array("ghi_mj")[~found.readings.array("used")] == pytest.approx([TOTAL / 2], abs=0.01)


def test_short_gaps_and_blank_nights_are_bridged_and_recorded():
    rows = means("5min").where(lambda watts: watts > 0)
    rows["2019-04-15 12:00"] = rows["2019-04-16 06:00":"2019-04-16 07:00"] = np.nan
    rows["2019-04-17 11:00":"2019-04-17 11:30"] = np.nan
    found = days(rows)
    assert found.observed == pytest.approx([TOTAL] * 3, abs=0.01)
    shares = [np.nan, np.sin(np.pi / 144) / 2, (1 - np.cos(np.pi / 12)) / 2]
    assert found.readings.array("bridged_share") == pytest.approx(shares, abs=3e-4, nan_ok=True)
    assert len(days(rows, source={"bridge_share": 0}).observed) == 1
    assert days(rows, source={"bridge_share": 0.1}).observed == FOUR_DAYS


def test_rows_in_another_file_come_before_a_bridge():
    rows = means("10min")
    found = days(rows[:"2019-04-15 17:20"], rows["2019-04-15 17:30":])
    assert found.observed == FOUR_DAYS and np.isnan(found.readings.array("bridged_share")).all()


def test_a_table_of_daylight_rows_is_summed_as_it_stands():
    rows = means("30min").between_time("06:30", "17:30")
    assert days(rows).observed == pytest.approx([rows.sum() * 1800e-6 / 4] * 4)
    assert not len(days(rows.between_time("09:00", "17:30")).observed)


@pytest.mark.parametrize("stated", [{}, {"interval_s": 3600}, {"interval_s": 86400}])
def test_one_sample_is_never_a_day(stated):
    assert not len(days(means("60min")[11:12], **stated).observed)


def test_what_a_format_states_holds_unless_sources_says_otherwise():
    rows = means("60min").shift(-10, "h")
    assert days(rows, utc_offset=-6, interval_label="start").observed == FOUR_DAYS
    source = {"utc_offset": -6, "interval_label": "start"}
    assert days(rows, utc_offset=3, interval_label="end", source=source).observed == FOUR_DAYS
    assert not len(days(means("10min")[::6], interval_s=600).observed)


def test_a_station_across_the_date_line_keeps_the_date_of_its_stamps():
    apia = Station(id="a", latitude=-13.8, longitude=-171.8)
    assert str(days(means("60min"), station=apia, utc_offset=13).readings.array("date")[0]) == "2019-04-14"
    assert "utc_offset: 13" in days(means("60min").shift(-13, "h"), station=apia, utc_offset=0).messages[0]


def test_a_late_peak_names_its_cause():
    rows, east = means("60min").shift(7, "h"), Station(id="a", latitude=0, longitude=105)
    assert "-105 would fit" in days(rows, station=east, utc_offset=0).messages[0]
    west = Station(id="a", latitude=0, longitude=-105)
    (message, *_) = days(rows, station=west).messages
    assert "keep UTC" in message and "sign" not in message
    assert days(rows, station=west, source=pasted(message)).observed == FOUR_DAYS


@pytest.mark.parametrize("total", [to_date, lambda rows: 500 + rows.cumsum()])
@pytest.mark.parametrize("step", ["10min", "60min"])
def test_a_running_total_is_refused_with_a_remedy_that_works(total, step):
    rows = total(sums(step)).drop(pd.Timestamp("2019-04-15 12:00"))
    found = days(rows, unit="MJ/m2")
    assert not len(found.observed)
    assert days(rows, unit="MJ/m2", source=pasted(found.messages[0])).observed == FOUR_DAYS


def test_running_rain_and_steady_rain():
    rain = sums("60min") * 0
    rain[["2019-04-14 08:00", "2019-04-15 01:00", "2019-04-16 15:00"]] = [4, 5, 1]
    keys = {"unit": "mm", "variable": "precip"}
    assert "running total" in days(to_date(rain), **keys).messages[0]
    assert list(days(to_date(rain), **keys, running_total=True).precip) == [4, 5, 1, 0]
    denied = {"columns": {"precip": {"running_total": False}}}
    assert days(to_date(rain), **keys, running_total=True, source=denied).precip[0] == 68
    rain["2019-04-17 03:00":"2019-04-17 06:00"] = 0.25
    assert list(days(rain, **keys).precip) == [4, 5, 1, 1]
    rain[:] = 0
    rain["2019-04-15 10:00":"2019-04-15 15:00"] = [1, 2, 3, 4, 5, 6]
    assert list(days(rain, **keys).precip) == [0, 21, 0, 0]


def test_a_daily_total_on_every_row_is_not_multiplied():
    rows = sums("60min")
    found = days(pd.Series(rows.index.day - 10, rows.index), unit="mm", variable="precip")
    assert not len(found.precip)


def test_daily_rows_that_run_through_the_month():
    own = pd.Series(15.0 + np.arange(59) % 7, pd.date_range("2019-01-01", "2019-02-28"))
    rows = own.groupby(own.index.month).cumsum().drop(pd.Timestamp("2019-01-10"))
    refused = days(rows, unit="MJ/m2", grain="D")
    found = days(rows, unit="MJ/m2", grain="D", source=pasted(refused.messages[0]))
    own["2019-01-10":"2019-01-11"] = np.nan
    assert found.observed == pytest.approx(own.to_numpy(), nan_ok=True)


def test_batches_do_not_show(monkeypatch):
    monkeypatch.setattr(day_totals, "BATCH_ROWS", 100)
    assert days(means("10min")).observed == FOUR_DAYS
