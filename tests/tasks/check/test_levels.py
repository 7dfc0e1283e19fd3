"""A sensor's level, on made-up records whose true level is known."""

import numpy as np
import pytest
from conftest import NAIROBI
from networks import adaptive, days, network, power_days
from samples import weather

from sunledger.models.sun.geometry import extraterrestrial_mj

KINDS = "SELECT DISTINCT station_id, kind, adjusted FROM breaks ORDER BY ALL"  # the open period has rows of its own


@pytest.mark.parametrize("count", [1, 2, 4])
def test_several_breaks_are_mended_at_the_right_station(site, count):
    true, *others = network(count, 16)
    broken = true.copy()
    broken.loc["2003-03-15":"2005-06-10", "ghi_mj"] *= 0.8
    broken.loc["2009":"2011", "ghi_mj"] *= np.linspace(1, 0.65, 1095)
    adaptive(site, broken, *others)
    assert site.sql("SELECT station_id, kind, adjusted FROM breaks") == [("a", "step", True), ("a", "drift", True)]
    found = days(site)
    for period in (slice("2003-04", "2005-05"), slice("2010", "2011")):
        assert found.ghi_mj[period].sum() == pytest.approx(true.ghi_mj[period].sum(), rel=0.03)
    assert found.origin["2004-01-01"] == "adjusted"
    assert found.ghi_observed_mj["2004-01-01"] == pytest.approx(broken.ghi_mj["2004-01-01"], abs=0.01)


def test_the_clear_sky_picks_the_faulty_side_even_when_it_is_longer(site):
    record = weather(12, latitude=35)
    record.loc["2005-01-08":, "ghi_mj"] *= 0.72
    calibrated = NAIROBI | {
        "latitude": 35,
        "elevation_m": 0,
        "calibrations": [{"instrument": "pyranometer", "start": "2005-01-10"}],
    }
    start, factor, evidence = adaptive(site, record, first=calibrated).one(
        "SELECT start_date::TEXT, factor, evidence FROM breaks ORDER BY start_date LIMIT 1"
    )
    assert (start, factor) == ("2005-01-10", pytest.approx(0.72, abs=0.02))
    assert "calibration of 2005-01-10" in evidence


def test_an_unadjusted_break_is_suspect_and_keeps_its_readings(site):
    record = weather(10)
    record.loc["2004":"2005", "ghi_mj"] *= 0.75
    found = days(adaptive(site, record, adjust_breaks=False))["2004-03":"2005-10"]
    assert ((found.qc == "suspect") & (found.ghi_mj == found.ghi_observed_mj)).mean() > 0.99


def scaled(record, *periods):
    record = record.copy()
    for first, last, factor in periods:
        record.loc[first:last, "ghi_mj"] *= factor
    return record


def annual_error(found, true):
    return (found.ghi_mj.groupby(true.index.year).sum() / true.ghi_mj.groupby(true.index.year).sum() - 1).abs()


def test_a_network_in_which_every_sensor_is_wrong_at_some_time(site):
    true = network(4, 10)
    faults = [
        ("2002-03-10", "2005", 0.8),
        ("2004-07-20", "2007-02-11", 1.15),
        ("2006", "2008", 0.88),
        ("2009", None, 0.7),
    ]
    adaptive(site, *map(scaled, true, faults))
    for name, record in zip("abcd", true, strict=True):
        assert annual_error(days(site, name), record).max() < 0.025
    start, end = site.one(
        "SELECT start_date - DATE '2004-07-20', end_date - DATE '2007-02-11' FROM breaks WHERE station_id = 'b'"
    )
    assert max(abs(start), abs(end)) <= 3
    mended = days(site).query("origin == 'adjusted'")
    assert true[0].ghi_mj[mended.index].between(mended.ghi_low_mj, mended.ghi_high_mj).mean() > 0.9
    assert site.one(
        "SELECT factor_low < 0.8 AND 0.8 < factor_high, status FROM sensor_levels "
        "WHERE station_id = 'a' AND year = 2003 AND month = 6"
    ) == (True, "adjusted")


def test_a_steady_station_stays_put_while_its_neighbours_fade(site):
    steady, *others = network(3, 10)
    fading = np.linspace(1, 0.75, len(steady["2006":]))
    adaptive(site, steady, *(scaled(other, ("2006", None, fading)) for other in others))
    assert site.sql(KINDS) == [("b", "drift", True), ("c", "drift", True)]
    assert site.one("SELECT max(double_slope) / min(double_slope) FROM mass_curves WHERE station_id = 'a'") < 1.02


def test_a_difference_of_three_per_cent_is_left_alone(site):
    own, *others = network(4, 8)
    assert adaptive(site, scaled(own, ("2004", "2006", 0.97)), *others).sql("FROM breaks") == []


@pytest.mark.parametrize(("height", "breaks"), [(1795, [("a", "offset", True)]), (3600, [])])
def test_a_record_that_is_high_throughout_unless_it_is_a_mountains(site, height, breaks):
    own, *others = network(4, 4)
    adaptive(site, scaled(own, (None, None, 1.12)), *others, first=NAIROBI | {"elevation_m": height})
    assert site.sql(KINDS) == breaks


def test_the_satellite_anchors_a_lone_station(site):
    true, above = network(2, 3)
    site.put("a/power.csv", power_days(above.ghi_mj))
    adaptive(site, scaled(true, (None, None, 0.78)), first=NAIROBI | {"elevation_m": 100})
    assert annual_error(days(site), true).max() < 0.04


def test_a_step_with_no_known_side_is_only_suspect_until_the_office_names_one(site):
    """A hazy tropical site, whose clear days say nothing of its level."""
    true = scaled(weather(8), (None, None, 0.88))
    record = scaled(true, ("2005", None, 1.2))
    found = adaptive(site, record).sql("SELECT adjusted, remedy LIKE '%trusted period%' FROM breaks")
    assert set(found) == {(False, True)}
    assert (days(site).origin != "adjusted").all()
    events = [{"event": "trusted", "date": "2001-01-01", "end_date": "2002-12-31"}]
    events.append({"event": "sensor_change", "date": "2005-01-03"})
    adaptive(site, record, first=NAIROBI | {"events": events})
    assert site.one("SELECT min(start_date)::TEXT, bool_and(adjusted) FROM breaks") == ("2005-01-03", True)
    assert annual_error(days(site), true).max() < 0.03


def test_a_clearness_that_no_sky_gives_never_passes(site):
    record = weather(2)
    bright = record.ghi_mj.nlargest(60).index
    record.loc[bright, "ghi_mj"] = extraterrestrial_mj(-1.3, bright.day_of_year.to_numpy()) * np.linspace(
        0.91, 0.97, 60
    )
    assert all("too_clear" in flags for flags in days(adaptive(site, record)).qc_flags[bright])
