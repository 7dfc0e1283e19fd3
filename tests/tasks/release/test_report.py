"""The report, in a real browser."""

import os
import shutil

import pytest
from conftest import NAIROBI
from levels import REMEDY, run_with_history
from playwright.sync_api import sync_playwright
from samples import weather

from sunledger.tasks.release.report import attention, write_report

HOSTILE = "<b>Ng'ong & Co</b>"
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


@pytest.fixture
def page():
    """A page that fails the test on any console error, or any request for more than a local file."""
    if not (chromium := shutil.which("chromium")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    complaints = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page(offline=True)
        page.set_default_timeout(120_000)
        page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on(
            "request",
            lambda request: request.url.startswith(("file:", "data:", "blob:")) or complaints.append(request.url),
        )
        yield page
    assert complaints == []


def drawn(page):
    """The kinds of chart on the page, once every one has marks in it."""
    page.wait_for_selector("body.drawn")
    marks = ".point, .js-line, .box, .hm image, .contourlevel"
    charts = page.eval_on_selector_all(
        ".chart", f"all => all.map(one => [one.dataset.chart, !!one.querySelector('{marks}')])"
    )
    assert [kind for kind, marked in charts if not marked] == []
    return {kind for kind, _ in charts}


def labels(page):
    """The map's labels, once each is seen to cover no other and no marker, and to lie nearest to its own marker."""
    found = page.locator("[data-chart=map]").evaluate("""chart => {
        const box = (one) => one.getBoundingClientRect();
        const apart = (a, b, low, high) => Math.max(a[low] - b[high], b[low] - a[high], 0);
        const gap = (a, b) => Math.hypot(apart(a, b, "left", "right"), apart(a, b, "top", "bottom"));
        const marks = [...chart.querySelectorAll(".scatterlayer .point")];
        const all = [...chart.querySelectorAll(".annotation-text")];
        return all.map((label) => {
            const [nearest] = marks.sort((a, b) => gap(box(a), box(label)) - gap(box(b), box(label)));
            const clear = [nearest, ...all].every((other) => other === label || gap(box(other), box(label)) > 0);
            return [label.textContent, nearest.__data__.tx.split("<br>")[0], clear];
        });
    }""")
    assert [label for label, nearest, clear in found if nearest not in label or not clear] == []
    return " ".join(label for label, *_ in found)


def test_the_demo_is_one_file_with_every_chart(demo, page, tmp_path):
    assert demo.cli("report", "--output", tmp_path / "r.html").returncode == 0
    assert [path.name for path in tmp_path.iterdir()] == ["r.html"]
    page.goto((tmp_path / "r.html").as_uri())
    has_levels = demo.one("SELECT count(*) FROM sensor_levels") > 0
    assert ("levels" in drawn(page)) == has_levels
    assert drawn(page) - {"levels"} == set(
        "map completeness across daily hours annual box skill single double datasets profiles clear".split()
        + "orientation yields iv pv".split()
    )
    assert "Satellite or typical year" in page.locator("#index tr", has_text="Greensboro").inner_text()
    assert all(name in labels(page) for name in ("Bahrain", "Kuwait", "Jeddah", "JKIA", "Greensboro"))
    assert page.locator("#network .legendtext", has_text="JKIA").count() == 1
    assert page.locator("#attention tr", has_text="Tunis").count() == 1
    legend = (
        page.locator("section", has=page.locator("h1", has_text="JKIA"))
        .locator("[data-chart=daily] .legendtext")
        .all_text_contents()
    )
    assert {"H0", "Clear sky", "Observed", "Adjusted", "Filled", "Rejected", "90% interval"} <= set(legend)


def test_a_loggers_hours_are_drawn_with_the_sun_and_the_flags(demo, page, tmp_path):
    write_report(demo.place.release(), tmp_path / "r.html", ["tunis"])
    page.goto((tmp_path / "r.html").as_uri())
    drawn(page)
    picture, sunrise, sunset, *others = page.locator("[data-chart=hours]").evaluate("chart => chart.data")
    stored = demo.column("SELECT ghi_wm2 FROM hourly WHERE hour = 12 ORDER BY date")
    assert picture["z"][12] == [watts and pytest.approx(watts, abs=12.5) for watts in stored]
    # By pvlib's SPA, the sun's centre is on the horizon at 05:06 and 19:36 on 21 June 2008.
    assert (sunrise["y"][172], sunset["y"][172]) == pytest.approx((5.1, 19.6), abs=0.05)
    flags = {trace["name"]: trace["y"] for trace in others}
    assert flags.keys() >= {"clock", "night_offset", "tracker", "sample_gap"}
    assert flags["sample_zeros"] == [11, 13, None]
    assert page.locator(".caveat").count() == 0


def test_users_text_is_shown_as_text(site, page):
    site.configure([NAIROBI | {"name": HOSTILE}, NAIROBI | {"id": "</script><i>b"}]).put("a/x.csv", weather(1).to_csv())
    site.put("a/<u>bad.csv", "nothing").run()
    site.cli("report")
    page.goto((site.root / "report.html").as_uri())
    drawn(page)
    assert HOSTILE in page.locator("h1").all_text_contents()
    assert HOSTILE in page.locator(".legendtext").all_text_contents()
    assert "a/<u>bad.csv" in page.locator("#network table tbody tr").first.text_content()
    assert page.locator("i, u, h1 b, td b").count() == 0


@pytest.mark.slow
def test_a_large_network_has_an_index_and_a_page_for_each(site, page):
    site.configure([NAIROBI | {"id": f"../#{n}", "name": f"s{n}", "longitude": 5 * n} for n in range(14)])
    for n in range(14):
        site.put(f"s{n}/x.csv", weather(1, n).to_csv())
    site.run()
    site.cli("report")
    assert len(list(site.root.glob("report_files/*.html"))) == 14
    page.goto((site.root / "report.html").as_uri())
    assert drawn(page) == {"map", "completeness", "across"}
    assert "s13" in labels(page)
    page.select_option("[data-draws=across]", label="s13")
    legend = page.locator("[data-chart=across] .legendtext").all_text_contents()
    assert legend == ["South of the equator (14)", "s13"]
    page.fill("#filter", "s13")
    page.click("#index tbody tr:visible a")
    page.wait_for_url("**/station-*")
    assert ("daily" in drawn(page), page.text_content("h1")) == (True, "s13")


@pytest.mark.slow
def test_a_doubted_level_is_told_and_drawn(site, page, monkeypatch):
    write_report(run_with_history(site, monkeypatch).place.release(), site.root / "r.html", [])
    page.goto((site.root / "r.html").as_uri())
    assert "levels" in drawn(page)
    assert REMEDY[1:] in page.locator(".caveat").inner_text()
    assert "0.700 to 0.800" in page.locator("tr", has=page.locator("td", has_text=REMEDY[1:])).inner_text()
    legend = set(page.locator("[data-chart=levels] .legendtext").all_text_contents())
    assert {"Factor", "90% interval", "Observed ratio", "Sensor change", "Cleaning", "Trusted period"} <= legend
    assert "90% interval, adjusted" in page.locator("[data-chart=daily] .legendtext").all_text_contents()


def traces(chart):
    """What a chart was given to draw, by name; the legend's blank marks are left out."""
    return {trace["name"]: trace for trace in chart.evaluate("chart => chart.data") if trace["x"] != [None]}


@pytest.mark.slow
def test_the_map_tells_each_mean_and_what_it_rests_on(site, page):
    days = weather(1)
    records = {"a": days, "made": days, "warm": days.drop(columns="ghi_mj"), "short": days[:90]}
    places = zip([*records, "bare"], (178, 179, -179, -178, 177), strict=True)
    site.configure(
        [NAIROBI | {"id": key, "name": key, "longitude": x, "simulated": key == "made"} for key, x in places]
    )
    for key, rows in records.items():
        site.put(f"{key}/x.csv", rows.to_csv())
    site.run()
    write_report(site.place.release(), site.root / "r.html", [])
    page.goto((site.root / "r.html").as_uri())
    drawn(page)
    marks = traces(page.locator("[data-chart=map]"))
    places = {"Measured": [178], "Simulated readings": [179], "Estimated": [181], "No whole year": [177, 182]}
    assert {basis: marks[basis]["x"] for basis in places} == places
    mean = site.one("SELECT avg(ghi_kwh) FROM daily WHERE station_id = 'a'")
    assert marks["Measured"]["marker"]["color"] == pytest.approx([mean], abs=0.005)
    assert marks["Simulated readings"]["text"][0].startswith("made (simulated)")
    assert {"180°", "178°W"} <= set(page.locator("[data-chart=map] .xtick").all_text_contents())
    assert "Natural Earth" in page.inner_text(".map")

    bare, short, warm = (page.locator(f"#station-{n}") for n in (1, 3, 4))
    assert "only models of a clear sky" in bare.inner_text()
    assert "daily values are estimates" in warm.inner_text()
    assert set(traces(warm.locator("[data-chart=annual]"))) == {"Mostly estimated"}
    assert set(traces(short.locator("[data-chart=annual]"))) == {"Part of a year"}
    assert "A trend needs 10 years" in short.locator(".trends").inner_text()


@pytest.mark.slow
def test_annual_means_and_trends_are_those_of_the_tables(demo, page, tmp_path):
    write_report(demo.place.release(), tmp_path / "r.html", ["jkia"])
    page.goto((tmp_path / "r.html").as_uri())
    drawn(page)
    marks = traces(page.locator("[data-chart=annual]"))
    mended, bars = marks["As mended"], marks["As mended"]["error_y"]
    stored = demo.sql(
        "SELECT year, ghi_mj, ghi_mj - overall_low_mj, overall_high_mj - ghi_mj FROM annual "
        "WHERE station_id = 'jkia' ORDER BY 1"
    )
    shown = zip(mended["x"], mended["y"], bars["arrayminus"], bars["array"], strict=True)
    assert list(shown) == [pytest.approx(row, abs=0.002) for row in stored]
    read = demo.sql(
        "SELECT year(date), avg(if(origin = 'adjusted', ghi_observed_mj, ghi_mj)) FROM daily "
        "WHERE station_id = 'jkia' GROUP BY 1 HAVING bool_or(origin = 'adjusted') ORDER BY 1"
    )
    shown = zip(marks["As read"]["x"], marks["As read"]["y"], strict=True)
    assert list(shown) == [pytest.approx(row, abs=0.002) for row in read]
    for series, name in (("as_read", "read"), ("mended", "mended")):
        percent, low, high = demo.one(
            f"SELECT percent_per_decade, low_percent, high_percent FROM trends "
            f"WHERE station_id = 'jkia' AND series = '{series}'"
        )
        row = page.locator(".trends tr", has_text=f"As {name}").inner_text()
        assert f"{percent:+.1f}%\t{low:+.1f}% to {high:+.1f}%" in row
        (first, last), (start, end) = (marks[f"Trend as {name}"][axis] for axis in "xy")
        assert 2000 * (end - start) / (end + start) / (last - first) == pytest.approx(percent, abs=0.05)


def test_attention_is_gathered_by_station_with_shade_last():
    lines = [
        ("Break", "a", "Shade"),
        ("Break", "a", "Step, adjusted:"),
        ("Break", "b", "Step"),
        ("Break", "a", "Drift"),
    ]
    lines += [("Error", None, "x"), ("Error", None, "y")]
    groups = attention.gathered([dict(zip(("kind", "station_id", "message"), line, strict=True)) for line in lines])
    messages = [[row["message"] for row in group] for group in groups]
    assert messages == [["Step"], ["Drift", "Step, adjusted:"], ["x"], ["y"], ["Shade"]]
