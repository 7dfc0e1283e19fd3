"""A station's other ids and names, and its moves."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
import yaml
from conftest import NAIROBI
from networks import adaptive, days, network
from samples import toa5, weather

from sunledger.models.config import Config, Station
from sunledger.models.errors import ConfigError
from sunledger.models.samples.grid import noon_s
from sunledger.tasks.configuration.loading import load_config
from sunledger.tasks.store import query

DAY = "date,ghi_mj\n2019-03-0{},20\n"
OLD, NEW = {"latitude": -1.3, "longitude": 36.75}, {"latitude": -4.0, "longitude": 39.6}


def from_table(site, text):
    (site.root / "stations.csv").write_text(text)
    site.place.config_file.write_text("stations: stations.csv\n")
    return load_config(site.place).stations


def test_an_alias_names_its_station_everywhere_and_is_picked_up_by_the_next_run(site):
    site.put("a/x.csv", DAY.format(1)).put("63741/x.csv", DAY.format(2))
    site.put("all.csv", "station,date,ghi_mj\nOld Corner,2019-03-03,20\n").run()
    assert site.one("SELECT read_days FROM stations") == 1
    site.configure([NAIROBI | {"aliases": ["063741", "Old Corner"]}]).run()
    assert site.one("SELECT read_days, aliases FROM stations") == (3, ["063741", "Old Corner"])

    site.configure([NAIROBI | {"aliases": "063741; Old Corner"}], sources=[{"files": "y.csv", "station": "063741"}])
    (site.root / "corrections.csv").write_text("station,date,action,value,reason\n63741,2019-03-02,set,11,typo\n")
    (site.root / "events.csv").write_text("station,date,event\nold corner,2019-03-02,cleaning\n")
    site.put("y.csv", DAY.format(4)).run()
    assert site.column("SELECT ghi_mj FROM daily ORDER BY date") == [20, 11, 20, 20]
    assert site.one("SELECT station_id FROM sensor_events") == "a"
    assert query.station_row(query.open_release(site.place.release(None)), "63741")["station_id"] == "a"


def test_an_alias_is_known_in_a_sheets_name_and_in_a_header(site):
    site.configure([NAIROBI | {"aliases": ["Old Corner", "CR77"]}, NAIROBI | {"id": "b"}])
    pd.DataFrame({"date": ["2019-03-01"], "ghi_mj": [20]}).to_excel(
        site.place.raw / "book.xlsx", sheet_name="Old Corner", index=False
    )
    site.put("x.csv", "Station: CR77\n" + DAY.format(2)).run()
    assert site.sql("SELECT station_id, count(*) FROM readings GROUP BY 1") == [("a", 2)]


@pytest.mark.slow
def test_a_logger_that_moved_is_checked_against_the_sun_of_each_day(site):
    """pvlib's clear sky, at a site that goes 25° south and 20° east on one clock."""
    from pvlib.location import Location

    stamps = pd.date_range("2019-06-01 00:05", periods=144 * 20, freq="10min", tz="Etc/GMT-3")
    old, new = (Location(*at).get_clearsky(stamps, "haurwitz").ghi for at in ((-1.3, 36.75), (-26.3, 56.75)))
    watts = old.where(stamps.day < 11, new) * np.random.default_rng(0).uniform(0.93, 1, len(stamps))
    moved = {"start": "2019-06-11", "latitude": -26.3, "longitude": 56.75}
    site.configure([NAIROBI | {"utc_offset": 3, "sites": [moved]}], method="adaptive")
    ends = (stamps + pd.Timedelta("5min")).tz_localize(None)
    site.put("a/x.dat", toa5(ends, watts.round(1))).run()
    assert site.column("SELECT DISTINCT unnest(qc_flags) FROM hourly") == []
    totals = watts.groupby(stamps.day).sum() * 600e-6
    assert site.column("SELECT ghi_mj FROM daily ORDER BY date") == pytest.approx(list(totals), rel=1e-3)


@pytest.mark.parametrize("other", [{"aliases": ["63741"]}, {"id": "63741"}, {"name": "63741"}])
def test_an_alias_of_two_stations_is_refused(site, other):
    site.configure([NAIROBI | {"aliases": ["063741"]}, NAIROBI | {"id": "b"} | other])
    with pytest.raises(ConfigError, match="claimed by two stations"):
        load_config(site.place)


def test_second_ids_in_a_table_are_aliases_unless_shared(site):
    rows = 'a,63741,"x, y",1,2\nb,63742,,1,2\nc,63742,,1,2\nd,0,,1,2\n'
    stations = from_table(site, f"stationId,wmoid,aliases,lat,lon\n{rows}")
    assert [one.aliases for one in stations] == [("x", "y", "63741"), (), (), ()]


CLIMSOFT = """belongsTo,openingDatetime,closingDatetime,latitude,longitude,elevation
a,2010-05-01 00:00:00,,-4.0,39.6,50
a,1970-01-01 00:00:00,2010-05-01 00:00:00,-1.3,36.75,1795
b,1980-01-01 00:00:00,,1,2,3
"""
MOVED = NEW | {"elevation_m": 50}


@pytest.mark.parametrize(
    "given",
    [
        CLIMSOFT,
        "id,lat,lon,elev,start_date,end_date\na,-1.3,36.75,1795,,30/04/2010\na,-4,39.6,50,,\n",
        [NAIROBI | {"sites": [MOVED | {"start": "2010-05-01"}]}],
        [NAIROBI | MOVED | {"sites": [OLD | {"elevation_m": 1795}, MOVED | {"start": "2010-05-01"}]}],
        [{"id": "a", "sites": [MOVED | {"start": "2010-05-01"}, OLD | {"elevation_m": 1795, "start": "1970-01-01"}]}],
        [NAIROBI | {"start": "1970-01-01", "end": "2010-04-30"}, NAIROBI | MOVED | {"start": "2010-05-01"}],
    ],
)
def test_each_way_of_listing_sites_gives_the_same_and_survives_the_manifest(site, given):
    station = (
        from_table(site, given)[0] if isinstance(given, str) else load_config(site.configure(given).place).stations[0]
    )
    assert (station.latitude, station.longitude, station.elevation_m) == (-4, 39.6, 50)
    position = station.on(np.array(["1960-01-01", "2010-04-30", "2010-05-01"], "M8[D]"))
    assert np.array(position).T.tolist() == [[-1.3, 36.75, 1795], [-1.3, 36.75, 1795], [-4, 39.6, 50]]
    stored = Config(stations=[station]).model_dump(mode="json", exclude_unset=True)
    assert Config.model_validate(stored).stations[0].model_dump() == station.model_dump()


@pytest.mark.parametrize(
    ("rows", "says"),
    [
        ("a,1,2,,\na,3,4,,", r"line 3.*twice.*line 2.*`start`"),
        ("a,1,2,1990-01-01,2011-01-01\na,3,4,2010-01-01,", "2010-01-01 overlaps.*2011-01-01"),
        ("a,1,2,1990-01-01,\na,3,4,1990-01-01,", "overlaps"),
        ("a,1,2,1990-01-01,1980-01-01\na,3,4,2000-01-01,", "ends before it starts"),
        ("a,1,2,1990-01-01,\na,3,4,soon,", "line 3.*not a date"),
    ],
)
def test_sites_that_cannot_be_ordered_are_refused(site, rows, says):
    with pytest.raises(ConfigError, match=says):
        from_table(site, f"id,lat,lon,start,end\n{rows}\n")


def test_the_sun_and_the_published_model_follow_the_site(site):
    """FAO-56, examples 8 and 9: 32.2 MJ/m² at 20°S on 3 September. Its declination differs a little from Cooper's."""
    moved = {"start": "2019-09-03", "latitude": -20, "elevation_m": 0}
    site.configure([NAIROBI | {"latitude": 0, "sites": [moved]}])
    site.put("a/x.csv", "date,ghi_mj,tmax_c,tmin_c\n2019-09-01,20,26,10\n2019-09-02,,26,10\n2019-09-03,,26,10\n")
    site.run(validate=True)
    _, (before, old), (after, new) = site.sql("SELECT h0_mj, ghi_mj FROM daily ORDER BY date")
    assert (before, after) == pytest.approx((36.7, 32.2), abs=0.15)
    assert (old / before, new / after) == pytest.approx((0.64 * (1 + 2.7e-5 * 1795), 0.64), abs=1e-3)
    assert site.one("SELECT latitude, elevation_m FROM stations") == (-20, 0)
    assert site.sql("SELECT start_date, end_date, latitude FROM station_sites") == [
        (None, date(2019, 9, 2), 0),
        (date(2019, 9, 3), None, -20),
    ]
    assert site.one("SELECT date, event, note FROM sensor_events") == (
        date(2019, 9, 3),
        "move",
        "2,223.9 km, 1,795 m down",
    )


def test_solar_noon_comes_four_minutes_earlier_for_each_degree_east():
    still, dates = Station(**NAIROBI), np.array(["2019-01-01", "2019-01-02"], "M8[D]")
    moved = Station(**NAIROBI, sites=[{"start": "2019-01-02", "longitude": 39.75}])
    assert noon_s(moved, dates) - noon_s(still, dates) == pytest.approx([0, -720])


def test_the_warning_of_changing_coordinates_offers_the_lines_that_end_it(site):
    site.put("a/x.csv", "Lat,Lon,date,ghi_mj\n-1.3,36.75,2019-03-01,20\n-4,39.6,2019-03-02,21\n-4,39.6,2019-03-03,19\n")
    site.run()
    message = site.one("SELECT message FROM problems WHERE message LIKE '%coordinates change%'")
    pasted = yaml.safe_load(message[message.index("    sites:") :])
    assert pasted == {"sites": [OLD, NEW | {"start": date(2019, 3, 2)}]}
    site.configure([NAIROBI | pasted]).run()
    assert site.column("SELECT message FROM problems WHERE severity != 'info'") == []
    site.configure([NAIROBI | {"sites": [NEW | {"start": "2019-03-03"}]}]).run()
    assert site.one("SELECT count(*) FROM problems WHERE message LIKE '%coordinates change%'") == 1


@pytest.mark.parametrize(("place", "scaled"), [({"latitude": -1.301}, True), ({"elevation_m": 2400}, False)])
def test_a_step_at_a_move_is_dated_to_it_and_scaled_only_if_the_climate_is_the_same(site, place, scaled):
    records = network(3, 8)
    records[0].loc["2005-06-11":, "ghi_mj"] *= 0.85
    adaptive(site, *records, first=NAIROBI | {"sites": [place | {"start": "2005-06-11"}]}, closed_through=2008)
    start, adjusted, evidence, remedy = site.one("SELECT start_date, adjusted, evidence, remedy FROM breaks")
    assert (start, adjusted) == (date(2005, 6, 11), scaled) and "the move of 2005-06-11" in evidence
    assert scaled or "605 m up" in remedy
    after = days(site)["2005-06-11":]
    assert (after.ghi_mj / after.ghi_observed_mj).median() == pytest.approx(1 / 0.85 if scaled else 1, abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("start", ["2002-06-01", "2007-02-01", "2009-02-01"])
def test_a_new_climate_is_scaled_neither_in_the_closed_years_nor_after(site, start):
    records = network(3, 9)
    records[0].loc[start:, "ghi_mj"] *= 0.82
    adaptive(site, *records, first=NAIROBI | {"sites": [{"start": start, "latitude": -1.6}]}, closed_through=2007)
    assert site.one("SELECT sum(adjusted_days) FROM stations") == 0
    assert set(site.sql("SELECT station_id, remedy LIKE 'The station moved%' FROM breaks")) == {("a", True)}


def test_recording_a_move_in_the_open_period_changes_no_closed_year(site):
    records = [weather(3.5, seed, sky_seed=9) for seed in range(2)]
    for n, record in enumerate(records):
        record.iloc[n::11, 0] = np.nan
    adaptive(site, *records)
    before = [days(site, key) for key in "ab"]
    adaptive(site, *records, first=NAIROBI | {"sites": [{"start": "2004-03-01", "latitude": -9, "elevation_m": 5}]})
    for key, old in zip("ab", before, strict=True):
        pd.testing.assert_frame_equal(days(site, key)[:"2003"], old[:"2003"], check_exact=True)
    assert (days(site).h0_mj != before[0].h0_mj)["2004-03-01":].all()
