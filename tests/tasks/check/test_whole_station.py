"""Mistakes that spoil a whole station get one plain problem, and sound stations get none."""

import numpy as np
import pandas as pd
import pytest
from conftest import NAIROBI
from samples import weather

from sunledger.models.config import Station
from sunledger.models.data.parsed import Site
from sunledger.models.data.record import Record
from sunledger.models.data.stages import Converted
from sunledger.tasks.check import whole_station


def record_of(days, latitude=-1.3):
    days = days.asfreq("D").reindex(columns=["ghi_mj", "tmax_c", "tmin_c"])
    ghi, tmax, tmin = days.to_numpy().T
    first, empty = (days.index[0] - pd.Timestamp(0)).days, np.full(len(days), np.nan)
    return Record(Station(id="a", latitude=latitude, longitude=30), first, ghi, ghi, tmax, tmin, *[empty] * 4)


def doubts(days, latitude=-1.3):
    return [problem.message for problem in whole_station.question(Converted(record_of(days, latitude), {}, False))[0]]


@pytest.mark.parametrize("latitude", [0, 12, -34, 52, 78])
def test_a_sound_station_is_not_questioned(latitude):
    assert doubts(weather(2, latitude=latitude), latitude) == []


def test_no_real_station_is_questioned(shared):
    for folder in (shared / "stations", shared / "networks"):
        for site in pd.read_csv(folder / "index.csv").itertuples():
            days = pd.read_csv(folder / f"{site.id}.csv", parse_dates=["date"], index_col="date")
            assert doubts(days, site.latitude) == [], site.id


@pytest.mark.parametrize(
    ("true", "given", "words"), [(-15, 15, "other hemisphere"), (48, -48, "other hemisphere"), (52, 5, "near 5")]
)
def test_a_wrong_latitude(true, given, words):
    (message,) = doubts(weather(2, latitude=true), given)
    assert words in message


@pytest.mark.parametrize(
    ("factor", "words"), [(1 / 3.6, "kWh/m² read as MJ"), (100, "J/cm²"), (23.9, "langleys"), (0.5, "calibration")]
)
def test_a_wrong_scale(factor, words):
    days = weather(1)
    (message,) = doubts(days.assign(ghi_mj=days.ghi_mj * factor))
    assert words in message


def test_one_year_of_swapped_temperatures():
    days = weather(4)
    days.loc["2002", ["tmax_c", "tmin_c"]] = days.loc["2002", ["tmin_c", "tmax_c"]].to_numpy()
    (message,) = doubts(days)
    assert "365 days of 2002, so the two columns are likely swapped" in message


def test_day_and_month_swapped():
    days = weather(3, latitude=45)
    days.index = [day.replace(month=day.day, day=day.month) if day.day <= 12 else day for day in days.index]
    assert ["day and month swapped" in message for message in doubts(days.sort_index(), 45)] == [True]


@pytest.mark.parametrize(
    ("place", "words"),
    [((23.5, -46.6), "latitude has"), ((-23.5, 46.6), "longitude has"), ((-46.6, -23.5), "swapped"), ((0, 0), "wrong")],
)
def test_coordinates_that_the_file_contradicts(place, words):
    station = Station(id="a", latitude=place[0], longitude=place[1])
    stated = {"a/x.csv": Site(-23.49, -46.62)}
    assert words in whole_station.contradicted_coordinates(station, stated)
    assert whole_station.contradicted_coordinates(Station(id="a", latitude=-23.5, longitude=-46.6), stated) is None


def test_a_halved_record_has_one_problem_and_no_day_passes(site):
    days = weather(1)
    site.configure(method="adaptive").put("a/x.csv", days.assign(ghi_mj=days.ghi_mj / 2).to_csv()).run()
    assert "calibration" in site.one("SELECT message FROM problems")
    assert site.one("SELECT count(*) FROM daily WHERE qc = 'pass'") == 0


def test_a_mostly_rejected_record_is_a_problem(site):
    days = weather(1)
    days.iloc[100:, 0] = 17.5
    site.configure(method="adaptive").put("a/x.csv", days.to_csv()).run()
    assert "readings are rejected, most as `stuck`" in site.one("SELECT message FROM problems")


def test_a_record_filed_twice_is_named_and_serves_no_twin(site):
    days = weather(2)
    gappy = days.assign(ghi_mj=days.ghi_mj.mask(days.index >= "2002-12-01"))
    site.configure([NAIROBI, NAIROBI | {"id": "b"}, NAIROBI | {"id": "far", "longitude": 100}], method="adaptive")
    site.put("a/x.csv", gappy.to_csv()).put("b/x.csv", days.to_csv()).put("far/y.csv", days.to_csv(sep=";")).run()
    assert site.column("SELECT station_id FROM problems WHERE message LIKE '%filed under both%'") == ["a", "b", "far"]
    assert site.column("SELECT DISTINCT fill_method FROM daily WHERE origin = 'filled'") == ["temperature+rain"]
