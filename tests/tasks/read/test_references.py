"""Satellite and typical-year files."""

from pathlib import Path

import pvlib
import pytest
from conftest import NAIROBI
from reference_files import GHI, SAMPLES, epw, power_csv
from samples import read

PVLIB_DATA = Path(pvlib.__file__).parent / "data"
SSE_TITLE = "NASA Surface meteorology and Solar Energy"
INSOLATION = "Insolation Incident On A Horizontal Surface (kWh/m^2/day)"
MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"


@pytest.mark.parametrize("name", ["723170TYA.CSV", "703165TY.csv"])
def test_tmy3_agrees_with_pvlib(name):
    theirs, meta = pvlib.iotools.read_tmy3(PVLIB_DATA / name)
    (ours,) = read((PVLIB_DATA / name).read_bytes()).references
    assert (ours.site.latitude, ours.utc_offset) == (meta["latitude"], meta["TZ"])
    assert ours.columns["ghi_wm2"].tolist() == theirs.ghi.tolist()
    assert ours.columns["hour"][:24].tolist() == list(range(24))


def test_tmy2_agrees_with_pvlib_even_with_spaces_in_the_city():
    theirs, meta = pvlib.iotools.read_tmy2(str(PVLIB_DATA / "12839.tm2"))
    (ours,) = read((PVLIB_DATA / "12839.tm2").read_bytes().replace(b"MIAMI      ", b"MIAMI BEACH")).references
    assert (ours.site.name, ours.site.longitude) == ("Miami Beach", pytest.approx(meta["longitude"]))
    for column, wanted in {"ghi_wm2": theirs.GHI, "dni_wm2": theirs.DNI, "dhi_wm2": theirs.DHI}.items():
        assert ours.columns[column].tolist() == wanted.tolist()
    assert ours.columns["temperature_c"] == pytest.approx(theirs.DryBulb.to_numpy() / 10)
    assert ours.columns["wind_ms"] == pytest.approx(theirs.Wspd.to_numpy() / 10)


def test_a_typical_year_makes_its_own_site_and_no_observations(site):
    site.put("g.csv", (PVLIB_DATA / "723170TYA.CSV").read_bytes()).run(validate=True)
    assert site.one("SELECT count(*), count(year), any_value(station_id) FROM reference_daily") == (
        365,
        0,
        "greensboro_piedmont_36.10N_79.95W",
    )
    assert site.sql("FROM daily") == []


def test_sse_daily(site):
    head = f"{SSE_TITLE}: Daily\nLocation: Latitude -1.3   Longitude 36.8\nswv_dwn  Average {INSOLATION}\n\n"
    site.put(
        "a/sse.txt", head + "YEAR MO DY swv_dwn\n2004 01 01    5.00\n2004 01 02       -\n2004 01 03    6.00\n"
    ).run()
    assert site.sql("SELECT day, round(ghi_mj, 6) FROM reference_daily") == [(1, 18), (2, None), (3, 21.6)]
    assert site.sql("FROM problems") == []


def test_sse_grid_corners_are_rounded_down(site):
    rows = "".join(f"{lat} {lon} {f'{value} ' * 12}9\n" for lat, lon, value in [(-2, 36, 5), (-1, 36, 6), (-2, -99, 7)])
    site.configure([{"id": "a", "latitude": -1.3, "longitude": 36.75}, {"id": "b", "latitude": -2, "longitude": -98.1}])
    site.put("grid.txt", f"{SSE_TITLE}\nParameter: {INSOLATION}\nLat Lon {MONTHS} Ann\n{rows}").run()
    assert site.sql(
        "SELECT station_id, count(*), round(avg(ghi_mj), 6) FROM reference_monthly GROUP BY 1 ORDER BY 1"
    ) == [("a", 12, 18), ("b", 12, 25.2)]


@pytest.mark.parametrize("annual", ["", " 9.99"])
def test_sse_pasted_table_among_others(annual):
    def table(title, value):
        return f"Monthly Averaged {title}\nLat 29.33\nLon 47.5 {MONTHS}\n22-year Average{f' {value}' * 12}{annual}\n\n"

    text = table(f"Clear Sky {INSOLATION}", 8.0) + table(INSOLATION, 5.0) + table("Wind Speed (m/s)", 3.0)
    (found,) = read(text).references
    assert (found.site.latitude, found.site.longitude, found.columns["ghi_mj"].tolist()) == (29.33, 47.5, [18] * 12)


def test_every_format_on_one_time_convention(site):
    for name, data in SAMPLES.items():
        site.put(name.replace(":", ""), data)
    site.run(validate=True)
    assert site.sql("FROM problems WHERE severity <> 'info'") == site.sql("FROM daily") == []
    june = dict(site.sql("SELECT source_file, round(ghi_mj, 6) FROM reference_monthly WHERE month = 6"))
    assert june == {name.replace(":", ""): 18 for name in SAMPLES}
    assert site.one("SELECT max(ghi_mj) - min(ghi_mj) FROM reference_monthly") < 1e-9
    lit = "SELECT min(hour) - utc_offset, max(hour + minutes / 60) - utc_offset FROM reference_hourly WHERE ghi_wm2 > 0"
    assert set(site.sql(f"{lit} GROUP BY source_file, utc_offset")) == {(7, 17)}
    assert site.sql("SELECT DISTINCT latitude, longitude FROM stations WHERE station_id != 'a'") == [(10.5, 7.25)]


def test_a_regional_file_is_sampled_at_the_stations_inside_it(site):
    cells = [(-1.5, 36.5, 18), (-1.5, 37.5, 10), (-0.5, 36.5, 11), (-0.5, 37.5, 12)]
    table = "\n".join([f"LAT,LON,YEAR,MO,DY,{GHI}", *(f"{lat},{lon},2005,6,1,{mj}" for lat, lon, mj in cells)])
    site.configure([NAIROBI, NAIROBI | {"id": "outside", "latitude": 5}])
    site.put("region.csv", power_csv("MJ/m^2/day", table, "Regional")).run()
    assert site.sql("SELECT station_id, ghi_mj FROM reference_daily") == [("a", 18)]


def test_a_regional_file_is_sampled_at_the_site_of_each_day(site):
    rows = (f"-1.5,{lon},2005,6,{day},{mj + day}" for lon, mj in ((36.5, 18), (37.5, 10)) for day in (1, 2))
    site.configure([NAIROBI | {"sites": [{"start": "2005-06-02", "longitude": 37.4}]}])
    site.put("region.csv", power_csv("MJ/m^2/day", "\n".join([f"LAT,LON,YEAR,MO,DY,{GHI}", *rows]), "Regional")).run()
    assert site.column("SELECT ghi_mj FROM reference_daily ORDER BY day") == [19, 12]


def test_a_power_file_without_radiation_is_sound(site):
    summary = site.put("a/wind.csv", power_csv("MJ/m^2/day", "YEAR,MO,DY,WS2M\n2005,6,1,3")).run()
    assert summary.exit_status == 0
    assert "holds no global radiation" in site.one("SELECT message FROM problems")


def test_an_incomplete_day_is_no_daily_total(site):
    site.put("a/x.epw", epw().replace(",500,", ",9999,", 1)).run()
    assert site.one("SELECT count(*), count(ghi_wm2) FROM reference_hourly") == (24, 23)
    assert site.sql("FROM reference_daily") == []
