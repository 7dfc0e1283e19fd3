"""Defending a number, and handing tables on."""

import csv
import datetime

import openpyxl
import pytest
from conftest import NAIROBI
from forms import workbook
from samples import weather

from sunledger.tasks.release.explain import Story
from sunledger.tasks.release.export import spreadsheets

GUNN_BELLANI = {"instrument": "gunn_bellani", "start": "2000-01-01", "a": 24, "b": 110}


def story(site, date, station="a"):
    return str(Story(site.place, site.place.release(), station, datetime.date.fromisoformat(date)))


def test_the_story_of_a_reading_with_a_rival_comes_from_the_archive(site):
    site.configure([NAIROBI | {"calibrations": [GUNN_BELLANI]}]).put("a/gb.csv", "date,distillate_ml\n2001-02-15,18\n")
    site.put("a/book", workbook({"Feb": [["date", "counts"], ["2001-02-15", 20000]]})).run()
    (site.place.raw / "a/gb.csv").unlink()
    explanation = story(site, "2001-02-15")
    assert (
        'a/book, sheet "Feb", line 2:\n      2001-02-15 | 20000\n  20000 counts × 0.001022 = 20.440 MJ/m²'
        in explanation
    )
    assert "Not used: a/gb.csv, line 2:\n      2001-02-15,18\n" in explanation
    assert "(24 × 18 ml + 110) cal/cm² × 0.042791 = 23.193 MJ/m², by the calibration of 2000-01-01" in explanation
    assert "a pyranometer outranks a Gunn-Bellani" in explanation


def test_the_story_of_a_rejected_and_filled_day(site):
    site.configure(method="adaptive").put("a/x.csv", "date,ghi_kwh,tmax_c,tmin_c\n2001-02-15,55,27,13\n").run()
    explanation = story(site, "2001-02-15")
    for phrase in (
        "55 kWh/m2 × 3.6 = 198.000",
        "above_h0 (rejected)",
        "up to 37.74",
        "√14 K × 37.743 = 23.690",
        "90% interval is 13.50 to 31.62",
    ):
        assert phrase in explanation


def test_stories_in_the_demo(demo):
    assert '"1O.4" in column' in story(demo, "2003-07-30", "dagoretti")
    day = demo.one("SELECT min(date)::TEXT FROM daily WHERE origin = 'adjusted'")
    explanation = demo.cli("explain", "jkia", day).stdout
    assert all(phrase in explanation for phrase in ("[SIMULATED]", "From 2005", "a step", "÷ 0.8"))
    assert [
        demo.cli("explain", *arguments).returncode
        for arguments in (("jkai", day), ("jkia", "1990-01-01"), ("jkia", "May"))
    ] == [2] * 3


def test_a_station_over_a_range_in_kwh(demo):
    printed = demo.cli("export", "thika", "--start", "2002-01-01", "--end", "2002-01-31", "--unit", "kWh").stdout
    rows = list(csv.DictReader(printed.splitlines()))
    read = demo.one(
        "SELECT sum(ghi_observed_mj) FROM daily WHERE station_id = 'thika' AND strftime(date, '%Y%m') = '200201'"
    )
    assert (len(rows), rows[0]["simulated"], [name for name in rows[0] if name.endswith("_mj")]) == (31, "True", [])
    assert sum(float(row["ghi_observed_kwh"] or 0) for row in rows) == pytest.approx(read / 3.6)


def test_a_formula_stays_text_and_a_negative_number_a_number(site, tmp_path):
    site.configure([NAIROBI | {"id": "063740", "name": "=1+1"}]).run()
    for name in ("out.csv", "out.xlsx"):
        assert site.cli("export", "stations", "--output", tmp_path / name).returncode == 0
    assert (tmp_path / "out.csv").read_text().splitlines()[1].startswith("063740,'=1+1,-1.3,")
    cells = openpyxl.load_workbook(tmp_path / "out.xlsx").active[2][:3]
    assert [(cell.value, cell.data_type) for cell in cells] == [("063740", "s"), ("=1+1", "s"), (-1.3, "n")]


def test_a_long_table_continues_on_the_next_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheets, "SHEET_ROWS", 2)
    spreadsheets.write(["n"], iter([[1], [2], [3]]), tmp_path / "x.xlsx", True, "daily")
    assert [list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "x.xlsx")] == [
        [("n",), (1,), (2,)],
        [("n",), (3,)],
    ]


def test_nothing_is_exported_into_the_record(site):
    site.run()
    for path in (site.place.raw / "x.csv", site.root / "corrections.csv"):
        assert (site.cli("export", "review", "--output", path).returncode, path.exists()) == (2, False)


def test_the_review_list_serves_as_corrections(site):
    record = weather(1)
    record.iloc[[10, 20], 0] = 190
    (site.root / "corrections.csv").write_text("station_id,date,action,reason\na,2001-03-01,reject,=bird\n")
    site.put("a/x.csv", record.to_csv()).run()
    listed = site.cli("export", "review").stdout
    (site.root / "corrections.csv").write_text(listed.replace("2001-01-11,,,", "2001-01-11,set,19,"))
    site.run()
    assert site.sql("SELECT origin, correction FROM daily WHERE correction IS NOT NULL") == [
        ("manual", "reviewed: above_h0"),
        ("filled", "=bird"),
    ]
    assert 'set to 19.0 MJ/m², because "reviewed: above_h0"' in story(site, "2001-01-11")


@pytest.mark.parametrize(("last", "mark"), [("Goias", ""), ("Goiás", "\ufeff")])
def test_a_csv_is_marked_only_if_some_text_is_not_ascii(tmp_path, last, mark):
    rows = [["x" * 99]] * 20_000 + [[last]]
    assert spreadsheets.write(["name"], iter(rows), tmp_path / "out.csv", False, "") == len(rows)
    assert (tmp_path / "out.csv").read_bytes().decode().split() == [f"{mark}name", *(text for (text,) in rows)]
    assert [path.name for path in tmp_path.iterdir()] == ["out.csv"]


def test_a_query_reaches_a_spreadsheet_with_its_text_and_accents(site, tmp_path):
    site.configure([NAIROBI | {"name": "=Goiás"}]).put("a/x.csv", "date,ghi_mj\n2001-01-01,20\n").run()
    sql = """SELECT name AS "=n", [1, NULL] AS list, 'nan'::DOUBLE AS nan, INTERVAL 2 DAY AS span FROM stations"""
    for name in ("out.csv", "out.xlsx"):
        assert site.cli("export", sql, "--output", tmp_path / name).returncode == 0
    assert (
        tmp_path / "out.csv"
    ).read_bytes().decode() == """\ufeff'=n,list,nan,span\n'=Goiás,1;,,"2 days, 0:00:00"\n"""
    cells = openpyxl.load_workbook(tmp_path / "out.xlsx").active["A"]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=n", "s"), ("=Goiás", "s")]
    assert site.cli("sql", "SELECT name FROM stations", "--format", "csv").stdout == "name\n=Goiás\n"
    wrong = site.cli("export", "SELECT nonsense FROM daily", "--output", tmp_path / "no.csv")
    assert (wrong.returncode, (tmp_path / "no.csv").exists()) == (2, False)
