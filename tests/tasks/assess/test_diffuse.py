"""Daily diffuse: against published values, and against records made from a known relation."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pvlib
import pytest
from samples import weather

import sunledger
from sunledger.models.config import Station
from sunledger.models.data.record import Record, finding
from sunledger.models.data.stages import Filled
from sunledger.models.evidence.diffuse_fraction import UNTAUGHT
from sunledger.models.statistics import fractions
from sunledger.models.sun import diffuse
from sunledger.models.sun.geometry import extraterrestrial_mj
from sunledger.tasks.summarise.diffuse import adaptive


def hazy(years):
    """A site whose diffuse fraction is far from Erbs's."""
    record = weather(years)
    kt = record.ghi_mj / extraterrestrial_mj(-1.3, record.index.day_of_year.to_numpy())
    noise = np.random.default_rng(2).normal(0, 0.03, len(record))
    return record.assign(dhi_mj=(record.ghi_mj * (1.1 - 0.9 * kt + noise).clip(0, 1)).round(2))


def daily(site, record, **options):
    site.put("a/x.csv", record.to_csv()).run(**options)
    return sunledger.connect(site.root).execute("FROM daily ORDER BY date").df().set_index("date")


def test_the_fractional_logit_gives_the_log_odds_of_two_groups():
    terms, shares = np.array([[1.0, 1, 1, 1], [0, 0, 1, 1]]), np.array([0.1, 0.3, 0.7, 0.8])
    slopes = fractions.fit(shares, terms, np.zeros(4), np.ones(4), ridge=0)
    assert slopes == pytest.approx([np.log(1 / 4), np.log(12)])  # odds of 1 to 4, and of 3 to 1


def test_sunshine_is_used_where_no_diffuse_was_measured(site):
    site.configure(method="adaptive").put("a/x.csv", "date,ghi_mj,sunshine_h\n2001-02-15,18.8715,6.02\n").run()
    assert diffuse.gopinathan_soler(0.5, 0.5) == pytest.approx(0.446535)  # by hand, as is Erbs's 0.60828
    assert site.one("SELECT dhi_method, diffuse_fraction FROM daily") == ("sunshine", pytest.approx(0.5274, abs=1e-3))


def test_half_of_greensboros_typical_year_teaches_the_rest(site):
    hours, _ = pvlib.iotools.read_tmy3(Path(pvlib.__file__).parent / "data/723170TYA.CSV")
    totals = hours[["ghi", "dhi"]].to_numpy().reshape(365, 24, 2).sum(axis=1) * 0.0036
    true = pd.DataFrame(totals, pd.date_range("2001", periods=365, name="date"), ["ghi_mj", "dhi_mj"])
    hidden = true.index.month % 2 == 0
    site.configure([{"id": "a", "latitude": 36.1, "longitude": -79.95}], method="adaptive")
    got = daily(site, true.assign(dhi_mj=true.dhi_mj.mask(hidden)), validate=True)[hidden]
    assert set(got.dhi_method) == {"fitted"}
    assert got.dhi_mj.mean() == pytest.approx(true.dhi_mj[hidden].mean(), rel=0.05)
    assert 0.8 < true.dhi_mj[hidden].between(got.dhi_low_mj, got.dhi_high_mj).mean() < 0.97


def test_a_filled_day_takes_on_the_doubt_of_global(site):
    true = hazy(2)
    given, gap = true.copy(), np.arange(len(true)) % 4 == 0
    given.loc["2002":, "dhi_mj"] = given.loc[gap, ["ghi_mj", "dhi_mj"]] = np.nan
    got = daily(site.configure(method="adaptive"), given)
    width, held = got.dhi_high_mj - got.dhi_low_mj, true.dhi_mj.between(got.dhi_low_mj, got.dhi_high_mj)
    assert width[gap].mean() > 1.1 * width[~gap].mean()
    assert held[gap].mean() > 0.82  # filled days fall a little short of 90%, as docs/validation.md says
    assert got.dhi_mj[gap].mean() == pytest.approx(true.dhi_mj[gap].mean(), rel=0.03)
    assert width[got.dhi_method == "measured"].isna().all()
    assert site.one("SELECT dhi_mj FROM monthly WHERE year = 2002 AND month = 5") == pytest.approx(
        got.dhi_mj["2002-05":"2002-05"].mean()
    )


@pytest.mark.parametrize("fault", ["diffuse above global", "no global"])
def test_doubted_diffuse_and_filled_global_teach_nothing(site, fault):
    record = hazy(1)
    record.loc["2001-06":, "dhi_mj"] = np.nan
    if fault == "no global":
        record.loc["2001-02":"2001-05", "ghi_mj"] = np.nan
    else:
        record.loc["2001-02":"2001-05", "dhi_mj"] = 1.3 * record.ghi_mj
    assert set(daily(site.configure(method="adaptive"), record).dhi_method["2001-06":]) == {"erbs"}


def test_the_open_period_applies_what_the_closed_years_taught(site):
    record = hazy(7.5)
    given = record.assign(dhi_mj=record.dhi_mj[:"2002"])  # further back than the open period looks
    before = daily(site.configure(method="adaptive"), given[:-20])
    after = daily(site, given)
    columns = ["dhi_mj", "dhi_low_mj", "dhi_high_mj", "dhi_method"]
    assert site.one("SELECT count(*) FROM fitted_models WHERE stage = 'diffuse'") == 1
    assert after.dhi_mj["2008":].mean() == pytest.approx(record.dhi_mj["2008":].mean(), rel=0.02)
    assert after[columns][:"2007"].equals(before[columns][:"2007"])
    assert after[columns].equals(daily(site, given, full=True)[columns])


def test_diffuse_that_begins_in_the_open_period_leaves_the_closed_years_alone(site):
    record = hazy(2.6)
    got = daily(site.configure(method="adaptive"), record.assign(dhi_mj=record.dhi_mj["2003-01":"2003-04"]))
    assert set(got.dhi_method[:"2002"]) == {"erbs"}
    assert set(got.dhi_method["2003-05":]) == {"fitted"}


def test_samples_rank_between_a_reading_and_the_modelled_hours():
    ghi, none, read = np.full(4, 20.0), np.full(4, np.nan), np.array([5, np.nan, np.nan, 30])
    record = Record(Station(id="a", latitude=0, longitude=0), 0, ghi, ghi, none, none, none, none, read, none)
    record = record.noting(finding("dhi_limits", read > ghi, False, read, 0, ghi, "dhi"))
    sampled, modelled = np.array([6, 6, np.nan, 20]), np.full(4, 8.0)
    hours = SimpleNamespace(sampled_diffuse_mj=lambda _: sampled, modelled_diffuse_mj=lambda _: modelled)
    got = adaptive(record, Filled.nowhere(ghi), (none, none), hours, UNTAUGHT)
    assert [got.method.labels[code] for code in got.method.codes] == ["measured", "samples", "hours", "hours"]
    assert got.dhi == pytest.approx([5, 6, 8, 8])
    assert (got.low[1], got.high[1]) == pytest.approx((5.4, 6.6))
