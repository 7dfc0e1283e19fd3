"""Corrections whose readings differ from the previous release's. This goes in the summary, and never in a table."""

import datetime
from collections.abc import Collection
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.config import Correction
from sunledger.models.data.flags import COMPANION_CORRECTED
from sunledger.models.data.parsed import Problem
from sunledger.models.data.summary import READINGS_REVISED
from sunledger.tasks.run.job import Job
from sunledger.tasks.store import tables
from sunledger.tasks.store.workspace import Release

ROUNDING = 0.005
ROWS_NAMED = 5
_IDENTITY = ("start_date", "action", "value")
_KEYS = ["station_id", "date", "variable"]


def under_corrections(job: Job) -> list[Problem]:
    """One warning for each station with a correction that was in force before its readings changed."""
    if not job.current or job.damaged or job.rebuild or not any(one.corrections for one in job.config.stations):
        return []
    earlier = tables.read_all("corrections", job.current.files("corrections")).to_pylist()
    lasting = {(row["station_id"], *(row[key] for key in _IDENTITY)) for row in earlier}
    if not (keys := {key for key, *_ in lasting}):
        return []
    staged = Release(job.staging)
    both = _readings(job.current, staged, keys).join(
        _readings(staged, job.current, keys), _KEYS, join_type="inner", left_suffix="_old", right_suffix="_new"
    )
    old, new = pc.field("value_old"), pc.field("value_new")
    revised = both.filter((old.is_null() != new.is_null()) | (pc.abs(old - new) > ROUNDING))
    problems = []
    for station in job.config.stations:
        days = revised.filter(pc.field("station_id") == station.id).to_pylist() if station.corrections else []
        rows = [
            row.place
            for row in station.corrections
            if (station.id, *(getattr(row, key) for key in _IDENTITY)) in lasting
            and any(_is_under(row, day) for day in days)
        ]
        if rows:
            named = "; ".join(rows[:ROWS_NAMED]) + (f"; and {len(rows) - ROWS_NAMED} more" * (len(rows) > ROWS_NAMED))
            message = f"{READINGS_REVISED} {job.current.id}: {named}. Remove any that is now needless."
            problems.append(Problem("warning", message, station_id=station.id))
    return problems


def _is_under(row: Correction, day: dict[str, Any]) -> bool:
    """A reading that only comes late revises nothing, unless a value was set in its place."""
    written = day["date"] - datetime.timedelta(row.shift_days)
    covered = day["variable"] == row.variable and row.start_date <= written <= row.last_date
    return covered and (day["value_old"] is not None or row.action == "set")


def _readings(release: Release, other: Release, keys: Collection[str]) -> pa.Table:
    """Radiation and corrected companions as they were read, from the files that the two releases do not share."""
    schema = pa.schema({"station_id": pa.string(), "date": pa.date32(), "variable": pa.string(), "value": pa.float64()})
    parts = [schema.empty_table()]
    for name, columns in (("daily", ["station_id", "date", "ghi_observed_mj"]), ("checks", [*schema.names, "flag"])):
        for path in release.files(name):
            twin = other.folder / name / path.name
            if twin.is_file() and twin.samefile(path):
                continue
            part = tables.read(name, path, columns).filter(pc.field("station_id").isin(list(keys)))
            if name == "daily":
                part = part.rename_columns(["station_id", "date", "value"])
                part = part.append_column("variable", pa.repeat("ghi", len(part)))
            else:
                part = part.filter(pc.field("flag") == COMPANION_CORRECTED)
            parts.append(part.select(schema.names).cast(schema))
    return pa.concat_tables(parts)
