"""Station records: layouts, workbooks, slips, and what a refusal says."""

import gzip
import io

import openpyxl
import pytest
import yaml
from conftest import NAIROBI
from forms import workbook
from samples import read, values

from sunledger.models.errors import RefusedError
from sunledger.tasks.read import limits
from sunledger.tasks.store import archive

GUNN_BELLANI = NAIROBI | {"calibrations": [{"instrument": "gunn_bellani", "start": "2000-01-01", "a": 24, "b": 110}]}
DAYS = ",".join(map(str, range(1, 32)))


def sheet(year):
    return f"Gunn-Bellani distillate (ml)\nYear: {year}\nDay,JAN,FEB,MAR\n1,10,11,12\n30,13,,14\nTotal,23,11,26\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("date,radiation\n2001-01-01,20\n", "ghi: {name: radiation, unit: UNIT}"),
        ("date,Radiation (MJ/m2/h)\n2001-01-01,2\n", "does not state its unit"),
        ("date,Net radiation (MJ/m2)\n2001-01-01,9\n", "nothing to read"),
        ("date,GHI (MJ/m2),Solar (kWh/m2)\n2001-01-01,20,5\n", "could each be ghi"),
        ("date,ghi_mj\n01/02/2001,20\n02/02/2001,21\n", "date_order"),
        ("date,ghi_mj\n13/02/2001,20\n02/14/2001,21\n", "date_order"),
        ("date,ghi_mj\n2001-01-02,1\n2001-02-02,1\n2001-03-02,1\n13/02/2001,1\n", "swapped day for month"),
        ("date;GHI (J/cm2)\n2001-01-01;1.234\n", "decimal"),
        ("date,ghi_mj\n", "sources:"),
        ("when,what\nx,y\n", "sources:"),
        ("", "empty"),
        ("Day,JAN,FEB\n1,10,11\n", "year is not clear"),
        ("Year: 1996\nDay,JAN,FEB\n1,10,11\n", "variable: VARIABLE"),
        (f"Code,Year,Month,{DAYS}\n2,2001,1{',1' * 31}\n137,2001,1{',2' * 31}\n", 'element "2"'),
        ("date,ghi_mj\n" + "1" * (limits.MAX_LINE_CHARS + 1), "longer than"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals_say_what_to_change(text, words):
    with pytest.raises(RefusedError) as refusal:
        read(text)
    assert words in str(refusal.value)


def test_the_offered_sources_lines_mend_the_file(site):
    site.put("loose file.csv", "date,radiation\n2001-01-01,5\n")
    sources = []
    for blank, word in (("UNIT", "kWh/m2"), ("STATION ID", "a")):
        assert site.configure(sources=sources).run().files_refused == 1
        message = site.one("SELECT message FROM problems")
        sources += yaml.safe_load(message[message.index("sources:\n") :].replace(blank, word))["sources"]
    site.configure(sources=sources).run()
    assert site.one("SELECT ghi_mj FROM daily") == 18


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2001-02-30,20,25", "not a date"),
        ("2001-02-1O,20,25", "not a date"),
        ("1001-02-10,20,25", "outside 1850"),
        ("2091-02-10,20,25", "years from every other date"),
        ("2001-02-10,20,5,25", "4 cells under 3 headings"),
        ('2001-02-10,"20,25', "is not a number"),
    ],
)
def test_a_bad_row_is_a_problem_and_the_rest_loads(row, words):
    good = [f"2001-02-0{day},1{day},25" for day in range(1, 7)]
    parsed = read("\n".join(["date,ghi_mj,tmax_c", *good[:3], row, *good[3:], ""]))
    assert list(values(parsed).values()) == [11, 12, 13, 14, 15, 16]
    assert [(problem.source_line, words in problem.message) for problem in parsed.problems] == [(5, True)]


def test_a_last_row_cut_short_is_not_read():
    parsed = read("date,ghi_mj,tmax_c\n2001-02-01,18.5,25\n2001-02-02,19.5,25\n2001-02-03,1")
    assert (len(values(parsed)), parsed.problems[0].source_line) == (2, 4)


def test_unaligned_text_with_a_blank_is_not_guessed():
    parsed = read("date ghi_mj tmax_c\n2001-02-01 18.5 25.0\n2001-02-02 25.0\n2001-02-03 17.5 25.0\n")
    assert (list(values(parsed).values()), parsed.problems[0].source_line) == ([18.5, 17.5], 3)


def test_date_order_settles_an_ambiguous_column():
    assert list(values(read("date,ghi_mj\n01/02/2001,20\n", date_order="mdy"))) == ["2001-01-02"]
    assert list(values(read("Date (DD/MM/YYYY),ghi_mj\n01/02/2001,20\n"))) == ["2001-02-01"]


def test_a_second_header_with_other_units():
    parsed = read("date,ghi_mj\n2001-01-01,18\ndate,ghi_kwh\n2001-01-02,5\n")
    assert [(series.unit, series.value[0]) for series in parsed.series] == [("MJ/m2", 18), ("kWh/m2", 5)]


def test_counts_with_points_for_thousands():
    assert values(read("date;counts;lat\n2001-01-01;14.187;-1.32\n"), "counts") == {"2001-01-01": 14187}


def test_a_companions_unit_is_assumed_only_openly_and_among_metric_columns():
    metric, other = (read(f"date,Radiation ({unit}),rain\n2001-01-01,20,1\n") for unit in ("MJ/m2", "langley"))
    assert (values(metric, "precip"), values(other, "precip")) == ({"2001-01-01": 1}, {})
    assert "taken as mm" in metric.problems[0].message


def test_traces_and_tenths():
    assert values(read("date,precip_mm\n2001-01-01,TR\n"), "precip") == {"2001-01-01": 0}
    tenths = {"tmin": {"name": "TN", "scale": 0.1}, "precip": {"name": "RH", "scale": 0.1}}
    parsed = read("date,TN,RH\n20010101,-99,-1\n", columns=tenths)
    assert [*values(parsed, "tmin").values(), *values(parsed, "precip").values()] == pytest.approx([-9.9, 0])


@pytest.mark.parametrize(("name", "page"), [("Радиация", "cp1251"), ("Nasłonecznienie", "cp1250"), ("數值", "big5")])
def test_other_scripts(name, page):
    data = f"date;{name}\n2001-01-01;18,5\n".encode(page)
    assert values(read(data, columns={"ghi": {"name": name, "unit": "MJ/m2"}})) == {"2001-01-01": 18.5}


def test_stacked_paper_sheets():
    found = values(read(sheet(1996) + "\n" + sheet(1997)), "distillate")
    assert (len(found), found["1996-02-01"], found["1997-03-30"]) == (10, 11, 14)


def test_30_february_is_a_problem_not_a_shifted_day():
    parsed = read(sheet(1996).replace("13,,14", "13,99,14"))
    assert sorted(values(parsed, "distillate").values()) == [10, 11, 12, 13, 14]
    assert parsed.problems[0].source_line == 5


def test_both_climsoft_exports():
    by_day = "StationId,Station_Name,Lat,Lon,Elev,Year,Month,Day,TMPMAX,RADTOT\n63740,X,-1.3,36.9,1624,2001,2,3,25,18\n"
    parsed = read(by_day, columns={"tmax": "TMPMAX", "ghi": {"name": "RADTOT", "unit": "MJ/m2"}})
    assert (values(parsed), parsed.series[0].label) == ({"2001-02-03": 18}, "63740")
    by_month = f"StationID,Code,Year,Month,{DAYS}\na,2,2001,1{',25' * 31}\na,137,2001,2{',18000' * 28},,,\n"
    parsed = read(by_month, columns={"tmax": "2", "counts": "137"})
    assert (len(values(parsed, "tmax")), len(values(parsed, "counts")), parsed.problems) == (31, 28, [])


def test_dssat():
    text = "*WEATHER DATA : X\n\n@ INSI      LAT     LONG\n  KEDC   -1.300   36.750\n@DATE  SRAD  TMAX  TMIN  RAIN\n"
    parsed = read(
        text + "99365  18.5a 25.0  12.0   0.0\n00001        26.0  13.0   1.0\n00060  20.1   -99  13.0   1.0\n"
    )
    assert values(parsed) == {"1999-12-31": 18.5, "2000-02-29": 20.1}
    assert values(parsed, "tmax") == {"1999-12-31": 25, "2000-01-01": 26}
    assert parsed.series[0].line.tolist() == [6, 7, 8]


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_sheet_for_each_year_or_station(site, kind):
    year = [["Radiation (MJ/m2)"], ["Day", "Jan", "Feb"], [1, 18, 19]]
    day = [[], ["date", "ghi_mj"], ["2003-01-01", 20]]
    site.configure([NAIROBI, NAIROBI | {"id": "b", "name": "Bé Hill"}])
    site.put("a/years", workbook({"2001": year, "2002": year, "Notes": [["typed up later"]]}, kind))
    site.put("stations", workbook({"A": day, "be hill": day, "unknown": day}, kind)).run()
    assert site.sql("SELECT station_id, year(date), source_sheet, source_line FROM readings WHERE month(date) = 1") == [
        ("a", 2001, "2001", 3),
        ("a", 2002, "2002", 3),
        ("a", 2003, "A", 3),
        ("b", 2003, "be hill", 3),
    ]
    assert '"unknown" is not under `stations`' in site.one("SELECT message FROM problems")


def test_several_stations_in_a_file(site):
    site.configure([NAIROBI, NAIROBI | {"id": "063740"}])
    site.put("all.csv", "station,date,ghi_mj\na,2001-01-01,18\n63740,2001-01-01,19\nzz,2001-01-01,20\n").run()
    assert site.sql("SELECT station_id, ghi_mj FROM daily") == [("063740", 19), ("a", 18)]
    assert site.one("SELECT severity, source_line FROM problems") == ("error", 4)


def test_a_register_read_next_morning(site):
    site.configure([GUNN_BELLANI], sources=[{"files": "a", "read_next_morning": True}])
    site.put("a/x.csv", "date,distillate_ml,tmax_c\n2001-01-02,18,25\n").run()
    assert site.sql("SELECT day(date), round(ghi_mj, 4), tmax_c FROM daily") == [(1, 23.1927, None), (2, None, 25)]


def test_burette_levels_across_files_resets_and_gaps(site):
    site.configure([GUNN_BELLANI], sources=[{"files": "a", "burette_levels": True}])
    site.put("a/1.csv", "date,distillate_ml,reset_ml\n2001-01-01,2,\n2001-01-02,20,1\n")
    site.put("a/2.csv", "date,distillate_ml\n2001-01-03,16\n2001-01-04,3\n2001-01-06,30\n2001-01-07,42\n").run()
    assert site.sql("SELECT day(date), raw_value FROM readings") == [(2, 18), (3, 15), (7, 12)]
    assert site.column("SELECT source_line FROM problems") == [3, 4]


def test_clutter_is_passed_over(site):
    for name in (
        ".DS_Store",
        "a/Thumbs.db",
        "a/~$book.xlsx",
        "README.txt",
        "a/readme",
        "__MACOSX/a/x.csv",
        "a/notes.doc",
    ):
        site.put(name, b"\x00\x01")
    assert site.configure(sources=[{"files": "**/*.doc", "ignore": True}]).run().exit_status == 0
    assert site.sql("FROM files") == []


def test_size_limits(site, monkeypatch):
    monkeypatch.setattr(archive, "MAX_FILE_BYTES", 2**20)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2**20)
    book, far = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(far)
    site.put("a/1", b"1" * 2**21).put("a/2", gzip.compress(b"1" * 2**21)).put("a/3", far.getvalue()).run()
    messages = site.column("SELECT message FROM problems")
    assert all(words in text for words, text in zip(("larger than", "unpacks to", "spans more"), messages, strict=True))


def test_inspect(site):
    site.put("a/x.csv", "Date;Radiation (kWh/m2)\n13.01.2001;5\n14.01.2001;x\n")
    described = site.cli("inspect", site.place.raw / "a/x.csv")
    assert "line 3" in described.stderr
    (entry,) = yaml.safe_load(described.stdout[described.stdout.index("sources:\n") :])["sources"]
    assert entry["columns"]["ghi"] == {"name": "Radiation (kWh/m2)", "unit": "kWh/m2"}
    rows = site.configure(sources=[entry]).cli("inspect", "a/x.csv", "--rows").stdout
    assert rows == "station,date,ghi_mj,source_line\na,2001-01-13,18,2\na,2001-01-14,,3\n"


def test_inspect_gives_a_loggers_line_as_one_row(site):
    lines = "".join(f"2020-03-13 {hour:02}:00,{hour},2,3\n" for hour in range(24))
    site.put(
        "a/x.csv", "Time,Global radiation (W/m2),Diffuse radiation (W/m2),Direct normal radiation (W/m2)\n" + lines
    )
    assert site.cli("inspect", "a/x.csv", "--rows").stdout.splitlines()[13] == "a,2020-03-13T12:00:00,12,2,3,14"
