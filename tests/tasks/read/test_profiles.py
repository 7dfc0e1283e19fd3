"""Every shipped profile, on a small file in its provider's layout and on that file saved again."""

import re

import numpy as np
import pytest
import yaml
from support.provider_files import DAY, NEXT, NOON, SAMPLES, SAVED_AGAIN

from sunledger.models.config import Source, Station
from sunledger.models.data.units import to_standard
from sunledger.models.errors import RefusedError
from sunledger.tasks.read import parse
from sunledger.tasks.read.profiles import shipped

HERE = Station(id="here", latitude=-27.5, longitude=152.3)
SAMPLE = {sample.format: sample for sample in SAMPLES}


def read(data, stations=(HERE,), **source):
    return parse("here/file", data.encode() if isinstance(data, str) else data, Source(**source), stations)


def values(parsed, variable="ghi"):
    """In standard units by time, whether observed or gridded."""
    found = {}
    for series in (series for series in parsed.series if series.variable == variable):
        seconds = series.interval_s or (60 if series.sub_daily else 86400)
        standard = to_standard(series.value * series.scale, series.unit, seconds)
        found |= {str(time): value for time, value in zip(series.time, standard, strict=True) if not np.isnan(value)}
    for reference in parsed.references:
        rows = zip(*(reference.columns[name] for name in ("year", "month", "day", "ghi_mj")), strict=True)
        found |= {f"{year:.0f}-{month:02.0f}-{day:02.0f}": value for year, month, day, value in rows}
    return found


def test_every_profile_has_a_sample():
    on_the_real_form = {"bmkg_gunn_bellani"}  # in test_habits.py
    assert {profile.name for profile in shipped() if not profile.headings_only} == set(SAMPLE) | on_the_real_form


@pytest.mark.parametrize("saved", ["as served", *SAVED_AGAIN])
@pytest.mark.parametrize("name", SAMPLE)
def test_a_providers_file(name, saved):
    sample = SAMPLE[name]
    parsed = read(SAVED_AGAIN[saved](sample) if saved in SAVED_AGAIN else sample.data)
    assert parsed.format == name
    for variable, wanted in sample.wanted.items():
        assert values(parsed, variable) == pytest.approx(wanted), variable
    assert [reference.dataset for reference in parsed.references] == [sample.dataset] * bool(sample.dataset)
    assert bool(parsed.series) != bool(sample.dataset)
    if sample.clock:
        clocks = {(series.utc_offset, series.interval_s, series.interval_label) for series in parsed.series}
        assert clocks == {(*sample.clock, "end")}
    assert [(site.latitude, site.longitude) for site in parsed.sites.values()] == [sample.site] * bool(sample.site)
    counted = [re.search(r"marks (\d+) value", problem.message) for problem in parsed.problems]
    assert [found and int(found[1]) for found in counted] == [1] * sample.flagged


def test_every_column_is_accounted_for():
    uses = [(use.heading, use.read_as, use.unit) for use in read(SAMPLE["cimis_hourly"].data).columns]
    assert uses[2:] == [
        ("Date", "date", None),
        ("Hour (PST)", "time", None),
        ("Jul", None, None),
        ("Sol Rad (Ly/day)", "ghi", "W/m2"),
        ("qc", "flag", None),
    ]


def test_sources_overrides_a_profile():
    parsed = read(SAMPLE["knmi_hourly"].data, utc_offset=1, interval_label="start", missing=["0"])
    assert (parsed.series[0].utc_offset, parsed.series[0].interval_label, values(parsed)) == (1, "start", {NOON: 3})
    daily = SAMPLE["knmi_daily"].data
    assert values(read(daily, columns={"ghi": {"unit": "kJ/m2"}})) == pytest.approx({DAY: 2.215})
    assert values(read(daily, columns={"ghi": {"position": 4, "unit": "J/cm2"}})) == {
        DAY: 2.15,
        NEXT: pytest.approx(1.9),
    }
    assert read(SAMPLE["silo_apsim"].data, dataset="station").references == []
    with pytest.raises(RefusedError, match='no column "QQ"'):
        read(daily, columns={"ghi": "QQ"})


def test_an_entry_that_describes_the_whole_file_gains_no_variables():
    parsed = read(SAMPLE["knmi_daily"].data, columns={"date": "YYYYMMDD", "ghi": {"name": "Q", "unit": "J/cm2"}})
    assert "sunshine" not in {series.variable for series in parsed.series}
    assert values(parsed) == pytest.approx({DAY: 22.15})


def test_format_forces_a_profile_or_none():
    assert values(read("YYYYMMDD,Q\n20210613,2000\n", format="knmi_daily")) == {DAY: 20}
    as_table = read(SAMPLE["bom_solar"].data, format="table", columns={"ghi": {"position": 6, "unit": "MJ/m2"}})
    assert (as_table.format, [found.dataset for found in as_table.references]) == ("rows", ["gridded"])
    with pytest.raises(RefusedError, match=r"(?s)no such table.*format: table"):
        read("date,ghi_mj\n2021-06-13,20\n", format="knmi_daily")


def test_a_plain_table_with_a_providers_word_is_left_alone():
    assert read("DATE,SRAD (MJ/m2),TMAX\n2021-06-13,20,25\n").format == "rows"


def test_many_rows_to_a_day_are_no_daily_file():
    with pytest.raises(RefusedError, match="many rows to a day"):
        read("STN,YYYYMMDD,Q\n" + "260,20210613,100\n" * 24)


def test_short_dates_take_the_providers_order_unless_only_the_other_runs_day_by_day():
    head = "Stn Id,Date,Jul,Sol Rad (W/sq.m)\n"
    assert list(values(read(head + "6,6/1/2021,152,250\n"))) == ["2021-06-01"]
    assert list(values(read(head + "6,01/06/2021,152,250\n6,02/06/2021,153,250\n"))) == ["2021-06-01", "2021-06-02"]


def test_several_stations_in_a_file_stay_apart():
    head = (
        "ダウンロードした時刻\n\n,東京,東京,札幌,札幌\n年月日"
        + ",合計全天日射量(MJ/㎡)" * 4
        + "\n,,品質情報,,品質情報\n"
    )
    parsed = read(head + "2021/6/13,18,8,9,2\n2021/6/14,17,2,8,8\n")
    assert [(s.label, np.nansum(s.value)) for s in parsed.series] == [("東京", 18), ("札幌", 8)]


def test_a_broken_row_is_reported_and_not_shifted():
    parsed = read(
        "STN,YYYYMMDD,TX,Q,RH\n1,20210613,200,2000,0\n1,20210614,1900,0\n1,20210615,1,1,1\n1,20210631,1,1,1\n"
    )
    assert list(values(parsed)) == [DAY, "2021-06-15"]
    assert [(problem.severity, problem.source_line) for problem in parsed.problems] == [("error", 3), ("error", 5)]


@pytest.mark.parametrize("date", ["21164", "2021164"])
def test_dssat_cells_are_placed_by_column(date):
    after = str(int(date) + 1), str(int(date) + 2)
    rows = f"{date}        33.0E 21.0\n{after[0]}  21.0 -10.5-100.0   0.0 ! thaw\n{after[1]}  22.0E       20.0\n"
    parsed = read("@DATE  SRAD  TMAX  TMIN  RAIN  DEWP\n" + rows)
    assert (values(parsed), values(parsed, "tmax")) == ({NEXT: 21}, {NEXT: -10.5})
    assert values(parsed, "tmin") == {DAY: 21, NEXT: -100, "2021-06-15": 20}


@pytest.mark.parametrize("years", [(1948, 1949, 1950), (1999, 2000), (1934, 1935, 1936), (2024,)])
def test_dssat_century(years):
    parsed = read("@DATE  SRAD\n" + "".join(f"{year % 100:02}001  20.0\n" for year in years))
    assert list(values(parsed)) == [f"{year}-01-01" for year in years]


def test_campbell_names_choose_one_of_two_loggings_and_yield_to_the_row_of_units():
    head = "TOA5,Hill\nTIMESTAMP,RECORD,SlrMJ_Tot,SlrW_Avg,AirTF_Avg\nTS,RN,MJ/m^2,{},\n,,Tot,Avg,Avg\n"
    rows = "2021-06-13 12:00:00,1,1.8,500,68\n2021-06-13 13:00:00,2,1.8,500,68\n"
    for stated, unit in (("", "W/m2"), ("kW/m^2", "kW/m2")):
        parsed = read(head.format(stated) + rows)
        assert {s.variable: (s.unit, s.value[0]) for s in parsed.series} == {
            "ghi": (unit, 500),
            "temperature": ("degF", 68),
        }


def test_climsofts_hourly_element_in_a_table_of_days_needs_its_unit():
    text = "Year,Month,Day,RADGLS,TMPMAX,SUNSHN\n2021,6,13,20.1,27.1,8.4\n"
    parsed = read(text, columns={"ghi": {"unit": "MJ/m2"}})
    assert [values(parsed, key) for key in ("ghi", "tmax", "sunshine")] == [{DAY: 20.1}, {DAY: 27.1}, {DAY: 8.4}]
    with pytest.raises(RefusedError, match="does not state its unit"):
        read(text)


def test_any_table_can_be_gridded():
    parsed = read("date,GHI (kWh/m2),tmax_c\n2021-06-13,5,25\n", dataset="gridded")
    assert (parsed.series, values(parsed), parsed.references[0].station_id) == ([], {DAY: 18}, "here")
    hours = read(SAMPLE["meteoswiss_hourly"].data, dataset="gridded").references[0]
    assert (hours.grain, hours.utc_offset, hours.columns["hour"].tolist()) == ("hourly", 0, [11, 12])
    assert hours.columns["ghi_wm2"] == pytest.approx([500, 250])


def test_a_gridded_table_of_several_stations_gives_none_anothers_values():
    parsed = read("station,date,ghi_mj\nhere,2021-06-13,18\nthere,2021-06-13,9\n", dataset="gridded")
    assert values(parsed) == {DAY: 18}
    assert 'station "there" is not under' in parsed.problems[0].message


def test_a_renamed_column_is_mentioned_with_a_remedy_that_works():
    text = "STN,YYYYMMDD,TX,Radiation\n260,20210613,200,2000\n"
    (problem,) = read(text).problems
    entry = yaml.safe_load(problem.message.split(":\n", 1)[1].replace("UNIT", "J/cm2"))["sources"][0]
    assert values(read(text, **entry)) == {DAY: 20}


def test_a_cell_that_repeats_its_heading_is_no_new_header():
    text = "eor;FG_STRAHL;MESS_DATUM;STATIONS_ID\neor;2000;20210613;44\neor;1000;20210614;44\neor;500;20210615;44\n"
    assert values(read(text)) == {DAY: 20, NEXT: 10, "2021-06-15": 5}
