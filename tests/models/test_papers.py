"""The check values of the Kuwait, Jeddah and Bahrain papers, recomputed elsewhere from their equations."""

import numpy as np
import pytest

from sunledger.models.config.pv_system import Module, PvSystem
from sunledger.models.pv import module, planes, yields
from sunledger.models.sun import clear_sky, clearness, geometry
from sunledger.tasks.release import estimate
from sunledger.tasks.store.workspace import Workspace

KUWAIT_KT = np.array([0.52, 0.57, 0.56, 0.56, 0.62, 0.69, 0.68, 0.67, 0.65, 0.60, 0.50, 0.47])
BAHRAIN_KWH = np.array([3.85, 4.83, 5.47, 6.54, 7.55, 8.21, 7.78, 7.48, 6.85, 5.74, 4.50, 3.59])
QUADRATIC = np.array(clearness.KUWAIT_QUADRATIC)


def kuwait_wh(days, kt=QUADRATIC):
    return clearness.daily_mj(29.33, np.array(days), kt, clearness.KUWAIT_CONSTANTS) / 0.0036


def test_kuwait_daily_radiation():
    wanted = [3783.6, 6233.0, 7989.6, 7979.7, 5866.2, 3698.5, 2999.5]
    assert kuwait_wh([15, 80, 166, 172, 264, 319, 355]) == pytest.approx(wanted, abs=0.06)
    assert kuwait_wh(range(1, 366), KUWAIT_KT).mean() == pytest.approx(5400, rel=0.02)  # the SSE cell


def test_kuwait_sun():
    assert geometry.altitude(29.33, np.array([91, 181, 243])) == pytest.approx([64.69, 83.85, 68.77], abs=0.006)
    assert (geometry.sunrise_h(29.33, 81), geometry.day_length_h(29.33, 81)) == pytest.approx((6, 12))


def test_kuwait_fitted_quadratic():
    assert clearness.fit_quadratic(KUWAIT_KT) == pytest.approx([-6.41e-6, 0.002305, 0.4544], rel=2e-3)


def test_kuwait_watt_table_is_daily_energy_times_pi_over_24():
    for days, printed in ((range(1, 32), 501.90), (range(152, 182), 1042.70), (range(335, 366), 401.02)):
        assert clearness.noon_wm2(kuwait_wh(days).mean()) == pytest.approx(printed, rel=0.015)


@pytest.mark.parametrize(("latitude", "day"), [(29.33, 15), (-60, 172), (80, 172), (-90, 355)])
def test_hours_sum_to_the_day(latitude, day):
    hours = clearness.solar_hours(latitude, day, 1000, 900)
    assert [hours[name].sum() for name in ("paper", "ghi", "dhi")] == pytest.approx([1000, 1000, 900])
    assert (hours["dhi"] <= hours["ghi"] + 1e-9).all()


def test_collares_pereira_rabl_against_its_closed_form():
    a, b = 0.409 + 0.5016 * 0.5, 0.6609 - 0.4767 * 0.5  # at a sunset angle of 90°
    noon = np.pi / 24 * (a + b * np.cos(np.radians(7.5))) * np.cos(np.radians(7.5))
    assert clearness.solar_hours(0, 81, 1, 0)["ghi"][12] == pytest.approx(noon, rel=0.01)


@pytest.mark.parametrize(("irradiance", "amperes", "watts"), [(1042.7, 6.78, 337), (401.02, 2.61, 121)])
def test_kuwait_module(irradiance, amperes, watts):
    v, i, best = module.iv_curve(Module(), irradiance)
    assert (round(i[0], 2), round(v[best] * i[best]), (v * i).argmax()) == (amperes, watts, best)


def test_wiring():
    v, i, _ = module.iv_curve(Module(), 1000, series=2, parallel=3)
    assert (v[-1], i[0]) == pytest.approx((126.4, 19.5))


def test_kuwait_land(demo):
    found = demo.one(
        "SELECT round(land_capacity_mw, 1), round(peak_share_percent, 1) FROM pv_summary WHERE station_id = 'kuwait'"
    )
    assert found == (1977.8, 16.5)
    assert module.land_capacity_mw(Module(), 1) / 10 == pytest.approx(12.4, abs=0.05)  # per cent efficient, not 17


def test_hottel_at_jeddah():
    assert [clear_sky.hottel_beam(1, 12, hazy) for hazy in (False, True)] == pytest.approx([0.6431, 0.4103], abs=5e-5)
    year = clear_sky.clear_year(21.48, 12)
    assert [year[name]["dni_mj"].mean() / 0.0864 for name in ("hottel", "hottel_climate")] == pytest.approx(
        [320.7, 308.7], abs=0.1
    )
    assert clear_sky.hottel_beam(1, 1800, hazy=True) < 1
    assert clear_sky.clear_diffuse(0.6431) == pytest.approx(0.08199, abs=1e-5)


def test_climate_factors_follow_the_hemisphere():
    assert clear_sky.climate_factors(-40, np.array([15, 180])).T.tolist() == [[0.97, 0.99, 1.02], [1.03, 1.01, 1.00]]


def test_hottel_against_jeddahs_typical_year(shared):
    subject = estimate.from_file(Workspace.at("."), shared / "formats/jeddah_tmyx_2009_2023.epw", {})
    site = subject.found[0].days.dni_mj.to_numpy()
    year = clear_sky.clear_year(21.48, 12)
    errors = [
        clear_sky.compare(year[name]["dni_mj"], site)["mean_error_percent"] for name in ("hottel", "hottel_climate")
    ]
    assert (site.mean() / 0.0864, *errors) == pytest.approx((289.0, 13.0, 11.4), abs=0.1)


def test_muneer_tilt_factor():
    assert planes.muneer_tilt_factor(np.array([30, 60, 90]), 5.73) == pytest.approx(
        [0.89167, 0.63825, 0.35600], abs=1e-5
    )


def test_bahrain_in_january():
    panel, module_c = PvSystem(name="paper", tilt=26, azimuth=180), yields.bahrain_module_c(17.2)
    assert panel.losses.product == pytest.approx(0.68706, abs=1e-5)
    assert yields.efficiency_drop(panel, module_c) == pytest.approx(1.591, abs=5e-4)
    assert yields.real_efficiency(panel, module_c) == pytest.approx(10.93, abs=5e-3)
    assert yields.module_kwh(panel, 4.5, module_c) == pytest.approx(0.836, abs=5e-4)


def test_bahrain_plane(demo):
    assert planes.monthly_isotropic(26.21, BAHRAIN_KWH, 26).mean() == pytest.approx(6.39, abs=0.01)
    where = "WHERE station_id = 'bahrain' AND model"
    assert demo.one(f"SELECT avg(poa_kwh) FROM plane_of_array {where} = 'isotropic'") == pytest.approx(6.39, rel=0.01)
    assert demo.one(f"SELECT efficiency_percent FROM pv_yield {where} = 'bahrain' AND month = 1") == pytest.approx(
        10.93, abs=5e-3
    )
