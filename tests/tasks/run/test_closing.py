"""Closed years stay put, and the open period carries on from them."""

import numpy as np
import pandas as pd
import pytest
from networks import adaptive, days, network

from sunledger.tasks import summarise
from sunledger.tasks.release import difference
from sunledger.tasks.store import parts

RECORDS = [
    record.assign(ghi_mj=record.ghi_mj.mask(record.index.day == 5 + n)) for n, record in enumerate(network(3, 6))
]
RECORDS[0].loc["2003-06-10":, "ghi_mj"] *= 0.8


def until(day, records=RECORDS):
    return [record[:day] for record in records]


def closed_files(site):
    hashes = site.place.current().manifest()["tables"]
    return {name: sha256 for name, sha256 in hashes.items() if parts.identify(name)[1]}


def causes(site):
    before, after = site.place.releases()[-2:]
    return dict(
        difference.changed_days(before, after, 0)
        .execute("SELECT why, min(year(date)) FROM changes GROUP BY 1")
        .fetchall()
    )


def test_new_days_and_a_new_station_leave_closed_years_alone_until_another_closes(site):
    first = closed_files(adaptive(site, *until("2005-08-01")))
    assert site.place.current().manifest()["closed_through"] == 2004
    newcomer = network(4, 6)[3]["2005-09-01":"2006-03-01"]
    assert closed_files(adaptive(site, *until("2006-03-01"), newcomer)) == first != {}
    assert min(causes(site).values()) == 2005
    assert site.one("SELECT min(n), max(n) FROM (SELECT count(*) n FROM monthly GROUP BY station_id, year, month)") == (
        1,
        1,
    )
    assert (
        site.one(
            "SELECT count(*) FROM mass_curves a JOIN mass_curves b USING (station_id, month) "
            "WHERE b.year = a.year + 1 AND b.cumulative_mj <= a.cumulative_mj"
        )
        == 0
    )

    adaptive(site, *until("2006-03-31"), newcomer)
    assert site.place.current().manifest()["closed_through"] == 2005
    assert causes(site)["a year closed or reopened, so all years were judged again"] == 2001


def test_the_open_period_is_mended_to_the_level_of_the_closed_years(site):
    found, true = days(adaptive(site, *until("2006-08-01")))["2006":], network(1, 6)[0]["2006":"2006-08-01"]
    assert set(found.origin) == {"adjusted", "filled"}
    assert found.ghi_mj.sum() == pytest.approx(true.ghi_mj.sum(), rel=0.02)


def test_the_office_can_hold_the_line_and_old_files_still_count(site):
    first = closed_files(adaptive(site, *until("2004-08-01"), closed_through=2003))
    assert closed_files(adaptive(site, *until("2006-08-01"), closed_through=2003)) == first
    retyped = [record.copy() for record in until("2006-08-01")]
    retyped[1].loc["2002-03-03", "ghi_mj"] -= 1
    assert closed_files(adaptive(site, *retyped, closed_through=2003)) != first
    assert causes(site)["reading changed"] == 2002


def test_a_few_mistyped_years_close_nothing(site):
    record = RECORDS[1][:"2002-08-01"]
    adaptive(site, pd.concat([record, record[:20].shift(730, freq="D")]))
    assert site.place.current().manifest()["closed_through"] == 2001


def test_a_station_that_fails_in_the_open_period_as_a_year_closes_keeps_each_day_once(site, monkeypatch):
    adaptive(site, *until("2003-03-01")[:1])
    monkeypatch.setattr(summarise, "whole_record", lambda *_: 1 / 0)
    assert site.put("a/x.csv", RECORDS[0][:"2003-06-01"].round(2).to_csv()).run().stations_failed == 1
    assert site.one("SELECT count(*), count(DISTINCT date), max(date)::TEXT FROM daily") == (790, 790, "2003-03-01")


@pytest.mark.parametrize(("count", "factor"), [(2, 0.78), (3, 1.25)])
def test_a_sensor_that_failed_three_weeks_ago_is_named(site, count, factor):
    records = [record[:"2003-09-20"].copy() for record in network(count, 3)]
    records[1].loc["2003-08-31":, "ghi_mj"] *= factor
    adaptive(site, *records)
    key, start, adjusted = site.one("SELECT station_id, start_date, adjusted FROM breaks")
    assert (key, adjusted) == ("b", False)
    assert abs(np.datetime64(start) - np.datetime64("2003-08-31")) <= np.timedelta64(2)
    assert site.column("SELECT station_id FROM problems WHERE message LIKE 'its sensor has just gone wrong%'") == ["b"]
