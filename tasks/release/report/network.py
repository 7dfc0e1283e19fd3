"""The numbers for the network at a glance."""

from collections.abc import Sequence
from typing import Any

import duckdb
import numpy as np

from sunledger.models.data.verdict import Verdict
from sunledger.tasks.release.report import basemap
from sunledger.tasks.run.quiet_stations import QUIET
from sunledger.tasks.store import query

LISTED = 200
_ATTENTION = """
SELECT * FROM (
    SELECT CASE WHEN status = 'refused' AND severity = 'error' THEN 0 WHEN starts_with(message, ?) THEN 2
                WHEN severity = 'error' THEN 3 ELSE 4 END AS rank,
           station_id, source_file || coalesce(', line ' || source_line, '') AS place, message
    FROM problems LEFT JOIN (FROM files WHERE status != 'kept') USING (source_file) WHERE severity != 'info'
    UNION ALL
    SELECT 1, station_id, start_date || ' to ' || end_date,
           upper(kind[1]) || kind[2:] || if(adjusted, ', adjusted: ', ', not adjusted: ') || evidence FROM breaks
    QUALIFY kind != 'shade' OR start_date = min(start_date) OVER (PARTITION BY station_id, kind)
) WHERE station_id IS NULL OR station_id IN (SELECT station_id FROM shown) ORDER BY rank, station_id, place, message
"""
_KINDS = ("Refused file", "Break", "Quiet station", "Error", "Warning")
_COMPLETENESS = """
SELECT station_id, year, round(100 * sum(days_observed) / dayofyear(make_date(year, 12, 31)))::INT AS percent
FROM monthly SEMI JOIN shown USING (station_id) GROUP BY station_id, year ORDER BY ALL
"""
_MONTHS = """
SELECT station_id, dataset, month, round(ghi_kwh, 3) AS ghi, round(dhi_mj / 3.6, 3) AS dhi,
       round(100 * diffuse_fraction, 1) AS share, round(kt, 3) AS kt
FROM climatology SEMI JOIN shown USING (station_id)
QUALIFY dataset = first(dataset) OVER (PARTITION BY station_id ORDER BY dataset != 'station', dataset) ORDER BY ALL
"""
# For a release from before `stations` had the mean.
_OLD_MEANS = """
SELECT station_id, dataset, weighted_avg(ghi_kwh, day(last_day(make_date(2001, month, 1)))) AS mean_kwh
FROM climatology SEMI JOIN shown USING (station_id) GROUP BY station_id, dataset HAVING count(ghi_kwh) = 12
QUALIFY row_number() OVER (PARTITION BY station_id ORDER BY dataset != 'station', dataset) = 1
"""
_STATIONS = f"""
SELECT shown.* REPLACE (coalesce(shown.mean_kwh, old.mean_kwh) AS mean_kwh), normal_kwh, period, method,
       CASE WHEN coalesce(normal_kwh, old.mean_kwh) IS NULL THEN 'No whole year'
            WHEN dataset != 'station' AND normal_kwh IS NULL THEN 'Satellite or typical year'
            WHEN estimated AND normal_kwh IS NULL THEN 'Estimated'
            WHEN simulated THEN 'Simulated readings' ELSE 'Measured' END AS basis
FROM shown LEFT JOIN ({_OLD_MEANS}) AS old USING (station_id)
LEFT JOIN (SELECT station_id, ghi_kwh AS normal_kwh, first_year || ' to ' || last_year AS period, method
           FROM normals WHERE month IS NULL AND ghi_kwh IS NOT NULL) USING (station_id)
LEFT JOIN (SELECT station_id, sum(days_filled) > sum(days_observed) AS estimated FROM monthly GROUP BY station_id)
USING (station_id) ORDER BY station_id
"""


def _mapped(row: dict[str, Any]) -> dict[str, Any]:
    """The map shows a station's normal. With none, it shows its mean, and says so."""
    if row["normal_kwh"] is None:
        return {"mean_kwh": row["mean_kwh"], "normal": False, "period": "No normal: the mean of its own years"}
    made = "" if row["method"] == "observed" else f", with the {row['method'].replace('_', ' ')}"
    return {"mean_kwh": row["normal_kwh"], "normal": True, "period": f"Normal for {row['period']}{made}"}


def overview(connection: duckdb.DuckDBPyConnection, manifest: dict[str, Any], chosen: Sequence[str]) -> dict[str, Any]:
    connection.execute(
        "CREATE TEMP TABLE shown AS FROM stations WHERE ? OR list_contains(?::TEXT[], station_id)",
        [not chosen, list(chosen)],
    )
    stations = query.records(connection, _STATIONS)
    for row in stations:
        unlabelled = row["simulated"] and "simulated" not in row["name"].lower()
        row["label"] = f"{row['name']} (simulated)" if unlabelled else row["name"]
    attention = [row | {"kind": _KINDS[row["rank"]]} for row in query.records(connection, _ATTENTION, QUIET)]
    verdicts = [Verdict(**row) for row in manifest.get("suites", [])]
    attention[:0] = [
        {"kind": "Failed expectation", "rank": 4, "station_id": None, "place": None, "message": str(verdict)}
        for verdict in verdicts
        if verdict.warns
    ]
    troubled = {row["station_id"] for row in attention}
    place = {row["station_id"]: n for n, row in enumerate(stations)}

    def by_station(sql: str) -> list[list[Any]]:
        return [[place[key], *rest] for key, *rest in connection.execute(sql).fetchall()]

    positions = np.array([(row["longitude"], row["latitude"]) for row in stations])
    suites: dict[str, list[dict[str, Any]]] = {}
    for outcome in manifest["validation"]:
        suites.setdefault(outcome["table"], []).append(outcome)
    return {
        "manifest": manifest,
        "stations": stations,
        "by_id": {row["station_id"]: row for row in stations},
        "periods": sorted({row["period"] for row in stations if row["period"]}),
        "attention": attention[:LISTED],
        "unlisted": max(len(attention) - LISTED, 0),
        "suites": suites,
        "verdicts": verdicts,
        "files": query.records(connection, "FROM files ORDER BY status != 'refused', source_file"),
        "data": {
            "stations": [
                {key: row[key] for key in ("label", "latitude", "basis")}
                | _mapped(row)
                | {"troubled": row["station_id"] in troubled}
                for row in stations
            ],
            "map": basemap.around(*positions.T) if stations else None,
            "completeness": by_station(_COMPLETENESS),
            "months": by_station(_MONTHS),
        },
    }
