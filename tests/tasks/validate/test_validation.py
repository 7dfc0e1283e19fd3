"""A failed suite publishes nothing, and says which rows failed."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from samples import weather

from sunledger import SunledgerError
from sunledger.expectations.suites import columns_checked
from sunledger.expectations.validate import validate
from sunledger.tasks.fill import classic
from sunledger.tasks.summarise import days
from sunledger.tasks.validate import suites


def test_a_wrong_value_stops_publication(site, monkeypatch):
    first = site.put("a/x.csv", weather(1).to_csv()).run()

    def faulty_fill(*arguments, fill=classic.fill):
        filled = fill(*arguments)
        filled.ghi[40] = 45
        return filled

    monkeypatch.setattr(classic, "fill", faulty_fill)
    with pytest.raises(SunledgerError) as error:
        site.put("a/x.csv", weather(2).to_csv()).run(validate=True)
    assert '"ghi_mj is at most h0_mj" fails on 1 rows' in str(error.value)
    assert "station_id=a, date=2001-02-10, ghi_mj=45.0" in str(error.value)
    assert [release.id for release in site.place.releases()] == [first.release]
    assert site.one("SELECT count(*) FROM daily") == 365


def test_a_lost_day_stops_publication(site, monkeypatch):
    whole = days.daily
    monkeypatch.setattr(days, "daily", lambda *arguments: whole(*arguments).pick([0, 1, 3, *range(3, 365)]))
    with pytest.raises(SunledgerError, match=r"(?s)each day follows the one before.*date=2001-01-04"):
        site.put("a/x.csv", weather(1).to_csv()).run(validate=True)
    assert not site.place.link.exists()


@pytest.mark.slow
def test_only_bytes_that_the_same_code_has_passed_are_not_judged_again(site, monkeypatch):
    def judged(years, **options):
        site.put("a/x.csv", weather(years).to_csv()).run(validate=True, **options)
        return {outcome["table"] for outcome in site.place.current().manifest()["validation"]}

    first = judged(1)
    assert {"daily", "file_columns"} <= first
    assert {"daily", "file_columns"} & judged(2) == {"daily"}
    assert judged(2, full=True) >= first
    monkeypatch.setattr(suites, "versions", lambda: {"code": "another"})
    assert "file_columns" in judged(1, allow_removal=True)


def test_a_whole_number_out_of_bounds_is_shown_as_stored():
    rows = pd.DataFrame({name: [1, 1] for name in columns_checked("monthly")})
    rows["month"] = np.array([12, 13], np.int32)
    (outcome,) = [outcome for outcome in validate("monthly", rows) if outcome.expectation == "month is 1 to 12"]
    assert (outcome.failed, outcome.examples) == (1, ("station_id=1, year=1, month=13",))


USES_THE_DEFERRED_LIBRARIES = """
import sys
from sunledger.tasks.validate import preload
preload()
assert not {"altair", "scipy.stats"} & sys.modules.keys()

import great_expectations.expectations as gxe, pandas as pd
from sunledger.expectations.validate import batch_of
with batch_of("x", pd.DataFrame({"a": [1, 1, 1, 2]})) as batch:
    halves = {"values": [1, 2], "weights": [0.5, 0.5]}
    result = batch.validate(gxe.ExpectColumnKLDivergenceToBeLessThan(column="a", partition_object=halves, threshold=1))
print(result.result["observed_value"])

import altair, scipy.stats
assert altair.__file__ and scipy.stats.__file__
"""


def test_libraries_left_out_of_the_import_still_serve_a_suite_and_the_caller():
    done = subprocess.run([sys.executable, "-c", USES_THE_DEFERRED_LIBRARIES], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert float(done.stdout) == pytest.approx(0.75 * np.log(1.5) + 0.25 * np.log(0.5))


def test_a_column_is_judged_unless_it_is_all_null(site):
    record = weather(1).assign(cloud_percent=np.nan)
    record.loc["2001-03-01", "cloud_percent"] = 50
    site.put("a/x.csv", record.to_csv()).run(validate=True)
    judged = {row["expectation"].split()[0] for row in site.place.current().manifest()["validation"]}
    assert "cloud_percent" in judged and "rh_percent" not in judged
