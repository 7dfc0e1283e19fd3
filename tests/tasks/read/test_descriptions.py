"""What `sources`, a profile or a table's own columns say of its values is honoured, by the one reader."""

import io

import numpy as np
import openpyxl
import pytest
from samples import read

from sunledger.models.config import Source, Station
from sunledger.models.config.profile import Profile
from sunledger.models.errors import RefusedError
from sunledger.tasks.read import parse

NAN = np.nan
THIKA, JKIA = (
    Station(id="63740", name="Thika", latitude=-1, longitude=37.1),
    Station(id="b", latitude=-1.3, longitude=36.9),
)


def table(header, *rows):
    """Rows of successive days; the date is the first column."""
    return "\n".join([f"Date,{header}", *(f"2019-03-{day:02},{row}" for day, row in enumerate(rows, 1))]) + "\n"


def values(parsed, variable="ghi", label=None):
    """In MJ/m² where that is the unit, in order of the rows."""
    own = [one for one in parsed.series if (one.variable, one.label) == (variable, label)]
    return pytest.approx([value for one in own for value in one.value * one.scale], nan_ok=True)


def messages(parsed):
    return " ".join(problem.message for problem in parsed.problems)


DESCRIPTIONS = [
    ({"columns": {"ghi": {"name": "G", "unit": "MJ/m2", "flag": {"name": "K", "bad": ["2"]}}}}, [20, NAN, 22]),
    ({"columns": {"ghi": {"position": 2, "unit": "MJ/m2", "flag": {"name": "K", "at_least": 2}}}}, [NAN, 21, 22]),
    ({"columns": {"ghi": {"name": "G", "unit": "MJ/m2"}}, "where": {"K": ["1", "3"]}}, [20, 22]),
    ({"columns": {"ghi": {"name": "G", "unit": "W/m2", "mean_over": "Lit"}}}, [10, 5.25, 22]),
]


@pytest.mark.parametrize(("settings", "wanted"), DESCRIPTIONS)
def test_sources_and_profiles_speak_one_language(settings, wanted):
    text = table("G,K,Lit", "20,1,43200", "21,2,21600", "22,3,86400")
    profile = Profile(
        **settings | {"name": "p", "headings": ["G", "K"], "columns": settings["columns"] | {"date": "Date"}}
    )
    by_profile = parse("a/x.csv", text.encode(), Source(), (), [profile])
    assert wanted == values(read(text, **settings))
    assert (by_profile.format, wanted) == ("p", values(by_profile))


def test_a_setting_that_names_no_column_is_refused():
    for settings in ({"where": {"Q": "1"}}, {"columns": {"ghi": {"flag": {"name": "Q", "bad": "1"}}}}):
        with pytest.raises(RefusedError, match='no column "Q"'):
            read(table("ghi_mj", 20), **settings)


def test_a_profile_can_be_bound_to_some_files():
    profile = Profile(name="p", files="a/*", headings=["ghi_mj"], columns={"date": "Date", "ghi": "ghi_mj"})
    formats = [parse(path, table("ghi_mj", 20).encode(), Source(), (), [profile]).format for path in ("a/x", "b/x")]
    assert formats == ["p", "rows"]


@pytest.mark.parametrize(
    ("header", "rows", "ghi", "tmax"),
    [
        ("Flag,Max temp (C)", ("20,,25", "21,E,26"), [20, NAN], [25, 26]),
        ("Flag,Max temp (C),Flag", ("20,,25,M", "21,Estimated,26,"), [20, NAN], [NAN, 26]),
        ("Max temp (C),Quality", ("20,25,good", "21,26,bad"), [20, NAN], [25, NAN]),
        ("Max temp (C),Max temp flag", ("20,25,", "21,26,E"), [20, 21], [25, NAN]),
        ("Max temp (C),Radiation source", ("20,25,measured", "21,26,satellite"), [20, NAN], [25, 26]),
        ("Period (days),Max temp (C)", ("20,1,25", "41,2,26"), [20, NAN], [25, 26]),
    ],
)
def test_a_qualifier_is_tied_to_its_own_column(header, rows, ghi, tmax):
    parsed = read(table(f"Global radiation (MJ/m2),{header}", *rows))
    assert (ghi, tmax) == (values(parsed), values(parsed, "tmax"))
    assert "not read as observations" in messages(parsed)


def test_codes_that_are_not_known_are_named_and_change_nothing():
    parsed = read(table("Global radiation (MJ/m2),QC", "20,0", "21,7"))
    assert values(parsed) == [20, 21]
    assert "not known (7)" in messages(parsed)


def test_our_own_export_gives_back_only_what_was_measured():
    header = "ghi_mj,ghi_observed_mj,origin,qc,dhi_mj,dhi_method,dhi_observed_mj,tmax_c"
    rows = ("20,20,observed,pass,8,erbs,,25", "21,,filled,,9,erbs,,26", "22,18,adjusted,suspect,7,measured,7,27")
    parsed = read(table(header, *rows))
    assert tuple(values(parsed, key) for key in ("ghi", "dhi", "tmax")) == ([20, NAN, 18], [NAN, NAN, 7], [25, 26, 27])
    assert values(read(table("ghi_mj,origin", "20,observed", "21,filled", "22,adjusted"))) == [20, NAN, NAN]


def test_a_column_of_units_is_followed_row_by_row():
    parsed = read(table("Global radiation (MJ/m2),Unit", "20,MJ/m2", "5,kWh/m2", "9,furlongs"))
    assert [(one.unit, one.value.tolist()) for one in parsed.series] == [("MJ/m2", [20]), ("kWh/m2", [5])]
    assert '"furlongs" is no unit' in messages(parsed)


def test_a_long_table_gives_each_element_its_own_rows():
    rows = ["Global radiation,MJ/m2,20", "Net radiation,MJ/m2,9", "Max temp,degC,25"]
    parsed = read("Date,Element,Unit,Value\n" + "".join(f"2019-03-0{day},{row}\n" for day in (1, 2) for row in rows))
    assert (values(parsed), values(parsed, "tmax")) == ([20, 20], [25, 25])
    assert "Net radiation" in messages(parsed)


def two_stations(header, first, second):
    rows = (f"2019-03-0{day},{label},{value}" for label, value in ((first, 20), (second, "")) for day in (1, 2, 3))
    return "\n".join([f"Date,{header},ghi_mj", *rows]) + "\n"


@pytest.mark.parametrize(
    ("header", "first", "second", "labels"),
    [
        ("Poste", "Elsewhere", "Thika", ["Elsewhere"]),
        ("K", "63740", "63999", ["63740"]),
        ("Lat,Lon", "-1.3,36.91", "-1,37.1", ["b"]),
        ("Lat,Lon", "5,36", "-1,37.1", ["at 5, 36"]),
    ],
)
def test_repeated_dates_under_a_changing_label_are_several_stations(header, first, second, labels):
    parsed = read(two_stations(header, first, second), stations=[THIKA, JKIA])
    assert [one.label for one in parsed.series] == labels


def test_records_that_cannot_be_told_apart_are_not_joined():
    with pytest.raises(RefusedError, match=r'one for each "K" \(x, y\)'):
        read(two_stations("K", "x", "y"), stations=[THIKA])
    with pytest.raises(RefusedError, match="gives them all to one"):
        read(two_stations("Station", "x", "y"), stations=[THIKA], station="63740")
    assert values(read(two_stations("K", "x", "y"), where={"K": "x"})) == [20] * 3


def test_a_move_within_a_file_is_named():
    assert "change by 111 km" in messages(read(table("Lat,Lon,ghi_mj", "-1,37,20", "-2,37,21")))
    assert messages(read(table("Lat,Lon,ghi_mj", "-1,37,20", "-1.01,37,21"))) == ""


def test_only_the_sheets_that_are_asked_for_are_read():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, value in (("Raw", 2000), ("Processed", 20)):
        for row in (["date", "ghi_mj"], ["2019-03-01", value]):
            (book[name] if name in book else book.create_sheet(name)).append(row)
    book.save(file)
    assert values(read(file.getvalue(), sheets="processed")) == [20]
    with pytest.raises(RefusedError, match="but Raw, Processed"):
        read(file.getvalue(), sheets="Checked")


GLOBAL = "Global radiation (MJ/m2)"


@pytest.mark.parametrize(
    ("heading", "sound", "marked"),
    [
        ("Status", "ok", "estimated"),
        ("Remarks", "rain estimated", "estimated from sunshine"),
        ("Estimated", "no", "yes"),
        ("is_filled", "0", "1"),
        ("Valid", "1", "0"),
        ("Method", "manual", "Angstrom"),
        ("Source", "station", "ERA5"),
        ("Type", "observed", "forecast"),
        ("No. of days", "1", "2"),
    ],
)
def test_plain_words_mark_a_value_under_any_heading(heading, sound, marked):
    parsed = read(table(f"{GLOBAL},{heading}", f"20,{sound}", f"21,{marked}"))
    assert values(parsed) == [20, NAN]
    assert "marks 1 value" in messages(parsed)


def test_a_count_of_days_since_sowing_is_no_period():
    assert values(read(table(f"{GLOBAL},Days", "20,1", "21,2", "22,3"))) == [20, 21, 22]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table(f"{GLOBAL},Tilt", "20,30"), "tilt 30"),
        (table(GLOBAL, "20") + "Note: values are estimated from sunshine hours\n", "estimated"),
        (",Clear sky\n" + table("Radiation (MJ/m2)", "20"), "clear sky"),
        ("Date,Radiation (MJ/m2)\n,reflected\n2019-03-01,4\n", "reflected"),
    ],
)
def test_words_around_a_heading_are_not_dropped(text, words):
    with pytest.raises(RefusedError, match=f'the file says "{words}'):
        read(text)


def test_a_row_for_each_month_is_not_its_first_day():
    text = f"Date,{GLOBAL}\n" + "".join(f"2019-{month:02}-01,{10 + month}\n" for month in range(1, 13))
    with pytest.raises(RefusedError, match="31 days apart"):
        read(text)


def months_down(last_heading, *rows):
    """A sheet with days across; each row is a month, the value of all its days, and a last cell."""
    lines = [f"2019,{month},{','.join([str(value)] * 31)},{last}" for month, value, last in rows]
    return "\n".join([GLOBAL, f"Year,Month,{','.join(map(str, range(1, 32)))},{last_heading}", *lines]) + "\n"


def test_a_sheet_honours_a_column_of_flags():
    assert values(read(months_down("Flag", (1, 20, ""), (3, 21, "E")))) == [20] * 31 + [NAN] * 31


def test_a_sheet_does_not_join_two_records():
    with pytest.raises(RefusedError, match='one for each "Poste"'):
        read(months_down("Poste", (1, 20, "x"), (3, 21, "x"), (1, 15, "y"), (3, 16, "y")))
