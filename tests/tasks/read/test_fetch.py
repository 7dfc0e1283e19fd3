"""Fetching, against a local stand-in for NASA POWER."""

import datetime
import json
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
        radiation = {day: self.server.value if day <= days[-8] else -999 for day in days}  # a week behind
        status, body = 200, power_json({GHI: radiation}, point=(float(query["longitude"]), float(query["latitude"])))
        fault = self.server.faults.pop(0) if self.server.faults else None
        if fault == "silent":
            self.server.closing.wait(5)
            return
        if fault == "cut":
            body = body[: len(body) // 2]
        elif fault:
            status, body = fault, json.dumps({"messages": ["Please provide a correct start date."]})
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def power():
    with ThreadingHTTPServer(("127.0.0.1", 0), Power) as server:
        server.asked, server.faults, server.value, server.closing = [], [], 18.0, threading.Event()
        server.settings = {
            "base_url": f"http://127.0.0.1:{server.server_port}",
            "start": "2019-01-01",
            "backoff_s": 0.01,
        }
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.closing.set()
        server.shutdown()


def test_only_new_and_provisional_days_are_asked_for_again(site, power):
    station, settings = Station(**NAIROBI), Fetch(**power.settings)
    assert update(site.place, station, settings, TODAY) == 784
    power.value = 19.0
    update(site.place, station, settings, TODAY + datetime.timedelta(10))
    assert [(query["start"], query["end"]) for query in power.asked] == [
        ("20190101", "20210301"),
        ("20201021", "20210311"),
    ]
    site.run()
    assert site.sql("SELECT ghi_mj, count(*) FROM reference_daily WHERE ghi_mj > 0 GROUP BY 1 ORDER BY 1") == [
        (18, 659),
        (19, 135),
    ]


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


def test_the_flow_retries_when_busy_but_not_when_refused(site, power):
    power.faults = [422, 429, 503]
    done = site.configure([NAIROBI, NAIROBI | {"id": "b"}], fetch=power.settings).cli("fetch")
    assert (done.returncode, len(power.asked)) == (1, 4)
    assert "station a: NASA POWER refused the request (HTTP 422): Please provide a correct start date." in done.stderr
    assert [folder.name for folder in site.place.raw.iterdir()] == ["b"]
