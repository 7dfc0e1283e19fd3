"""The summary of a staged release."""

from collections.abc import Sequence
from typing import Any

import pyarrow.compute as pc

from sunledger.models.data.parsed import Problem
from sunledger.models.data.summary import SENSOR_WRONG, Summary
from sunledger.models.data.verdict import Verdict
from sunledger.tasks.publish import revised_readings
from sunledger.tasks.publish.run_tables import unread_tables
from sunledger.tasks.run import quiet_stations
from sunledger.tasks.run.job import Job
from sunledger.tasks.run.plan import Plan
from sunledger.tasks.store import tables
from sunledger.tasks.store.workspace import Release

MESSAGES_SHOWN = 10


def summary_of(
    job: Job, plan: Plan, release: Release, failures: Sequence[Problem], verdicts: Sequence[dict[str, Any]]
) -> Summary:
    stations, problems = (tables.read_all(name, Release(job.staging).files(name)) for name in ("stations", "problems"))
    refused = [note for note in plan.notes if note.status == "refused"]
    errors, warnings = (problems.filter(pc.field("severity") == severity) for severity in ("error", "warning"))
    doubts = [Problem("warning", str(verdict)) for row in verdicts if (verdict := Verdict(**row)).warns]
    revised = revised_readings.under_corrections(job)
    urgent = [*(note.problems[0] for note in refused), *failures, *unread_tables(job), *doubts, *revised]
    sensors = warnings.filter(pc.starts_with(warnings["message"], SENSOR_WRONG))
    quiet = warnings.filter(pc.starts_with(warnings["message"], quiet_stations.QUIET))
    ranked = (sensors[:5], quiet[:5], errors, warnings)
    others = [Problem(**row) for rows in ranked for row in rows[:MESSAGES_SHOWN].to_pylist()]
    shown = list(dict.fromkeys([*urgent, *others]))[: max(len(urgent), MESSAGES_SHOWN)]
    days = ("read", "suspect", "rejected", "adjusted", "filled", "missing")
    return Summary(
        release=release.id,
        tables=str(job.workspace.link if job.make_current else release.folder),
        published=True,
        stations=len(stations),
        stations_redone=len(plan.open.redone),
        files_read=sum(note.status == "read" for note in plan.notes),
        files_refused=len(refused),
        **{f"days_{name}": pc.sum(stations[f"{name}_days"]).as_py() or 0 for name in days},
        errors=len(errors),
        warnings=len(warnings),
        attention=tuple(f"{problem.severity}: {problem}" for problem in shown),
        simulated=pc.sum(stations["simulated"]).as_py() or 0,
        stations_failed=len(failures),
    )
