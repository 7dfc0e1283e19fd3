"""Simulated shade and dust, on made-up records whose unshaded radiation is known."""

import numpy as np
import pytest
from conftest import NAIROBI
from networks import days
from samples import weather

from sunledger.models.sun.geometry import extraterrestrial_mj

ROWS = "SELECT station_id, kind, adjusted, count(*) FROM breaks GROUP BY ALL ORDER BY ALL"


def run(site, change, latitude=46, years=5, **keys):
    """The true record, what station a read, and what was published. It has three sound neighbours."""
    true, *others = (weather(years, seed, latitude, sky_seed=9) for seed in range(4))
    true["kt"] = true.ghi_mj / extraterrestrial_mj(latitude, true.index.day_of_year.to_numpy())
    read = true.copy()
    change(read)
    stations = [NAIROBI | {"id": name, "latitude": latitude} for name in "abcd"]
    site.configure([stations[0] | keys, *stations[1:]], method="adaptive")
    for name, record in zip("abcd", [read, *others], strict=True):
        site.put(f"{name}/x.csv", record.drop(columns="kt", errors="ignore").round(2).to_csv())
    assert site.run().stations_failed == 0
    return true, read, days(site)


def shade(record, depth):
    """Takes this share of the beam at the December solstice, and none 70 days from it."""
    away = (record.index.day_of_year.to_numpy() - 355 + 182) % 365 - 182
    beam = np.interp(record.kt, [0.25, 0.75], [0, 0.8])
    record["ghi_mj"] *= 1 - depth * np.maximum(1 - (away / 70) ** 2, 0) * beam


def winter(record):
    return record.index.month.isin([12, 1])


def assert_beam_restored(true, read, found, when):
    dull, clear = (winter(true) & when & sky for sky in (true.kt < 0.3, true.kt > 0.6))
    assert read.ghi_mj[clear].sum() < 0.7 * true.ghi_mj[clear].sum()
    for sky in (dull, clear):
        assert found.ghi_mj[sky].sum() == pytest.approx(true.ghi_mj[sky].sum(), rel=0.08)


def test_a_mountains_shadow_is_named_and_left_alone(site):
    def lose_a_winter(record):
        shade(record, 0.8)
        record.loc["2002-11-01":"2003-02-15", "ghi_mj"] = np.nan

    true, read, found = run(site, lose_a_winter)
    assert site.sql(ROWS) == [("a", "shade", False, 2)]  # one on each side of the closed line
    assert "`obstacle`" in site.one("SELECT min(remedy) FROM breaks")
    assert (found.origin != "adjusted").all()
    assert (found.qc[winter(true) & read.ghi_mj.notna()] == "pass").mean() > 0.98
    worst, sound = site.one("SELECT max(abs(factor - 1)), bool_and(status = 'sound') FROM sensor_levels")
    assert worst < 0.03
    assert sound
    shade(true, 0.8)
    gap = slice("2002-12-01", "2003-01-15")
    assert found.ghi_mj[gap].sum() == pytest.approx(true.ghi_mj[gap].sum(), rel=0.08)


def test_a_shadow_that_grows_has_its_beam_restored(site):
    true, read, found = run(site, lambda record: shade(record, np.linspace(0.3, 0.95, len(record))))
    assert [row[:3] for row in site.sql(ROWS) if row[2]] == [("a", "seasonal", True)]
    assert_beam_restored(true, read, found, true.index.year > 2003)


def test_dust_is_scaled_until_the_rain(site):
    def dust(record):
        day = record.index.day_of_year.to_numpy()
        dry = (day > 130) & (day < 270)
        record.loc[dry, "precip_mm"], record.loc[day == 270, "precip_mm"] = 0, 20
        record["ghi_mj"] *= 1 - 0.45 * (day - 130) / 140 * dry

    true, read, found = run(site, dust, latitude=-1.3)
    assert site.sql(ROWS) == [("a", "soiling", True, 5)]
    dusty, day = read.ghi_mj < true.ghi_mj, true.index.day_of_year
    assert found.ghi_mj[dusty].sum() == pytest.approx(true.ghi_mj[dusty].sum(), rel=0.025)
    assert (found.origin[(day < 115) | (day > 285)] != "adjusted").all()


@pytest.mark.slow
def test_a_listed_obstacle_is_mended_while_it_stood(site):
    def until_felled(record):
        shade(record, 0.8 * (record.index < "2003-07-01"))

    felled = {"event": "obstacle", "date": "2001-01-01", "end_date": "2003-06-30"}
    true, read, found = run(site, until_felled, years=8, events=[felled])
    assert_beam_restored(true, read, found, true.index < "2003-07-01")
    assert (found.origin["2003-07-01":] != "adjusted").all()


@pytest.mark.slow
@pytest.mark.parametrize(("horizon", "kind"), [([], "seasonal"), ("0: 0, 180: 55", "shade")])
def test_shade_under_a_high_sun_is_an_obstacles_unless_a_horizon_is_declared(site, horizon, kind):
    run(site, lambda record: shade(record, 0.7), latitude=15, horizon=horizon)
    assert {row[1:3] for row in site.sql(ROWS)} == {(kind, kind == "seasonal")}


@pytest.mark.slow
@pytest.mark.parametrize("factor", ["step", "drift"])
def test_a_failing_sensor_is_no_growing_shadow(site, factor):
    def fail(record):
        shade(record, 0.8)
        step = np.where(record.index > "2003-12-01", 0.8, 1)
        record["ghi_mj"] *= step if factor == "step" else np.linspace(1, 0.75, len(record))

    true, _, found = run(site, fail, years=7)
    assert {row[1] for row in site.sql(ROWS)} - {"step", "drift"} == {"shade"}
    shade(true, 0.8)
    assert found.ghi_mj[winter(true)].sum() == pytest.approx(true.ghi_mj[winter(true)].sum(), rel=0.04)


@pytest.mark.slow
def test_growth_that_only_the_open_period_shows_waits_for_the_year_to_close(site):
    _, _, found = run(site, lambda record: shade(record, np.where(record.index > "2005-07", 0.95, 0.45)), years=5.2)
    assert (found.origin != "adjusted").all()
    assert (found.qc["2005-12":"2006-01"] == "suspect").mean() > 0.9
    assert (found.qc[:"2004"] == "pass").mean() > 0.98
