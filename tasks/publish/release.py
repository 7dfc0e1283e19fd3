"""The publish stage: finish the staged release, flush it, and swap it in."""

import datetime
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

from sunledger.models.config import OPERATION
from sunledger.models.data.parsed import Problem
from sunledger.models.data.schema import TABLES
from sunledger.models.data.summary import Summary
from sunledger.models.errors import SunledgerError
from sunledger.tasks.publish.removals import MAX_DAYS_REMOVED
from sunledger.tasks.publish.summary import summary_of
from sunledger.tasks.run import quiet_stations
from sunledger.tasks.run.intake.parsed_copies import forget_others
from sunledger.tasks.run.job import Job, versions
from sunledger.tasks.run.plan import Plan
from sunledger.tasks.store import archive, disk, parts, swap, tables
from sunledger.tasks.store.workspace import FORMAT_VERSION, TIME_IN_ID, Release


@dataclass(frozen=True)
class Validated:
    """The files that this run wrote."""

    hashes: dict[str, str]
    passed: list[dict[str, Any]]  # each expectation, with the rows that it saw


def publish(
    job: Job,
    plan: Plan,
    failures: Sequence[Problem],
    validated: Validated,
    judge: Callable[[Job], list[dict[str, Any]]],
) -> Summary:
    hashes = _complete(job, plan, validated.hashes)
    verdicts = judge(job)  # the office's suites see whole tables, and may stop the run here
    now = datetime.datetime.now(datetime.UTC)
    key = job.key([note.key for note in plan.notes])
    release = Release(job.workspace.processed / "releases" / _name(job, now, key))
    summary = summary_of(job, plan, release, failures, verdicts)
    _guard_total(job, summary)
    state = plan.state(failures) | {"key": None if failures else key}
    resolved = job.config.model_dump(mode="json", exclude={"stations", "sources", *OPERATION})  # defaults may change
    manifest = {
        "format_version": FORMAT_VERSION,
        "release": release.id,
        "created": now.isoformat(timespec="seconds"),
        "made_current": job.make_current,
        "rebuilds": job.current.id if job.rebuild and job.current else None,
        "versions": versions(),
        "configuration": job.config.model_dump(mode="json", exclude_unset=True) | resolved,
        "inputs": [
            {"path": n.path, "sha256": n.sha256, "status": n.status, "earlier": list(n.earlier), "fault": n.fault}
            for n in plan.notes
        ],
        "part_count": plan.open.layout.part_count,
        "closed_through": plan.survey.closed_through,
        "tables": hashes,
        "validation": validated.passed,
        "suites": verdicts,
        "last_readings": quiet_stations.last_readings(
            tables.read_all("stations", Release(job.staging).files("stations")).to_pylist(), job.config
        ),
        "summary": asdict(replace(summary, tables="")),
    }
    Release(job.staging).describe(manifest, state)
    for folder in [*(job.staging / name for name in TABLES), job.staging, *job.workspace.archive.glob("??")]:
        disk.flush(folder)
    release.folder.parent.mkdir(exist_ok=True)
    job.staging.rename(release.folder)
    disk.flush(release.folder.parent)
    if job.make_current:
        swap.make_current(job.workspace, release)
    if not job.rebuild:
        with suppress(OSError):  # only tidying, and the release is out
            _forget_spent_versions(job, plan)
    forget_others(job, plan.notes)
    return summary


def seal(job: Job) -> dict[str, str]:
    """Flush the files written so far, and return their hashes. One that the current release has too is shared."""
    known = job.current.manifest()["tables"] if job.current else {}

    def one(name: str) -> str:
        sha256, twin = disk.file_hash(job.staging / name), job.current.folder / name if job.current else None
        if twin and known.get(name) == sha256 and twin.is_file() and disk.file_hash(twin) == sha256:
            disk.share(twin, job.staging / name)
        else:
            disk.flush(job.staging / name)
        return sha256

    written = [path.relative_to(job.staging).as_posix() for path in job.staging.glob("*/*.parquet")]
    with ThreadPoolExecutor(4) as pool:
        return dict(zip(written, pool.map(one, written), strict=True))


def _guard_total(job: Job, summary: Summary) -> None:
    """Damaged tables cannot say which days a station had, so the network's total stands in."""
    if job.current and job.damaged and not job.allow_removal:
        lost = job.current.manifest()["summary"]["days_read"] - summary.days_read
        if lost > MAX_DAYS_REMOVED:
            raise SunledgerError(
                f"this run would take {lost:,} observed days from the record, so nothing was published. "
                "The current release is damaged: `sunledger reprocess` mends it, and a run then names the stations. "
                "If the removal is meant, run again with --allow-removal."
            )


def _complete(job: Job, plan: Plan, sealed: dict[str, str]) -> dict[str, str]:
    """Add the unchanged parts and the empty tables, and return every file's hash."""
    hashes = dict(sealed)
    for name, sha256 in job.current.manifest()["tables"].items() if job.current else ():
        if job.current and plan.shares(name):
            disk.share(job.current.folder / name, job.staging / name)
            hashes[name] = sha256
    for table in TABLES.keys() - {name.split("/")[0] for name in hashes}:
        path = job.staging / table / parts.RUN_FILE
        tables.write(tables.build(table, {}), path)
        disk.flush(path)
        hashes[f"{table}/{parts.RUN_FILE}"] = disk.file_hash(path)
    return dict(sorted(hashes.items()))


def _name(job: Job, now: datetime.datetime, key: str) -> str:
    """Ids sort by age, even when two runs share a second or the clock is set back."""
    for newest in job.workspace.releases(thinned_too=True)[-1:]:
        now = max(now, newest.time + datetime.timedelta(seconds=1))
    return f"{now.strftime(TIME_IN_ID)}-{key[:8]}"


def _forget_spent_versions(job: Job, plan: Plan) -> None:
    """Drop from the rolling ledger the versions that a later one contains, and files removed on purpose."""
    if ledger := archive.rolling_versions(job.workspace):
        used = {note.path: [*note.earlier, *filter(None, [note.sha256])] for note in plan.notes}
        kept = {path: used.get(path, old) for path, old in ledger.items() if path in used or not job.allow_removal}
        archive.save_rolling_versions(job.workspace, kept)
