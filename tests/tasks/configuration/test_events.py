"""events.csv: what the office knows of its sensors."""

from datetime import date

import pytest
from conftest import NAIROBI
from samples import weather

from sunledger.models.errors import ConfigError
from sunledger.tasks.configuration.loading import load_config

HEADER = "station_id,date,end_date,event,note\n"


def events(site, text):
    (site.root / "events.csv").write_text(text, "utf-8")
    return [(one.date, one.end_date, one.event, one.note) for one in load_config(site.place).stations[0].events]


def test_rows_follow_the_events_of_the_configuration(site):
    site.configure([NAIROBI | {"events": [{"date": "2001-01-05", "event": "cleaning"}]}])
    assert events(site, HEADER + "a,2002-03-04,,sensor_change,CMP11\na,2002-03-04,2003-01-01,trusted,\n") == [
        (date(2001, 1, 5), None, "cleaning", None),
        (date(2002, 3, 4), None, "sensor_change", "CMP11"),
        (date(2002, 3, 4), date(2003, 1, 1), "trusted", None),
    ]


@pytest.mark.parametrize(
    "header", ["Station;Date;Type;Comment", "Site;Event date;Event;Notes", "id;From;Action;Remarks"]
)
def test_it_is_read_as_people_type_it(site, header):
    site.configure([NAIROBI | {"name": "Dagoretti"}])
    assert events(site, f"{header}\ndagoretti;25/03/2002;New sensor;x\nA;01/04/2002;WASHED;\n") == [
        (date(2002, 3, 25), None, "sensor_change", "x"),
        (date(2002, 4, 1), None, "cleaning", None),
    ]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("a,2002-03-04,,not cleaned,", "not a known event"),
        ("a,2002-03-04,,,painted", "event is empty"),
        ("a,,,cleaning,", "no date"),
        ("b,2002-03-04,,cleaning,", "not under `stations`"),
        ("a,2002-03-04,,trusted,", "needs an end_date"),
        ("a,2002-03-04,2002-04-04,cleaning,", "one day"),
        ("a,2002-03-04,2001-04-04,obstacle,", "Swap them"),
        ("a,2202-03-04,,cleaning,", "Correct the year"),
        ("a,03/04/2002,,cleaning,", "date"),
    ],
)
def test_a_doubtful_row_is_refused_by_its_line(site, row, words):
    with pytest.raises(ConfigError, match=f"events.csv, line 2: .*{words}"):
        events(site, f"{HEADER}{row}\n")


def test_no_output_may_overwrite_it(site):
    with pytest.raises(ConfigError, match="part of the record"):
        site.place.outside_store(site.root / "events.csv")


def test_a_new_row_makes_a_new_release(site):
    first = site.put("a/x.csv", weather(1).to_csv()).run().release
    events(site, HEADER + "a,2001-03-04,,cleaning,\n")
    assert site.run().release != first
