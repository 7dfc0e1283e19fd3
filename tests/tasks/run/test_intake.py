"""Parsed copies give back what was read, and a file read from its tail gives what the whole file does."""

import datetime
import json
import random
from dataclasses import asdict, replace

import forms
import numpy as np
import provider_files
import pytest
import reference_files
from conftest import NAIROBI
from samples import toa5, weather

from sunledger.models.config import Source, Station
from sunledger.models.data.parsed import Piece, Series
from sunledger.models.errors import SunledgerError
from sunledger.tasks.read import parse
from sunledger.tasks.run import intake
from sunledger.tasks.run.intake import packing, reading
from sunledger.tasks.run.job import Job
from sunledger.tasks.run.opening import open_job

STATION = Station(**NAIROBI)
START = datetime.datetime(2001, 1, 1)


def exactly(value):
    """Pieces in a form that compares bit for bit."""
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.tobytes()
    if isinstance(value, list):
        return [exactly(item) for item in value]
    if isinstance(value, dict):
        return [(key, exactly(item)) for key, item in value.items()]
    return exactly(vars(value)) if hasattr(value, "__dataclass_fields__") else value


class Mornings:
    """Runs the read stage alone on each new version of one file."""

    def __init__(self, site, monkeypatch):
        self.site, self.state, self.parsed_whole = site, {}, []
        monkeypatch.setattr(Job, "state", lambda job: self.state)
        monkeypatch.setattr(reading, "parse", lambda *given: self.parsed_whole.append(given[0]) or parse(*given))

    def start(self, data):
        self.state = {}
        self.read(data)

    def read(self, data):
        """Whether it was read from its tail. Either way, the result must be that of the whole file."""
        self.parsed_whole.clear()
        with open_job(self.site.put("a/x.csv", data).place) as job:
            notes = intake.read_files(job, intake.unread(job))
            from_tail = not self.parsed_whole
            wanted = intake.read_files(job, job.inputs)
            assert notes == wanted
            for station in job.config.stations:
                assert exactly(intake.pieces(job, station, notes)) == exactly(intake.pieces(job, station, wanted))
        self.state = json.loads(json.dumps({"notes": [asdict(note) for note in notes]}))
        return from_tail


@pytest.fixture
def mornings(site, monkeypatch):
    return Mornings(site, monkeypatch)


def daily(rng, days=1100):
    def row():
        values = [round(rng.uniform(2, 30), 2), rng.randrange(900, 30000), round(rng.uniform(5, 35), 1), 0.5]
        return [value if rng.random() > 0.03 else None for value in values]

    first = datetime.date(rng.choice([1947, 1997, 2011]), 1, rng.randrange(1, 29))
    return forms.Table(first, [row() for _ in range(days)])


def instants(count, minutes):
    return [START + datetime.timedelta(minutes=minutes * n) for n in range(1, count + 1)]


def some_file(rng):
    kind = rng.choice(["daily", "daily", "samples", "toa5", "stations", "knmi"])
    if kind == "daily":
        varied = {name: rng.choice(forms.CHOICES[name]) for name in ("dates", *rng.sample(list(forms.CHOICES)[1:], 5))}
        if varied.get("decimal") == "," or varied.get("thousands"):
            varied["delimiter"] = ";"
        return forms.write(daily(rng), **varied)
    watts = [round(rng.uniform(0, 900), 1) for _ in range(1200)]
    if kind == "samples":
        samples = dict(zip(instants(1200, 10), watts, strict=True))
        return forms.write_samples(samples, rng.choice(list(forms.STAMPS)))
    if kind == "toa5":
        return toa5(instants(1200, 60), watts)
    days = list(zip(instants(1200, 1440), watts, strict=True))
    if kind == "stations":
        rows = (f"{key},{day:%Y-%m-%d},{value / 30:.2f}\n" for day, value in days for key in "ab")
        return "".join(["station,date,ghi_mj\n", *rows]).encode()
    rows = (f"  260,{day:%Y%m%d},   10,  215,   12,{3 * value:5.0f},    0\n" for day, value in days)
    return "".join(["# STN,YYYYMMDD,   TN,   TX,   SQ,    Q,   RH\n\n", *rows]).encode()


def spoiled(rng, line):
    at = rng.randrange(len(line) - 1)
    return line[:at] + rng.choice([b"", b"0", b"9", b",", b".", b"x", b'"', b"\r", b"\n", b"\xe9"]) + line[at + 1 :]


def test_a_file_read_from_its_tail_gives_what_the_whole_file_does(site, mornings):
    site.configure([NAIROBI, NAIROBI | {"id": "b"}])
    rng, from_tail = random.Random(18), []
    for _ in range(20):
        lines = some_file(rng).splitlines(keepends=True)
        if rng.random() < 0.4:
            at = rng.randrange(len(lines) - 12, len(lines) - 2)
            lines[at] = spoiled(rng, lines[at])
        first, *later = (len(lines) - left for left in (rng.randrange(14, 120), 13, rng.randrange(1, 13), 0))
        mornings.start(b"".join(lines[:first]))
        from_tail += [mornings.read(b"".join(lines[:count])) for count in later]
    assert 0.4 < np.mean(from_tail) < 0.9


RECORD = weather(3).to_csv()  # to 1 January 2004


def test_a_new_day_is_read_from_the_tail(mornings):
    mornings.start(RECORD)
    assert mornings.read(RECORD + "2004-01-02,18.25,25.0,14.5,\n")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (RECORD + "2004-01-02,18.25,25.0,14.5,1", "2.5\n"),
        (RECORD, "2004-01-02,18.25,25.0,14.5,1"),
        (RECORD, "2004-01-02,1B.25,25.0,14.5,0.0\n"),
        (RECORD, "2004-01-02,18.25,25.0,14.5,1.016\n"),
        (RECORD, "2004-01-02,18.25,99.9,14.5,0.0\n"),
        (RECORD, "2014-01-02,18.25,25.0,14.5,0.0\n"),
        (RECORD, "2002-06-02,18.25,25.0,14.5,0.0\n"),
        (RECORD, "13/01/2004,18.25,25.0,14.5,0.0\n"),
        (RECORD, "date,ghi_kwh\n2004-01-02,5.25\n"),
        (RECORD + "date,ghi_kwh,tmax_c,tmin_c,precip_mm\n", "2004-01-02,5.25,25.0,14.5,0.0\n"),
    ],
    ids=["old cut", "new cut", "slip", "thousands", "code", "stray", "repeat", "order", "new header", "old header"],
)
def test_the_whole_file_is_read_at_any_doubt(mornings, old, new):
    mornings.start(old)
    assert not mornings.read(old + new)


def test_a_file_that_grew_and_was_also_edited_is_read_whole(mornings):
    mornings.start(RECORD + "2004-01-02,18.25,25.0,14.5,0.0\n")
    edited = RECORD.replace("2002-06-02,1", "2002-06-02,0").replace("2002-06-02,2", "2002-06-02,0")
    assert edited != RECORD
    assert not mornings.read(edited + "2004-01-02,18.25,25.0,14.5,0.0\n2004-01-03,18.25,25.0,14.5,0.0\n")


def test_a_rolling_file_is_read_whole(site, mornings):
    site.configure(sources=[{"files": "a/x.csv", "rolling": True}])
    mornings.start(RECORD)
    assert not mornings.read(RECORD + "2004-01-02,18.25,25.0,14.5,0.0\n")


def test_every_kind_of_file_comes_back_from_its_copy():
    files = [sample.data for sample in provider_files.SAMPLES] + [*reference_files.SAMPLES.values(), RECORD.encode()]
    for data in files:
        parsed = parse("a/x.csv", data, Source(), [STATION])
        site = next(iter(parsed.sites.values()), None)
        pieces = [Piece("a/x.csv", "older", Source(), STATION, parsed.series, parsed.references, site)]
        assert exactly(packing.unpack(packing.pack(pieces), "a/x.csv", Source(), STATION)) == exactly(pieces)


@pytest.mark.parametrize("odd", [-0.0, np.inf, -np.nan, 1 / 3, 0.125, -3276.8, 3276.8, -214748364.8, 1e300])
def test_a_value_unlike_the_others_comes_back_from_its_copy(odd):
    values = np.arange(1000) / 10
    values[501] = odd
    time = np.datetime64("1900-01-01T00:00:00") + np.random.default_rng(0).integers(0, 5 * 10**9, 1000)
    pieces = [Piece("x", None, Source(), STATION, [Series(None, "ghi", "W/m2", time, values, np.arange(1000))])]
    assert exactly(packing.unpack(packing.pack(pieces), "x", Source(), STATION)) == exactly(pieces)


def copies(site):
    return {path.name: path.stat().st_size for path in (site.place.processed / "parsed").iterdir()}


def test_a_new_day_adds_one_small_copy_in_place_of_the_last(site):
    site.put("a/x.csv", RECORD).run()
    first, text = copies(site), RECORD
    for day in (2, 3):
        text += f"2004-01-0{day},18.25,25.0,14.5,0.0\n"
        site.put("a/x.csv", text).run()
        (added,) = copies(site).items() - first.items()
        assert first.items() < copies(site).items()
        assert added[1] < 2000
    assert site.one("SELECT count(*) FROM daily") == 1098


@pytest.mark.parametrize("harm", [lambda data: data[:-1], lambda data: data[:-9] + b"x" + data[-8:], None])
def test_a_sound_copy_is_used_and_a_damaged_one_is_made_again(site, harm):
    site.put("a/x.csv", RECORD).run()
    with open_job(site.place) as job:
        assert intake.unread(job) == []
        notes = intake.all_notes(job, [])
        wanted = exactly(intake.pieces(job, STATION, notes))
        (copy,) = (site.place.processed / "parsed").iterdir()
        copy.write_bytes(harm(copy.read_bytes())) if harm else copy.unlink()
        with pytest.raises(SunledgerError, match="lost or damaged"):
            intake.pieces(job, STATION, notes)
        assert exactly(intake.pieces(job, STATION, intake.read_files(job, intake.unread(job)))) == wanted


def test_a_release_that_is_not_made_current_leaves_the_copies_as_they_were(site):
    site.put("a/x.csv", RECORD).run()
    before = copies(site)
    with open_job(site.put("a/x.csv", weather(1).to_csv()).place) as job:
        notes = intake.read_files(job, job.inputs)
        assert copies(site) != before
        intake.forget_others(replace(job, make_current=False), notes)
    assert copies(site) == before
