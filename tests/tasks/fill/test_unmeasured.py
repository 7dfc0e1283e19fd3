"""Stations that never measured radiation, and places with no station at all."""

import numpy as np
import pytest
from conftest import NAIROBI, Site
from networks import adaptive, days, network, power_days

from sunledger.models.config import Station
from sunledger.models.sun import geometry
from sunledger.tasks.release import estimate

TRUE, *OTHERS = network(4, 3)
UNMEASURED = TRUE.drop(columns="ghi_mj")


def rmse(found):
    return np.sqrt(((found.ghi_mj - TRUE.ghi_mj) ** 2).mean())


@pytest.fixture(scope="module")
def surrounded(tmp_path_factory):
    """The nearest neighbour reads a fifth low for a year, and all of them miss one month."""
    others = [other.copy() for other in OTHERS]
    others[0].loc["2001-07":"2002-06", "ghi_mj"] *= 0.8
    for other in others:
        other.loc["2002-09", "ghi_mj"] = np.nan
    return adaptive(Site(tmp_path_factory.mktemp("surrounded")), UNMEASURED, *others, closed_through=2003)


def test_mended_neighbours_and_own_weather_serve_an_unmeasured_station(surrounded, site):
    found = days(surrounded)
    assert set(found.origin) == {"filled"}
    assert rmse(found) < 0.75 * rmse(days(adaptive(site, UNMEASURED)))
    faulty = slice("2001-07", "2002-06")
    assert found.ghi_mj[faulty].sum() == pytest.approx(TRUE.ghi_mj[faulty].sum(), rel=0.015)
    assert 0.86 < TRUE.ghi_mj.between(found.ghi_low_mj, found.ghi_high_mj).mean() < 0.95
    assert set(found.fill_method["2002-09-01":"2002-09-30"]) == {"regional:temperature+rain"}
    skill = surrounded.one(
        "SELECT rmse_mj, coverage FROM fill_skill WHERE station_id = 'a' AND fill_method LIKE 'regional:neighbours%'"
    )
    assert skill == (pytest.approx(rmse(found), rel=0.2), pytest.approx(0.9, abs=0.04))


def test_such_values_feed_no_other_station(surrounded):
    methods = "SELECT DISTINCT fill_method FROM daily WHERE station_id != 'a' AND origin = 'filled'"
    assert surrounded.column(methods) == ["temperature+rain"]


def test_the_satellite_serves_alone_and_teaches_the_days_that_it_lacks(site):
    site.put("a/power.csv", power_days(OTHERS[0].ghi_mj[:"2003-10"]))
    found = days(adaptive(site, UNMEASURED))
    assert [found.fill_method[day] for day in ("2002-06-01", "2003-12-01")] == [
        "regional:satellite",
        "regional:satellite_model",
    ]
    assert found.ghi_mj.mean() == pytest.approx(TRUE.ghi_mj.mean(), rel=0.015)


def test_one_neighbour_is_enough(site):
    assert set(days(adaptive(site, UNMEASURED, OTHERS[0])).fill_method) == {"regional:neighbour"}


def test_estimate_inside_the_network_names_its_stations(surrounded):
    def at(longitude, dataset=None):
        subject = estimate.from_coordinates(surrounded.place, None, Station(**NAIROBI | {"longitude": longitude}))
        return estimate.estimate(subject, dataset, None, {"tilt": 0}, None)

    answer, true_kwh = at(36.8), TRUE.ghi_mj.mean() * 365 / 3.6
    assert [station["station_id"] for station in answer["drawn_on"]] == ["b", "c", "d"]
    assert answer["annual"]["ghi_low_kwh"] < true_kwh < answer["annual"]["ghi_high_kwh"] < 1.08 * true_kwh
    assert (answer["dataset"], at(50)["dataset"], at(36.8, "clear_sky")["dataset"]) == (
        "network",
        "clear_sky",
        "clear_sky",
    )


def test_the_command_says_that_it_is_an_estimate(surrounded):
    printed = surrounded.cli("estimate", "--latitude", -1.3, "--longitude", 36.8, "--tilt", 0).stdout
    assert "ESTIMATED from the stations around this place: b (6 km)" in printed
    assert "90% interval" in printed
    assert "ESTIMATED: 1,096 of its days" in estimate.from_station(surrounded.place.current(), "a").notes[0]


def test_sunshine_follows_the_relation_at_a_gauge_and_not_the_textbook(site):
    """Two unrelated skies, where clearness is 0.35 + 0.4 of the sunshine. The textbook is some 10% too low."""
    records = []
    for seed in (1, 2):
        record = TRUE[["tmax_c", "tmin_c"]][:"2001"]
        rng, h0 = np.random.default_rng(seed), geometry.yearly_extraterrestrial_mj(NAIROBI["latitude"])
        sunny = rng.uniform(0, 0.9, len(record))
        kt = 0.35 + 0.4 * sunny + rng.normal(0, 0.02, len(record))
        records.append(record.assign(sunshine_h=12 * sunny, ghi_mj=kt * h0[record.index.day_of_year]))
    true, gauge = records
    found = days(adaptive(site, true.drop(columns="ghi_mj"), gauge, first=NAIROBI | {"longitude": 39}))
    assert found.fill_method.str.fullmatch("regional:.*sunshine").mean() > 0.95
    assert found.ghi_mj.mean() == pytest.approx(true.ghi_mj.mean(), rel=0.015)
