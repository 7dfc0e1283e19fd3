"""A skyline in the clear sky, on planes and in a logger's hours. The ridges are simulated."""

import json

import numpy as np
import pandas as pd
import pvlib
import pytest
from support import ridges
from typer.testing import CliRunner

from sunledger.cli import app
from sunledger.models.config import Station
from sunledger.models.pv import hours, planes
from sunledger.models.samples import screening, skyline
from sunledger.models.samples.grid import Grid
from sunledger.models.sun import clear_sky, geometry, horizon
from sunledger.tasks.release import estimate

VALLEY = ridges.RIDGES["valley"]
POINTS = tuple(VALLEY.items())
OPEN_SITES = ["bsrn_gobabeb", "dwd_wuerzburg", "inmet_manaus", "inmet_sao_luis", "surfrad_boulder"]


def station_of(place, points=()):
    keys = {name: float(place[name]) for name in ("latitude", "longitude", "elevation_m", "utc_offset")}
    return Station(id="a", horizon=points, **keys)


def grid_of(place, ghi):
    cells = ghi.to_numpy(np.float32, copy=True).reshape(-1, 1440 // place.minutes)
    return Grid(np.datetime64(place.clean_start) + np.arange(len(cells)), 30 * place.minutes, {"ghi": cells})


def test_the_view_of_the_sky_is_the_textbooks():
    assert horizon.sky_view(((0, 30),)) == pytest.approx(0.75)
    assert horizon.sky_view(((0, 0),), np.array([30, 90]), 135) == pytest.approx([0.9330, 0.5], abs=1e-3)


def test_the_clear_sky_loses_the_beam_that_pvlibs_sun_puts_behind_the_ridge():
    shaded, unshaded = (clear_sky.clear_year(46, 500, one)["hottel"]["dni_mj"] for one in (POINTS, ()))
    for day in (60, 172, 355):
        times = pd.date_range(pd.Timestamp(2002, 1, 1) + pd.Timedelta(days=day - 1), periods=1440, freq="min", tz="UTC")
        sun = pvlib.solarposition.ephemeris(times, 46, 0)
        beam = clear_sky.hottel_beam(np.sin(np.radians(sun.elevation)), 500)
        kept = beam[sun.elevation > ridges.height(VALLEY, sun.azimuth)].sum() / beam.sum()
        assert shaded[day - 1] / unshaded[day - 1] == pytest.approx(kept, abs=0.02)


def test_a_stations_own_days_are_not_shaded_twice_and_a_satellites_are_shaded_once():
    day, month, none = np.array([70, 355]), np.array([3, 12]), np.zeros(2)
    ghi = 0.4 * geometry.extraterrestrial_mj(46, day)
    own = hours.from_days(46, day, month, ghi, ghi / 2, none, none, POINTS)
    assert own.daily_kwh(planes.on_plane(own, 0, 180, model="isotropic")) == pytest.approx(ghi / 3.6)
    assert own.daily_kwh(own.dni)[1] == 0 < own.daily_kwh(own.dni)[0]
    satellite = hours.from_days(46, day, month, ghi, ghi / 2, none, none).behind(POINTS, 46, day)
    view = np.mean(np.cos(np.radians(ridges.height(VALLEY, np.arange(360)))) ** 2)
    assert satellite.daily_kwh(satellite.ghi)[1] == pytest.approx(ghi[1] / 3.6 / 2 * view, rel=1e-3)


def test_a_shaded_clear_day_is_not_taken_for_a_dull_one():
    sky, day = clear_sky.clear_year(46, 1500, POINTS)["hottel"], np.array([70])
    ghi, dhi = sky["ghi_mj"][day - 1], sky["dhi_mj"][day - 1]
    as_if_open = ghi * hours.diffuse.erbs_daily(ghi / geometry.extraterrestrial_mj(46, day), 86)
    assert abs(hours.shaded_diffuse(46, day, ghi, as_if_open, POINTS) - dhi) < abs(as_if_open - dhi) / 2


@pytest.mark.slow
def test_estimate_takes_a_horizon(tmp_path):
    def december(*more):
        words = ["estimate", "--lat=46", "--lon=8", "--tilt=40", "--format=json", f"--workspace={tmp_path}", *more]
        rows = json.loads(CliRunner().invoke(app, words).stdout)["plane_of_array"]
        return next(row["poa_kwh"] for row in rows if row["month"] == 12)

    assert december("--horizon", "0:0,90:30,270:30") < december() / 5


@pytest.mark.slow
@pytest.mark.parametrize("key", OPEN_SITES)
def test_an_open_site_has_no_skyline(shared, key):
    place, light = ridges.record(shared, key)
    logged, _ = screening.screen(grid_of(place, light.ghi_wm2), station_of(place), screening.Clock(), ())
    assert skyline.estimate(station_of(place), logged.dates, logged.utc_offset, logged.ghi) == ()


@pytest.mark.parametrize("declared", [False, True])
def test_a_shadow_is_no_wrong_clock_and_a_gap_in_it_stays_dark(shared, declared):
    place, light = ridges.record(shared, "bsrn_gobabeb")
    points = ridges.ridge("wall", place.latitude)
    grid = grid_of(place, ridges.behind(points, place, light[: 24 * 365]))
    truth = grid.ghi[::7, 7:9].copy()
    grid.ghi[::7, 7:9] = np.nan
    logged, _ = screening.screen(grid, station_of(place, points if declared else ()), screening.Clock(), ())
    assert (logged.utc_offset == place.utc_offset).all()
    assert (logged.ghi_faults <= screening.BITS["sample_gap"]).all()
    assert logged.ghi[::7, 7:9][truth > 0].mean() == pytest.approx(np.nanmean(truth), rel=0.3)


@pytest.mark.parametrize("declared", [False, True])
@pytest.mark.parametrize("late_h", [0, 1])
def test_a_summer_behind_an_eastern_ridge_shows_the_true_clock(shared, declared, late_h):
    place, light = ridges.record(shared, "surfrad_desert_rock")
    place["clean_start"], points = "2023-05-31", ridges.RIDGES["east"]
    grid = grid_of(place, ridges.behind(points, place, light[24 * 150 : 24 * 200]).shift(late_h))
    logged, _ = screening.screen(grid, station_of(place, points if declared else ()), screening.Clock(), ())
    assert set(logged.utc_offset) == {place.utc_offset + late_h}


@pytest.mark.slow
def test_a_ridge_is_found_published_and_used(shared, site):
    place, light = ridges.record(shared, "surfrad_desert_rock")
    ghi = ridges.behind(VALLEY, place, light).round(1).rename("ghi_wm2")
    station = station_of(place).model_dump(exclude_defaults=True) | {"pv": [{"name": "p", "tilt": 0, "azimuth": 180}]}
    site.configure([station], method="adaptive").put("a/logger.csv", ghi[:-24].to_csv()).run()
    closed = "SELECT * FROM hourly WHERE year(date) = 2023 ORDER BY date, hour"
    before = site.sql(closed)
    site.put("a/logger.csv", ghi.to_csv()).run(validate=True)
    assert site.sql(closed) == before
    azimuth, elevation = np.transpose(site.sql("SELECT azimuth, elevation FROM horizon WHERE origin = 'estimated'"))
    assert len(azimuth) > 15
    assert np.abs(elevation - ridges.height(VALLEY, azimuth)).mean() < 2
    level = site.one("SELECT poa_kwh FROM plane_of_array WHERE model = 'isotropic' AND month = 12")
    assert level == pytest.approx(site.one("SELECT avg(ghi_mj) / 3.6 FROM daily WHERE month(date) = 12"), rel=1e-3)
    answer = estimate.estimate(estimate.from_station(site.place.release(None), "a"), None, None, {}, None)
    assert answer["annual"]["kwh_per_kwp"] == pytest.approx(site.one("SELECT kwh_per_kwp FROM pv_summary"))
    site.configure([station | {"horizon": VALLEY}], method="adaptive").run()
    assert site.sql("SELECT azimuth, elevation FROM horizon WHERE origin = 'declared' ORDER BY 1") == list(POINTS)
