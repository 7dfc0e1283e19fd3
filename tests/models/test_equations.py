"""The core equations, against values worked out elsewhere."""

import numpy as np
import pytest
import scipy.stats
from pvlib.solarposition import declination_cooper69

from sunledger.models.arrays import group_quantiles, make_dates
from sunledger.models.data import units
from sunledger.models.statistics import descriptive, mass_curve
from sunledger.models.sun import diffuse, geometry, hargreaves


def test_gunn_bellani_check_value():
    assert units.gunn_bellani_mj(18, 24, 110, units.MJ_PER_GUNN_BELLANI_CAL) == pytest.approx(23.1927, abs=5e-5)


def test_extraterrestrial_check_values():
    assert geometry.extraterrestrial_mj(-1.3, 46) == pytest.approx(37.743, abs=5e-4)
    assert geometry.extraterrestrial_mj(-20, 246) == pytest.approx(32.2, abs=0.05)  # FAO-56, example 8


def test_declination_is_coopers():
    days = np.arange(1, 366)
    assert geometry.declination(days) == pytest.approx(np.degrees(declination_cooper69(days)))


def test_polar_night_and_day():
    assert geometry.extraterrestrial_mj(80, 355) == 0
    assert geometry.day_length_h(80, 172) == 24
    circling_sun = 0.0864 * 1367 * (1 + 0.033 * np.cos(2 * np.pi * 172 / 365)) * np.sin(np.radians(23.45))
    assert geometry.extraterrestrial_mj(90, 172) == pytest.approx(circling_sun, rel=1e-4)


def test_annandale_check_value():
    assert hargreaves.annandale(geometry.extraterrestrial_mj(-1.3, 46), 14, 1795, 0.16) == pytest.approx(
        23.690, abs=5e-4
    )


def test_own_k_is_recovered():
    spread = np.linspace(4, 16, 40)
    assert hargreaves.fit_k(0.175 * 1.027 * np.sqrt(spread) * 30, np.full(40, 30.0), spread, 1000) == pytest.approx(
        0.175
    )


def test_diffuse_formulas():
    assert diffuse.page(0.5) == pytest.approx(0.435)
    assert diffuse.page(0.9) == 0
    assert diffuse.liu_jordan(0.5) == pytest.approx(0.37075)


@pytest.mark.parametrize(
    ("spelling", "value", "standard"),
    [
        ("MJ m-2 d-1", 18, 18),
        ("kJ/m²", 18000, 18),
        ("kW-hr/m^2/day", 5, 18),
        ("Wh/m2", 5000, 18),
        ("J/cm²", 1800, 18),
        ("langleys", 500, 20.934),
        ("W/m2", 200, 17.28),
        ("°F", 212, 100),
        ("K", 300, 26.85),
        ("inches", 2, 50.8),
    ],
)
def test_units(spelling, value, standard):
    assert units.to_standard(value, units.parse_unit(spelling)) == pytest.approx(standard)


@pytest.mark.parametrize("spelling", ["MJ/m2/h", "kWh/m2/month", "W", "lux", "mW/cm2"])
def test_units_that_are_not_ours(spelling):
    assert units.parse_unit(spelling) is None


def test_dispersion_agrees_with_scipy():
    days = np.random.default_rng(1).gamma(4, 4, 200)
    found = {name: column[2] for name, column in descriptive.by_calendar_month(days, np.full(200, 3)).items()}
    found = {name: found[name] for name in list(found)[:5]}
    assert found == pytest.approx(
        {
            "std_mj": days.std(),
            "cv_percent": 100 * scipy.stats.variation(days),
            "skewness": scipy.stats.skew(days),
            "kurtosis": scipy.stats.kurtosis(days),
            "successive_difference_percent": 100 * np.abs(np.diff(days)).mean() / days.mean(),
        }
    )


def test_group_quantiles_agree_with_numpy():
    rng = np.random.default_rng(2)
    groups, days = rng.integers(0, 3, 100), rng.normal(size=100)
    found = group_quantiles(groups, days, 4, [0.25, 0.5])
    assert found[:, 1] == pytest.approx(np.quantile(days[groups == 1], [0.25, 0.5]))
    assert np.isnan(found[:, 3]).all()


def test_box_plot_by_hand():
    days = np.array([1, 10, 11, 12, 13, 14, 15, 16, 40.0])  # quartiles 11 and 15
    box = {name: column[0] for name, column in descriptive.by_calendar_month(days, np.ones(9, int)).items()}
    assert (box["whisker_low_mj"], box["q1_mj"], box["q3_mj"], box["whisker_high_mj"]) == (10, 11, 15, 16)
    assert (box["mild_outliers"], box["extreme_outliers"]) == (1, 1)


def test_slope_changes():
    own, month = np.random.default_rng(3).normal(1, 0.04, 240), np.arange(240) % 12 + 1
    assert len(mass_curve.slope_changes(own, np.ones(240), month)) == 0
    own[100:150] *= 0.8
    assert list(mass_curve.slope_changes(own, np.ones(240), month)) == [100, 150]


def test_impossible_dates_do_not_roll_over():
    assert [str(d) for d in make_dates([2000, 2001, 2001], 2, [29, 29, 30])] == ["2000-02-29", "NaT", "NaT"]
