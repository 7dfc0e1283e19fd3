"""The HTML report. Python gathers the numbers, and Plotly draws them in the browser, offline."""

import json
from collections.abc import Iterator, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2

from sunledger.tasks.release.report import attention, network, station
from sunledger.tasks.release.report.review import SCRIPTS, Review
from sunledger.tasks.store import disk, parts, query
from sunledger.tasks.store.rows import StationRows
from sunledger.tasks.store.workspace import Release

ONE_FILE_STATIONS = 12  # beyond this, an index and a page for each


def write_report(release: Release, output: Path, only: Sequence[str]) -> list[Path]:
    """Returns what was written: the file, and for a large network the folder that must travel with it."""
    connection = query.open_release(release)
    chosen = [query.station_row(connection, key)["station_id"] for key in only]
    overview = network.overview(connection, release.manifest(), chosen)
    stations = {row["station_id"]: row for row in overview["stations"]}
    review = Review(connection, release, list(stations))
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("sunledger.tasks.release.report", "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.filters["gathered"] = attention.gathered
    own = files("sunledger.tasks.release.report") / "page"
    scripts = (files("plotly") / "package_data" / "plotly.min.js", own / "map_labels.js", own / "charts.js")
    script = "\n".join(path.read_text("utf-8") for path in scripts)
    common = {
        "release": release.id,
        "style": "\n".join((own / name).read_text("utf-8") for name in ("style.css", "review.css")),
        "review_script": "\n".join((own / name).read_text("utf-8") for name in SCRIPTS),
        "script": script,
        "script_url": None,
        "index_url": "",
    }

    def write(path: Path, **content: Any) -> None:
        disk.write_whole(path, templates.get_template("report.html").render(common | content).encode())

    if len(stations) <= ONE_FILE_STATIONS:
        for n, row in enumerate(stations.values()):
            row["anchor"], row["url"] = f"station-{n}", f"#station-{n}"
        pages = sorted(_pages(release, stations, review), key=lambda page: page["station_id"])
        write(output, overview=overview, pages=pages, queue=review.queue())
        return [output]

    folder = output.with_name(f"{output.stem}_files")
    for stale in [*folder.glob("station-*.html"), *folder.glob("review-*.js")]:
        stale.unlink()
    disk.write_whole(folder / "charts.js", script.encode())
    for key, row in stations.items():
        row["anchor"], row["file"] = "station", f"station-{disk.safe_name(key)}.html"
        row["url"] = f"{quote(folder.name)}/{quote(row['file'])}"
        row["review_file"] = f"review-{disk.safe_name(key)}.js"
        row["review_url"] = f"{quote(folder.name)}/{quote(row['review_file'])}"
    for page in _pages(release, stations, review):
        if page["evidence"]:
            disk.write_whole(folder / page["review_file"], f"reviewEvidence({json.dumps(page['evidence'])});".encode())
        write(
            folder / page["file"],
            overview=None,
            pages=[page],
            script_url="charts.js",
            index_url=f"../{quote(output.name)}",
        )
    write(output, overview=overview, pages=[], queue=review.queue(), script_url=f"{quote(folder.name)}/charts.js")
    return [output, folder]


def _pages(release: Release, stations: dict[str, dict[str, Any]], review: Review) -> Iterator[dict[str, Any]]:
    """A part's files are read once for all its stations."""
    for keys in parts.by_part(stations, release.manifest()["part_count"]).values():
        stored = StationRows(release, keys)
        tables = {name: stored.rows(name, keys) for name in station.TABLES_SHOWN}
        for key in keys:
            own = {name: rows[key] for name, rows in tables.items() if key in rows}
            page = stations[key] | station.page(stations[key], own)
            yield page | {"evidence": review.evidence(page, own)}
