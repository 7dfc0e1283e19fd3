"""The side tables' file names, their meaning-bearing columns, and the forms that other programs write."""

from datetime import date

import pytest
from conftest import NAIROBI, DirectRunner
from forms import workbook
from samples import weather

from sunledger import ConfigError
from sunledger.flows.ingest import pipeline
from sunledger.tasks.configuration.loading import load_config, parse_config
from sunledger.tasks.run.opening import open_rebuild

SET = "station_id,start_date,action,value,reason\na,2001-03-02,set,{},retyped\n"


def read(site, name, text):
    (site.root / f"{name}.csv").write_text(text, "utf-8")
    if name == "stations":
        return parse_config(b"stations: stations.csv", site.place).stations
    return getattr(load_config(site.place).stations[0], name)


@pytest.mark.parametrize(
    ("table", "key", "expected"),
    [
        (
            "id,lat,lon,elevation,elevation unit\na,1,2,5000,feet\nb,1,2,9,m\nc,1,2,-999,ft",
            "elevation_m",
            [1524, 9, None],
        ),
        ("id,lat,lon,alt\na,1,2,-999.9\nb,1,2,-9999\nc,1,2,9999\nd,1,2,-32768", "elevation_m", [None] * 4),
        ("id,lat,lon,alt\na,1,2,999\nb,1,2,-390", "elevation_m", [999, -390]),
        ("id,name,lat,lon,horizon,pv\nNA,Nan,1,2,NA,NULL", "id", ["NA"]),
        ("id,name,lat,lon\na,Nan,1,2\nb,Phrae,1,2", "name", ["Nan", "Phrae"]),
        ("id,name,lat,lon\na,NA,1,2\nb,NA,1,2\nNA,NA,NA,NA", "name", [None, None]),
        ("wmoid,stationId,stationName,latitude,longitude\n63741,9136164,Dagoretti,1,2", "id", ["9136164"]),
        (
            "id,lat,lon,tz\na,1,2,Africa/Nairobi\nb,1,2,Australia/Adelaide\nc,1,2,europe/dublin",
            "utc_offset",
            [3, 9.5, 0],
        ),
        ("id,lat,lon,tz\na,1,2,EAT\nb,1,2,(UTC-05:00) Bogota", "utc_offset", [3, -5]),
        (
            "id,lat,lon,closed\na,1,2,1998-06-30\nb,1,2,\nc,1,2,9999-12-31\nd,1,2,1998",
            "closed",
            [True, False, False, True],
        ),
        ("X,Y,id\n36.75,-1.3,a", "latitude", [-1.3]),
        ("POINT_X,POINT_Y,id\n36.75,-1.3,a", "longitude", [36.75]),
        ("id,X,Y,lat,lon\na,249610,9856200,-1.3,36.75", "longitude", [36.75]),
        ("id,latitud,longitud\na,4°30'N,74°15'O", "longitude", [-74.25]),
        ("id,Breite,Länge\na,52 N,13.5 O", "longitude", [13.5]),
        ("id,lat,lon\na,1,2 O\nb,1,3 E", "longitude", [-2, 3]),
        ("id,lat,lon\na,1,2 O\nb,1,3 W", "longitude", [2, -3]),
        ("id,lat,lon,unit,instrument,status\na,1,2,Agromet,CMP11,planned", "id", ["a"]),
    ],
)
def test_stations(site, table, key, expected):
    assert [getattr(station, key) for station in read(site, "stations", table)] == expected


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ("2020-02", "", ("2020-02-01", "2020-02-29")),
        ("2019", "NA", ("2019-01-01", "2019-12-31")),
        ("March 2019", "05/2019", ("2019-03-01", "2019-05-31")),
        ("25/03/2019", "2020", ("2019-03-25", "2020-12-31")),
        ("2019-03-02", "9999-12-31", ("2019-03-02", "2099-12-31")),
        ("2019-03-02", "31/12/9999", ("2019-03-02", "2099-12-31")),
        *(("2019-03-02", empty, ("2019-03-02",) * 2) for empty in ("NA", "NaN", "N/A", "#N/A", "NULL", "-")),
    ],
)
def test_periods(site, start, end, expected):
    table = f"station,start,end,action,value,reason\na,{start},{end},reject,NA,n/a\na,2001-01-01,NA,NA,NA,NA"
    (row,) = read(site, "corrections", table)
    assert (str(row.start_date), str(row.last_date), row.reason) == (*expected, "n/a")


@pytest.mark.parametrize(
    ("event", "instrument", "expected"),
    [
        ("Pyranometer replaced", "NA", ["sensor_change"]),
        ("Station moved", "", ["sensor_change"]),
        ("The Gunn-Bellani was recalibrated", "", ["sensor_change"]),
        ("Cleaning of the dome", "Kipp & Zonen CMP11", ["cleaning"]),
        ("replaced", "pyranometer and rain gauge", ["sensor_change"]),
        ("replaced", "S/N 1234", ["sensor_change"]),
        ("replaced", "Rain gauge", []),
        ("painted", "max thermometer", []),
        ("sensor_change", "radiation shield", []),
        ("Thermometer replaced", "", []),
        ("New rain gauge", "", []),
    ],
)
def test_only_the_radiation_sensor_has_events(site, event, instrument, expected):
    found = read(site, "events", f"station,date,event,instrument\na,2002-03-04,{event},{instrument}")
    assert [one.event for one in found] == expected


def test_events_of_a_month_or_a_year(site):
    rows = "a,2019-03,,moved\na,2019,,cleaned\na,2019,,trusted\na,2019-03,,tree\na,2019-03-02,9999-12-31,moved"
    month, year, trusted, tree, lasting = read(site, "events", "station,date,end,event\n" + rows)
    assert (month.likely_days, len(year.likely_days)) == ([date(2019, 3, 16)], 12)
    assert (trusted.date, trusted.end_date, tree.end_date) == (date(2019, 1, 1), date(2019, 12, 31), None)
    assert lasting.likely_days == [date(2019, 3, 2)]


@pytest.mark.parametrize(
    ("name", "table", "words"),
    [
        ("stations", "id,X,Y\na,249610.5,9856200", "projected metres.*WGS 84"),
        ("stations", "id,lat,lon\na,1,2 O", "Write W or E"),
        ("stations", "id,lat,lon,tz\na,1,2,Africa/Atlantis", "hours ahead"),
        ("stations", "id,lat,lon,alt,units\na,1,2,5000,ft", '"elevation unit"'),
        ("stations", "id,lat,lon,alt (m),alt unit\na,1,2,5000,ft", "feet and metres"),
        ("stations", "id,lat,lon,alt,alt unit\na,1,2,5000,yards", "not a height"),
        ("events", "station,date,event\na,02/03/2019,moved", "ambiguous. Write 2019-03-02 for 2 March, or 2019-02-03"),
        ("events", "station,date,event\na,2019-13,moved", "not a date"),
        ("events", "station,date,event\na,2019-03-02,Pyranometer not replaced", "not a known event"),
        ("events", "station,date,event\na,2019-03-02,Sensor to be replaced", "not a known event"),
        ("events", "station,date,event\na,2019-03-02,Moved to wind mast", "not a known event"),
        ("events", "station,date,event,sensor\na,2019-03-02,moved,widget", '"widget" is not known'),
        ("events", "station,date,event,days\na,2019-03-02,tree,30", '"days" .*end_date'),
        ("events", "station,date,event,status\na,2019-03-02,moved,planned", "should not apply"),
        ("corrections", "station,date,action,reason,weeks\na,2019-03-02,reject,x,2", '"weeks" .*end_date'),
        ("corrections", "station,date,action,reason,apply?\na,2019-03-02,reject,x,no", "should not apply"),
        ("corrections", "station,date,action,value,reason,offset\na,2019-03-02,scale,2,x,0.5", "under value"),
    ],
)
def test_doubt_is_refused_with_line_and_remedy(site, name, table, words):
    with pytest.raises(ConfigError, match=f"{name}.csv, line 2: .*{words}"):
        read(site, name, table)


def test_columns_that_change_nothing_pass(site):
    header = "station,start,end,action,value,reason,weeks,old value,corrected by,status,note: offset"
    (row,) = read(site, "corrections", f"{header}\na,2019-03-01,2019-03-14,scale,2,x,2,7.5,007,done,3")
    assert (row.value, row.last_date) == (2, date(2019, 3, 14))


def test_a_refusal_names_the_real_file(site):
    (site.root / "EVENTS.XLSX").write_bytes(
        workbook({"S": [["station", "date", "event"], ["a", "x", "moved"]]}, "xlsx")
    )
    with pytest.raises(ConfigError, match=r"EVENTS\.XLSX, line 2: date: "):
        load_config(site.place)
    with pytest.raises(ConfigError, match="part of the record"):
        site.place.outside_store(site.root / "Corrections.xlsx")
    (site.root / "Events.csv").write_text("")
    with pytest.raises(ConfigError, match=r"EVENTS\.XLSX and Events\.csv could each be"):
        load_config(site.place)


def test_no_look_alike_is_passed_over(site):
    value = "SELECT ghi_mj FROM daily WHERE date = '2001-03-02'"
    unread = "SELECT source_file FROM problems WHERE message LIKE '%not apply%' ORDER BY 1"
    site.configure([NAIROBI]).put("a/x.csv", weather(1).to_csv())
    (site.root / "Corrections.csv").write_text(SET.format(21.5))
    site.run()
    copies = ["corrections (1).csv", "corrections - Copy.csv", "corrections.csv.txt", "data/events.csv"]
    for name in [*copies, "~$corrections.xlsx", "data/raw/a/corrections.csv"]:
        (site.root / name).write_text(SET.format(9))
    summary = site.run()
    assert (summary.stations_redone, site.one(value)) == (0, 21.5)
    assert site.column(unread) == ["a/corrections.csv", *copies]
    assert site.one("SELECT source_file FROM corrections") == "Corrections.csv"
    assert load_config(site.place).stations[0].corrections[0].place == "Corrections.csv, line 2"
    assert all(name in str(summary.attention) for name in copies)

    for name in [*copies, "Corrections.csv"]:
        (site.root / name).unlink()
    with open_rebuild(site.place, None) as job:
        pipeline(job, DirectRunner(job, False))
    assert (site.one(value), len(site.column(unread))) == (21.5, 5)
    site.run()
    assert site.column(unread) == ["a/corrections.csv"]
