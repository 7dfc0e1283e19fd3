"""NetCDF and the crop models' weather files, each read back."""

import subprocess
import sys

import h5netcdf
import numpy as np
import pandas as pd
import pytest
from conftest import NAIROBI, Site
from processes import BIN
from samples import read, values, weather

import sunledger
from sunledger.cli.outputs import export
from sunledger.models.errors import ConfigError, SunledgerError
from sunledger.tasks.release.export import Request, netcdf, write

COLD = {"id": "063740", "name": "Höhe\n2001001 1 2 3", "latitude": 47.5, "longitude": -120.25, "simulated": True}
COLD_DAYS = """date,ghi_mj,tmax_c,tmin_c,precip_mm
1932-02-27,8,-10.5,-21.5,0
1932-02-28,,-11,-22,
1932-02-29,9,,-20,
1932-03-01,10,1,-5,120.4
1932-03-02,11,2,-4,0
"""


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """Station a has whole days of every origin; the other is short, old, simulated and has gaps."""
    site = Site(tmp_path_factory.mktemp("network")).configure([NAIROBI, COLD], method="adaptive")
    record = weather(2)
    record.iloc[40:50, 0] = np.nan
    record.iloc[100, 0] = 190
    (site.root / "corrections.csv").write_text("station_id,date,action,value,reason\na,2001-06-01,set,19,chart\n")
    site.put("a/x.csv", record.to_csv()).put("063740/x.csv", COLD_DAYS).run()
    return site


def days(site, station):
    return sunledger.connect(site.root).execute("FROM daily WHERE station_id = ? ORDER BY date", [station]).df()


def by_date(rows, column):
    rows = rows.dropna(subset=column)
    return dict(zip(rows["date"].dt.strftime("%Y-%m-%d"), rows[column], strict=True))


def numbers(variable, place):
    return np.where(variable[place] == variable.attrs["_FillValue"], np.nan, variable[place])


def meanings(variable, place):
    names = dict(
        zip(np.atleast_1d(variable.attrs["flag_values"]), variable.attrs["flag_meanings"].split(), strict=True)
    )
    return np.array([names.get(code, "") for code in variable[place]])


@pytest.mark.parametrize("at_once", [1, 32])
def test_netcdf_holds_every_stations_days(network, tmp_path, monkeypatch, at_once):
    monkeypatch.setattr(netcdf, "STATIONS_AT_ONCE", at_once)
    export(output=tmp_path / "all.nc", workspace=network.root)
    with h5netcdf.File(tmp_path / "all.nc", decode_vlen_strings=True) as file:
        assert (file.attrs["featureType"], file.attrs["release_id"]) == ("timeSeries", network.place.release().id)
        assert "SIMULATED at 1 of 2" in file.attrs["title"]
        assert (list(file["station_id"][:]), list(file["simulated"][:])) == (["063740", "a"], [1, 0])
        assert (file["station_name"][0], file["longitude"][0], file["latitude"][1]) == (COLD["name"], -120.25, -1.3)
        np.testing.assert_array_equal(numbers(file["elevation_m"], slice(None)), [np.nan, 1795])
        assert file["time"].attrs["units"] == "days since 1970-01-01 00:00:00"
        np.testing.assert_array_equal(file["time_bounds"][:], file["time"][:][:, None] + [-0.5, 0.5])
        dates = pd.to_datetime(file["time_bounds"][:, 0], unit="D")
        for place, station in enumerate(["063740", "a"]):
            rows = days(network, station)
            own = dates.isin(rows["date"])
            radiation = "ghi_mj ghi_low_mj ghi_high_mj ghi_observed_mj dhi_mj dhi_low_mj dhi_high_mj"
            for name in f"{radiation} tmax_c tmin_c precip_mm".split():
                np.testing.assert_array_equal(numbers(file[name], place)[own], rows[name])
                assert np.isnan(numbers(file[name], place)[~own]).all()
            for name, blank in {"origin": "", "qc": "", "dhi_method": "", "fill_method": "not_filled"}.items():
                assert list(meanings(file[name], place)[own]) == list(rows[name].fillna(blank))
            checks = file["qc_flags"].attrs
            masks = dict(zip(checks["flag_meanings"].split(), checks["flag_masks"], strict=True))
            fired = [{name for name, mask in masks.items() if bits & mask} for bits in file["qc_flags"][place][own]]
            assert fired == [set(flags) for flags in rows["qc_flags"]]
        assert "above_h0" in fired[100]


@pytest.mark.parametrize("earlier", [0, 55, 130])
def test_any_number_of_checks_are_bits_that_no_reader_masks(network, tmp_path, monkeypatch, earlier):
    monkeypatch.setattr(netcdf, "FLAGS", [*(f"check_{n}" for n in range(earlier)), *netcdf.FLAGS])
    export(output=tmp_path / "all.nc", workspace=network.root)
    with h5netcdf.File(tmp_path / "all.nc") as file:
        fired = {}
        for name in file["ghi_mj"].attrs["ancillary_variables"].split():
            if name.startswith("qc_flags"):
                bits, attributes = file[name][:], file[name].attrs
                assert not {"_FillValue", "missing_value"} & set(attributes)  # either makes xarray decode to floats
                masks = zip(attributes["flag_meanings"].split(), np.atleast_1d(attributes["flag_masks"]), strict=True)
                fired |= {check: bits & mask != 0 for check, mask in masks}
        outside, unread = np.isnan(numbers(file["origin"], 1)), np.isnan(numbers(file["qc"], 1))
    rows = days(network, "a")
    assert list(fired) == netcdf.FLAGS
    assert list(unread[~outside]) == list(rows["qc"].isna()) and unread[outside].all()
    for check, where in fired.items():
        assert list(where[1, ~outside]) == [check in flags for flags in rows["qc_flags"]]
        assert not where[1, outside].any()


def test_netcdf_of_one_station_and_month_in_kwh(network, tmp_path):
    path = tmp_path / "one.data"
    export("a", start="2001-02-01", end="2001-02-28", unit="kwh", output=path, form="netcdf", workspace=network.root)
    with h5netcdf.File(path) as file:
        assert (file["ghi_kwh"].attrs["units"], "SIMULATED" in file.attrs["title"]) == ("kW h m-2", False)
        np.testing.assert_allclose(file["ghi_kwh"][:] * 3.6, [days(network, "a")["ghi_mj"][31:59]])


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"what": "a", "unit": "kwh"}, {"what": "063740", "end": "1932-02-27"}])
def test_a_cf_checker_finds_nothing(network, tmp_path, options):
    export(output=tmp_path / "x.nc", workspace=network.root, **options)
    command = [f"{BIN}/compliance-checker", "--test", "cf:1.9", "--criteria", "strict", tmp_path / "x.nc"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, "All tests passed" in done.stdout) == (0, True), done.stdout + done.stderr


def test_netcdf_without_its_extra(network, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    with pytest.raises(ConfigError, match=r"pip install '\.\[netcdf\]'"):
        export(output=tmp_path / "x.nc", workspace=network.root)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("name", "rounding"), [("a.WTH", 0.0501), ("a.met", 0.00501)])
def test_estimates_do_not_come_back_as_observations(network, site, tmp_path, name, rounding):
    export("a", output=tmp_path / name, workspace=network.root)
    rows = days(network, "a")
    assert {"observed", "filled", "manual"} <= set(rows["origin"])
    site.put(f"a/{name}", (tmp_path / name).read_bytes()).run()
    back, observed = days(site, "a"), by_date(rows[rows["origin"] == "observed"], "ghi_mj")
    assert by_date(back, "ghi_observed_mj") == pytest.approx(observed, abs=rounding)
    for column in ("tmax_c", "tmin_c", "precip_mm"):
        assert by_date(back, column) == pytest.approx(by_date(rows, column), abs=rounding)


@pytest.mark.parametrize("form", ["dssat", "apsim"])
def test_the_model_gets_every_estimate_and_the_climate(network, capsys, form):
    export("a", form=form, workspace=network.root)
    text, rows = capsys.readouterr().out, days(network, "a")
    lines = text.splitlines()[-len(rows) :]
    written = [float(line[8:13] if form == "dssat" else line.split()[2]) for line in lines]
    assert written == pytest.approx(list(rows["ghi_mj"]), abs=0.0501)
    months = ((rows["tmax_c"] + rows["tmin_c"]) / 2).groupby(rows["date"].dt.month).mean()
    mean, amplitude = months.mean(), months.max() - months.min()
    figures = (
        [f"1795{mean:6.1f}{amplitude:6.1f}"] if form == "dssat" else [f"tav = {mean:.2f}", f"amp = {amplitude:.2f}"]
    )
    assert all(phrase in text for phrase in [*figures, network.place.release().id])
    assert "SIMULATED" not in text


@pytest.mark.parametrize("form", ["dssat", "apsim"])
def test_adjusted_days_are_marked(network, tmp_path, form):
    connection = sunledger.connect(network.root)
    adjusted = connection.execute("SELECT * REPLACE (if(day(date) = 2, 'adjusted', origin) AS origin) FROM daily").df()
    connection.execute("DROP VIEW daily")
    connection.register("daily", adjusted.assign(date=adjusted["date"].dt.date))
    span = (pd.Timestamp("2001-01-01").date(), pd.Timestamp("2001-01-03").date())
    write(Request(connection, "1", "daily", "a", span, False, tmp_path / "x"), form)
    assert list(values(read((tmp_path / "x").read_bytes()))) == ["2001-01-01", "2001-01-03"]


def test_dssat_writes_its_missing_code_and_says_so(network, capsys):
    export("063740", start="1932-01-01", form="dssat", workspace=network.root)
    text, warned = capsys.readouterr()
    assert text.startswith("$WEATHER DATA : Höhe 2001001 1 2 3 (SIMULATED)\n")
    assert "  0637   47.500 -120.250   -99 -99.0 -99.0 -99.0 -99.0\n" in text
    assert "E-11.0 -22.0 -99.0\n1932060   9.0 -99.0 -20.0 -99.0\n1932061  10.0   1.0  -5.0 120.4\n" in text
    for phrase in ("2 of 5 days: maximum temperature on 1 day, rain on 2 days.", "starts on 1932-02-27", "TAV and AMP"):
        assert phrase in warned
    back = read(text)
    assert values(back) == {"1932-02-27": 8, "1932-02-29": 9, "1932-03-01": 10, "1932-03-02": 11}
    assert values(back, "tmax") == {"1932-02-27": -10.5, "1932-02-28": -11, "1932-03-01": 1, "1932-03-02": 2}
    assert values(back, "precip") == {"1932-02-27": 0, "1932-03-01": 120.4, "1932-03-02": 0}


def test_apsim_refuses_broken_days_and_offers_whole_ones(network, tmp_path):
    path = tmp_path / "x.met"
    with pytest.raises(SunledgerError, match=r"rain on 2 days.*--start 1932-03-01 --end 1932-03-02"):
        export("063740", output=path, workspace=network.root)
    assert not list(tmp_path.iterdir())
    export("063740", start="1932-03-01", end="1932-03-02", output=path, workspace=network.root)
    text = path.read_text("utf-8")
    assert values(read(text)) == {"1932-03-01": 10, "1932-03-02": 11}
    assert ("SIMULATED" in text, "tav =" in text) == (True, False)


@pytest.mark.parametrize(
    ("name", "options", "phrase"),
    [
        ("x.txt", {}, "must end in .csv, .xlsx, .nc, .WTH or .met"),
        ("x.csv", {"form": "dssat"}, "Change one of them"),
        (None, {"form": "netcdf"}, "Add --output"),
        ("x.nc", {"what": "monthly"}, "not monthly"),
        ("x.nc", {"start": "2050-01-01"}, "no days between those dates"),
        ("x.nc", {"start": "2002-01-01", "end": "2001-01-01"}, "Swap them"),
        ("x.wth", {}, "holds one station, and 2 have days"),
        ("x.met", {"what": "a", "unit": "kwh"}, "MJ/m²"),
    ],
)
def test_a_wrong_call_writes_nothing(network, tmp_path, name, options, phrase):
    with pytest.raises(ConfigError, match=phrase):
        export(output=name and tmp_path / name, workspace=network.root, **options)
    assert not list(tmp_path.iterdir())
