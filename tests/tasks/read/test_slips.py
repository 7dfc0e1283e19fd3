"""Ordinary traps in clocks, dates, columns and cells, each with the right values."""

import datetime

import pytest
from conftest import NAIROBI
from forms import workbook
from reference_files import SAMPLES
from samples import read, values

from sunledger.models.config import Source, Station
from sunledger.models.data.parsed import Site
from sunledger.models.errors import RefusedError

MJ = {"unit": "MJ/m2"}
TOA5 = [["TOA5", "mast", "CR1000"], ["TIMESTAMP", "RECORD", "SlrMJ_Tot"], ["TS", "RN", "MJ/m^2"], ["", "", "Tot"]]


def text(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def said(parsed):
    return " ".join(problem.message for problem in parsed.problems)


@pytest.mark.parametrize(
    ("content", "source", "days"),
    [
        ("Date,ghi_mj\n31/12/49,1\n01/01/50,2\n", {}, ["1949-12-31", "1950-01-01"]),
        ("Date,ghi_mj\n31/12/99,1\n01/01/00,2\n", {}, ["1999-12-31", "2000-01-01"]),
        ("Date,ghi_mj\n2015-059,1\n2015-060,2\n", {}, ["2015-02-28", "2015-03-01"]),
        ("Date,ghi_mj\n20210301000000,1\n20210302000000,2\n", {}, ["2021-03-01", "2021-03-02"]),
        ("Year,DOY,ghi_mj\n2015,59,1\n2015,61,2\n2015,366,3\n", {}, ["2015-02-28", "2015-03-01", "2015-12-31"]),
        ("Year,Day,ghi_mj\n2015,59,1\n2015,60,2\n", {}, ["2015-02-28", "2015-03-01"]),
        ("Records for April 2015\nDay,ghi_mj\n1,1\n", {}, ["2015-04-01"]),
        ("Year,Month,Day,ghi_mj\n2016,Jan,30,1\n,,31,2\n,Feb,1,3\n", {}, ["2016-01-30", "2016-01-31", "2016-02-01"]),
        ("Year,Month,Day,ghi_mj\n2016,Jan,31,1\n,,1,9\n,,2,9\n", {}, ["2016-01-31"]),
        ("Radiation (MJ/m2)\nMonth,Day,2015,2016\n2,28,1,2\n2,29,,3\n", {}, ["2015-02-28", "2016-02-28", "2016-02-29"]),
        ("Date,Daily solar radiation (MJ/m*m)\n2015-03-01,1\n", {}, ["2015-03-01"]),
        ("年月日,日射量(MJ/㎡),日射量(MJ/㎡)\n,,品質情報\n2015/3/1,1,8\n", {}, ["2015-03-01"]),
        ("Date,ghi_mj\n1032016,1\n31032016,2\n", {"date_format": "%d%m%Y"}, ["2016-03-01", "2016-03-31"]),
        ("Date,ghi_mj\n55|365,1\n55|366,9\n", {"date_format": "%y|%j"}, ["1955-12-31"]),
        ("Date,ghi_mj\n1551387600,1\n1551474000,2\n", {"utc_offset": 3}, ["2019-03-01", "2019-03-02"]),
        (
            "Date,Hour,ghi_mj\n" + text([f"2016-01-0{d}", h, d] for d in (1, 2, 3) for h in (6, 9)),
            {},
            ["2016-01-01", "2016-01-02", "2016-01-03"],
        ),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_days(content, source, days):
    assert values(read(content, **source)) == {day: n for n, day in enumerate(days, 1)}


@pytest.mark.parametrize("title", ["gauge repainted on 9 April", "gauge repainted in April 2015", "Mr May's record"])
def test_a_month_never_comes_from_a_remark(title):
    with pytest.raises(RefusedError, match="not its month"):
        read(f"{title}\nyear,day,ghi_mj\n2015,1,21\n2015,2,22\n")


def spreadsheet_swapped(days):
    return [
        [day.replace(month=day.day, day=day.month) if day.day <= 12 else f"{day:%d/%m/%Y}", n]
        for n, day in enumerate(days)
    ]


@pytest.mark.parametrize("length", [20, 366])
@pytest.mark.parametrize("source", [{"date_order": "dmy"}, {"date_format": "%d/%m/%Y"}])
def test_days_and_months_that_a_spreadsheet_swapped(length, source):
    days = [datetime.date(2016, 1, 1) + datetime.timedelta(n) for n in range(length)]
    book = workbook({"Sheet1": [["Date", "ghi_mj"], *spreadsheet_swapped(days)]})
    with pytest.raises(RefusedError, match="swapped"):
        read(book)
    assert values(read(book, **source)) == {str(day): n for n, day in enumerate(days)}


def test_dates_of_two_forms_in_order_are_not_swapped():
    rows = [[f"2016-03-{day:02}" if day <= 12 else f"{day}/03/2016", day] for day in range(1, 20)]
    assert values(read(text([["Date", "ghi_mj"], *rows]), date_order="dmy"))["2016-03-02"] == 2


def test_a_date_in_the_future_is_doubted_and_kept():
    parsed = read("date,ghi_mj\n2098-01-01,20\n")
    assert values(parsed) == {"2098-01-01": 20}
    assert "in the future" in said(parsed)


@pytest.mark.parametrize(("head", "source"), [(TOA5, {}), ([["Date", "n", "ghi_mj"]], {"interval_label": "end"})])
def test_totals_that_end_at_midnight_as_text_or_workbook(head, source):
    rows = [*head, *([datetime.datetime(2019, 3, day), 0, day] for day in (2, 3))]
    for content in (text(rows), workbook({"Sheet1": rows})):
        assert values(read(content, **source)) == {"2019-03-01": 2, "2019-03-02": 3}


@pytest.mark.parametrize(
    ("row", "time"),
    [
        (["2016-02-26 08:00:00", 1, 0.9], "2016-02-26T08:00:00"),
        (["2016-02-26 00:00:00", 1, 0], "2016-02-26T00:00:00"),
        (["2016-02-26 00:00:00", 1, 21], "2016-02-25"),
    ],
)
def test_a_lone_row_is_a_day_only_if_no_sample_could_be_so_great(row, time):
    assert list(values(read(text([*TOA5, row])))) == [time]


def test_samples_among_daily_rows_give_no_day():
    rows = [["2016-01-01", 20], ["2016-01-02", 21], *(["2016-01-03", n / 2] for n in range(6))]
    parsed = read(text([["date", "ghi_mj"], *rows]))
    assert (list(values(parsed).values()), parsed.problems[0].source_line) == ([20, 21], 4)


def test_a_rate_per_day_in_hourly_rows():
    rows = [["2021-03-20", f"{hour:02}00", 1600 - 250 * abs(hour - 12)] for hour in range(6, 19)]
    parsed = read(text([["Date", "Hour (PST)", "Sol Rad (Ly/day)"], *rows]))
    assert parsed.series[0].unit == "W/m2"
    assert values(parsed)["2021-03-20T12:00:00"] == pytest.approx(1600 * 41868 / 86400)


@pytest.mark.parametrize(
    ("head", "zone", "source", "expected"),
    [
        ("Time (UTC+3)", "", {}, (3, None)),
        ("All times in UTC\nTime", "", {}, (0, None)),
        ("Start time", "", {}, (None, "start")),
        ("Time (CST)", "", {}, (None, None)),
        ("Start time (UTC)", "", {"utc_offset": 2, "interval_label": "end"}, (2, "end")),
        ("Time", "Z", {"utc_offset": 2}, (2, None)),
        ("Time", "+05:30", {}, (5.5, None)),
    ],
)
def test_the_clock(head, zone, source, expected):
    rows = text([f"2019-03-01 {hour}:00{zone}", hour] for hour in (10, 11, 12))
    (series,) = read(f"{head},GHI (W/m2)\n{rows}", **source).series
    assert (series.utc_offset, series.interval_label, str(series.time[0])) == (*expected, "2019-03-01T10:00:00")


@pytest.mark.parametrize("head", ["", "Mast 4\n", "a,b,c\n", "date,Radiation (kWh/m2),x\n"])
def test_columns_by_position(head):
    columns = {"date": {"position": 1}, "ghi": {"position": 3, **MJ, "running_total": True}}
    parsed = read(head + "2001-01-01,5,20\n2001-01-02,6,21\n", columns=columns)
    assert (values(parsed), parsed.problems) == ({"2001-01-01": 20, "2001-01-02": 21}, [])
    assert [use.read_as for use in parsed.columns] == ["date", None, "ghi"]
    assert parsed.series[0].running_total


def test_positions_in_aligned_text_are_not_miscounted():
    columns = {"date": {"position": 1}, "time": {"position": 2}, "ghi": {"position": 3, "unit": "W/m2"}}
    with pytest.raises(RefusedError, match="one column here"):
        read("2001-01-01 10:00  500  3\n2001-01-01 11:00  600  4\n", columns=columns)


def test_a_date_format_with_a_time():
    parsed = read("Date,GHI (W/m2)\n01.03.19/2300,1\n01.03.19/2400,2\n", date_format="%d.%m.%y/%H%M")
    assert values(parsed) == {"2019-03-01T23:00:00": 1, "2019-03-02T00:00:00": 2}


@pytest.mark.parametrize(
    "source",
    [
        {"date_format": "dd/mm/yyyy"},
        {"date_format": "%d/%m"},
        {"columns": {"date": {"position": 1}, "ghi": {"position": 1}}},
        {"columns": {"tmax": {"running_total": True}}},
    ],
)
def test_settings_that_cannot_work(source):
    with pytest.raises(ValueError, match=r"date|position|running total"):
        Source(**source)


def test_a_heading_merged_over_two_columns():
    parsed = read("Date,ghi_mj,Temperature (°C),\n,,Max,Min\n2016-01-01,20,23,12\n")
    assert [(series.variable, series.value[0]) for series in parsed.series] == [("ghi", 20), ("tmax", 23), ("tmin", 12)]


def test_flags_hours_and_codes_in_cells():
    head = "date,ghi_mj,tmax_c,sunshine_h,precip_mm\n"
    rows = "2016-02-01,20,25,8:30,0T\n2016-02-02,21E,999.9,,999.9\n2016-02-03,(9),99.9,99.9,99.9\n2016-02-04,,,,99.9\n"
    parsed = read(head + rows)
    found = [list(values(parsed, name).values()) for name in ("ghi", "tmax", "sunshine", "precip")]
    assert found == [[20], [25], [8.5], [0, 99.9]]
    assert said(parsed).count("carries a flag") == 2


def test_a_cell_may_repeat_its_columns_unit_but_no_other():
    parsed = read("date,precip_mm\n2001-01-01,3 mm\n2001-01-02,3 in\n")
    assert (values(parsed, "precip"), parsed.problems[0].source_line) == ({"2001-01-01": 3}, 3)


def test_a_column_of_names_parts_stations():
    parsed = read("Name,date,ghi_mj\nAlpha,2001-03-01,22\n,2001-03-02,23\nBeta,2001-03-03,15\n")
    assert [(series.label, len(series.time)) for series in parsed.series] == [("Alpha", 2), ("Beta", 1)]


def test_an_unknown_column_that_holds_configured_stations():
    stations = [Station(**NAIROBI), Station(**NAIROBI | {"id": "b"})]
    assert "seems to name stations" in said(
        read("Wapi,date,ghi_mj\na,2001-03-01,2\nb,2001-03-02,3\n", stations=stations)
    )


def test_radiation_that_starts_late_is_mentioned():
    days = [datetime.date(1990, 1, 1) + datetime.timedelta(n) for n in range(300)]
    assert "g_rad" in said(
        read(text([["date", "tmax_c", "g_rad"], *([d, 20, "" if d.month < 10 else 9] for d in days)]))
    )


def test_every_column_is_accounted_for():
    parsed = read("date,ghi_mj,Wind,Net radiation (MJ/m2),rain,RainGauge2\n2001-01-01,20,3,9,1,1\n")
    assert [(use.position, use.read_as, use.unit) for use in parsed.columns] == [
        (1, "date", None),
        (2, "ghi", "MJ/m2"),
        (3, None, None),
        (4, None, None),
        (5, "precip", "mm"),
        (6, None, None),
    ]
    assert all(use.reason for use in parsed.columns)


@pytest.mark.parametrize("name", SAMPLES)
def test_reference_files_account_for_their_radiation(name):
    units = {use.unit for use in read(SAMPLES[name]).columns if use.read_as == "ghi"}
    assert len(units) == 1
    assert None not in units


@pytest.mark.parametrize(
    ("content", "label"),
    [
        ("Station,Lat,Lon,Elev,date,ghi_mj\nx,-1.5,36.75,1624,2001-01-01,20\n", "x"),
        ("Latitude: 1°30'S  Longitude: 36°45'E  Altitude: 1,624 m\ndate;ghi_mj\n2001-01-01;20\n", None),
        ("Lat,-1.5\nLon,36.75\nElevation,1624\ndate,ghi_mj\n2001-01-01,20\n", None),
    ],
)
def test_a_tables_own_coordinates(content, label):
    assert read(content).sites == {label: Site(-1.5, 36.75, 1624)}
