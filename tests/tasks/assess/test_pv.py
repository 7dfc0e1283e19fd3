"""Planes, yields and estimates."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from conftest import NAIROBI
from samples import weather

from sunledger import ConfigError
from sunledger.models.config import Station
from sunledger.models.pv import planes
from sunledger.models.pv.hours import Hours
from sunledger.models.statistics import resource
from sunledger.tasks.release import estimate

GREENSBORO = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"


def answer(latitude, elevation_m=0, **system):
    station = Station(id="site", latitude=latitude, longitude=0, elevation_m=elevation_m)
    return estimate.estimate(estimate.Subject(station), None, None, system, None)


@pytest.mark.parametrize("model", ["isotropic", "klucher", "haydavies", "reindl", "perez"])
def test_planes_agree_with_direct_pvlib_calls(demo, model):
    data, meta = pvlib.iotools.read_tmy3(GREENSBORO, coerce_year=2002)
    data.index -= pd.Timedelta("30min")
    sun = pvlib.solarposition.get_solarposition(data.index, meta["latitude"], meta["longitude"])
    extra = pvlib.irradiance.get_extra_radiation(data.index)
    poa = pvlib.irradiance.get_total_irradiance(
        30, 180, sun.apparent_zenith, sun.azimuth, data.dni, data.ghi, data.dhi, extra, albedo=0.2, model=model
    )
    theirs = poa.poa_global.fillna(0).groupby(data.index.month).mean() * 0.024
    ours = demo.column(
        f"SELECT poa_kwh FROM plane_of_array WHERE station_id = 'greensboro' AND model = '{model}' ORDER BY month"
    )
    assert ours == pytest.approx(theirs.tolist(), rel=0.01)


def test_the_models_that_pvlib_lacks_by_hand():
    sample = (0, 1, 60, 180, 400, 600, 100, 1367, 25, 2, 6)  # the sun 30° high in the south; DNI 600, DHI 100
    sky, facing = Hours(*(np.array([value]) for value in sample)), np.cos(np.radians([30]))
    # Clearness 7, so the seventh bin; air mass 1.9943, brightness 0.14589: F1 0.45227, F2 0.27322.
    assert planes.perez_1987(sky, 30, facing) == pytest.approx(
        100 * (0.54773 * 0.93301 + 0.45227 * 1.73205 + 0.13661), rel=1e-4
    )
    # A = 0.43892; T = 0.93301 + 0.22426 × 0.16390 for b = -0.62.
    assert planes.muneer(sky, 30, facing) == pytest.approx(100 * (0.96977 * 0.56108 + 0.43892 * 1.73205), rel=1e-4)
    assert planes.muneer(sky, 30, 0 * facing) == pytest.approx(89.167, rel=1e-4)


def test_a_level_plane_gets_the_stations_own_radiation(site):
    site.configure([NAIROBI | {"pv": [{"name": "level", "tilt": 0, "azimuth": 180, "daily_load_kwh": 10}]}])
    site.put("a/x.csv", weather(6).to_csv()).run()
    level = site.column("SELECT poa_kwh FROM plane_of_array WHERE model = 'isotropic' ORDER BY month")
    assert level == pytest.approx(site.column("SELECT ghi_kwh FROM climatology ORDER BY month"))
    years = np.array(site.column("SELECT avg(ghi_kwh) * 365 FROM daily GROUP BY year(date) HAVING count(*) > 364"))
    wanted = (years.mean(), years.mean() - 1.2816 * years.std(ddof=1))
    assert site.one("SELECT p50_kwh, p90_kwh FROM resource") == pytest.approx(wanted, rel=1e-3)
    assert site.one(
        "SELECT array_kwp * (SELECT min(kwh_per_kwp) FROM pv_yield WHERE model = 'pvwatts') FROM pv_summary"
    ) == pytest.approx(10)


def test_dull_spells_and_too_few_years():
    days = np.array([20, 2, 2, 20, 3, 3, 3, np.nan, 3, 20, 20, 20, 20.0])
    assert resource.longest_dull_spell(days, np.nanmean(days)) == (4, 3)
    assert np.isnan(resource.exceedance(np.ones(4))).all()


@pytest.mark.parametrize(("latitude", "azimuth"), [(35, 180), (-35, 0)])
def test_the_best_plane_faces_the_equator(latitude, azimuth):
    year = answer(latitude)["annual"]
    assert (year["best_azimuth"], year["best_tilt"]) == (azimuth, pytest.approx(35, abs=4))
    gains = [
        year[f"{name}_gain_percent"] for name in ("two_seasons", "four_seasons", "monthly_tilt", "one_axis", "two_axis")
    ]
    assert gains == sorted(gains)
    for tilt, enough in ((year["tilt_90_to"], True), (year["tilt_90_to"] + 1, False)):
        assert (answer(latitude, tilt=tilt)["annual"]["poa_kwh"] >= 0.9 * year["best_poa_kwh"]) == enough


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("latitude", [78, -90])
def test_polar_sites(latitude):
    found = answer(latitude, daily_load_kwh=5)
    assert min(row["kwh_per_kwp"] for row in found["pv_yield"]) == 0
    assert found["annual"]["kwh_per_kwp"] > 500
    assert np.isnan(found["annual"]["array_kwp"])


def test_above_hottels_limit(site):
    site.configure([NAIROBI | {"elevation_m": 3600}]).run(validate=True)
    model, ghi = site.one("SELECT any_value(model), avg(ghi_mj) FROM clear_sky")
    assert (model, ghi) == (
        "simplified_solis",
        pytest.approx(36 * (0.75 + 2e-5 * 3600), rel=0.05),
    )  # FAO-56, equation 37
    assert "Hottel" in site.one("SELECT message FROM problems")


@pytest.mark.parametrize(
    "system", [{"tilt": 95}, {"albedo": 2}, {"azimuth": -20}, {"losses": {"dust": 90}}, {"module": {"rated_w": 3000}}]
)
def test_impossible_parameters_are_refused_by_name(system):
    with pytest.raises(ConfigError, match=next(iter(system))):
        answer(10, **system)


def test_estimate_from_a_station_a_file_and_coordinates(demo):
    def ask(*words):
        return json.loads(demo.cli("estimate", *words, "--format", "json").stdout)

    stored = demo.one("SELECT kwh_per_kwp FROM pv_summary WHERE station_id = 'greensboro'")
    for words in (["--station", "greensboro"], ["--file", GREENSBORO, "--tilt", 30]):
        assert ask(*words)["annual"]["kwh_per_kwp"] == pytest.approx(stored)
    assert "CLEAR-SKY" in demo.cli("estimate", "--latitude", -1.3, "--longitude", 30).stdout
    assert "SIMULATED" in ask("--station", "thika")["notes"][0]
    wrong = demo.cli("estimate", "--latitude", 91, "--longitude", 0)
    assert (wrong.returncode, "latitude" in wrong.stderr) == (2, True)
