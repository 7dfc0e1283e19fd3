"""The stations table and corrections.csv, as people type them and as spreadsheets save them."""

import csv
import io

import pytest
from forms import workbook
from hypothesis import given, settings
from hypothesis import strategies as st

from sunledger import ConfigError
from sunledger.tasks.configuration.loading import load_config, parse_config
from sunledger.tasks.store.workspace import Workspace


def stations(place, table):
    (place.root / "stations.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
    return parse_config(b"stations: stations.csv", place).stations


def corrections(site, table):
    (site.root / "corrections.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
    return load_config(site.place).stations[0].corrections


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ('id,Lat,Lon,Altitude (m),County\na,-1.3,36.75,"1,500",Kiambu', (-1.3, 36.75, 1500)),
        ("id;lat;lon;elev\na;-1,300;36,750;1.500", (-1.3, 36.75, 1500)),
        ("id;lat;lon;elev\na;-1,3;36,75;1 500,5 m", (-1.3, 36.75, 1500.5)),
        ("id,latitude,longitude,elevation_m\na,1.5,2,3.048", (1.5, 2, 3.048)),
        ("id;lat;lon;elev\na;1,5;2;3,048\nb;1;2;1795,000", (1.5, 2, 3.048)),
        ("Station,Latitude (°S),Longitude (°W),Elevation (ft)\na,1.3,36.75,5000", (-1.3, -36.75, 1524)),
        ("id,lat,lon,height\n,deg,deg,ft\na,0 30 S,W 0:45,1000", (-0.5, -0.75, 304.8)),
        ("id,lat,lon,alt\na,1°18'36\"S,36°45'00\"E,n/a", (-1.31, 36.75, None)),
        ("id,lat,lon,alt\na,-0°30',−36.75,100 ft", (-0.5, -36.75, 30.48)),
        ("id latitude longitude\na 1e-1 +2", (0.1, 2, None)),
    ],
)
def test_places(site, table, expected):
    station = stations(site.place, table)[0]
    assert (station.id, station.latitude, station.longitude, station.elevation_m) == ("a", *expected)


def test_other_columns(site, caplog):
    table = "No,WMO ID,Station,Lat,Long,Time zone,Coastal?,Opened\n1,063740,Dago,1,2,UTC-03:30,WAHR,1955-01-01"
    (station,) = stations(site.place, table)
    assert (station.id, station.name, station.utc_offset, station.coastal) == ("063740", "Dago", -3.5, True)
    assert not caplog.text


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("id;lat;lon;elev\na;-1,3;36,75;1,500", "line 2: .*decimals or thousands. Write 1500 or 1,5000"),
        ("id;lat;lon;elev\na;1;36;1.500", "line 2: .*decimals or thousands"),
        ("id,lat,lon,elev\na,1.3,36.7,1,500", "line 2: .*more cells"),
        ("id,lat,lon,elev,county\na,1.3,36.7,1,500,", "line 2: .*one number"),
        ("id,lat,,lon,\na,1,18,36,45", "line 2: .*one number"),
        ("id,lat,lon\na,-1.3N,2", "line 2: .*hemisphere in doubt"),
        ("id,lat,lon (W)\na,1,-2", "line 2: .*hemisphere in doubt"),
        ("id,lat,lon\na,36.7E,1.3S", "line 2: .*not a latitude"),
        ("id,lat,lon\na,1°75'S,2", "line 2: .*not a latitude"),
        ("id,lat,lon\na,0018S,2", "line 2: .*not a latitude"),
        ("id,lat,lon\na,1,2 O", "line 2: .*not a longitude"),  # west in Spanish, east in German
        ("id,lat,lon,elevation_m\na,1,2,100 ft", "line 2: .*feet and metres"),
        ("id,lat,lon,elevaton\na,1,2,3", 'line 1: column "elevaton" .*elevation_m'),
        ("id,lat,lon,Elevation (km)\na,1,2,3", "line 1: .*in metres"),
        ("id,lat,lon,costal\na,1,2,yes", "line 1: .*coastal"),
        ("id,lat,N/S,lon\na,1,S,2", "line 1: .*part of a coordinate"),
        ("id,lat deg,lat min,lon\na,1,18,2", "line 1: .*part of a coordinate"),
        ("id,lat,lon,alt,height\na,1,2,1500,2", "line 1: .*could each be elevation_m"),
    ],
)
def test_doubt_is_refused(site, table, words):
    with pytest.raises(ConfigError, match=f"stations.csv, {words}"):
        stations(site.place, table)


@pytest.mark.parametrize(("heading", "warned"), [("Barometer height", True), ("note: barometer height", False)])
def test_a_column_that_may_matter_is_named(site, caplog, heading, warned):
    assert stations(site.place, f"id,lat,lon,{heading}\na,1,2,3")[0].elevation_m is None
    assert (heading in caplog.text) == warned


def test_a_row_of_totals_is_no_station(site, caplog):
    assert [station.id for station in stations(site.place, "id,lat,lon\na,1,2\nb,3,4\nTotal,4,6")] == ["a", "b"]
    assert '"Total" on line 4' in caplog.text


def test_code_pages(site, caplog):
    table = "id,lat,lon\nМосква,55.8,37.6".encode("cp1251")
    stations(site.place, table)
    assert "Save it as CSV UTF-8" in caplog.text
    site.put("Москва/x.csv", "")
    assert stations(site.place, table)[0].id == "Москва"


@pytest.mark.parametrize(
    "header",
    [
        "station,from,to,action,factor,comment",
        "Station ID,Start,End,Action,Value,Reason",
        "id,date,until,action,value,why",
    ],
)
def test_corrections_under_other_headings(site, header):
    (row,) = corrections(site, f'Our corrections\n\n{header},checked by\nA,03/01/2001,14/01/2001,scale,"3,6",kWh,JM')
    assert (str(row.start_date), str(row.end_date), row.value, row.reason) == ("2001-01-03", "2001-01-14", 3.6, "kWh")


def test_corrections_keep_their_notes(site, caplog):
    header = "id;station_id;start_date;action;value;reason;comment;to check;entered;from"
    (row,) = corrections(site, f"{header}\n7;a;2001-01-03;scale;1,022;x;y;yes;2020-01-01;JM")
    assert (row.value, row.reason, row.end_date) == (1.022, "x", None)
    assert '"entered" is not read. If it is end_date' in caplog.text


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("station,date,end_dat,action,reason\na,2001-01-01,2001-01-09,reject,x", "line 1: .*end_date"),
        ('station,date,action,value,reason\na,2001-01-01,scale,"1,000",x', "line 2: .*decimals or thousands"),
        ("station,date,action,value,reason\na,2001-01-01,set,19,5,", "line 2: .*one number"),
    ],
)
def test_doubtful_corrections_are_refused(site, table, words):
    with pytest.raises(ConfigError, match=f"corrections.csv, {words}"):
        corrections(site, table)


HEADERS = [
    ["id", "name", "latitude", "longitude", "elevation_m"],
    ["Station ID", "Station name", "Lat", "Lon", "Altitude (m)"],
    ["CODE", "STATION", "LATITUDE (°N)", "LONG.", "Elevation (ft)"],
]
ROW = st.tuples(
    st.sampled_from(["Thika", "São Tomé", "Tromsø", "Hill, upper", 'The "Farm"; east']),
    st.integers(-89 * 3600, 89 * 3600),  # seconds of arc
    st.integers(-179 * 3600, 179 * 3600),
    st.integers(-400, 8000),
)


def angle(seconds, letters, style, mark):
    letter, sign, size = letters[seconds < 0], "-" * (seconds < 0), abs(seconds)
    d, m, s = size // 3600, size // 60 % 60, size % 60
    forms = [
        f"{seconds / 3600:.6f}",
        f"{size / 3600:.6f}° {letter}",
        f"{d}°{m:02}'{s:02}.0\"{letter}",
        f"{letter} {d} {m + s / 60:.4f}",
        f"{sign}{d}:{m:02}:{s:02}.0",
    ]
    return forms[style].replace(".", mark)


@settings(max_examples=150)
@given(
    rows=st.lists(ROW, min_size=1, max_size=4),
    header=st.sampled_from(HEADERS),
    order=st.permutations(range(6)),
    style=st.integers(0, 4),
    mark=st.sampled_from(".,"),
    grouped=st.booleans(),
    title=st.sampled_from([[], [["Stations: latitude and longitude"], []]]),
    saved=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252", "xlsx", "xls", "ods"]),
    delimiter=st.sampled_from(",;\t|"),
)
def test_every_saved_form_gives_the_same_stations(
    tmp_path_factory, rows, header, order, style, mark, grouped, title, saved, delimiter
):
    table = [[*header, "County"]]
    for n, (name, north, east, height) in enumerate(rows):
        written = f"{height:,}".replace(",", "." if mark == "," else ",") if grouped else str(height)
        table.append(
            [f"s{n}", name, angle(north, "NS", style, mark), angle(east, "EW", style, mark), written, "Kiambu"]
        )
    table = title + [[row[n] for n in order] for row in table]
    if saved in ("xlsx", "xls", "ods"):
        data = workbook({"Stations": table}, saved)
    else:
        csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(table)
        data = text.getvalue().encode(saved)

    found = stations(Workspace.at(tmp_path_factory.mktemp("forms")), data)
    metres = 0.3048 if "ft" in header[-1] else 1
    for n, (station, (name, north, east, height)) in enumerate(zip(found, rows, strict=True)):
        assert (station.id, station.name) == (f"s{n}", name)
        assert (station.latitude, station.longitude) == pytest.approx((north / 3600, east / 3600), abs=2e-6)
        assert station.elevation_m == pytest.approx(height * metres, abs=0.006)
