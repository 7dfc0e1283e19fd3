"""The doubt about a sensor's level, carried into the resource, the yield and the words around them."""

import json
from datetime import date

import numpy as np
import pytest
from conftest import Site
from levels import PERIODS, REMEDY, history, run_with_history
from samples import weather
from typer.testing import CliRunner

from sunledger.cli import app
from sunledger.models.arrays import Coded
from sunledger.models.statistics.resource import Doubt, exceedance, level_interval
from sunledger.tasks.assess import level_doubt
from sunledger.tasks.release.caveat import caveat

SOUND, ADJUSTED, SUSPECT = 1096 * 20, 365 * 20, 730 * 15  # MJ/m² in the history
TOTAL = SOUND + ADJUSTED + SUSPECT
LOW = (SOUND / 1.02 + 365 * 19 + SUSPECT) / TOTAL
HIGH = (SOUND / 0.98 + 365 * 21 + SUSPECT / 0.7) / TOTAL


@pytest.fixture(scope="module")
def doubted(tmp_path_factory):
    with pytest.MonkeyPatch.context() as monkeypatch:
        return run_with_history(Site(tmp_path_factory.mktemp("doubted")), monkeypatch)


def said(site, *arguments):
    done = CliRunner().invoke(app, [*arguments, "--workspace", str(site.root)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def test_more_days_do_not_narrow_the_interval():
    for days in (30, 30_000):
        value = np.full(days, 20.0)
        assert level_interval(value, value * 0.95, value * 1.1) == pytest.approx((0.95, 1.1))


def test_with_steady_weather_p90_is_the_levels_own_tenth_percentile():
    assert exceedance(np.full(5, 2000.0), 1 - 1.6449 * 0.05) == pytest.approx((2000, 2000 - 128.16))


def test_resource_and_yield_carry_it(doubted):
    shares = (ADJUSTED / TOTAL, SUSPECT / TOTAL)
    row = doubted.one("SELECT adjusted_fraction, suspect_fraction, level_low, level_high FROM resource")
    assert row == pytest.approx((*shares, LOW, HIGH))
    ends = "kwh_per_kwp_low / kwh_per_kwp, kwh_per_kwp_high / kwh_per_kwp"
    assert doubted.one(f"SELECT adjusted_fraction, suspect_fraction, {ends} FROM pv_summary") == pytest.approx(row)
    years = np.array([20, 20, 20, 20, 15, 15]) * 365 / 3.6
    spread = np.hypot(years.std(ddof=1), years.mean() * (1 - LOW) / 1.6449)
    assert doubted.one("SELECT p90_kwh FROM resource") == pytest.approx(years.mean() - 1.2816 * spread)


def test_a_stations_rows_may_be_a_slice_of_many():
    own = history()
    found = level_doubt(own["daily"].pick(slice(1461 + 40, None)), own["sensor_levels"].pick(slice(49, None)))
    assert (found.suspect_fraction, found.level_low, found.level_high) == pytest.approx((1, 1, 1 / 0.7))


@pytest.mark.parametrize(("flag", "warned"), [("whole_record", True), ("box_mild", False)])
def test_only_flags_about_the_level_give_a_caveat(flag, warned):
    daily = history()["daily"].pick(slice(1461, None))
    doubt = level_doubt(daily.replacing(qc_flags=Coded(np.zeros(len(daily), int), [[flag]])))
    assert ("100% of the energy is suspect" in "".join(caveat(doubt, []))) == warned
    assert np.isnan(doubt.level_low)


def test_a_long_caveat_keeps_the_suspect_period():
    many = [PERIODS[0] | {"start_date": date(1950 + n, 1, 1)} for n in range(9)]
    told = " ".join(caveat(Doubt(0.5, 0.1), [*many, PERIODS[1]]))
    assert "From 2005-01-01" in told
    assert "lists 4 more" in told


def test_estimate_gives_the_interval_and_the_caveat(doubted):
    answer = json.loads(said(doubted, "estimate", "--station", "a", "--format", "json"))
    year = answer["annual"]
    assert (year["ghi_low_kwh"], year["ghi_high_kwh"]) == pytest.approx(year["ghi_kwh"] * np.array([LOW, HIGH]))
    assert year["p90_kwh_per_kwp"] == pytest.approx(doubted.one("SELECT p90_kwh_per_kwp FROM pv_summary"))
    assert [row["kind"] for row in answer["breaks"]] == ["drift", "step"]
    told = said(doubted, "estimate", "--station", "a")
    interval = f"{year['kwh_per_kwp_low']:.0f} to {year['kwh_per_kwp_high']:.0f} kWh/kWp"
    for words in (
        "CAVEAT",
        "27% of the energy is suspect",
        "2005-01-01 to 2006-12-31",
        "25% low",
        REMEDY[1:],
        interval,
    ):
        assert words in told


def test_the_classic_method_says_that_it_has_no_interval(site):
    site.put("a/x.csv", weather(1).to_csv()).run()
    told = said(site, "estimate", "--station", "a", "--tilt", "10")
    assert "no estimate of the sensor's level" in told
    assert "CAVEAT" not in told
    assert site.one("SELECT adjusted_fraction, level_low FROM resource") == (0, None)


@pytest.mark.parametrize(
    ("day", "facts"),
    [
        ("2002-05-05", ["a drift", "0.760 to 0.840", "16.000 ÷ 0.8000 = 20.000", "19.00 to 21.00", "a cleaning"]),
        ("2005-05-05", ["a step", "not adjusted", REMEDY[1:], "18.75 to 21.43", "sensor change on 2005-01-03"]),
        ("2004-05-05", ["taken as sound", "trusted period from 2003-06-01"]),
    ],
)
def test_explain_tells_the_level(doubted, day, facts):
    told = said(doubted, "explain", "a", day)
    assert [fact for fact in facts if fact not in told] == []
