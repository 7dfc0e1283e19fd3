"""What is told of days that were made from a logger's mended samples."""

import datetime
import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from conftest import Site

from sunledger.demo.logger import simulated_logger
from sunledger.models.config import Station
from sunledger.models.data.parsed import Problem
from sunledger.models.errors import SunledgerError
from sunledger.tasks.assess import level_doubt
from sunledger.tasks.assess.trends import trends
from sunledger.tasks.notify import news
from sunledger.tasks.release.explain import Story
from sunledger.tasks.release.report import hours, review_queue
from sunledger.tasks.store.rows import StationRows
from sunledger.tasks.store.tables import to_rows

TUNIS = {"id": "a", "latitude": 36.83, "longitude": 10.23, "elevation_m": 4, "utc_offset": 1}
RECORD = simulated_logger(Station(**TUNIS))
CORRECTIONS = """station_id,start_date,end_date,action,value,reason
a,2009-02-10,,accept,,Seen
a,2009-02-11,,scale,1.05,Dusty
a,2009-02-12,,reject,,Covered
a,2009-02-13,,set,9,Register
a,2009-05-05,,accept,,Seen too
"""


def without(text, *beginnings):
    return "\n".join(line for line in text.splitlines() if not any(part in line[:16] for part in beginnings))


@pytest.fixture(scope="module")
def logger(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("logger")).configure([TUNIS], method="adaptive")
    (site.root / "corrections.csv").write_text(CORRECTIONS)
    site.put("a/x.csv", without(RECORD, "2009-05-05 11", "2009-05-05 12")).run()
    return site


def table(site, name):
    return StationRows(site.place.release(), ["a"]).rows(name, ["a"])["a"]


@pytest.mark.parametrize(
    ("date", "told", "untold"),
    [
        ("2009-06-10", ["made from mended samples.", "add up to 18.436", "sample_zeros\n  12:00"], "break"),
        ("2009-09-14", ["made from mended samples.", "give no total", "90% interval is"], "No file"),
        ("2008-06-01", ["moved to the right time", "at UTC+1"], "interpolating"),
        ("2009-11-03", ["By part_day", "Too little of the daylight"], "mended total"),
        ("2009-07-06", ["as it was read", "concerns diffuse", "It was read as"], "mended"),
        ("2009-02-10", ["as it was read", '"Seen"'], "mended"),
        ("2009-02-11", ["from a correction", "was taken off"], "break"),
        ("2009-02-12", ['"Covered"'], "mended"),
        ("2009-02-13", ["9.000 MJ/m²", "from a correction"], "mended"),
        ("2009-05-05", ["made from mended samples.", '"Seen too"'], "break"),
    ],
)
def test_a_logged_days_story(logger, date, told, untold):
    story = str(Story(logger.place, logger.place.release(), "a", datetime.date.fromisoformat(date)))
    assert [phrase for phrase in told if phrase not in story] == [], story
    assert untold not in story
    if total := logger.one(f"SELECT ghi_mj FROM daily WHERE date = '{date}'"):
        assert f"Global adds up to {total:.3f} MJ/m²" in story


def test_mended_days_wait_for_no_decision_and_leave_the_level_undoubted(logger):
    daily = table(logger, "daily")
    assert logger.one("SELECT count(*) FROM daily WHERE origin = 'adjusted'") > 250
    items = review_queue.periods(daily, [], [], None)
    assert {item["kind"] for item in items} <= {"box_mild", "box_extreme", "manual_reject", "manual_set"}
    assert level_doubt(to_rows(daily)).adjusted_fraction == 0


def test_mended_days_with_no_reading_count_in_both_trends():
    dates = pd.date_range("2001-01-01", "2012-12-31")
    ghi = 20 * (1 + 0.01 * (dates.year.to_numpy() - 2006.5))
    unread = dates.day == 9
    daily = {
        "date": dates.date,
        "ghi_mj": ghi,
        "ghi_observed_mj": np.where(unread, np.nan, ghi),
        "origin": np.where(unread, "adjusted", "observed"),
    }
    rows = trends(Station(id="a", latitude=0, longitude=0), to_rows(pa.table(daily)), to_rows(pa.table({})))
    assert [row["percent_per_decade"] for row in rows] == pytest.approx([10, 10], abs=0.3)


def test_the_loss_of_mended_days_stops_a_run(site):
    lacking_noon = without(RECORD, "2008-", " 12:00", " 13:00")
    site.configure([TUNIS], method="adaptive").put("a/x.csv", lacking_noon).run()
    assert site.one("SELECT count(ghi_observed_mj) FROM daily") == 0
    with pytest.raises(SunledgerError, match="would take observed days"):
        site.put("a/x.csv", without(lacking_noon, "2009-05", "2009-06")).run()


def test_a_faulty_period_is_news_once_however_it_grows():
    def item(when):
        message = f"on {when}, samples are nil in daylight. The samples are mended."
        return news._of_problem(Problem("warning", message, station_id="a"), set())

    first, grown, later = item("2009-06-10"), item("2 days from 2009-06-10 to 2009-06-11"), item("2009-12-01")
    assert news.new_items([grown], {first.subject: [first.wording]}) == []
    assert news.new_items([grown, later], {first.subject: [grown.wording]}) == [later]


def test_ten_years_of_noise_make_a_small_picture():
    rng, size = np.random.default_rng(0), 3653 * 24
    hourly = {
        "date": np.arange("2001-01-01", "2011-01-02", dtype="datetime64[D]").repeat(24),
        "hour": np.arange(size) % 24,
        "ghi_wm2": rng.uniform(0, 1400, size),
        "qc_flags": [[name] for name in rng.choice(hours.CAUSES, size).tolist()],
        "utc_offset": np.ones(size),
    }
    assert len(json.dumps(hours.picture(TUNIS, pa.table(hourly)))) < 200_000
