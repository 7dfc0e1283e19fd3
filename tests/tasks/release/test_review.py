"""Deciding in the report, in a real browser, and finding the decision in the next release."""

import csv
import re
from datetime import date, timedelta

import numpy as np
import pyarrow as pa
import pytest
from conftest import NAIROBI, Site
from samples import weather
from test_report import page  # noqa: F401

from sunledger.tasks.release.report import review, review_evidence, review_queue, write_report

HEADER = "station_id,start_date,end_date,action,value,reason\n"
HOSTILE = '=1+1, "Ng\'ong" é </script><i>x'


def days(read, qc, flags, first="2001-12-29"):
    """H0 is 36 MJ/m² and the published value 18, which is 5 kWh/m²."""
    size = len(read)
    return pa.table(
        {
            "date": [date.fromisoformat(first) + timedelta(n) for n in range(size)],
            "ghi_observed_mj": pa.array(read, pa.float64()),
            "origin": ["observed"] * size,
            "qc": pa.array(qc, pa.string()),
            "qc_flags": pa.array(flags, pa.list_(pa.string())),
            **{name: [value] * size for name, value in {"h0_mj": 36.0, "ghi_mj": 18.0, "kt": 0.5}.items()},
        }
    )


def test_runs_pass_over_gaps_but_never_a_sound_reading():
    late = ["date_late", "tmax_outlier"]
    daily = days(
        [14.4, None, 9999, 14.4, 18, 14.4],
        ["suspect", None, "rejected", "suspect", "pass", "suspect"],
        [late, [], ["above_h0"], late, [], ["disagrees"]],
    )
    items = review_queue.periods(daily, [], [np.full(6, 21.6)], None)
    assert [(one["start"], one["end"], one["kind"], one["kwh"], one["suggestion"]) for one in items] == [
        ("2001-12-29", "2002-01-01", "date_late", 4, ["shift", -1]),
        ("2002-01-03", "2002-01-03", "disagrees", 2, None),
        ("2001-12-31", "2001-12-31", "above_h0", 5, None),
    ]


@pytest.mark.parametrize(
    ("closed", "flag", "expected"),
    [
        (2001, "break", [("partly adjusted", 6, ["scale", 1.25])]),
        (2000, "break", [("adjusted", 3, ["scale", 1.25]), ("suspect", 3, ["scale", 1.25])]),
        (2001, "manual_scale", [("partly adjusted", 6, None)]),
    ],
)
def test_a_fault_across_the_closed_line_is_one_item(closed, flag, expected):
    daily = days([14.4] * 6, ["suspect"] * 6, [["break", flag]] * 6)
    fault = {"kind": "step", "factor": 0.8, "factor_low": None, "factor_high": None, "evidence": "x", "remedy": None}
    breaks = [
        fault | {"start_date": date(2001, 12, 29), "end_date": date(2001, 12, 31), "adjusted": True},
        fault | {"start_date": date(2002, 1, 1), "end_date": date(2002, 1, 3), "adjusted": False},
    ]
    items = review_queue.periods(daily, breaks, [], closed)
    assert [(one["fate"], one["kwh"], one["suggestion"]) for one in items] == expected


def test_the_satellite_is_put_on_the_stations_own_days():
    rows = [("nasa_sse", 2001, 12, 30, 9), ("nasa_power", 2001, 12, 30, 7), ("nasa_sse", 2002, 1, 1, 5)]
    rows += [("tmy", None, 12, 29, 1), ("nasa_power", 2001, 12, 28, 2), ("nasa_power", 2002, 1, 2, 3)]
    references = pa.table(list(zip(*rows, strict=True)), names=["dataset", "year", "month", "day", "ghi_mj"])
    found = review_evidence.satellite(days([18] * 4, ["pass"] * 4, [[]] * 4), references)
    np.testing.assert_array_equal(found, [np.nan, 7, np.nan, 5])


def network(site, count, corrections=""):
    """Neighbours a, s1, s2 and so on. Station a has three impossible days in March, and each other has one in June."""
    ids = ["a", *(f"s{n}" for n in range(1, count))]
    site.configure([NAIROBI | {"id": key} for key in [*ids, "-empty"]])
    for n, key in enumerate(ids):
        record = weather(1, n, sky_seed=1)
        record.loc[slice("2001-03-10", "2001-03-12") if key == "a" else "2001-06-01", "ghi_mj"] = 55
        site.put(f"{key}/x.csv", record.to_csv())
    (site.root / "corrections.csv").write_text(HEADER + corrections)
    site.run()
    return site


def report(site, browser, only=()):
    write_report(site.place.release(), site.root / "r.html", only)
    browser.goto("about:blank")
    browser.set_viewport_size({"width": 1280, "height": 720})
    browser.goto((site.root / "r.html").as_uri())
    browser.wait_for_selector("#review.ready")


def decide(browser, start, end, action, value="", reason="checked"):
    """Returns the preview."""
    browser.fill("[name=start]", start)
    browser.fill("[name=end]", end)
    browser.select_option("[name=decision]", action)
    if value:
        browser.fill("[name=amount]", value)
    browser.fill("[name=reason]", reason)
    preview = browser.text_content("#review-preview")
    browser.press("[name=reason]", "Enter")
    return preview


def download(site, browser):
    with browser.expect_download() as offered:
        browser.press("#review-download", "Enter")
    offered.value.save_as(site.root / offered.value.suggested_filename)
    return (site.root / "corrections.csv").read_bytes().decode()


def foreseen(browser):
    """Station a's days as the preview has them, with every decision."""
    return dict(
        browser.evaluate("""() => {
            const data = JSON.parse(document.getElementById("review-data").textContent);
            const own = (rows) => rows.filter((row) => row.station === "a" && !row.variable);
            const evidence = JSON.parse(document.querySelector(".review-evidence").textContent);
            const record = reviewRules.unpack(evidence, own(data.in_force), data.max_shift);
            const { values, ruling } = reviewRules.apply(record, own([...data.in_force, ...reviewDrafts(data).all()]));
            return values.flatMap((value, n) => ruling[n] ? [[reviewRules.date(record.origin + n), value]] : []);
        }""")
    )


@pytest.mark.slow
def test_decisions_reach_daily_as_previewed(site, page):  # noqa: F811
    in_force = "s1,2001-01-05,,set,12.125,elsewhere\n-empty,2001-01-05,,reject,,no files\n"
    in_force += "a,2001-09-01,2001-09-05,shift,2,early\n"
    report(network(site, 2, in_force), page, ["a"])
    assert "2001-03-10 to 2001-03-12" in page.locator("#review-queue button").first.text_content()
    assert {"Readings", "Neighbours", "Clear sky"} <= set(page.locator("#review-plot .legendtext").all_text_contents())

    page.locator("#review-queue button").first.focus()
    for keys in ["Tab"] * 4 + ["s", "c", "Tab", *"0,4"] + ["Tab"] * 3 + ["Enter"]:
        page.keyboard.press(keys)
    assert "Give a reason" in page.text_content("#review-error")
    assert "The mean of 3 days becomes 22.0" in page.text_content("#review-preview")
    page.keyboard.type(HOSTILE)
    page.reload()
    page.wait_for_selector("#review.ready")
    page.press("[name=reason]", "Enter")
    assert page.locator("#review-queue button").first.locator(".decided").text_content() == "draft"

    for bad, message in [
        (("2001-02-30", "", "reject"), "year-month-day"),
        (("2001-02-03", "2001-02-01", "reject"), "Swap"),
        (("2001-02-03", "", "shift", "1.5"), "whole number"),
        (("2001-02-03", "", "scale", "1,250"), "factor above 0"),
        (("2001-02-03", "", "set", "99"), "no day"),
    ]:
        decide(page, *bad)
        assert message in page.text_content("#review-error")
    decide(page, "2001-04-01", "2001-04-10", "scale", "0.5")
    assert 'undoes "scale 0.5" (checked) on 6 days' in decide(page, "2001-04-05", "2001-04-12", "scale", "1.025")
    decide(page, "2001-05-09", "", "set", "20")
    assert "leaves 1 day with none" in decide(page, "2001-05-10", "2001-05-20", "shift", "-1")
    decide(page, "2001-07-01", "2001-07-02", "reject")
    decide(page, "2001-08-01", "", "accept")
    decide(page, "2001-09-01", "2001-09-05", "shift", "3")
    assert page.locator("#review i").count() == 0
    expected = foreseen(page)

    text = download(site, page)
    rows = list(csv.reader(text.splitlines()))
    assert text.startswith("\ufeff" * (not text[1:].isascii()) + HEADER.strip())
    assert [row[0] for row in rows[1:4]] == ["s1", "'-empty", "a"]
    assert (len(rows), rows[4][5]) == (12, f"'{HOSTILE}")
    assert (rows[0][-1], float(rows[4][-1])) == ("original", 55)
    site.run()
    stale = site.column("SELECT message FROM problems WHERE message LIKE '%have changed%'")
    assert [text.split(":")[0] for text in stale] == ["corrections.csv, line 8"]  # a later shift moved another under it
    assert site.one("SELECT ghi_mj FROM daily WHERE station_id = 's1' AND date = '2001-01-05'") == 12.125
    spike = site.one("SELECT ghi_mj, origin, correction FROM daily WHERE station_id = 'a' AND date = '2001-03-11'")
    assert spike == (pytest.approx(22), "manual", HOSTILE)
    found = site.sql(
        "SELECT date::TEXT, if(origin = 'filled', 'nan'::DOUBLE, ghi_mj) FROM daily "
        "WHERE station_id = 'a' AND correction IS NOT NULL"
    )
    assert dict(found) == pytest.approx(expected, rel=1e-3, nan_ok=True)

    report(site, page)
    assert page.text_content("#review-saved") == "In force: 11. Drafts: 0."
    assert "in force" in page.locator("#review-queue button", has_text="2001-07-01").text_content()


@pytest.mark.slow
def test_the_download_keeps_variables_and_units(site, page):  # noqa: F811
    rows = "a,2001-01-05,set,81.5,x,Tmax,°F\na,2001-01-06,set,5,y,,kWh/m²\n"
    (network(site, 1).root / "corrections.csv").write_text("station,date,action,value,reason,variable,unit\n" + rows)
    site.run()
    report(site, page)
    assert foreseen(page) == {"2001-01-06": 18}
    download(site, page)
    site.run()
    assert site.sql("SELECT variable, set_to FROM corrections") == [("tmax", 27.5), ("ghi", 18)]


@pytest.mark.slow
def test_drafts_follow_a_large_network_and_no_other(site, page, tmp_path_factory, monkeypatch):  # noqa: F811
    monkeypatch.setattr(review, "LISTED_OF_A_KIND", 3)
    report(network(site, 13), page)
    page.select_option("#review-kind", "above_h0")
    assert "the 10 smaller ones" in page.text_content("#review-count")
    page.click("nav a")
    assert page.locator("#review-preview").bounding_box()["y"] < 680
    box = page.locator("#review-plot .nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + box["width"] * 10 / 43, box["y"] + 50)  # the view is of 43 days from 18 February
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] * 15 / 43, box["y"] + 50, steps=4)
    page.mouse.up()
    page.wait_for_function("() => document.querySelector('[name=start]').value != '2001-03-10'")
    dragged = page.input_value("[name=start]"), page.input_value("[name=end]")
    assert dragged == ("2001-02-28", "2001-03-04")
    decide(page, *dragged, "reject")

    page.click("#index a:text-is('s7')")
    page.click("nav a")
    page.wait_for_selector("#review.ready")
    assert page.text_content("#review-link") == "s7:"
    decide(page, "2001-06-01", "", "set", "15")
    assert re.findall(r'^"(\w+)"', download(site, page), re.MULTILINE) == ["a", "s7"]
    page.locator("#review-decisions button").first.click()
    assert page.text_content("#review-saved") == "In force: 0. Drafts: 1."

    report(network(Site(tmp_path_factory.mktemp("other")), 1), page)
    assert page.text_content("#review-saved") == "In force: 0. Drafts: 0."


@pytest.mark.slow
def test_drafts_outlive_a_reload_where_storage_is_refused(site, page):  # noqa: F811
    page.add_init_script("Object.defineProperty(window, 'localStorage', { get() { throw new Error('refused'); } })")
    report(network(site, 1), page)
    decide(page, "2001-06-01", "", "reject")
    page.click("nav a")
    page.reload()
    page.wait_for_selector("#review.ready")
    assert "Drafts: 1. This browser will not store" in page.text_content("#review-saved")
