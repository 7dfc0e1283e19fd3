"""The review: a queue of periods for the whole report, and for each station the evidence to decide on."""

import hashlib
import os
from collections import Counter
from collections.abc import Sequence
from typing import Any

import duckdb
import pyarrow as pa

from sunledger.models.config.correction import MAX_SHIFT_DAYS
from sunledger.tasks.release.report import review_evidence, review_queue
from sunledger.tasks.store import query
from sunledger.tasks.store.workspace import Release

SCRIPTS = ("review_rules.js", "review_drafts.js", "review_plot.js", "review_preview.js", "review_queue.js", "review.js")
LISTED_OF_A_KIND = 500  # in the network's queue, which must stay small; a station's own queue is always whole
_IN_FORCE = """
SELECT station_id AS station, start_date::TEXT AS start, end_date::TEXT AS "end", action, value, reason,
       nullif(variable, 'ghi') AS variable, unit, instrument, original, set_to
FROM corrections ORDER BY line NULLS FIRST, station_id
"""
_LISTED_FIELDS = ("start", "end", "kind", "fate", "kwh")


class Review:
    """Gathers the queue while the stations' pages are written, so that each station's rows are read once."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, release: Release, shown: Sequence[str]) -> None:
        self._release = release
        self._closed_through = release.manifest().get("closed_through")
        self._in_force = query.records(connection, _IN_FORCE)
        stations = query.records(connection, "FROM stations ORDER BY station_id")
        self._neighbours = review_evidence.Neighbours(release, stations, shown)
        self._stations: list[dict[str, Any]] = []
        self._listed: list[dict[str, Any]] = []

    def evidence(self, page: dict[str, Any], tables: dict[str, pa.Table]) -> dict[str, Any] | None:
        """None for a site with no daily rows. The station's periods join the queue."""
        if "daily" not in tables:
            return None
        key, daily, drawn = page["station_id"], tables["daily"], page["data"]
        neighbours = self._neighbours.radiation(key, daily)
        satellite = review_evidence.satellite(daily, tables.get("reference_daily"))
        breaks = tables["breaks"].to_pylist() if "breaks" in tables else []
        breaks = [row for row in breaks if row["kind"] != "shade"]
        items = review_queue.periods(daily, breaks, (neighbours, satellite), self._closed_through)
        self._stations.append({"id": key, "label": page["label"], "url": page["url"], "script": page.get("review_url")})
        self._listed += [{"station": key} | {name: item[name] for name in _LISTED_FIELDS} for item in items]
        return {
            "station": key,
            "first": drawn["daily"]["first"],
            "readings": review_evidence.as_half_floats(review_queue.readings(daily)),
            "mended": review_queue.mended(daily).nonzero()[0].tolist(),
            "published": review_evidence.as_bytes(daily["ghi_mj"].to_numpy()),
            "neighbours": review_evidence.as_bytes(neighbours),
            "satellite": review_evidence.as_bytes(satellite),
            "neighbour_names": self._neighbours.names(key),
            "h0": drawn["daily"]["h0"],
            "clear": drawn["daily"]["clear"],
            "levels": drawn.get("levels"),
            "events": [
                [str(row["date"]), row["note"]]
                for row in page["sensor_events"]
                if row["event"] in ("sensor_change", "move")
            ],
            "items": items,
        }

    def queue(self) -> dict[str, Any]:
        """Call it after `evidence` has seen every station."""
        totals: Counter[str] = Counter()
        items = []
        for item in sorted(self._listed, key=lambda item: (-item["kwh"], item["station"], item["start"])):
            totals[item["kind"]] += 1
            if totals[item["kind"]] <= LISTED_OF_A_KIND:
                items.append(item)
        return {
            # Drafts are stored under the workspace's place, which tells two apart without being shown.
            "workspace": hashlib.sha256(os.fsencode(self._release.folder.parent.resolve())).hexdigest()[:16],
            "release": self._release.id,
            "max_shift": MAX_SHIFT_DAYS,
            "stations": sorted(self._stations, key=lambda row: (row["label"].casefold(), row["id"])),
            "items": items,
            "totals": dict(totals),
            "in_force": self._in_force,
        }
