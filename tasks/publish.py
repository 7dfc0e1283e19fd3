"""The publish stage: finish the staged release, flush it, and swap it in."""

import datetime
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.config import OPERATION
from sunledger.models.errors import SunledgerError
from sunledger.models.parsed import Problem
from sunledger.models.schema import TABLES
from sunledger.models.summary import Summary
from sunledger.tasks import tables, watch
from sunledger.tasks.batches import Built
from sunledger.tasks.job import Job, versions
from sunledger.tasks.plan import Plan
from sunledger.tasks.store import archive, disk, parts, swap
from sunledger.tasks.store.workspace import FORMAT_VERSION, Release

MAX_DAYS_REMOVED = 31
MESSAGES_SHOWN = 10


def guard_removals(job: Job, plan: Plan, built: Sequence[Built]) -> None:
    """A file deleted or overwritten by mistake must not quietly shorten the record."""
    if job.allow_removal or not job.current:
        return
    lost = {key: days for part in built for key, days in part.removed.items()}
    lost |= {
        row["station_id"]: row["read_days"]
        for row in _read("stations", job.current.files("stations")).to_pylist()
        if row["station_id"] not in plan.work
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


def stage_run_tables(job: Job, plan: Plan, failures: Sequence[Problem]) -> None:
    """Write the rows that belong to the run as a whole: its files, their problems, and the quiet stations."""
    rows = []
    for note in plan.notes:
        rows.append({"source_file": note.path, "sha256": note.sha256, "format": note.format, "status": note.status})
        rows += [
            rows[-1] | {"sha256": sha256, "format": name, "status": "kept"} for sha256, name in note.earlier.items()
        ]
    unused = [
        Problem("warning", f'the `sources` entry for "{source.files}" matches no file. Check it against data/raw/.')
        for source in job.config.sources
        if not source.ignore and not any(source.matches(file.path) for file in job.inputs)
    ]
    shared = [job.current.folder / "stations" / parts.part_file(number) for number in plan.to_share if job.current]
    stations = _read("stations", [*Release(job.staging).files("stations"), *shared]).to_pylist()
    quiet = watch.quiet_stations(watch.last_readings(stations, job.config), job.config.quiet_days)
    problems = [problem for note in plan.notes for problem in note.problems]
    tables.write(tables.from_rows("files", rows), job.staging / "files" / parts.RUN_FILE)
    tables.write(
        tables.from_problems([*problems, *unused, *failures, *quiet]), job.staging / "problems" / parts.RUN_FILE
    )


def publish(
    job: Job, plan: Plan, failures: Sequence[Problem], validation: list[dict[str, Any]], sealed: dict[str, str]
) -> Summary:
    hashes = _complete(job, plan, sealed)
    now = datetime.datetime.now(datetime.UTC)
    key = job.key([note.key for note in plan.notes])
    release = Release(job.workspace.processed / "releases" / _name(job, now, key))
    summary = _summary(job, plan, release, failures)
    unsettled = plan.around(plan.around(str(failure.station_id) for failure in failures))
    state = {
        "key": None if failures else key,
        "part_count": plan.part_count,
        "fingerprints": {name: None if name in unsettled else value for name, value in plan.fingerprints.items()},
        "notes": [asdict(note) for note in plan.notes],
    }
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
        "part_count": plan.part_count,
        "tables": hashes,
        "validation": validation,
        "last_readings": watch.last_readings(
            _read("stations", Release(job.staging).files("stations")).to_pylist(), job.config
        ),
        "summary": asdict(replace(summary, tables="")),
    }
    disk.write_json(job.staging / "state.json", state, indent=None)
    disk.write_json(job.staging / "manifest.json", manifest)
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


def _complete(job: Job, plan: Plan, sealed: dict[str, str]) -> dict[str, str]:
    """Add the unchanged parts and the empty tables, and return every file's hash."""
    hashes, shared = dict(sealed), {parts.part_file(number) for number in plan.to_share}
    for name, sha256 in job.current.manifest()["tables"].items() if job.current else ():
        if job.current and name.split("/")[1] in shared:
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
    form = "%Y%m%dT%H%M%SZ"
    for newest in job.workspace.releases()[-1:]:
        made = datetime.datetime.strptime(newest.id[:16], form).replace(tzinfo=datetime.UTC)
        now = max(now, made + datetime.timedelta(seconds=1))
    return f"{now.strftime(form)}-{key[:8]}"


def _read(name: str, paths: list[Path]) -> pa.Table:
    return pa.concat_tables([tables.build(name, {}), *(tables.read(name, path) for path in paths if path.is_file())])


def _summary(job: Job, plan: Plan, release: Release, failures: Sequence[Problem]) -> Summary:
    stations, problems = (_read(name, Release(job.staging).files(name)) for name in ("stations", "problems"))
    refused = [note for note in plan.notes if note.status == "refused"]
    errors, warnings = (problems.filter(pc.field("severity") == severity) for severity in ("error", "warning"))
    urgent = [*(note.problems[0] for note in refused), *failures]
    quiet = warnings.filter(pc.starts_with(warnings["message"], watch.QUIET))
    others = [Problem(**row) for rows in (quiet[:5], errors, warnings) for row in rows[:MESSAGES_SHOWN].to_pylist()]
    shown = list(dict.fromkeys([*urgent, *others]))[: max(len(urgent), MESSAGES_SHOWN)]
    days = ("read", "suspect", "rejected", "adjusted", "filled", "missing")
    return Summary(
        release=release.id,
        tables=str(job.workspace.link if job.make_current else release.folder),
        published=True,
        stations=len(stations),
        stations_redone=sum(len(part.redo) for part in plan.to_build),
        files_read=sum(note.status == "read" for note in plan.notes),
        files_refused=len(refused),
        **{f"days_{name}": pc.sum(stations[f"{name}_days"]).as_py() or 0 for name in days},
        errors=len(errors),
        warnings=len(warnings),
        attention=tuple(f"{problem.severity}: {problem}" for problem in shown),
        simulated=pc.sum(stations["simulated"]).as_py() or 0,
        stations_failed=len(failures),
    )


def _forget_spent_versions(job: Job, plan: Plan) -> None:
    """Drop from the rolling ledger the versions that a later one contains, and files removed on purpose."""
    if ledger := archive.rolling_versions(job.workspace):
        used = {note.path: [*note.earlier, *filter(None, [note.sha256])] for note in plan.notes}
        kept = {path: used.get(path, old) for path, old in ledger.items() if path in used or not job.allow_removal}
        archive.save_rolling_versions(job.workspace, kept)
