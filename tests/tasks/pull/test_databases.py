"""Pulls from simulated databases. SQLite stands in for the quick tests; the slow ones start the real servers."""

import datetime
import gc
import shutil
import struct
import subprocess
import sys

import numpy as np
import pytest
from conftest import DirectRunner, Site
from support import databases

from sunledger.flows.ingest import pipeline
from sunledger.models.data.schema import TABLES
from sunledger.models.errors import ConfigError, SunledgerError
from sunledger.tasks.configuration.loading import load_config
from sunledger.tasks.pull.databases import connection
from sunledger.tasks.pull.databases.climsoft import Spool
from sunledger.tasks.pull.entries import pull_entry
from sunledger.tasks.run.opening import open_rebuild

slow = pytest.mark.slow
A = {"id": "063740", "latitude": -1.3, "longitude": 36.75, "utc_offset": 3}
B = {"id": "thika", "aliases": ["KE/Thé"], "latitude": -1.0, "longitude": 37.1}
HOURS = [0] * 6 + [0.3, 0.9, 1.6, 2.2, 2.6, 2.9, 2.9, 2.6, 2.2, 1.6, 0.9, 0.3] + [0] * 6  # 21 MJ/m²


@pytest.fixture(scope="module")
def mariadb():
    with databases.mariadb() as server:
        yield server


@pytest.fixture(scope="module")
def postgresql():
    with databases.postgresql() as server:
        yield server


@pytest.fixture(autouse=True)
def password(monkeypatch):
    monkeypatch.setenv("CLIMSOFT_PASSWORD", databases.PASSWORD)


@pytest.fixture
def sqlite(tmp_path):
    return databases.Database(*[f"sqlite:///{tmp_path}/office.db"] * 2).as_version_4()


@pytest.fixture(params=["sqlite", pytest.param("mariadb", marks=slow)])
def office(request):
    found = request.getfixturevalue(request.param)
    return found if request.param == "sqlite" else found.fresh()


def pull(site, url, kind="climsoft", stations=(A, B), method="classic", **keys):
    site.configure(stations, method=method, pull=[{"name": "office", "kind": kind, "url": url, **keys}])
    return pull_entry(site.place, load_config(site.place).pull[0])


def files(site):
    found = (path for path in site.place.raw.rglob("*") if path.is_file())
    return {path.relative_to(site.place.raw).as_posix(): (path.read_bytes(), path.stat().st_mtime_ns) for path in found}


def days(first, count, station="063740", element=46):
    values = np.random.default_rng(11).uniform(14, 25, count).round(1)
    return [(station, element, f"{np.datetime64(first) + n} 06:00:00", float(v)) for n, v in enumerate(values)]


def march(day, hour=6):
    return str(datetime.datetime(2020, 3, day) + datetime.timedelta(hours=hour))


def observed(site, column="ghi_observed_mj", station="063740"):
    query = f"SELECT day(date), round({column}, 2) FROM daily WHERE station_id = '{station}' AND {column} IS NOT NULL"
    return dict(site.sql(query))


def test_flags_periods_statuses_and_units_are_honoured(site, office):
    rows = [
        *[(46, march(1), 20.5), (2, march(1), 26), (2, march(1, 18), 28.5), (84, march(1), 8.5)],
        *[(46, march(2), 12), (46, march(2), 21, "N", None, 2), (2, march(2), 30, "E"), (5, march(2), 9, "C", 2)],
        *[(46, march(3), 19, "E"), (46, march(4), 19, "D"), (46, march(5), 19, "G"), (46, march(6), 19, "Z")],
        *[(46, march(7), 19), (46, march(7), None, "M", None, 2), (46, march(8), 19, "N", None, 1, "850")],
        *[(46, march(9), 22, None, 1), (137, march(9), 17), (137, march(10), 18), (46, march(12), 30, "N", 2)],
        *[(900, march(1), 71), (901, march(1), 4), (991, march(1), 5), (5, march(1), None, "T")],
        *[(133, march(14, hour + 1), value) for hour, value in enumerate(HOURS)],
    ]
    office.observe(*[("063740", *row) for row in rows], ("KE/Thé", 990, march(1), 15), ("63740", 46, march(3), 9))
    office.observe(*days("2015-01-01", 3, "elsewhere"))
    calibrated = B | {"calibrations": [{"instrument": "gunn_bellani", "start": "2000-01-01", "a": 24, "b": 110}]}
    pulled = pull(site, office.url, stations=[A, calibrated], elements={990: "distillate"})
    assert pulled.failure is None
    unit, stations, flag = pulled.warnings
    assert '991 (Global radiation, in "units")' in unit and ": 63740, elsewhere." in stations and ": Z." in flag
    assert site.run().exit_status == 0
    assert observed(site) == {1: 20.5, 2: 21, 9: 22, 10: 18, 14: 21}
    assert observed(site, station="thika") == {1: round((24 * 15 + 110) * 0.042791, 2)}
    companions = {"tmax_c": 28.5, "sunshine_h": 8.5, "precip_mm": 0, "rh_percent": 71, "cloud_percent": 50}
    assert {column: observed(site, column) for column in companions} == {k: {1: v} for k, v in companions.items()}
    assert site.column("SELECT ghi_mj FROM readings WHERE day(date) = 9 AND NOT used") == [17]
    assert not site.sql("SELECT * FROM problems WHERE severity = 'error' OR message LIKE '%not read:%'")


def test_years_with_one_row_or_no_observation_are_not_refused(site, sqlite):
    sqlite.observe(("063740", 46, "2017-01-01 06:00:00", 20, "E"), ("063740", 2, "2018-01-01 06:00:00", 27, "D"))
    sqlite.observe(("063740", 900, "2019-01-01 06:00:00", 70), ("063740", 46, march(1), 20, "C", 3))
    sqlite.observe(("063740", 46, "2021-01-01 06:00:00", 21), ("063740", 133, "2022-01-01 00:00:00", 0))
    assert pull(site, sqlite.url).failure is None
    assert site.run().exit_status == 0
    assert observed(site) == {1: 21}


@slow
def test_only_a_changed_year_is_written_and_a_vanished_one_meets_the_guard(site, office):
    office.observe(*days("2018-11-01", 470))
    assert pull(site, office.url).written == 3
    site.put("office/063740/ours.csv", "date,tmax_c\n2019-01-01,27\n").run()
    before = files(site)
    assert (pull(site, office.url).written, files(site)) == (0, before)
    office.do("UPDATE observationfinal SET obsValue = 9 WHERE obsDatetime = '2019-05-05 06:00:00'")
    pull(site, office.url)
    assert [path for path, file in files(site).items() if before[path] != file] == ["office/063740/2019.csv"]

    office.do("DELETE FROM observationfinal WHERE obsDatetime < '2019-01-01'")
    assert "removed: 063740/2018.csv" in pull(site, office.url).warnings[0]
    with pytest.raises(SunledgerError, match="61 from 063740"):
        site.run()
    before = files(site)
    office.do("DELETE FROM observationfinal")
    assert "observationfinal is empty" in pull(site, office.url).failure
    assert files(site) == before and "office/063740/ours.csv" in before


def test_a_file_that_no_pull_wrote_is_never_replaced(site, sqlite):
    sqlite.observe(*days("2019-01-01", 3))
    before = files(site.put("office/063740/2019.csv", "date,ghi_mj\n2019-01-01,20\n"))
    assert "no pull wrote" in pull(site, sqlite.url).failure and files(site) == before


@slow
def test_radiation_sensors_become_events_that_reprocess_keeps(site, sqlite):
    sqlite.observe(*days("2019-01-01", 60))
    sensors = [("Pyranometer", "1", "2019-01-10 00:00:00", "25/01/2019"), ("Gunn-Bellani", "2", "02/03/2019", None)]
    sensors += [("Rain gauge", "3", "2019-02-02", None), ("Sunshine recorder", "4", "2019-02-03", None)]
    sqlite.insert("instrument", [(name, serial, "063740", *dates) for name, serial, *dates in sensors])
    (site.root / "events.csv").write_text(own := "station_id,date,event\n063740,2019-01-10,sensor_change\n")
    assert '"02/03/2019"' in pull(site, sqlite.url).warnings[0]
    sqlite.do("DROP TABLE instrument")
    assert "earlier events are kept" in pull(site, sqlite.url).warnings[0]
    site.run()
    shutil.rmtree(site.place.raw)
    with open_rebuild(site.place, None) as job:
        pipeline(job, DirectRunner(job, False))
    assert site.column("SELECT day(date) FROM sensor_events ORDER BY date") == [10, 25]
    assert (site.root / "events.csv").read_text() == own


@slow
def test_init_drafts_the_stations_and_names_those_it_cannot_place(site, office):
    stations = [("063740", 'Thé "x": #1\n2', "63741", -1.3, 36.75, "1795"), ("KE/2", "Two", "7", -1, 37, "high")]
    stations += [("three", None, "7", 0, 0, None), ("four", "Four", None, 136.5, 1, "5")]
    office.insert("station", stations)
    site.place.config_file.unlink()
    typed = office.url.replace("${CLIMSOFT_PASSWORD}", "p%40ss%2Fw%3Ard%2541%20%23%3F")
    done = site.cli("init", "--database", typed)
    assert done.returncode == 0 and "four, three" in done.stdout, done.stderr
    config = load_config(site.place)
    drafted = [(one.id, one.name, one.aliases, one.latitude, one.elevation_m) for one in config.stations]
    assert drafted == [("063740", 'Thé "x": #1\n2', ("63741",), -1.3, 1795), ("KE/2", "Two", (), -1, None)]
    assert (config.pull[0].kind, config.pull[0].url) == ("climsoft", office.url)


QUERY = """-- 100% as typed: a :name is no parameter
SELECT recordedFrom AS station, obsDatetime AS date, obsValue AS "Global radiation (MJ/m2)", ' :x %s' AS note
FROM observationfinal WHERE obsLevel LIKE 'surf%';"""


def test_a_query_goes_as_typed_and_lands_by_station_and_year(site, office):
    office.observe(*(rows := days("2019-12-30", 4)), *days("2019-12-30", 4, "elsewhere"))
    pulled = pull(site, office.url, "query", query=QUERY)
    assert (pulled.failure, pulled.written, len(pulled.warnings)) == (None, 2, 1)
    assert b",:x %s\n" in files(site)["office/063740/2020.csv"][0]
    site.run()
    assert observed(site) == dict(zip([30, 31, 1, 2], [row[3] for row in rows], strict=True))
    office.do("DELETE FROM observationfinal")
    assert "no rows" in pull(site, office.url, "query", query=QUERY).failure
    office.observe(*reversed(rows))
    assert pull(site, office.url, "query", query=QUERY).written == 0


def test_a_query_cannot_write_even_as_the_owner(site, office):
    office.observe(*days("2019-01-01", 3))
    with pytest.raises(ConfigError, match="only reads"):
        pull(site, office.owner, "query", query="DELETE FROM observationfinal")
    for query in ("WITH x AS (SELECT 1) DELETE FROM observationfinal", "SELECT 1; DELETE FROM observationfinal"):
        assert "could not be read" in pull(site, office.owner, "query", query=query).failure
    with pytest.raises(SunledgerError, match=r"(?i)read.?only"), connection.reading(office.owner, site.root, 5) as link:
        link.exec_driver_sql("DELETE FROM observationfinal")
    assert office.do("SELECT count(*) FROM observationfinal") == [(3,)]


def test_an_element_is_known_by_its_whole_name(site, sqlite):
    listed = [(20, "PRCP", "Precip max 1 hour", "mm"), (21, "TMAX", "Maximum temperature", "°F")]
    sqlite.insert("obselement", [(*one, "daily", 1) for one in (*listed, (22, "R", "Net radiation", "MJ/m2"))])
    sqlite.observe(*[("063740", element, march(1), 77) for element in (20, 21, 22)])
    assert "20 (Precip max 1 hour" in pull(site, sqlite.url).warnings[0]
    assert files(site)["office/063740/2020.csv"][0] == b"station,date,tmax (degF),remarks\n063740,2020-03-01,77,\n"


def test_mistakes_in_an_entry_are_named(site, sqlite):
    sqlite.observe(*days("2019-01-01", 3))
    assert "there is no database" in pull(site, "sqlite:///absent.db").failure
    assert "no table observations" in pull(site, sqlite.url, "climsoft_web").failure
    assert 'no element "INSOLL"' in pull(site, sqlite.url, elements={"INSOLL": "ghi"}).failure
    with pytest.raises(ConfigError, match='"furlongs" does not fit'):
        pull(site, sqlite.url, elements={46: {"unit": "furlongs"}})
    assert pull(site, sqlite.url, elements={46: {"unit": "J cm-2", "scale": 100}}).written == 1
    site.run()
    assert observed(site)[1] == days("2019-01-01", 3)[0][3]


@slow
def test_climsoft_web(site, postgresql):
    def row(element, stamp, value, flag=None, minutes=1440, status="none", deleted=False, level=0, source=1):
        return element, f"{stamp}+00", value, flag, minutes, status, deleted, level, source

    office = postgresql.fresh()
    office.insert("flags", [(1, "E", "Estimated"), (2, "T", "Trace")])
    rows = [row(46, march(1, 21), 20), row(46, march(3), 19, status="failed"), row(46, march(4), 19, deleted=True)]
    rows += [row(46, march(5), 19, flag=1), row(46, march(6), 19, level=2), row(46, march(8), 30, minutes=2880)]
    rows += [row(46, march(9), 23), row(46, march(9), 18, status="passed", source=2), row(5, march(9), None, flag=2)]
    rows += [row(133, march(14, hour - 2), value, minutes=60) for hour, value in enumerate(HOURS)]
    office.insert("observations", [(station, *one) for one in rows for station in ("063740", "KE/Thé")])
    pulled = pull(site, office.url, "climsoft_web")
    assert pulled.failure is None and "KE/Thé. Give each its `utc_offset`" in pulled.warnings[0]
    assert site.run().exit_status == 0
    assert observed(site) == observed(site, station="thika") == {2: 20, 9: 18, 14: 21}
    assert observed(site, "precip_mm") == {9: 0}

    query = "SELECT station_id, date_time::date AS date, value AS ghi_mj FROM observations WHERE station_id LIKE '0%';"
    assert pull(Site(site.root / "other"), office.url, "query", query=query).written == 1
    for query in ("WITH x AS (DELETE FROM flags RETURNING id) SELECT * FROM x", "SELECT 1; COMMIT; DELETE FROM flags"):
        assert "could not be read" in pull(site, office.owner, "query", query=query).failure
    assert office.do("SELECT count(*) FROM flags") == [(2,)]

    office.insert("stations", [("063740", "A", "0101000000" + struct.pack("<dd", 36.75, -1.3).hex(), 1795, None)])
    site.place.config_file.unlink()
    assert site.cli("init", "--database", office.url).returncode == 0
    config = load_config(site.place)
    assert (config.stations[0].latitude, config.stations[0].longitude) == (-1.3, 36.75)
    assert config.pull[0].kind == "climsoft_web"


def many_rows(office, stations, years=10):
    """Hourly, from MariaDB's own sequences."""
    office.do(
        f"""INSERT INTO observationfinal SELECT concat('s', s.seq), 133, '2000-01-01' + INTERVAL h.seq HOUR,
        h.seq % 300 / 100, 'N', NULL, 1, 'surface' FROM seq_{stations.start}_to_{stations.stop - 1} s,
        seq_1_to_{years * 8760} h"""
    )
    return [A | {"id": f"s{n}"} for n in range(stations.stop)]


@slow
@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_a_connection_that_breaks_midway_changes_no_file(site, mariadb, monkeypatch):
    office = mariadb.fresh()
    stations = many_rows(office, range(1), years=1)
    assert pull(site, office.url, stations=stations).written == 1
    before, add = files(site), Spool.add
    stations = many_rows(office, range(1, 5))  # more than a socket's buffers hold
    office.do("UPDATE observationfinal SET obsValue = 1 WHERE month(obsDatetime) = 1")

    def add_and_break(spool, rows):
        add(spool, rows)
        office.do("KILL USER reader")

    monkeypatch.setattr(Spool, "add", add_and_break)
    assert "No file was changed" in pull(site, office.url, stations=stations).failure
    gc.collect()
    monkeypatch.setenv("CLIMSOFT_PASSWORD", "wrong-secret")
    failure = pull(site, office.url, stations=stations).failure
    assert "Access denied" in failure and "wrong-secret" not in failure
    assert files(site) == before


PEAK = """import sys
from sunledger.tasks.configuration.loading import load_config
from sunledger.tasks.pull.entries import pull_entry
from sunledger.tasks.store.workspace import Workspace
place = Workspace.at(sys.argv[1])
print(pull_entry(place, load_config(place).pull[0]).written)
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def peak_mb(site, stations, **entry):
    site.configure(stations, pull=[{"name": entry["kind"], **entry}])
    written, peak = map(int, subprocess.check_output([sys.executable, "-c", PEAK, site.root]).split())
    assert written
    return peak / 1024


@slow
def test_memory_does_not_grow_with_the_rows(site, mariadb):
    office = mariadb.fresh()
    few = peak_mb(site, many_rows(office, range(1)), kind="climsoft", url=office.url)
    many = peak_mb(site, many_rows(office, range(1, 6)), kind="climsoft", url=office.url)
    assert many < few + 20 < 500


@slow
def test_a_month_of_mornings_ends_with_the_tables_of_one_full_run(site, mariadb, tmp_path):
    office, random = mariadb.fresh(), np.random.default_rng(23)
    record = [days("2018-01-01", 745, station) for station in ("063740", "KE/Thé")]
    office.observe(*record[0][:713], *record[1][:715], (*record[0][714][:3], 41, "C", 2))
    for morning in range(715, 745):  # from 17 December
        office.observe(*(rows[morning] for rows in record))
        old = record[0][random.integers(700)]
        if morning % 3 == 0:
            office.observe((*old[:3], round(old[3] - 1, 1), "N", None, 2))
        if morning % 7 == 0:
            office.do(f"DELETE FROM observationfinal WHERE obsDatetime = '{old[2]}'")
        if is_down := morning in (720, 730, 731):
            mariadb.stop()
        failure = pull(site, office.url, method="adaptive").failure
        if is_down:
            mariadb.start()
        assert "could not be reached" in failure if is_down else failure is None
        assert site.run().exit_status == 0

    once = Site(tmp_path / "once")
    pull(once, office.url, method="adaptive")
    once.run(full=True)
    for table in TABLES:
        query = f"SELECT * FROM {table} ORDER BY ALL"
        assert site.sql(query) == once.sql(query), table
    assert site.one("SELECT max(date) FROM daily") == datetime.date(2020, 1, 15)
    assert site.one("SELECT sum(ghi_mj) FROM daily WHERE fill_method = 'shared_total'") == pytest.approx(41, abs=0.01)


@slow
def test_samples_beside_days(site, sqlite):
    listed = [(132, "SUN", "Sunshine hourly", "Minutes"), (105, "RELHUM", "Relative humidity", "%")]
    listed += [(114, "CLDTOT", "Cloud cover total", "oktas"), (135, "RADDIF", "Diffuse radiation", "W/m2")]
    sqlite.insert("obselement", [(*element, "hourly", 1) for element in listed])
    for day in (1, 2, 3):
        for hour, value in enumerate(HOURS, 1):
            rows = [(137, value), (132, 30 * (value > 0)), (135, value * 100)]
            rows += [(105, 60 + hour % 2 * 20)] * (hour % 3 == 0) + [(114, 4)] * (hour in (6, 12))
            sqlite.observe(*[("063740", element, march(day, hour), one) for element, one in rows])
    sqlite.observe(("063740", 2, march(2), 27), ("063740", 84, march(5), 480), ("KE/Thé", 133, march(1), 20))
    sqlite.observe(("KE/Thé", 133, march(2), 21), ("063740", 46, "0000-00-00 00:00:00", 20))
    warnings = " ".join(pull(site, sqlite.url, method="adaptive").warnings)
    for words in ("CLDTOT at 063740, RADGLS at KE/Thé", "hours are left out: SUNSHN at 063740", "impossible dates"):
        assert words in warnings
    assert site.run().exit_status == 0
    day = site.one("SELECT ghi_observed_mj, sunshine_h, rh_percent, tmax_c FROM daily WHERE day(date) = 2")
    assert day == pytest.approx((21, 6, 70, 27))
    assert site.column("SELECT DISTINCT station_id FROM readings") == ["063740"]
    assert site.one("SELECT max(dhi_wm2) FROM hourly") == pytest.approx(290, abs=1)
