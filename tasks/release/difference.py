"""What changed between two releases, by how much, and why."""

from typing import Any

import duckdb

from sunledger.models.data.flags import OF_SAMPLES
from sunledger.models.data.logged import MJ_PER_WATT_HOUR
from sunledger.tasks.store import query
from sunledger.tasks.store.workspace import Release

_COMPARED = ("daily", "readings", "hourly")
_CHANGES = """
CREATE TEMP TABLE changes AS
WITH other_hours AS (
    SELECT station_id, date, true AS hours_changed FROM a_hourly a JOIN b_hourly b USING (station_id, date, hour)
    GROUP BY station_id, date
    HAVING greatest(
        sum(abs(a.ghi_wm2 - b.ghi_wm2)),
        sum(abs(if(a.dhi_method = 'measured', a.dhi_wm2, 0) - if(b.dhi_method = 'measured', b.dhi_wm2, 0))),
        sum(abs(if(a.dni_method = 'measured', a.dni_wm2, 0) - if(b.dni_method = 'measured', b.dni_wm2, 0)))
    ) * $mj_per_watt_hour > $least OR bool_or(a.utc_offset != b.utc_offset)
), pairs AS (
    SELECT station_id, date, a.ghi_mj AS before_mj, b.ghi_mj AS after_mj, b.ghi_mj - a.ghi_mj AS change_mj,
           a.origin AS origin_before, b.origin AS origin_after, a.qc AS qc_before, b.qc AS qc_after,
           a.ghi_observed_mj AS read_before, b.ghi_observed_mj AS read_after,
           a.correction IS DISTINCT FROM b.correction OR 'manual' IN (a.origin, b.origin) AS corrected,
           a.h0_mj != b.h0_mj AS moved, a.qc_flags AS flags_before, b.qc_flags AS flags_after,
           a.fill_method IS DISTINCT FROM b.fill_method AS other_method,
           a.tmax_c IS DISTINCT FROM b.tmax_c OR a.tmin_c IS DISTINCT FROM b.tmin_c
               OR a.sunshine_h IS DISTINCT FROM b.sunshine_h OR a.precip_mm IS DISTINCT FROM b.precip_mm
               OR [a.rh_percent, a.rh_min_percent, a.rh_max_percent, a.cloud_percent]
                   IS DISTINCT FROM [b.rh_percent, b.rh_min_percent, b.rh_max_percent, b.cloud_percent]
               AS other_weather,
           hours_changed AND coalesce(abs(a.ghi_mj - b.ghi_mj) <= $least, true)
               AND a.origin = b.origin AND a.qc IS NOT DISTINCT FROM b.qc AS only_hours,
           list_has_any(list_concat(a.qc_flags, b.qc_flags), $of_samples)
               AND NOT list_contains(list_concat(a.qc_flags, b.qc_flags), 'break') AS mended,
           coalesce(b.source_file, a.source_file) AS source_file
    FROM a_daily a FULL JOIN b_daily b USING (station_id, date) LEFT JOIN other_hours USING (station_id, date)
    WHERE abs(a.ghi_mj - b.ghi_mj) > $least OR a.origin IS DISTINCT FROM b.origin OR a.qc IS DISTINCT FROM b.qc
       OR a.ghi_observed_mj IS DISTINCT FROM b.ghi_observed_mj OR hours_changed
)
SELECT station_id, date, before_mj, after_mj, change_mj, origin_before, origin_after, qc_before, qc_after,
    CASE WHEN origin_before IS NULL THEN 'day added'
         WHEN origin_after IS NULL THEN 'day removed'
         WHEN read_before IS NULL AND read_after IS NOT NULL THEN 'reading added'
         WHEN read_after IS NULL AND read_before IS NOT NULL THEN 'reading removed'
         WHEN read_before != read_after AND a.raw_value = b.raw_value AND a.raw_unit = b.raw_unit
              THEN 'calibration changed'
         WHEN read_before != read_after THEN 'reading changed'
         WHEN only_hours THEN 'hours changed'
         WHEN corrected THEN 'correction'
         WHEN moved THEN 'station moved'
         WHEN $line_moved AND NOT other_weather THEN 'a year closed or reopened, so all years were judged again'
         WHEN 'adjusted' IN (origin_before, origin_after) AND mended THEN 'mending of samples changed'
         WHEN 'adjusted' IN (origin_before, origin_after) THEN 'break adjustment changed'
         WHEN qc_before != qc_after THEN 'checks changed: [' || array_to_string(flags_before, ', ') || '] to ['
              || array_to_string(flags_after, ', ') || ']'
         WHEN other_weather THEN 'fill follows changed weather'
         WHEN other_method THEN 'fill method changed'
         ELSE 'fill refitted to other days, neighbours or settings' END AS why,
    pairs.source_file
FROM pairs LEFT JOIN (FROM a_readings WHERE used) a USING (station_id, date)
           LEFT JOIN (FROM b_readings WHERE used) b USING (station_id, date)
ORDER BY station_id, date
"""
BY_CAUSE = """
SELECT station_id, why, count(*) AS days, min(date) AS first, max(date) AS last,
       avg(change_mj) AS mean_mj, arg_max(change_mj, abs(change_mj)) AS largest_mj
FROM changes GROUP BY ALL ORDER BY station_id, days DESC, why
"""
LARGEST = """
SELECT station_id, date, before_mj, after_mj, change_mj, why FROM changes
ORDER BY why LIKE 'fill%', abs(change_mj) DESC NULLS LAST, station_id, date LIMIT 20
"""


def changed_days(before: Release, after: Release, least_mj: float) -> duckdb.DuckDBPyConnection:
    """A connection with the table `changes`: a row for each station-day that differs, in its total or its hours."""
    connection = query.open_release(after, ())
    query.add_views(connection, before, _COMPARED, "a_")
    query.add_views(connection, after, _COMPARED, "b_")
    constants = {"mj_per_watt_hour": MJ_PER_WATT_HOUR, "of_samples": list(OF_SAMPLES)}
    connection.execute(_CHANGES, {"least": least_mj, "line_moved": _line_moved(before, after), **constants})
    return connection


def _line_moved(before: Release, after: Release) -> bool:
    old, new = (release.manifest() for release in (before, after))
    return "closed_through" in old.keys() & new.keys() and old["closed_through"] != new["closed_through"]


def changed_tables(before: Release, after: Release) -> list[str]:
    """The tables whose bytes differ."""
    old, new = (release.manifest()["tables"] for release in (before, after))
    return sorted({name.split("/")[0] for name in old.keys() | new.keys() if old.get(name) != new.get(name)})


def changed_causes(before: Release, after: Release) -> list[str]:
    """Every input, setting and version that differs."""
    old, new = (_causes(release.manifest()) for release in (before, after))
    lines = []
    for name in sorted(old.keys() | new.keys()):
        if old.get(name) != new.get(name):
            verb = "added" if name not in old else "removed" if name not in new else "changed"
            lines.append(
                f"{name}: {verb}"
                if name.startswith("file ")
                else f"{name}: {old.get(name, 'unset')} -> {new.get(name, 'unset')}"
            )
    return lines


def _causes(manifest: dict[str, Any]) -> dict[str, Any]:
    settings = dict(manifest["configuration"])
    stations = {station["id"]: station for station in settings.pop("stations", [])}
    return {
        **{f"file {entry['path']}": entry["sha256"] for entry in manifest["inputs"]},
        "last closed year": manifest.get("closed_through") or "none",
        **_flat("version", manifest["versions"]),
        **_flat("setting", settings),
        **_flat("station", stations),
    }


def _flat(name: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict | list):
        return {name: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {key: leaf for part, item in items for key, leaf in _flat(f"{name} {part}", item).items()}
