"""Fetching, against a local stand-in for NASA POWER."""

import datetime
import json
import os
import socket
import socketserver
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
import pytest
from conftest import NAIROBI
from reference_files import GHI, power_json

from sunledger.models.config import Fetch, Station
from sunledger.tasks.read.fetch import BusyError, update

TODAY = datetime.date(2021, 3, 1)


class Power(BaseHTTPRequestHandler):
    def do_GET(self):
        query = dict(parse_qsl(urlsplit(self.path).query))
        self.server.asked.append(query)
        days = pd.date_range(query["start"], query["end"]).strftime("%Y%m%d")
        latest = f"{self.server.today - datetime.timedelta(7):%Y%m%d}"  # a week behind
        values = {
            GHI: {day: self.server.value if "19840101" <= day <= latest else -999 for day in days},
            "T2M_MAX": {day: 25 if day <= latest else -999 for day in days},
        }
        for name, day in self.server.blanks:
            if day in values[name]:
                values[name][day] = -999
        status, body = 200, power_json(values, point=(float(query["longitude"]), float(query["latitude"])))
        fault = self.server.faults.pop(0) if self.server.faults else None
        if fault == "silent":
            self.server.closing.wait(5)
            return
        if fault == "cut":
            body = body[: len(body) // 2]
        elif fault:
            status, body = fault, json.dumps({"messages": ["Please provide a correct start date."]})
        self.send_response_only(status)
        for header in self.server.headers.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def power():
    with ThreadingHTTPServer(("127.0.0.1", 0), Power) as server:
        server.asked, server.faults, server.value, server.closing = [], [], 18.0, threading.Event()
        server.today, server.blanks, server.headers = TODAY, [], {}
        server.settings = {
            "base_url": f"http://127.0.0.1:{server.server_port}",
            "start": "2019-01-01",
            "backoff_s": 0.01,
        }
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.closing.set()
        server.shutdown()


def test_after_a_move_only_the_days_since_are_fetched_at_the_new_site(site, power):
    settings, moved = Fetch(**power.settings), NAIROBI | {"sites": [{"start": "2021-01-10", "latitude": -4}]}
    update(site.place, Station(**NAIROBI), settings, TODAY)
    power.value = 19.0
    for _ in range(2):
        update(site.place, Station(**moved), settings, TODAY)
        assert [(one["latitude"], one["start"]) for one in power.asked[-1:]] == [("-4.0", "20210110")]
    site.configure([moved]).run()
    assert site.one("SELECT count(*), max(ghi_mj) FROM reference_daily WHERE year = 2019") == (365, 18)
    assert site.one("SELECT count(*) FROM reference_daily WHERE year = 2021 AND month = 1") == 31
    assert site.column("SELECT message FROM problems WHERE message LIKE '% km %'") == []


def test_only_new_and_provisional_days_are_asked_for_again(site, power):
    station, settings = Station(**NAIROBI), Fetch(**power.settings)
    assert update(site.place, station, settings, TODAY) == 784
    power.value, power.today = 19.0, TODAY + datetime.timedelta(10)
    update(site.place, station, settings, power.today)
    assert [(query["start"], query["end"]) for query in power.asked] == [
        ("20190101", "20210301"),
        ("20200723", "20210311"),
    ]
    site.run()
    assert site.sql("SELECT ghi_mj, count(*) FROM reference_daily WHERE ghi_mj > 0 GROUP BY 1 ORDER BY 1") == [
        (18, 569),
        (19, 225),
    ]


@pytest.mark.parametrize("name", [GHI, "T2M_MAX"])
def test_an_old_blank_is_asked_for_until_it_comes(site, power, name):
    station, settings = Station(**NAIROBI), Fetch(**power.settings)
    power.blanks = [(name, "20190203")]
    assert [update(site.place, station, settings, TODAY) for _ in range(2)] == [784, 0]
    power.blanks = []
    assert [update(site.place, station, settings, TODAY) for _ in range(2)] == [1, 0]
    assert [query["end"] for query in power.asked if query["start"] == "20190203"] == ["20190203"] * 2
    assert "2019,2,3,18,25," in (site.place.raw / "a/nasa_power_2010s.csv").read_text()


def test_an_old_day_that_stays_wholly_blank_is_no_error(site, power):
    power.blanks = [(GHI, "20190203"), ("T2M_MAX", "20190203")]
    assert [update(site.place, Station(**NAIROBI), Fetch(**power.settings), TODAY) for _ in range(2)] == [783, 0]


def test_radiation_before_the_satellites_is_not_asked_for_again(site, power):
    power.today = datetime.date(1985, 1, 1)
    for _ in range(2):
        update(site.place, Station(**NAIROBI), Fetch(**power.settings | {"start": "1983-12-01"}), power.today)
    assert [query["start"] for query in power.asked] == ["19831201", "19840525"]


@pytest.mark.parametrize(
    ("asked", "wait_s"),
    [
        ("7", 7),
        ("Mon, 01 Mar 2021 06:00:40 GMT", 40),
        ("Monday, 01-Mar-21 06:00:40 GMT", 40),
        ("Mon Mar  1 06:00:40 2021", 40),
        ("Mon, 01 Mar 2021 05:00:00 GMT", 0),
        ("Tue, 02 Mar 2021 06:00:00 GMT", 300),
        ("soon", 0),
    ],
)
def test_retry_after_is_seconds_or_a_date_on_the_services_clock(site, power, asked, wait_s):
    power.faults, power.headers = [429], {"Retry-After": asked, "Date": "Mon, 01 Mar 2021 06:00:00 GMT"}
    with pytest.raises(BusyError) as busy:
        update(site.place, Station(**NAIROBI), Fetch(**power.settings), TODAY)
    assert busy.value.wait_s == wait_s


class Socks(socketserver.BaseRequestHandler):
    """SOCKS 5 for one request, which it passes to the stand-in and nowhere else."""

    def handle(self):
        self.request.recv(64)
        self.request.sendall(self.server.greeting)
        if not self.request.recv(64):
            return
        self.request.sendall(b"\x05\x00\x00\x01" + bytes(6))
        with socket.create_connection(self.server.upstream) as upstream:
            upstream.sendall(self.request.recv(65536))
            self.server.relayed += 1
            self.request.sendall(upstream.makefile("rb").read())


@pytest.fixture
def socks(power, monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with socketserver.TCPServer(("127.0.0.1", 0), Socks) as server:
        server.upstream, server.greeting, server.relayed = power.server_address, b"\x05\x00", 0
        monkeypatch.setenv("ALL_PROXY", f"socks5://127.0.0.1:{server.server_address[1]}")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_socks_proxy_is_used(site, power, socks):
    assert update(site.place, Station(**NAIROBI), Fetch(**power.settings), TODAY) == 784
    assert socks.relayed == 1


@pytest.mark.parametrize("greeting", [b"\x05\xff", b"HTTP/1.1 400 Bad Request\r\n\r\n"])
def test_a_proxy_that_refuses_or_is_not_socks(site, power, socks, greeting):
    socks.greeting = greeting
    with pytest.raises(BusyError, match="Check the proxy setting"):
        update(site.place, Station(**NAIROBI), Fetch(**power.settings), TODAY)
    assert power.asked == []


def test_a_moved_station_is_fetched_afresh(site, power):
    for latitude in (-1.3, 5):
        update(site.place, Station(**NAIROBI | {"latitude": latitude}), Fetch(**power.settings), TODAY)
    assert [query["start"] for query in power.asked] == ["20190101"] * 2


def test_an_id_is_never_a_path(site, power):
    station = NAIROBI | {"id": "../../x"}
    update(site.place, Station(**station), Fetch(**power.settings), TODAY)
    site.configure([station]).run()
    assert site.column("SELECT DISTINCT station_id FROM reference_daily") == ["../../x"]


@pytest.mark.parametrize("fault", ["cut", "silent"])
def test_a_broken_answer_leaves_no_file(site, power, fault):
    power.faults = [fault]
    with pytest.raises(BusyError):
        update(site.place, Station(**NAIROBI), Fetch(**power.settings, timeout_s=0.5), TODAY)
    assert list(site.place.raw.rglob("*")) == []


@pytest.mark.slow
def test_the_flow_retries_when_busy_but_not_when_refused(site, power):
    power.faults = [422, 429, 503]
    done = site.configure([NAIROBI, NAIROBI | {"id": "b"}], fetch=power.settings).cli("fetch")
    assert (done.returncode, len(power.asked)) == (1, 4)
    assert "station a: NASA POWER refused the request (HTTP 422): Please provide a correct start date." in done.stderr
    assert [folder.name for folder in site.place.raw.iterdir()] == ["b"]
