"""Climate is not error: a cloudy slope, a short record, the closed line, and the interval that holds the sensor."""

import numpy as np
import pandas as pd
import pytest
from networks import adaptive, days, network

from sunledger.models.sun.geometry import extraterrestrial_mj


def cloudier(record):
    """The same clear days, and darker dull ones."""
    clearness = record.ghi_mj / extraterrestrial_mj(-1.3, record.index.day_of_year.to_numpy())
    return record.assign(ghi_mj=record.ghi_mj * np.minimum(clearness / clearness.quantile(0.9), 1) ** 0.7)


@pytest.mark.parametrize("sensor", [1, 0.8])
def test_a_cloudy_slope_keeps_its_own_level(site, sensor):
    slope, *plain = network(4, 4)
    true = cloudier(slope)
    assert true.ghi_mj.mean() / plain[0].ghi_mj.mean() < 0.88
    found = days(adaptive(site, true.assign(ghi_mj=true.ghi_mj * sensor), *plain))
    assert found.ghi_mj.mean() == pytest.approx(true.ghi_mj.mean(), rel=0.025)


@pytest.mark.parametrize(("sensor", "moved"), [(0.85, False), (0.7, True)])
def test_only_a_gross_error_moves_a_record_of_under_a_year(site, sensor, moved):
    own, *others = network(4, 3)
    short = own["2001-02":"2001-11"]
    found = days(adaptive(site, short.assign(ghi_mj=short.ghi_mj * sensor), *others))
    assert (found.ghi_mj / short.ghi_mj).median() == pytest.approx(1 if moved else sensor, abs=0.03)


@pytest.mark.parametrize(("last", "length"), [(0.84, 900), (0.88, 1100)])
def test_the_closed_line_makes_no_step(site, last, length):
    own, *others = network(3, 7)
    factor = np.append(np.ones(len(own) - length), np.linspace(1, last, length))
    found = days(adaptive(site, own.assign(ghi_mj=own.ghi_mj * factor), *others))
    applied, year = found.ghi_mj / found.ghi_observed_mj, own.index[-1].year
    assert applied[f"{year}-01"].median() == pytest.approx(applied[f"{year - 1}-12"].median(), abs=0.015)


def test_the_overall_interval_holds_the_truth_of_a_sensor_that_is_left_as_read(site):
    true, *others = network(3, 4)
    adaptive(site, true.assign(ghi_mj=true.ghi_mj * 0.97), *others)
    for table, period, days_of in (("annual", "", "2002"), ("monthly", "AND month = 6", "2002-06")):
        high, overall_low, overall_high = site.one(
            f"SELECT ghi_high_mj, overall_low_mj, overall_high_mj FROM {table} "
            f"WHERE station_id = 'a' AND year = 2002 {period}"
        )
        mean = true.ghi_mj[days_of].mean()
        assert 0.9 * mean < overall_low < high < mean < overall_high < 1.05 * mean


def test_a_sensor_that_nothing_judged_has_no_overall_interval(site):
    adaptive(site, network(1, 1)[0])
    assert site.sql("SELECT ghi_low_mj IS NULL, overall_low_mj IS NULL FROM annual") == [(False, True)]


def test_a_few_days_beyond_a_gap_are_not_scaled_as_the_end_of_a_drift(site):
    own, *others = (record[:"2005-01-11"] for record in network(4, 5))
    own = own.assign(ghi_mj=own.ghi_mj.mask(own.index.year == 2004) * np.where(own.index.year == 2005, 0.65, 1))
    assert "adjusted" not in set(days(adaptive(site, own, *others)).origin)


def test_a_sensor_that_fades_throughout_is_not_blamed_on_its_calibration(site):
    own, *others = network(3, 4)
    adaptive(site, own.assign(ghi_mj=own.ghi_mj * np.linspace(1, 0.86, len(own))), *others, closed_through=2004)
    assert set(site.column("SELECT kind FROM breaks")) == {"drift"}
    assert not site.column("SELECT message FROM problems WHERE message LIKE '%calibration%'")


@pytest.mark.slow
def test_a_shadow_seen_once_in_the_closed_years_sets_no_level_for_the_open_period(site, shared):
    """Três Rios is shaded in the winters of 2022 and 2024. Its summers match those of Valença, 60 km away."""
    sites = pd.read_csv(shared / "highlands/index.csv").query("network == 'mantiqueira'")
    site.configure(sites[["id", "latitude", "longitude", "elevation_m"]].to_dict("records"), method="adaptive")
    for key in sites.id:
        site.put(f"{key}/x.csv", (shared / f"highlands/{key}.csv").read_bytes())
    site.run()
    shaded, open_site = (days(site, key).ghi_mj["2024"].mean() for key in ("inmet_a625", "inmet_a611"))
    assert shaded == pytest.approx(open_site, rel=0.06)
