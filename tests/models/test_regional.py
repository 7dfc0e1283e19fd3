"""The regional relation, on simulated mountains whose true relation is known."""

from dataclasses import replace

import numpy as np
import pytest

from sunledger.models.config import Station
from sunledger.models.data.record import Record
from sunledger.models.regional import regional_estimates

DAYS = 730
NOTHING = np.full(DAYS, np.nan)
HEIGHTS_M = (300, 900, 1500, 2100, 2700)


def station(n, height_m, rainy_share=0.3):
    """Far from the others, under its own sky. Clearness is 0.2 + 0.55 of the sunshine, and 0.04 more a kilometre."""
    rng = np.random.default_rng(n)
    place = Station(id=f"s{n}", name="simulated", latitude=-1, longitude=30 + n, elevation_m=height_m)
    empty = Record(place, 11323, *[NOTHING] * 8)
    rain = 8.0 * (rng.random(DAYS) < rainy_share)
    sunny = rng.uniform(0.4, 1, DAYS) - 0.05 * rain
    ghi = (0.2 + 0.55 * sunny + 0.04 * height_m / 1000 + rng.normal(0, 0.02, DAYS)) * empty.h0
    weather = {"tmax": 18 + 10 * sunny + rng.normal(0, 2, DAYS), "tmin": rng.normal(10, 1, DAYS), "precip": rain}
    return replace(empty, observed=ghi, ghi=ghi, sunshine=sunny * empty.day_length, **weather)


GAUGES = [station(n, height) for n, height in enumerate(HEIGHTS_M)]


def estimates(true, gauges=GAUGES, **changes):
    place = replace(true, observed=NOTHING, ghi=NOTHING, **changes)
    return {found.name.removeprefix("regional:"): found for found in regional_estimates(place, gauges)}


def errors(true, found):
    return true.ghi / true.h0 - found.kt


@pytest.mark.parametrize("height_m", [200, 3000])
def test_height_is_learnt_and_the_interval_holds(height_m):
    true = station(7, height_m)
    found = estimates(true)["temperature+rain+sunshine"]
    error = errors(true, found)
    assert abs(error.mean()) < 0.012  # ignoring height would leave over 0.05
    assert error.std() < 0.025
    assert 0.84 < np.mean((error > found.low) & (error < found.high)) < 0.98


def test_a_day_without_sunshine_is_not_served_under_its_name():
    true = station(7, 1500)
    found = estimates(true, sunshine=np.where(np.arange(DAYS) < 100, np.nan, true.sunshine))
    for name, estimate in found.items():
        assert np.isnan(estimate.kt).sum() == (100 if "sunshine" in name else 0), name


def test_an_unknown_height_is_the_gauges_mean():
    true = station(7, 1500)
    found = estimates(true, station=true.station.model_copy(update={"elevation_m": None}))
    assert abs(errors(true, found["temperature+rain+sunshine"]).mean()) < 0.005


@pytest.mark.parametrize("read_days", [70, DAYS])
@pytest.mark.parametrize("count", [1, 2])
def test_one_or_two_gauges_and_a_short_overlap_teach_it(count, read_days):
    true = station(7, 900)
    gauges = [replace(one, ghi=np.where(np.arange(DAYS) < read_days, one.ghi, np.nan)) for one in GAUGES[1 : 1 + count]]
    found = estimates(true, gauges)["temperature+rain+sunshine"]
    assert np.sqrt(np.mean(errors(true, found) ** 2)) < 0.03
    assert (found.tested_mj is None) == (count == 1)


def test_a_rainier_site_is_cloudier_but_an_unread_rain_gauge_says_nothing():
    wet, usual = station(7, 1500, rainy_share=0.5), station(7, 1500)
    found = estimates(wet, sunshine=NOTHING)["temperature+rain"]
    assert abs(errors(wet, found).mean()) < 0.015  # it is 0.044 less clear than the gauges
    found = estimates(usual, sunshine=NOTHING, precip=np.zeros(DAYS))["temperature+rain"]
    assert abs(errors(usual, found).mean()) < 0.015


def test_humidity_that_the_gauges_share_lowers_the_error():
    def humid(one):
        noise = np.random.default_rng(int(one.station.longitude)).normal(0, 3, DAYS)
        return replace(one, rh=90 - 40 * one.sunshine / one.day_length + noise)

    true = humid(station(7, 1500))
    found = estimates(true, [humid(one) for one in GAUGES], sunshine=NOTHING)["temperature+rain+humidity"]
    without = estimates(true, sunshine=NOTHING)["temperature+rain"]
    assert errors(true, found).std() < 0.7 * errors(true, without).std()
