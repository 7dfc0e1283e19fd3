"""The guard against a run that would shorten the record."""

from collections.abc import Mapping

from sunledger.models.errors import SunledgerError
from sunledger.tasks.publish.summary import MESSAGES_SHOWN
from sunledger.tasks.run.job import Job
from sunledger.tasks.run.plan import Plan
from sunledger.tasks.store import tables

MAX_DAYS_REMOVED = 31


def guard_removals(job: Job, plan: Plan, losses: Mapping[str, int]) -> None:
    """A file deleted or overwritten by mistake must not quietly shorten the record. `losses` are observed days."""
    if job.allow_removal or not job.current:
        return
    lost = dict(losses) | {
        row["station_id"]: row["read_days"]
        for row in tables.read_all("stations", job.current.files("stations")).to_pylist()
        if row["station_id"] not in plan.outlines
    }
    if over := [f"{days:,} from {key}" for key, days in sorted(lost.items()) if days > MAX_DAYS_REMOVED]:
        gone = sorted(
            {entry["path"] for entry in job.current.manifest()["inputs"]} - {file.path for file in job.inputs}
        )
        refused = [str(note.problems[0]) for note in plan.notes if note.status == "refused"]
        lines = [
            f"this run would take observed days from the record, so nothing was published: {', '.join(over[:20])}."
        ]
        lines += [f"  {path} is no longer among the inputs." for path in gone[:MESSAGES_SHOWN]]
        lines += [f"  {message}" for message in refused[:MESSAGES_SHOWN]]
        lines.append("Restore the files or settings; mark a file that a logger overwrites as `rolling: true`.")
        raise SunledgerError("\n".join([*lines, "If the removal is meant, run again with --allow-removal."]))
