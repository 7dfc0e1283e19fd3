"""corrections.csv has the last word."""

import datetime

import pytest
from samples import weather

from sunledger import ConfigError
from sunledger.tasks.release.explain import Story

HEADER = "station_id,start_date,end_date,action,value,reason\n"


def correct(site, rows):
    (site.root / "corrections.csv").write_text(HEADER + rows)
    return site


@pytest.mark.parametrize("method", ["classic", "adaptive"])
def test_each_action(site, method):
    record = weather(3)
    record.iloc[:5, 0] = [0.1, 20, 21, 5, 6]
    site.configure(method=method).put("a/x.csv", record.to_csv()).run()
    assert site.one("SELECT qc FROM daily LIMIT 1") != "pass"
    rows = "a,2001-01-01,,accept,,eclipse\na,2001-01-02,,reject,,bird\na,2001-01-03,,set,19.5,retyped\n"
    correct(site, rows + "a,2001-01-04,2001-01-05,scale,3.6,in kWh\na,2001-01-06,,,,undecided\n").run(validate=True)
    assert site.sql("SELECT origin, qc, correction, ghi_observed_mj FROM daily LIMIT 4") == [
        ("observed", "pass", "eclipse", 0.1),
        ("filled", "rejected", "bird", 20),
        ("manual", "rejected", "retyped", 21),
        ("manual", "pass", "in kWh", 5),
    ]
    assert site.column("SELECT ghi_mj FROM daily WHERE origin = 'manual'") == pytest.approx([19.5, 18, 21.6])
    assert site.sql("SELECT line, days FROM corrections") == [(2, 1), (3, 1), (4, 1), (5, 2)]


def test_an_impossible_value_is_not_applied(site):
    correct(site, "a,2001-01-01,,set,195,slip\n").put("a/x.csv", "date,ghi_mj\n2001-01-01,20\n").run()
    assert site.one("SELECT ghi_mj FROM daily") == 20
    assert "corrections.csv, line 2" in site.one("SELECT message FROM problems")


def test_as_a_spreadsheet_saves_it(site):
    (site.root / "corrections.csv").write_bytes(
        f"{HEADER.replace(',', ';')}a;14.01.2001;;Set;19,5;relevé\r\n".encode("cp1252")
    )
    site.run()
    assert site.one("SELECT date::TEXT, ghi_mj, correction FROM daily") == ("2001-01-14", 19.5, "relevé")


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("b,2001-01-01,,reject,,x", 'station_id "b"'),
        ("a,2001-01-01,,set,,x", "set needs a value"),
        ("a,2001-01-01,,reject,,", "reason"),
        ("a,01/02/2001,,reject,,x", "is ambiguous"),
        ("a,2001-02-01,2001-01-01,reject,,x", "before start_date"),
        ("a,2001-01-01,,delete,,x", "action"),
    ],
)
def test_a_bad_row_names_its_line(site, row, words):
    with pytest.raises(ConfigError, match=rf"corrections.csv, line 2: .*{words}"):
        correct(site, row + "\n").run()


@pytest.mark.parametrize("method", ["classic", "adaptive"])
def test_readings_typed_a_day_late_are_shifted_back(site, method):
    typed = "".join(f"2001-01-{day:02d},{value}\n" for day, value in enumerate((20, 9, 21, 22, 23, 24), 1))
    site.configure(method=method).put("a/x.csv", f"date,ghi_mj\n{typed}")
    rows = [
        "a,2001-01-03,,scale,0.5,halved",
        "a,2001-01-03,2001-01-05,shift,1,overridden",
        "a,2001-01-03,2001-01-05,shift,-1,a day late",
    ]
    (site.root / "corrections.csv").write_text("\n".join(["station_id,start_date,end_date,action,value,reason", *rows]))
    site.run(validate=method == "adaptive")
    assert site.sql("SELECT ghi_mj, origin, qc, source_line FROM daily ORDER BY date") == [
        (20, "observed", "pass", 2),
        (21, "manual", "pass", 4),
        (11, "manual", "pass", 5),
        (23, "manual", "pass", 6),
        (None, "missing", None, None),
        (24, "observed", "pass", 7),
    ]
    assert site.sql("SELECT raw_value FROM readings WHERE NOT used") == [(9,)]
    story = Story(site.place, site.place.current(), "a", datetime.date(2001, 1, 2))
    assert 'shift by -1 days, because "a day late"' in str(story)


@pytest.mark.parametrize("row", ["shift,0", "shift,1.5", "shift,", "shift,-40", "set,-1"])
def test_a_shift_needs_whole_days_and_no_other_value_is_negative(site, row):
    (site.root / "corrections.csv").write_text(f"station_id,date,action,value,reason\na,2001-01-03,{row},x\n")
    with pytest.raises(ConfigError, match=r"line 2.*(whole number of days|negative)"):
        site.run()
