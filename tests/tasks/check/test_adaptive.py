"""The adaptive method, on made-up records with planted faults."""

import numpy as np
import pytest
from conftest import NAIROBI, Site
from networks import adaptive, days, network
from reference_files import GHI, power_csv
from samples import weather

from sunledger.models.sun import diffuse
from sunledger.models.sun.geometry import extraterrestrial_mj


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    own, *others = network(3)
    ghi = own.ghi_mj.copy()
    ghi["2002-03-05"] /= 10
    ghi["2002-06-02":"2002-06-08"] = ghi["2002-06-01"]
    ghi["2003-01-10":"2003-01-13"] = 0
    ghi["2004-05"] /= 3.6
    ghi["2005-08"] = ghi["2005-07"].to_numpy()
    ghi["2006-02-10":"2006-02-11"] = np.nan, 24  # two dull days of 12, as all else shows
    for record in (own, *others):
        record.loc["2006-02-10":"2006-02-11", ["ghi_mj", "tmax_c", "tmin_c"]] = 12, 17.5, 14
    ghi["2007-03":"2007-05"] = ghi.shift(1)["2007-03":"2007-05"]
    ghi["2007-09":"2007-11"] = ghi.shift(-1)["2007-09":"2007-11"]
    ghi["2008-09"] = weather(10, 77).ghi_mj["2008-09"]
    own = own.assign(ghi_mj=ghi)
    own.loc["2009-04-01":"2009-04-10", ["ghi_mj", "tmax_c"]] = np.nan, 25.13
    own.loc["2009-07-01", "tmin_c"] = -14
    return days(adaptive(Site(tmp_path_factory.mktemp("faulty")), own, *others))


@pytest.mark.parametrize(
    ("when", "flag", "qc"),
    [
        (slice("2002-03-05", "2002-03-05"), "decimal_slip", "rejected"),
        (slice("2002-06-02", "2002-06-08"), "stuck", "rejected"),
        (slice("2003-01-10", "2003-01-13"), "near_zero", "rejected"),
        (slice("2004-05-01", "2004-05-31"), "wrong_unit", "rejected"),
        (slice("2005-08-01", "2005-08-31"), "copied", "rejected"),
        (slice("2006-02-11", "2006-02-11"), "piled_up", None),
        (slice("2007-03-10", "2007-05-20"), "date_late", None),
        (slice("2007-09-10", "2007-11-20"), "date_early", None),
        (slice("2008-09-08", "2008-09-22"), "unrelated", None),
        (slice("2009-04-02", "2009-04-10"), "tmax_stuck", None),
        (slice("2009-07-01", "2009-07-01"), "tmin_outlier", None),
    ],
)
def test_each_fault_has_its_flag(faulty, when, flag, qc):
    assert all(flag in flags for flags in faulty.qc_flags[when])
    assert qc is None or (faulty.qc[when] == qc).all()


def test_neighbours_under_another_sky_shift_no_dates(site):
    adaptive(site, weather(10, seed=7), *network(3))
    assert site.one("SELECT count(*) FROM daily WHERE qc_flags && ['date_early', 'date_late']") == 0


def test_sound_days_pass_and_a_bad_companion_drives_no_fill(faulty):
    assert (faulty.qc["2005-07-01":"2005-07-31"] == "pass").all()  # the month that was copied from
    assert (faulty.qc["2010-01-01":] == "pass").mean() > 0.99
    assert not faulty.fill_method["2009-04-02":"2009-04-10"].str.contains("temperature|hargreaves").any()


def test_a_cloudy_day_in_a_desert_is_kept_when_its_weather_agrees(site):
    record = weather(6)
    h0, rng = extraterrestrial_mj(-1.3, record.index.day_of_year.to_numpy()), np.random.default_rng(5)
    cloudy = rng.random(len(record)) < 0.06
    kt = np.where(cloudy, rng.uniform(0.25, 0.6, len(record)), rng.normal(0.73, 0.015, len(record)))
    record = record.assign(
        ghi_mj=kt * h0, tmax_c=record.tmin_c + (kt / 0.17) ** 2 + rng.normal(0, 1, len(kt)), precip_mm=0
    )
    assert site.put("a/x.csv", record.to_csv()).run().days_rejected > 80
    assert adaptive(site, record).one("SELECT rejected_days FROM stations") == 0


def test_a_check_can_be_turned_off(site):
    record = weather(2)
    record.iloc[100:108, 0] = 20.01
    assert adaptive(site, record).one("SELECT rejected_days FROM stations") == 7
    assert adaptive(site, record, checks={"disabled": ["stuck"]}).one("SELECT rejected_days FROM stations") == 0


def test_fills_beat_the_paper_with_honest_intervals_in_each_season(site):
    true, *others = network(3, 12)
    true.iloc[:3, 1] = np.nan
    hidden = np.arange(len(true)) // 9 % 4 == 1
    found = days(adaptive(site, true.assign(ghi_mj=true.ghi_mj.mask(hidden)), *others))[hidden]
    covered = true.ghi_mj[hidden].between(found.ghi_low_mj.to_numpy(), found.ghi_high_mj.to_numpy())
    assert covered.groupby(covered.index.quarter).mean().between(0.85, 0.95).all()
    skill = dict(site.sql("SELECT fill_method, rmse_mj FROM fill_skill WHERE station_id = 'a'"))
    rmse = np.sqrt(np.mean((found.ghi_mj.to_numpy() - true.ghi_mj[hidden]) ** 2))
    assert rmse < 0.7 * skill["hargreaves_fitted"] < 0.7 * skill["hargreaves_annandale"]
    assert rmse == pytest.approx(skill[found.fill_method.mode()[0]], rel=0.1)


def test_satellite_values_are_bias_corrected(site):
    true, above = network(2, 4)
    table = "\n".join([f"YEAR,DOY,{GHI}", *(f"{day:%Y,%j},{0.8 * mj:.2f}" for day, mj in above.ghi_mj.items())])
    site.put("a/power.csv", power_csv("MJ/m^2/day", table, "Latitude -1.3 Longitude 36.75"))
    gap = true.index.year == 2003
    found = days(adaptive(site, true[["ghi_mj"]].mask(np.c_[gap])))[gap]
    assert set(found.fill_method) == {"satellite"}
    assert found.ghi_mj.mean() == pytest.approx(true.ghi_mj[gap].mean(), rel=0.02)


def test_a_fill_never_feeds_a_neighbour(site):
    own, other = network(2, 4)
    own.loc["2003-03"] = other.loc["2003-03", "ghi_mj"] = np.nan
    adaptive(site, own, other)
    assert [set(days(site, name).origin["2003-03-01":"2003-03-31"]) for name in "ab"] == [{"missing"}, {"filled"}]


def test_with_no_readings_the_published_models_serve(site):
    site.configure(method="adaptive").put(
        "a/x.csv", "date,tmax_c,tmin_c,sunshine_h\n2001-02-15,27,13,\n2001-02-16,,,0\n"
    ).run()
    assert site.sql("SELECT fill_method, ghi_mj, ghi_low_mj < ghi_mj AND ghi_mj < ghi_high_mj FROM daily") == [
        ("hargreaves_annandale", pytest.approx(23.690, abs=1e-3), True),
        ("angstrom_prescott", pytest.approx(0.25 * extraterrestrial_mj(-1.3, 47)), True),
    ]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_length_latitude_and_gappiness_gives_valid_tables(site):
    rng, stations = np.random.default_rng(4), []
    for n in range(16):
        latitude = [-90, 0, 69.5, 80][n % 4]
        record = weather([0.003, 0.1, 0.3, 0.6, 1.2, 2.5, 5][n % 7], n, latitude, sky_seed=1)
        record["sunshine_h"] = record.ghi_mj / 3
        record = record.mask(rng.random(record.shape) < rng.choice([0, 0.1, 0.6, 1], 5))
        record["tmin_c"] = record.tmin_c.fillna(5)
        stations.append({"id": f"s{n}", "latitude": latitude, "longitude": 0})
        site.put(f"s{n}/x.csv", (record * 0 + 5 if n == 13 else record).to_csv())
    summary = site.configure(stations, method="adaptive").run(validate=True)
    assert (summary.exit_status, summary.errors) == (0, 0)
    assert site.one(
        "SELECT bool_and(coalesce(ghi_mj BETWEEN ghi_low_mj AND ghi_high_mj, false)) FROM daily WHERE origin = 'filled'"
    )


def test_measured_diffuse_comes_before_the_daily_correlation(site):
    site.configure(method="adaptive").put(
        "a/x.csv", "date,ghi_mj,dhi_mj\n2001-02-14,20,7\n2001-02-15,18.8715,\n2001-02-16,20,30\n"
    ).run()
    assert site.column("SELECT dhi_method FROM daily") == ["measured", "erbs", "erbs"]
    assert site.column("SELECT diffuse_fraction FROM daily")[:2] == pytest.approx(
        [0.35, 0.60828], abs=1e-4
    )  # Kt 0.5, by hand
    assert diffuse.erbs_daily(0.7149, 70) == pytest.approx(0.143, abs=0.002)  # the polynomial meets its plateau


def test_twilight_in_polar_night_is_a_reading(site):
    record = weather(1, latitude=70)
    record["ghi_mj"] += np.random.default_rng(1).uniform(0.01, 0.1, len(record))
    record.loc["2001-12-20", "ghi_mj"] = 3
    arctic = NAIROBI | {"latitude": 70, "pv": [{"name": "roof", "tilt": 40, "azimuth": 180}]}
    site.configure([arctic], method="adaptive").put("a/x.csv", record.round(2).to_csv()).run(validate=True)
    december = days(site)["2001-12":]
    assert december.origin.value_counts().to_dict() == {"observed": 30, "filled": 1}
    assert december.kt.isna().all()
