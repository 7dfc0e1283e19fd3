"""Parquet, NetCDF and workbooks as containers. Every file made here is simulated."""

import datetime
import io
import sys
import zipfile

import netCDF4
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

from sunledger.models.config import Source, Station
from sunledger.models.errors import RefusedError
from sunledger.tasks.read import parse
from sunledger.tasks.read.containers import open_container, records
from sunledger.tasks.read.content import Content
from sunledger.tasks.release.explain import Story

A = {"id": "a", "latitude": -1.3, "longitude": 36.75}
B = {"id": "b", "latitude": -1.05, "longitude": 36.45}
FAR = {"id": "far", "latitude": -1.3, "longitude": 37.2}
FLUX = {"standard_name": "surface_downwelling_shortwave_flux_in_air", "units": "W m-2"}
SSRD = FLUX | {"long_name": "Surface solar radiation downwards", "units": "J m**-2"}
T2M = {"long_name": "2 metre temperature", "units": "K", "standard_name": "unknown"}
TP = {"long_name": "Total precipitation", "units": "m"}
DAYS = {"units": "days since 2020-03-01"}
HOURS = {"units": "hours since 2020-03-01 00:00:00.0", "calendar": "gregorian"}
CELLS = ("time", "latitude", "longitude")
# MJ/m² in the hours that end at 00, 01, ... 23 UTC: 18 in all
DAY_MJ = np.array([0, 0, 0, 0, 0.2, 0.8, 1.4, 1.9, 2.2, 2.5, 2.5, 2.2, 1.9, 1.4, 0.8, 0.2, 0, 0, 0, 0, 0, 0, 0, 0])
SHARES = np.array([[0.5, 0.6, 0.7], [0.8, 1.0, 0.9]])  # by cell: a's has 1.0, and b's 0.5


@pytest.fixture
def netcdf(tmp_path):
    def make(variables, form="NETCDF4", **attributes):
        with netCDF4.Dataset(tmp_path / "made.nc", "w", format=form) as file:
            file.setncatts(attributes)
            for name, (dimensions, values, own) in variables.items():
                values, own = np.ma.asarray(values), dict(own)
                for dimension, size in zip(dimensions, values.shape, strict=True):
                    if dimension not in file.dimensions:
                        file.createDimension(dimension, size)
                stored = own.pop("stored", str if values.dtype.kind == "U" else "f8")
                made = file.createVariable(name, stored, dimensions, fill_value=own.pop("_FillValue", None))
                made.setncatts(own)
                made[...] = values.data.astype(object) if stored is str else values
        return (tmp_path / "made.nc").read_bytes()

    return make


def read(data, stations=(A, B, FAR), path="a/file", **source):
    return parse(path, data, Source(**source), [Station(**one) for one in stations])


def series(data, **source):
    return {(one.label, one.variable): one for one in read(data, **source).series}


def rows(data, stations=(A,)):
    (sheet,) = open_container(Content("a/file", data, Source(), [Station(**one) for one in stations])).sheets
    return [sheet.row(n) for n in range(len(sheet))]


def grid(times, time_attributes=HOURS, longitude=(36.5, 36.75, 37.0), **variables):
    axes = {
        "time": (("time",), times, time_attributes),
        "latitude": (("latitude",), [-1.0, -1.25], {"units": "degrees_north"}),
        "longitude": (("longitude",), longitude, {"units": "degrees_east"}),
    }
    return axes | {k: (CELLS, np.multiply.outer(values, SHARES), own) for k, (values, own) in variables.items()}


def point(times, time_attributes=DAYS, **variables):
    return {"time": (("time",), times, time_attributes)} | {k: (("time",), *one) for k, one in variables.items()}


def parquet(table):
    pq.write_table(table, file := io.BytesIO())
    return file.getvalue()


def hourly_joules(days=2):
    return np.append(np.tile(DAY_MJ, days), 0) * 1e6


def since_midnight(amounts):
    return np.append(0, amounts[1:].reshape(-1, 24).cumsum(axis=1))


def reference_days(site, data):
    site.configure([A, B, FAR]).put("era5.nc", data).run()
    assert site.sql("SELECT format, status FROM files") == [("netcdf", "read")]
    assert site.one("SELECT count(ghi_observed_mj) FROM daily") == 0
    return site.sql("SELECT station_id, dataset, day, round(ghi_mj, 2) FROM reference_daily ORDER BY ALL")


BOTH_DAYS = [("a", "gridded", 1, 18), ("a", "gridded", 2, 18), ("b", "gridded", 1, 9), ("b", "gridded", 2, 9)]


def test_the_zip_of_an_era5_download_is_sampled_at_the_stations_inside_it(site, netcdf):
    epoch = {"units": "seconds since 1970-01-01", "standard_name": "time", "calendar": "proleptic_gregorian"}
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, own in {
            "instant": {"t2m": (288.15 + np.arange(49) % 24 / 2, T2M | {"GRIB_paramId": 167})},
            "accum": {"ssrd": (hourly_joules(), SSRD)},
            "rain": {"tp": (np.full(49, 0.001), TP | {"GRIB_paramId": 228})},
        }.items():
            made = grid(1583020800 + 3600 * np.arange(49), epoch, **own)
            if name == "instant":
                made["t2m"] = (CELLS, made["t2m"][1] / SHARES, made["t2m"][2])
            made = {k: (tuple(d.replace("time", "valid_time") for d in one[0]), *one[1:]) for k, one in made.items()}
            made |= {"valid_time": made.pop("time"), "number": ((), 0, {})}
            made["expver"] = (("valid_time",), ["0001"] * 49, {})
            archive.writestr(f"data_stream-oper_stepType-{name}.nc", netcdf(made))
    assert reference_days(site, packed.getvalue()) == BOTH_DAYS
    assert site.sql("SELECT DISTINCT round(tmin_c, 3), round(tmax_c, 3) FROM reference_daily") == [(15, 26.5)]


def test_era5_in_packed_shorts_with_two_versions(netcdf):
    packing = {"stored": "i2", "scale_factor": 40.0, "add_offset": 1.25e6, "_FillValue": -32767}
    made = grid(np.arange(49), ssrd=(hourly_joules(), SSRD))
    versions = np.ma.masked_array(np.stack([made["ssrd"][1]] * 2, axis=1))
    versions[30:, 0] = versions[:30, 1] = np.ma.masked
    made["ssrd"] = (("time", "expver", *CELLS[1:]), versions, SSRD | packing)
    hours = read(netcdf(made, "NETCDF3_64BIT_OFFSET"), [A]).references[0].columns
    # 0.2 MJ/m² in the hour that ends at 04 UTC
    assert hours["ghi_wm2"][hours["hour"] == 3] == pytest.approx([55.56, 55.56], abs=0.02)
    assert hours["ghi_wm2"].sum() * 0.0036 == pytest.approx(36, abs=0.01)


def test_era5_land_accumulates_from_midnight(site, netcdf):
    rain = since_midnight(np.full(49, 0.0005))
    data = netcdf(grid(np.arange(49), ssrd=(since_midnight(hourly_joules()), SSRD), tp=(rain, TP)))
    assert reference_days(site, data) == BOTH_DAYS
    assert [float(row[-1]) for row in rows(data)[-48:]] == pytest.approx([0.5] * 48)


@pytest.mark.parametrize(
    ("times", "joules", "cause"),
    [
        (np.arange(49)[::3], hourly_joules()[::3], "not an hour apart"),
        (24 * np.arange(5), [7.5e5, 8e5, 6e5, 7e5, 7e5], "a day's sum or mean"),
        ([0], [1.8e7], "how long that lasts"),
        (np.arange(49), hourly_joules() / 3600, "too small for J/m²"),
        ([0, 744, 1464], [1.8e7, 1.9e7, 1.7e7], "months"),
        (np.add.outer([0, 744], np.arange(24)).ravel(), np.tile(DAY_MJ, 2) * 1e6, "months"),
        ([4, 5, 6], [2e5, 8e5, 1.4e6], "neither over each hour nor"),
        (np.arange(49), hourly_joules().cumsum(), "neither over each hour nor"),
    ],
)
def test_accumulations_over_an_unknown_period_are_refused(netcdf, times, joules, cause):
    with pytest.raises(RefusedError, match=cause):
        read(netcdf(grid(times, ssrd=(joules, SSRD))))


def test_another_model_s_running_total_is_refused(netcdf):
    with pytest.raises(RefusedError, match="running total"):
        read(netcdf(grid(np.arange(49), x=(since_midnight(hourly_joules()) / 4, FLUX | {"units": "J m-2"}))))


def test_a_file_of_one_day_is_read_if_its_unit_says_so(netcdf):
    (found,) = read(netcdf(grid([0], DAYS, x=([1.8e7], FLUX | {"units": "J m-2 day-1"}))), [A]).references
    assert (found.grain, list(found.columns["ghi_mj"])) == ("daily", [18])


def test_an_ensemble_is_refused(netcdf):
    made = grid(np.arange(49), ssrd=(hourly_joules(), SSRD))
    made["ssrd"] = (("number", *CELLS), np.stack([made["ssrd"][1]] * 3), SSRD)
    with pytest.raises(RefusedError, match="ensemble members: ssrd"):
        read(netcdf(made))


def test_a_grid_may_count_longitude_to_360_and_is_never_a_station(netcdf):
    data = netcdf(grid([0, 1], DAYS, (359.5, 359.75, 0.0), sis=([200, 250], FLUX)))
    parsed = read(data, [A | {"longitude": -0.3}, B | {"longitude": 0.1}, FAR], dataset="station")
    assert not parsed.series
    found = {one.station_id: list(one.columns["ghi_mj"]) for one in parsed.references}
    assert found == {"a": pytest.approx([17.28, 21.6]), "b": pytest.approx([12.096, 15.12])}
    with pytest.raises(RefusedError, match="covers no configured station"):
        read(data)


def test_a_grid_is_sampled_at_the_site_of_each_day(netcdf):
    moved = A | {"sites": [{"start": "2020-03-02", "latitude": B["latitude"], "longitude": B["longitude"]}]}
    data = netcdf(grid([0, 1], DAYS, sis=([200, 250], FLUX)))
    (found,) = read(data, [moved]).references
    assert list(found.columns["ghi_mj"]) == pytest.approx([17.28, 10.8])


def test_a_grid_given_to_one_station_is_sampled_only_there(netcdf):
    (found,) = read(netcdf(grid([0, 1], DAYS, sis=([200, 250], FLUX))), station="b").references
    assert (found.station_id, list(found.columns["ghi_mj"])) == ("b", pytest.approx([8.64, 10.8]))


def test_missing_values_limits_and_cell_methods(netcdf):
    air = {"standard_name": "air_temperature", "units": "K"}
    made = point(
        [1, 2, 3, 4],
        DAYS | {"bounds": "edges"},
        x=([200, 1234, 1600, 250], FLUX | {"missing_value": 1234.0, "valid_range": [0.0, 1500.0]}),
        peak=([900, 950, 980, 990], FLUX | {"cell_methods": "time: maximum"}),
        y=([300, 301, 302, 303], air | {"cell_methods": "area: mean time: maximum"}),
    )
    found = series(netcdf(made | {"edges": (("time", "two"), [[0, 1], [1, 2], [2, 3], [3, 4]], {})}, "NETCDF3_CLASSIC"))
    assert set(found) == {(None, "ghi"), (None, "tmax")}
    np.testing.assert_array_equal(found[None, "ghi"].value, [200, np.nan, np.nan, 250])
    assert str(found[None, "ghi"].time[0]) == "2020-03-01"  # stamped at its end, on the 2nd


@pytest.mark.parametrize(
    ("edges", "label", "first"), [((0, 1), "start", "00"), ((-1, 0), "end", "00"), ((-0.5, 0.5), "middle", "00")]
)
def test_bounds_say_which_end_a_stamp_marks_and_stamps_keep_their_zone(netcdf, edges, label, first):
    made = point(
        np.arange(24), {"units": "hours since 2020-03-01 00:00:00 -6:00", "bounds": "b"}, x=(DAY_MJ * 278, FLUX)
    )
    found = series(netcdf(made | {"b": (("time", "two"), np.add.outer(np.arange(24), edges), {})}))[None, "ghi"]
    assert (found.interval_label, found.utc_offset) == (label, -6)
    assert found.time[0] == np.datetime64(f"2020-03-01T{first}")


def test_calendars(netcdf):
    def days(calendar):
        return netcdf(
            point([0, 1, 2, 365], {"units": "days since 2020-02-28", "calendar": calendar}, x=([1, 2, 3, 4], FLUX))
        )

    assert [row[0] for row in rows(days("noleap"))[-3:]] == ["2020-03-01", "2020-03-02", "2021-02-28"]
    assert [row[0] for row in rows(days("standard"))[-3:]] == ["2020-02-29", "2020-03-01", "2021-02-27"]
    with pytest.raises(RefusedError, match='calendar is "360_day"'):
        read(days("360_day"))


@pytest.mark.parametrize("layout", ["shared times", "own times", "contiguous", "indexed"])
def test_several_stations_in_each_layout_of_cf(netcdf, layout):
    letters = np.array([[b"a", b""], [b"b", b""]], "S1")
    made = {
        "name": (("station", "letters"), letters, {"cf_role": "timeseries_id", "stored": "S1"}),
        "lat": (("station",), [-1.3, -1.05], {"units": "degrees_north"}),
        "lon": (("station",), [36.75, 36.45], {"units": "degrees_east"}),
    } | {
        "shared times": {"time": (("time",), [0, 1], DAYS), "x": (("time", "station"), [[210, 110], [220, 120]], FLUX)},
        "own times": {
            "time": (("station", "obs"), [[0, 1], [0, 1]], DAYS),
            "x": (("station", "obs"), [[210, 220], [110, 120]], FLUX),
        },
        "contiguous": point([0, 1, 0, 1], x=([210, 220, 110, 120], FLUX))
        | {"n": (("station",), [2, 2], {"sample_dimension": "time", "stored": "i4"})},
        "indexed": point(
            [0, 0, 1, 1],
            x=([110, 210, 220, 120], FLUX),
            n=([1, 0, 0, 1], {"instance_dimension": "station", "stored": "i4"}),
        ),
    }[layout]
    parsed = read(netcdf(made, featureType="timeSeries"))
    assert {one.label: list(one.value) for one in parsed.series} == {"a": [210, 220], "b": [110, 120]}
    assert parsed.sites["b"].longitude == 36.45


def test_quality_variables_judge_the_variables_that_name_them(netcdf):
    codes = {"stored": "i1", "flag_values": np.array([0, 4], "i1"), "flag_meanings": "good_data bad_data"}
    bits = {"stored": "i1", "flag_masks": np.array([1, 2], "i1"), "flag_meanings": "tilted interpolated"}
    rain = {"standard_name": "precipitation_amount", "units": "kg m-2", "ancillary_variables": "q"}
    made = point(
        [0, 1, 2, 3],
        x=([210, 220, 230, 240], FLUX | {"ancillary_variables": "q status"}),
        y=([1, 2, 3, 4], rain),
        q=([0, 4, 0, 7], codes),
        status=([0, 0, 2, 0], bits),
    )
    parsed = read(netcdf(made))
    np.testing.assert_array_equal([one.value for one in parsed.series], [[210, np.nan, np.nan, 240], [1, np.nan, 3, 4]])
    assert any("not known (7)" in one.message for one in parsed.problems)


def test_two_pyranometers_are_told_apart_by_their_names(netcdf):
    data = netcdf(point([0, 1], east=([210, 220], FLUX), west=([110, 120], FLUX)))
    with pytest.raises(RefusedError, match="Global radiation west"):
        read(data)
    assert list(series(data, columns={"ghi": "Global radiation west"})[None, "ghi"].value) == [110, 120]


def test_one_cell_is_gridded_unless_it_is_said_to_be_a_station(netcdf):
    made = grid([0, 1], DAYS, [36.75]) | {"latitude": (("latitude",), [-1.25], {"units": "degrees_north"})}
    data = netcdf(made | {"x": (CELLS, [[[200]], [[250]]], FLUX)})
    assert not read(data).series
    assert list(series(data, dataset="station")[None, "ghi"].value) == [200, 250]


def test_a_point_cut_from_a_reanalysis_is_gridded_by_its_title(netcdf):
    made = point([0, 1], x=([200, 250], FLUX))
    assert not read(netcdf(made, source="ERA5 reanalysis")).series
    assert read(netcdf(made, source="CM11 pyranometer")).series


def test_parquet_keeps_its_zone_and_its_units():
    stamps = pd.date_range("2020-03-01 01:00", periods=24, freq="h", tz="Asia/Kolkata")
    schema = pa.schema(
        [
            pa.field("ghi", pa.float32(), metadata={"units": "W/m2"}),
            ("__index_level_0__", pa.timestamp("ns", "Asia/Kolkata")),
        ]
    )
    found = series(parquet(pa.table([np.where(DAY_MJ > 0, 123.4, np.nan), stamps], schema=schema)))[None, "ghi"]
    assert (found.unit, found.utc_offset, str(found.time[0])) == ("W/m2", 5.5, "2020-03-01T01:00:00")
    assert (found.value[4], found.line[4]) == (123.4, 5)


@pytest.mark.parametrize("kind", ["parquet", "netcdf"])
def test_explain_shows_the_record(site, netcdf, kind):
    days = [datetime.date(2020, 3, day) for day in (1, 2, 3)]
    energy = {"standard_name": f"integral_wrt_time_of_{FLUX['standard_name']}", "units": "MJ m-2"}
    files = {
        "parquet": parquet(pa.table({"date": days, "ghi_mj": [20.5, 21.5, 22.5]})),
        "netcdf": netcdf(point([0, 1, 2], x=([20.5, 21.5, 22.5], energy)), title="A simulated station"),
    }
    site.put(f"a/days.{kind}", files[kind]).run()
    assert site.one("SELECT format FROM files") == kind
    for n in (0, 2):
        story = str(Story(site.place, site.place.release(), "a", days[n]))
        assert f"line {n + 1}:\n      {days[n]} | {20.5 + n}" in story


@pytest.mark.parametrize("kind", ["parquet", "netcdf"])
def test_our_own_output_put_back_gives_only_the_observed_days(site, tmp_path, kind):
    days = pd.date_range("2020-03-01", periods=60)
    table = pd.DataFrame({"date": days, "ghi_mj": 18 + np.arange(60) * 7 % 11 / 2, "tmax_c": 24 + np.arange(60) % 5})
    table = table.assign(tmin_c=12 + np.arange(60) % 3, ghi_mj=table.ghi_mj.mask(days.day % 10 == 5))
    site.put("a/days.csv", table.to_csv(index=False)).run()
    assert site.one("SELECT count(*) FROM daily WHERE origin = 'filled'") == 6
    (file,) = site.place.release().files("daily")
    if kind == "netcdf":
        file = tmp_path / "out.nc"
        assert site.cli("export", "--output", file).returncode == 0
    found = series(file.read_bytes())
    np.testing.assert_allclose(found["a", "ghi"].value, table.ghi_mj)
    assert ("a", "dhi") not in found  # all of it was modelled


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC", "parquet"])
def test_files_that_are_cut_short_or_too_large_are_refused(netcdf, monkeypatch, form):
    values = 200 + np.arange(400) % 50
    if form == "parquet":
        data = parquet(pa.table({"date": np.datetime64("2020-03-01") + np.arange(400), "ghi_mj": values / 10}))
    else:
        data = netcdf(point(np.arange(400), x=(values, FLUX)), form)
    assert len(read(data).series[0].value) == 400
    for length in (20, len(data) // 2, len(data) - 200):
        with pytest.raises(RefusedError, match="cut short"):
            read(data[:length])
    monkeypatch.setattr(records, "MAX_VALUES", 799)
    with pytest.raises(RefusedError, match="over 799 values"):
        read(data)


def test_a_damaged_heap_is_refused_before_the_library_can_hang_on_it(netcdf):
    data = bytearray(netcdf(point([0, 1], x=([200, 210], FLUX))))
    data[data.index(b"GCOL") + 24] = 200  # the size of its first object
    with pytest.raises(RefusedError, match="damaged"):
        read(bytes(data))


def test_without_the_extra_the_refusal_gives_the_install_line(netcdf, monkeypatch):
    data = netcdf(point([0, 1], x=([200, 210], FLUX)))
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    with pytest.raises(RefusedError, match=r"pip install '\.\[netcdf\]'"):
        read(data)


@pytest.mark.parametrize("library", ["openpyxl", "xlsxwriter"])
def test_a_formula_with_no_saved_result_is_neither_empty_nor_zero(library):
    table = [["date", "ghi_mj", "precip_mm"], ["2020-03-01", 20.5, 1.5], ["2020-03-02", 21.5, "=C2*2"]]
    file = io.BytesIO()
    if library == "openpyxl":
        book = openpyxl.Workbook()
        for row in table:
            book.active.append(row)
        book.save(file)
    else:
        with xlsxwriter.Workbook(file) as book:
            sheet = book.add_worksheet()
            for n, row in enumerate(table):
                sheet.write_row(n, 0, row)
    parsed = read(file.getvalue())
    np.testing.assert_array_equal(parsed.series[1].value, [1.5, np.nan])
    assert [one.source_line for one in parsed.problems if "result was not saved" in one.message] == [3]
