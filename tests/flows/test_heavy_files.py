"""No one file ends a run, even by taking all the memory there is."""

import shutil
import subprocess
import sys

import pytest

from sunledger.models.errors import SunledgerError
from sunledger.tasks.run import intake

KILLS_ITS_READER = """
import os, sys
import sunledger
from sunledger.tasks.run import intake

def read_or_die(job, files):
    from sunledger.tasks.run import intake
    if any(file.path == "a/07.csv" and not file.fault for file in files):
        os._exit(9)
    return intake.read_files(job, files)

intake.read_files = read_or_die
sys.exit(sunledger.run(sys.argv[1]).exit_status)
"""


def day(year, value=18):
    return f"date,ghi_mj\n{year}-03-01,{value}\n"


@pytest.fixture
def exhausting(monkeypatch):
    """Reading a file that holds one of these texts runs out of memory."""
    texts, parse = [], intake.reading.parse

    def read(path, data, *rest):
        if any(text in data for text in texts):
            raise MemoryError
        return parse(path, data, *rest)

    monkeypatch.setattr(intake.reading, "parse", read)
    return texts


def test_a_file_that_exhausts_memory_keeps_its_last_version_and_is_tried_again(site, exhausting):
    site.put("a/1.csv", day(2001)).run()
    exhausting.append(b"19")
    assert site.put("a/1.csv", day(2001, 19)).put("a/2.csv", day(2002, 20)).run().exit_status == 3
    assert site.column("SELECT ghi_mj FROM readings") == [18, 20]
    assert "memory ran out" in site.one("SELECT message FROM problems WHERE severity = 'error'")
    exhausting.clear()
    assert site.run().exit_status == 0
    assert site.column("SELECT ghi_mj FROM readings") == [19, 20]


def test_published_days_are_not_dropped_for_lack_of_memory(site, exhausting):
    site.put("a/1.csv", day(2001)).run()
    exhausting.append(b"2001")
    shutil.rmtree(site.place.processed / "parsed")
    with pytest.raises(SunledgerError, match=r"a/1\.csv, which was read before"):
        site.put("a/2.csv", day(2002)).run()


@pytest.mark.slow
def test_a_file_that_kills_its_worker_is_refused_alone(site):
    for n in range(45):
        site.put(f"a/{n:02}.csv", day(1970 + n))
    done = subprocess.run([sys.executable, "-c", KILLS_ITS_READER, site.root], capture_output=True, text=True)
    assert done.returncode == 3, done.stderr
    assert site.column("SELECT source_file FROM files WHERE status = 'refused'") == ["a/07.csv"]
    assert site.one("SELECT count(*) FROM readings") == 44
