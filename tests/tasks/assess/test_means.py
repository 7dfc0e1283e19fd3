"""The intervals of monthly and annual means."""

import numpy as np
import pytest
from levels import history
from networks import adaptive, network
from samples import weather

from sunledger.models.data.calendar import calendar
from sunledger.models.statistics import shared_error
from sunledger.tasks.assess import level_doubt
from sunledger.tasks.store import tables

YEAR = "SELECT ghi_low_mj, ghi_mj, ghi_high_mj FROM annual WHERE station_id = 'a' AND year = {}"


def test_planted_parts_of_an_error_are_found():
    rng, days = np.random.default_rng(0), calendar(0, 36525)
    month, year = rng.normal(0, 0.3, 1200)[days.period], rng.normal(0, 0.2, 100)[days.period // 12]
    error = rng.normal(0, 0.85, 36525) + month + year + 0.4
    assert shared_error.shares(error, np.ones(36525), days) == pytest.approx([0.3, 0.2, 0.4], abs=0.06)


def test_only_a_days_own_error_averages_away():
    month = np.repeat(np.arange(12), 30)
    of_months, of_years = shared_error.variances(np.outer([4, 3, 2, 1], np.ones(360)), month, 1)
    assert of_months / 30**2 == pytest.approx(16 / 30 + 9 + 4 + 1)
    assert of_years / 360**2 == pytest.approx(16 / 360 + 9 / 12 + 4 + 1)


@pytest.mark.parametrize("method", ["classic", "adaptive"])
def test_measured_filled_and_missing_years(site, method):
    true = weather(6)
    record = true.copy()
    record.loc["2002", "ghi_mj"] = np.nan
    record.loc["2004-03":"2004-08"] = np.nan
    site.configure(method=method).put("a/x.csv", record[:"2006-06"].to_csv()).run()
    widths = {}
    for year in (2001, 2002, 2004, 2006):
        low, _, high = site.one(YEAR.format(year))
        assert low - 0.01 <= true.ghi_mj[str(year)].mean() <= high + 0.01
        widths[year] = high - low
    assert widths[2001] < 0.1 < min(widths[2002], widths[2004], widths[2006])
    counts = "SELECT days_observed + days_filled, days_missing FROM annual ORDER BY year"
    assert site.sql(counts) == [(365, 0), (365, 0), (365, 0), (182, 184), (365, 0), (181, 184)]
    assert site.one("SELECT count(*) FROM monthly WHERE (ghi_mj IS NULL) != (ghi_low_mj IS NULL)") == 0


@pytest.mark.parametrize("adjusting", [True, False])
def test_a_faulty_periods_doubt_does_not_average_away(site, adjusting):
    records = network(3, 8)
    true = records[0].ghi_mj["2004"].mean()
    records[0].loc["2003":"2005", "ghi_mj"] *= 0.8
    adaptive(site, *records, adjust_breaks=adjusting)
    low, mean, high = site.one(YEAR.format(2004))
    assert low < true < high
    assert mean == pytest.approx(true * (1 if adjusting else 0.8), rel=0.02)
    of_months = site.one("SELECT avg(ghi_high_mj - ghi_low_mj) FROM monthly WHERE station_id = 'a' AND year = 2004")
    assert high - low == pytest.approx(of_months, rel=0.15)


def test_the_level_is_no_surer_than_the_whole_years():
    own = history()
    years = {"ghi_mj": [20.0, 20.0], "ghi_low_mj": [16.0, 2.0], "ghi_high_mj": [20.0, 20.0], "days_missing": [0, 300]}
    assert level_doubt(
        own["daily"], own["sensor_levels"], tables.to_rows(tables.build("annual", years))
    ).level_low == pytest.approx(0.8)
