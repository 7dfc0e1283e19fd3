"""Calibrations that are lost or unused, and values that a later file withdraws. All readings are simulated."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml

from sunledger.models.statistics.calibration import fit_line
from sunledger.tasks.inspection.listing import list_files

STATION = {"id": "a", "latitude": -1.3, "longitude": 36.75}
DATES = pd.date_range("2015-01-01", periods=700)


def simulated(seed=1):
    random = np.random.default_rng(seed)
    truth = 9 + 17 * random.beta(3, 2, len(DATES))
    return truth, (truth / 0.042791 - 110) / 24 + random.normal(0, 1, len(DATES)), random


@pytest.mark.parametrize("late", [0, 1])
def test_a_lost_certificate_is_offered_and_not_applied(site, late):
    pyranometer, ml, _ = simulated()
    pyranometer[100:280] *= 0.75
    pyranometer[400:430] = 0
    site.put("a/p.csv", pd.DataFrame({"date": DATES, "ghi_mj": pyranometer}).to_csv(index=False))
    register = pd.DataFrame({"Date": DATES + pd.Timedelta(days=late), "Distillate (ml)": ml})
    site.put("a/r.csv", register.to_csv(index=False)).run()
    message = site.one("SELECT message FROM problems WHERE severity = 'error'")
    offer = yaml.safe_load(message[message.index("{") :])
    assert offer["a"] == pytest.approx(24, abs=0.8)  # plain regression would give 22
    assert offer["a"] * 14 + offer["b"] == pytest.approx(24 * 14 + 110, rel=0.01)
    assert 0.1 < float(re.search(r"± (\S+)", message)[1]) < 1.5
    assert ("read_next_morning: true" in message) == bool(late)
    assert site.one("SELECT count(ghi_mj) FROM readings WHERE instrument = 'gunn_bellani'") == 0


def test_a_noisy_reference_bounds_the_slope_and_an_unrelated_one_gives_none():
    truth, ml, random = simulated()
    month = np.arange(len(ml)) // 30
    line = fit_line(ml, truth + random.normal(0, 1.5, len(ml)), month, exact=False)
    assert abs(line.slope - 24 * 0.042791) < line.errors[0] < 0.2
    assert fit_line(ml, random.permutation(truth), month, exact=True) is None
    assert fit_line(ml, truth * np.where(month % 2, 0.7, 1), month, exact=True) is None


def test_a_calibration_that_nothing_uses(site):
    calibrations = [{"instrument": "gunn_bellani", "start": f"{y}-01-01", "a": 24, "b": 110} for y in (2000, 2091)]
    calibrations.append({"instrument": "pyranometer", "start": "2019-01-01", "mj_per_count": 1.08})
    site.configure([STATION | {"calibrations": calibrations}])
    site.put("a/r.csv", "Date,Distillate (ml)\n2019-03-01,14\n").run()
    unused = sorted(text.split(":")[0] for text in site.column("SELECT message FROM problems"))
    assert unused == [
        "nothing uses its gunn_bellani calibration of 2091-01-01",
        "nothing uses its pyranometer calibration of 2019-01-01",
    ]


def test_inspect_does_not_call_a_calibration_unused_for_one_file(site):
    calibrations = [{"instrument": "gunn_bellani", "start": f"{y}-01-01", "a": 24, "b": 110} for y in (2000, 2019)]
    site.configure([STATION | {"calibrations": calibrations}]).put("a/t.csv", "date,tmax_c\n2019-03-01,27\n")
    site.put("a/2018.csv", "Date,Distillate (ml)\n2018-03-01,14\n")
    site.put("a/2019.csv", "Date,Distillate (ml)\n2019-03-01,14\n")
    assert [line.trouble for line in list_files(site.place, site.place.raw)] == [None] * 3


@pytest.mark.parametrize("blank", ["", "-999"])
def test_a_withdrawn_value_is_named_and_kept(site, blank):
    site.put("a/1.csv", f"date,ghi_mj\n2019-03-01,{blank}\n2019-03-02,9.1\n2019-03-03,17\n")
    site.put("a/2.csv", f"date,ghi_mj\n2019-03-01,16\n2019-03-02,{blank}\n2019-03-03,17\n").run()
    file, line, message = site.one("SELECT source_file, source_line, message FROM problems")
    assert (file, line) == ("a/2.csv", 3) and "missing on 2019-03-02, where a/1.csv has 9.1." in message
    assert site.column("SELECT ghi_mj FROM daily ORDER BY date") == [16, 9.1, 17]
