"""A logger's hours, from its file to yields, exports and differences."""

import csv
import io

import numpy as np
import pandas as pd
import pvlib
import pytest
from conftest import NAIROBI, Site
from typer.testing import CliRunner

from sunledger.cli import app
from sunledger.models.data import datasets
from sunledger.models.data.rows import Rows
from sunledger.models.pv import hours
from sunledger.tasks.release import difference, estimate

FACING = {"east": 90, "west": 270}
SYSTEMS = [{"name": name, "tilt": 60, "azimuth": azimuth} for name, azimuth in FACING.items()]
STATION = NAIROBI | {"utc_offset": 3, "pv": [*SYSTEMS, {"name": "level", "tilt": 0, "azimuth": 180}]}


def clear_mornings(start, end):
    """Ten-minute samples from pvlib's clear sky, with most of the beam lost after noon; and the sun for each."""
    ends = pd.date_range(start, end, freq="10min", tz="Etc/GMT-3", inclusive="right")
    place = pvlib.location.Location(NAIROBI["latitude"], NAIROBI["longitude"], altitude=NAIROBI["elevation_m"])
    sun = place.get_solarposition(ends - pd.Timedelta("5min"), method="ephemeris")
    clear = place.get_clearsky(sun.index, "simplified_solis", solar_position=sun)
    rng = np.random.default_rng(1)
    haze = np.repeat(rng.uniform(0.6, 0.95, len(ends) // 144), 144) * rng.uniform(0.97, 1, len(ends))
    dni = clear.dni * haze * np.where(sun.azimuth < 180, 1, 0.2)
    height = np.cos(np.radians(sun.apparent_zenith)).clip(0)
    dhi = clear.dhi + 0.25 * (clear.dni - dni) * height
    light = pd.DataFrame({"ghi_wm2": dhi + dni * height, "dhi_wm2": dhi, "dni_wm2": dni})
    return light.set_axis(ends.tz_localize(None).rename("Timestamp")).round(2), sun


def logged(site, light, **keys):
    site.configure([STATION], method="adaptive", **keys).put("a/logger.csv", light.to_csv()).run()
    return site


def exported(site, *arguments):
    result = CliRunner().invoke(app, ["export", *arguments, "--workspace", str(site.root)])
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture(scope="module")
def record():
    return clear_mornings("2001-01-01", "2002-05-01")


@pytest.fixture(scope="module")
def station(tmp_path_factory, record):
    return logged(Site(tmp_path_factory.mktemp("logged")), record[0])


def on_plane(site, system):
    where = f"system = '{system}' AND model = 'isotropic'"
    return np.array(site.column(f"SELECT poa_kwh FROM plane_of_array WHERE {where} ORDER BY month"))


@pytest.mark.parametrize("system", FACING)
def test_a_plane_gets_what_pvlib_makes_of_the_samples_in_closed_and_open_years(station, record, system):
    light, sun = record
    given = (light[name].to_numpy() for name in ("dni_wm2", "ghi_wm2", "dhi_wm2"))
    poa = pvlib.irradiance.get_total_irradiance(
        60, FACING[system], sun.apparent_zenith, sun.azimuth, *given, albedo=0.2
    )
    assert station.place.release().manifest()["closed_through"] == 2001
    expected = poa.poa_global.groupby(sun.index.month).mean() * 0.024
    assert on_plane(station, system) == pytest.approx(expected.to_numpy(), rel=0.02)


def test_clear_mornings_favour_the_east_and_a_level_plane_gets_the_global(station):
    assert (on_plane(station, "east") > 1.5 * on_plane(station, "west")).all()
    assert on_plane(station, "level") == pytest.approx(station.column("SELECT ghi_kwh FROM climatology ORDER BY month"))


def test_estimate_agrees_with_the_tables(station):
    answer = estimate.estimate(estimate.from_station(station.place.release(), "a"), None, "east", {}, None)
    stored = station.one("SELECT kwh_per_kwp FROM pv_summary WHERE system = 'east'")
    assert answer["annual"]["kwh_per_kwp"] == pytest.approx(stored, rel=1e-5)
    assert 45 < answer["annual"]["best_azimuth"] < 135


def test_days_without_hours_are_spread_beside_those_with(site):
    light, _ = clear_mornings("2001-01-01", "2001-02-01")
    days = pd.DataFrame({"ghi_mj": np.linspace(15, 25, 28)}, pd.date_range("2001-02-01", periods=28, name="date"))
    logged(site.put("a/days.csv", days.to_csv()), light)
    january, february = on_plane(site, "east") / on_plane(site, "west")
    assert january > 1.5
    assert february == pytest.approx(1)


def test_the_station_takes_over_every_diffuse_but_pages():
    methods = np.array(["measured", "hours", "erbs", "page"])
    columns = {"date": np.arange(4).astype("M8[D]"), "ghi_mj": np.full(4, 20.0), "dhi_mj": np.arange(4.0) + 5}
    (dataset,) = datasets.of_station(Rows(columns | {"dhi_method": methods}))
    assert dataset.days.dhi_mj.tolist() == pytest.approx([5, 6, 7, np.nan], nan_ok=True)


@pytest.mark.parametrize(("day", "has_beam"), [(172, True), (355, False)])
def test_the_midnight_sun_has_a_beam_at_every_hour_and_polar_twilight_at_none(day, has_beam):
    ghi, one = np.full((1, 24), 100.0), np.ones(1, int)
    sky = hours.from_clock_hours(80, day * one, one, 12.4 * one, ghi, ghi / 2, one, one)
    assert (sky.dni > 0).tolist() == [has_beam] * 24
    assert sky.dhi + sky.dni * np.cos(np.radians(sky.zenith)) == pytest.approx(ghi[0])


def test_hours_are_exported_with_the_measured_beam(station, record):
    text = exported(station, "hourly", "--station", "a", "--start", "2001-03-02", "--end", "2001-03-02")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [int(row["hour"]) for row in rows] == list(range(24))
    assert rows[9]["dni_method"] == "measured"
    samples = record[0].dni_wm2["2001-03-02 09:10":"2001-03-02 10:00"]
    assert float(rows[9]["dni_wm2"]) == pytest.approx(samples.mean(), abs=0.1)


def test_exported_hours_read_back_give_no_modelled_component_as_measured(site, tmp_path_factory):
    light, _ = clear_mornings("2001-01-01", "2001-01-21")
    text = exported(logged(site, light[["ghi_wm2"]]), "hourly")
    again = Site(tmp_path_factory.mktemp("again")).configure([STATION], method="adaptive").put("a/hours.csv", text)
    again.run()
    assert again.sql("SELECT DISTINCT dhi_method, dni_method FROM hourly") == [("dirint", "dirint")]
    noon = "SELECT ghi_wm2 FROM hourly WHERE hour = 9 ORDER BY date"
    assert again.column(noon) == pytest.approx(site.column(noon), rel=1e-3)


def test_diff_names_a_day_whose_hours_alone_changed_and_one_that_was_mended(site):
    light, _ = clear_mornings("2001-01-01", "2001-01-21")
    before = logged(site, light).place.release()
    light.loc["2001-01-05 09:10":"2001-01-05 10:00", "dni_wm2"] *= 1.02
    after = logged(site, light).place.release()

    def changes(one, other, least_mj=0.0):
        return difference.changed_days(one, other, least_mj).execute("SELECT day(date), why FROM changes").fetchall()

    assert changes(before, after) == [(5, "hours changed")]
    assert changes(before, after, least_mj=0.5) == []
    light.loc["2001-01-09 09:10":"2001-01-09 11:00"] = 0
    mended = logged(site, light).place.release()
    unmended = logged(site, light, checks={"disabled": ["sample_zeros"]}).place.release()
    assert (9, "mending of samples changed") in changes(mended, unmended)
