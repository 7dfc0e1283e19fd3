"""Trends of simulated records, whose truth is known."""

import numpy as np
import pytest
from networks import adaptive, network
from samples import weather
from scipy.signal import lfilter

from sunledger.models.statistics import trend

SERIES = 600
TRENDS = "SELECT percent_per_decade, low_percent, high_percent FROM trends WHERE series = '{}' ORDER BY station_id"


def simulated(years, persistence, rng):
    """Annual values that gain 3% a decade."""
    noise = lfilter([1], [1, -persistence], rng.normal(0, 0.025, (SERIES, years + 50)))[:, 50:]
    return 1 + 0.003 * (np.arange(years) - (years - 1) / 2) + noise


def coverage(found):
    return np.mean([one.low <= 3 <= one.high for one in found])


@pytest.mark.parametrize("years", [10, 20, 40])
@pytest.mark.parametrize("persistence", [0, 0.3, 0.6])
def test_the_interval_covers_the_truth(years, persistence):
    found = [trend.linear(np.arange(years), one) for one in simulated(years, persistence, np.random.default_rng(1))]
    least = 0.78 if (years, persistence) == (10, 0.6) else 0.84  # ten years cannot show so much persistence
    assert least <= coverage(found) <= 0.96
    assert np.mean([one.percent for one in found]) == pytest.approx(3, abs=0.5)


def test_it_covers_an_adjustment_only_when_told_of_it():
    rng, year = np.random.default_rng(2), np.arange(30)
    doubt = np.where(year >= 20, 0.05, 0)
    records = simulated(30, 0.2, rng) + rng.normal(size=(SERIES, 1)) * doubt
    assert 0.84 <= coverage(trend.linear(year, one, doubt) for one in records) <= 0.96
    assert coverage(trend.linear(year, one) for one in records) < 0.8


def test_a_suspect_period_stretches_the_interval_to_the_trend_without_it():
    year = np.arange(20)
    left = np.where(year >= 15, -0.1, 0)
    index = simulated(20, 0, np.random.default_rng(3))[0] + left
    assert trend.linear(year, index).high < 3 < trend.linear(year, index, error_left=left).high


def test_a_missing_season_makes_no_trend():
    clearness = np.tile(np.linspace(0.3, 0.7, 12), (10, 1))
    clearness[5:, :4] = np.nan
    assert trend.annual_index(clearness, np.full((10, 12), 900)) == pytest.approx(np.ones(10))


def test_a_short_record_has_none_and_says_why(site):
    site.put("a/x.csv", weather(4).to_csv()).run()
    reason = "A trend needs 10 years that are mostly measured, and the record has 4."
    assert site.sql("SELECT percent_per_decade, reason FROM trends") == [(None, reason)] * 2


def test_a_mostly_filled_record_has_none(site):
    record = weather(24)
    record.loc["2006":"2019", "ghi_mj"] = np.nan
    site.put("a/x.csv", record.to_csv()).run()
    years, percent, reason = site.one("SELECT DISTINCT years, percent_per_decade, reason FROM trends")
    assert (years, percent) == (10, None)
    assert "mostly estimated" in reason


@pytest.mark.parametrize("a_decade", [0.03, pytest.param(-0.03, marks=pytest.mark.slow)])
def test_mending_keeps_a_trend_that_a_network_shares(site, a_decade):
    records = network(4, 20)
    for record in records:
        record["ghi_mj"] *= 1 + a_decade * np.linspace(-1, 1, len(record))
    true = [
        1000 * np.polyfit(np.arange(20), one.ghi_mj.resample("YS").mean() / one.ghi_mj.mean(), 1)[0] for one in records
    ]
    records[0].loc["2015":, "ghi_mj"] *= 0.85
    records[1].loc[:"2005", "ghi_mj"] *= 0.85
    adaptive(site, *records, closed_through=2020)
    as_read, mended = (np.array(site.sql(TRENDS.format(name))) for name in ("as_read", "mended"))
    assert as_read[0, 0] < true[0] - 5
    assert as_read[1, 0] > true[1] + 5
    assert mended[:, 0] == pytest.approx(true, abs=0.75)
    assert ((mended[:, 1] < true) & (true < mended[:, 2])).all()
