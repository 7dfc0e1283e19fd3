"""Direct normal radiation: which columns are believed to be it."""

import pytest

from sunledger.models.config import Source
from sunledger.tasks.read import parse
from sunledger.tasks.read.vocabulary import Meaning, meaning


def table(heading, step="hour", value=lambda n: 10 * n, title=""):
    stamp = "2001-03-01 {:02}:00" if step == "hour" else "2001-03-{:02}"
    rows = (f"{stamp.format(n)},{100 + n},{value(n)}" for n in range(1, 24))
    return "\n".join([f"{title}date,ghi_wm2,{heading}", *rows, ""]).encode()


def read(data, **source):
    return parse("a/x.csv", data, Source.model_validate(source))


def beams(parsed):
    return [series.value[:2].tolist() for series in parsed.series if series.variable == "dni"]


@pytest.mark.parametrize(
    "heading",
    ["Direct normal radiation (W/m2)", "DNI [W/m²]", "dni_wm2", "Beam normal (W/m2)", "Normal incidence (W/m2)"],
)
def test_headings_that_say_normal_are_read(heading):
    assert meaning(heading) == Meaning("dni", "W/m2")
    assert beams(read(table(heading))) == [[10, 20]]


@pytest.mark.parametrize(
    "name", ["Direct horizontal", "DNI on a horizontal surface", "Clearsky DNI", "DNI calc", "Global normal", "Normal"]
)
def test_its_relatives_are_not(name):
    assert meaning(f"{name} (W/m2)") is None


@pytest.mark.parametrize("heading", ["Direct (W/m2)", "Beam radiation (W/m2)"])
def test_a_bare_direct_waits_for_a_person(heading):
    parsed = read(table(heading))
    assert beams(parsed) == []
    assert any("on the horizontal" in one.message and "dni: {name:" in one.message for one in parsed.problems)
    assert beams(read(table(heading), columns={"dni": {"name": heading, "unit": "W/m2"}})) == [[10, 20]]


def test_the_beam_above_the_atmosphere_is_vetoed():
    parsed = read(table("DNI (W/m2)", value=lambda n: 1380))
    assert beams(parsed) == []
    assert any("above the atmosphere" in one.message for one in parsed.problems)


def test_daily_totals_are_said_not_to_be_used():
    parsed = read(table("DNI (MJ/m2)", "day", lambda n: n))
    assert beams(parsed) == []
    assert parsed.columns[-1].read_as is None
    assert "not used" in parsed.columns[-1].reason


@pytest.mark.parametrize(
    ("step", "query", "expected"),
    [
        ("hour", "SELECT min(dni_wm2) FROM reference_hourly", 10),
        ("day", "SELECT min(dni_mj) FROM reference_daily", 10 * 0.0864),
    ],
)
def test_a_gridded_series_keeps_it(site, step, query, expected):
    site.configure(sources=[{"files": "a/x.csv", "dataset": "gridded"}]).put("a/x.csv", table("dni_wm2", step)).run()
    assert site.one(query) == pytest.approx(expected)
