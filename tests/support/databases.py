"""Debian's MariaDB and PostgreSQL on loopback, and simulated Climsoft tables to put in them."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
import sqlalchemy as sa

PASSWORD = "p@ss/w:rd%41 #?"
ELEMENTS = [
    (2, "TMPMAX", "Temp Daily Max", "Degrees C", "daily"),
    (3, "TMPMIN", "Temp Daily Min", "Degrees C", "daily"),
    (5, "PRECIP", "Precip Daily", "Millimeters", "daily"),
    (46, "INSOL", "Insolation", "MJ/M**2", "daily"),
    (84, "SUNSHN", "Sunshine Daily", "Minutes", "daily"),
    (133, "RADGLS", "Radiation global", "MJ/m2", "hourly"),
    (137, "RADDWN", "Radiation downward", "MJ/m2", "hourly"),
    (900, "HUM", "Relative humidity mean", "Percent", "daily"),
    (901, "CLD", "Total cloud cover", "Oktas", "daily"),
    (990, "GB", "Évaporation GB", "ml", "daily"),
    (991, "RADX", "Global radiation", "units", "daily"),
]
VERSION_4 = [
    """CREATE TABLE observationfinal (recordedFrom varchar(255), describedBy bigint, obsDatetime datetime,
    obsValue decimal(8,2), flag varchar(255), period int, qcStatus int, obsLevel varchar(255))""",
    """CREATE TABLE obselement (elementId bigint, abbreviation varchar(255), elementName varchar(255),
    units varchar(255), elementtype varchar(50), elementScale decimal(8,2) DEFAULT 0.1)""",
    """CREATE TABLE station (stationId varchar(255), stationName varchar(255), wmoid varchar(20), latitude double,
    longitude double, elevation varchar(255))""",
    """CREATE TABLE instrument (instrumentName varchar(255), serialNumber varchar(255), installedAt varchar(255),
    installationDatetime varchar(50), deinstallationDatetime varchar(50))""",
]
WEB = [
    "CREATE TYPE qc AS ENUM ('none', 'passed', 'failed')",
    """CREATE TABLE observations (station_id varchar, element_id int, date_time timestamptz, value float, flag_id int,
    "interval" int, qc_status qc, deleted boolean, level int, source_id int)""",
    "CREATE TABLE elements (id int, abbreviation varchar, units varchar)",
    "CREATE TABLE flags (id int, abbreviation varchar, name varchar)",
    "CREATE TABLE stations (id varchar, name varchar, location text, elevation float, wmo_id varchar)",
]


class Database:
    """Its owner's side. `url` is for an account that can only SELECT."""

    def __init__(self, owner, url):
        self.owner, self.url = owner, url
        self.engine = sa.create_engine(owner, poolclass=sa.NullPool, isolation_level="AUTOCOMMIT")

    def do(self, *statements):
        with self.engine.connect() as connection:
            for statement in statements:
                result = connection.exec_driver_sql(statement, None, {"no_parameters": True})
            return result.all() if result.returns_rows else None

    def insert(self, table, rows):
        marks = ", ".join(["?" if self.engine.name == "sqlite" else "%s"] * len(rows[0]))
        with self.engine.connect() as connection:
            connection.exec_driver_sql(f"INSERT INTO {table} VALUES ({marks})", rows)

    def observe(self, *rows):
        """Station, element, time and value; then any flag, period, status and level."""
        self.insert("observationfinal", [(*row, *("N", None, 1, "surface")[len(row) - 4 :]) for row in rows])

    def as_version_4(self):
        self.do(*VERSION_4)
        self.insert("obselement", [(*element, 0.1) for element in ELEMENTS])
        return self


class Server:
    def __init__(self, command, owner, user=None):
        self.command, self.user, self.admin = command, user, Database(owner, None)

    def start(self):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.process = subprocess.Popen(self.command, user=self.user, cwd="/", **quiet)
        for _ in range(600):
            try:
                return self.admin.do("SELECT 1")
            except sa.exc.OperationalError:
                assert self.process.poll() is None, "the server did not start"
                time.sleep(0.1)
        raise TimeoutError

    def stop(self):
        self.process.send_signal(signal.SIGINT if self.admin.engine.name == "postgresql" else signal.SIGTERM)
        self.process.wait(60)

    def fresh(self):
        """An empty Climsoft of this server's kind."""
        base = self.admin.owner.rpartition("/")[0]
        reader = f"{base.partition('://')[0]}://reader:${{CLIMSOFT_PASSWORD}}@{base.partition('@')[2]}/climsoft"
        database = Database(f"{base}/climsoft", reader)
        self.admin.do("DROP DATABASE IF EXISTS climsoft")
        if self.admin.engine.name == "mysql":
            self.admin.do("CREATE DATABASE climsoft CHARACTER SET latin1", "GRANT SELECT ON climsoft.* TO reader")
            return database.as_version_4()
        self.admin.do("CREATE DATABASE climsoft")
        database.do(*WEB, "GRANT SELECT ON ALL TABLES IN SCHEMA public TO reader")
        database.insert("elements", [(number, code, unit) for number, code, _, unit, _ in ELEMENTS])
        return database


@contextmanager
def _place(program):
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the database server is not installed")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:  # pytest's own is closed to the user postgres
        yield folder, port


@contextmanager
def _running(server, *statements):
    try:
        server.start()
        server.admin.do(*statements)
        yield server
    finally:
        server.stop()


@contextmanager
def mariadb():
    program = shutil.which("mariadbd", path=f"{os.environ['PATH']}:/usr/sbin")
    with _place(program) as (folder, port):
        common = ["--no-defaults", f"--datadir={folder}/data", "--innodb-log-file-size=16M"]
        common += ["--user=root"] * (os.geteuid() == 0)
        setup = ["mariadb-install-db", *common, "--auth-root-authentication-method=normal", "--skip-test-db"]
        subprocess.run(setup, check=True, capture_output=True)
        command = [program, *common, f"--port={port}", "--bind-address=127.0.0.1", f"--socket={folder}/socket"]
        server = Server(
            [*command, "--innodb-flush-log-at-trx-commit=0"], f"mysql+pymysql://root@127.0.0.1:{port}/mysql"
        )
        with _running(server, f"CREATE USER reader IDENTIFIED BY '{PASSWORD}'"):
            yield server


@contextmanager
def postgresql():
    program = max(Path("/usr/lib/postgresql").glob("*/bin/postgres"), default=None)
    with _place(program) as (folder, port):
        if user := "postgres" if os.geteuid() == 0 else None:  # it refuses to run as root
            shutil.chown(folder, user)
        setup = [program.with_name("initdb"), "-D", folder, "-U", "owner", "-E", "UTF8", "--no-sync", "--no-locale"]
        subprocess.run(setup, check=True, capture_output=True, user=user, cwd="/")
        Path(folder, "pg_hba.conf").write_text("host all owner 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 md5\n")
        command = [program, "-D", folder, "-p", str(port), "-h", "127.0.0.1", "-k", folder, "-F"]
        server = Server(command, f"postgresql+psycopg://owner@127.0.0.1:{port}/postgres", user)
        with _running(server, f"CREATE USER reader PASSWORD '{PASSWORD}'"):
            yield server
