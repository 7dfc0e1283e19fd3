"""Suites in the workspace's suites/ folder."""

import json
import re
from pathlib import Path

import pytest
from conftest import NAIROBI, DirectRunner
from inboxes import inbox, morning

from sunledger import ConfigError, SunledgerError
from sunledger.flows.ingest import pipeline
from sunledger.tasks.release.report import write_report
from sunledger.tasks.run.opening import open_rebuild

MANUAL = (Path(__file__).parents[3] / "docs/alerts.md").read_text("utf-8")
(EXAMPLE,) = re.findall(r"```yaml suites/daily.yaml\n(.*?)```", MANUAL, re.DOTALL)
DAYS = "date,ghi_mj,tmax_c\n2001-01-01,20,25\n2001-01-02,21,46\n"


def suite(site, text, name="daily.yaml"):
    (site.root / "suites").mkdir(exist_ok=True)
    (site.root / "suites" / name).write_text(text, "utf-8")
    return site


def one(kind, kwargs, severity="warning"):
    return f"expectations:\n  - type: expect_{kind}\n    kwargs: {{{kwargs}}}\n    severity: {severity}\n"


def verdicts(site):
    return site.place.current().manifest()["suites"]


def test_the_manuals_example_warns_then_stops(site, tmp_path):
    with inbox() as hook:
        summary = morning(suite(site.configure(notify=hook.url).put("a/x.csv", DAYS), EXAMPLE))
        found = "1 of 2 rows, such as station_id=a, date=2001-01-02, tmax_c=46.0"
        assert found in summary.attention[0] and found in hook.take()[0]
        write_report(site.place.current(), tmp_path / "report.html", [])
        page = (tmp_path / "report.html").read_text("utf-8")
        assert f"failed: {found}" in page and "Nine days in ten have a value" in page
        morning(site.put("a/x.csv", DAYS + "2001-01-03,22,47\n"))
        assert hook.take() == []
        with pytest.raises(SunledgerError, match='"Nine days in ten have a value" fails'):
            morning(site.put("a/y.csv", "date,tmax_c\n2001-01-30,25\n"))
        assert "Nine days in ten" in hook.take()[0]
    assert site.one("SELECT count(*) FROM daily") == 3


@pytest.mark.slow
def test_a_suite_sees_shared_files_and_is_kept_for_a_rebuild(site):
    site.configure([NAIROBI | {"id": f"s{n}", "longitude": 3 * n} for n in range(34)])
    for n in range(0, 34, 3):
        site.put(f"s{n}/x.csv", DAYS)
    site.run()
    assert len(site.place.current().files("daily")) > 1
    summary = suite(site, one("table_row_count_to_equal", "value: 24", "critical")).run()
    assert (summary.published, summary.stations_redone) == (True, 0)
    before = site.place.current().manifest()
    suite(site, one("table_row_count_to_equal", "value: 1", "critical"))
    with open_rebuild(site.place, None) as job:
        pipeline(job, DirectRunner(job, False))
    assert verdicts(site) == before["suites"] and [row["rows"] for row in verdicts(site)] == [24]
    assert site.place.current().manifest()["tables"] == before["tables"]


def test_ids_dates_conditions_empty_tables_and_the_librarys_own_json(site):
    import great_expectations as gx

    site.configure([NAIROBI | {"id": "063740"}, NAIROBI | {"id": "7"}]).put("063740/x.csv", DAYS).put("7/x.csv", DAYS)
    saved = gx.ExpectationSuite("ours", [gx.expectations.ExpectColumnMaxToBeBetween(column="ghi_mj", max_value=30)])
    suite(site, json.dumps(saved.to_json_dict()), "daily.a.json")
    suite(site, one("column_values_to_not_be_in_set", "column: station_id, value_set: [063740, 7]"), "daily.b.yml")
    suite(site, one("column_values_to_be_between", "column: date, min_value: 2001-01-02"), "daily.c.yml")
    suite(site, one("column_values_to_be_in_set", "column: date, value_set: [2001-01-02]"), "daily.d.yml")
    where = """row_condition: 'station_id == "7"', condition_parser: pandas"""
    suite(site, one("column_values_to_be_between", f"column: tmax_c, max_value: 45, {where}"), "daily.e.yml")
    suite(site, one("column_max_to_be_between", "column: date, min_value: 2001-01-02"), "daily.f.yml")
    suite(site, one("column_values_to_be_between", "column: factor, max_value: 2"), "breaks.yml").run()
    assert [row["found"][:6] for row in verdicts(site)] == ["", "", "4 of 4", "2 of 4", "2 of 4", "1 of 2", ""]
    assert "station_id=7, date=2001-01-02" in verdicts(site)[5]["found"]


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("dayly.yaml", EXAMPLE, 'Did you mean "daily"'),
        ("daily.json", "{", "line 1: this is not valid JSON"),
        ("daily.yaml", "", "not a suite"),
        ("daily.yaml", EXAMPLE.replace("tmax_c", "tmax"), 'Did you mean "tmax_c"'),
        ("daily.yaml", EXAMPLE.replace("warning", "warn"), "line 5"),
        ("daily.yaml", EXAMPLE.replace("be_between", "be_betwen"), 'Did you mean "expect_column_values_to_be_between"'),
        ("daily.yaml", EXAMPLE.replace("max_value", "maximum"), "expectation 1.*maximum"),
        ("daily.yaml", one("column_mean_to_be_between", "column: origin, max_value: 1"), "cannot be run"),
    ],
    ids=lambda value: value[:16],
)
def test_a_broken_suite_is_a_clear_error(site, name, text, said):
    with pytest.raises(ConfigError, match=f"suites/{name}.*{said}"):
        suite(site.put("a/x.csv", DAYS), text, name).run()
    assert not site.place.releases()
