"""The rows that belong to a run as a whole."""

from collections.abc import Sequence

from sunledger.models.data.parsed import Problem
from sunledger.tasks.run import quiet_stations
from sunledger.tasks.run.intake.duplicates import filed_twice
from sunledger.tasks.run.job import Job
from sunledger.tasks.run.plan import Plan
from sunledger.tasks.store import parts, tables
from sunledger.tasks.store.workspace import Release


def unread_tables(job: Job) -> list[Problem]:
    message = (
        "it is not read, so its rows do not apply. Put all that should in one corrections.csv or events.csv "
        "beside sunledger.yaml, and move any other to a folder of its own."
    )
    return [Problem("warning", message, name) for name in job.config.unread_tables]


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
    unused += unread_tables(job)
    shared = [job.current.folder / "stations" / parts.part_file(number) for number in plan.open.to_share if job.current]
    stations = tables.read_all("stations", [*Release(job.staging).files("stations"), *shared]).to_pylist()
    quiet = quiet_stations.quiet_stations(quiet_stations.last_readings(stations, job.config), job.config.quiet_days)
    problems = [problem for note in plan.notes for problem in note.problems]
    columns = [{"source_file": note.path, **vars(column)} for note in plan.notes for column in note.columns]
    tables.write(tables.from_rows("file_columns", columns), job.staging / "file_columns" / parts.RUN_FILE)
    tables.write(tables.from_rows("files", rows), job.staging / "files" / parts.RUN_FILE)
    tables.write(
        tables.from_problems([*problems, *unused, *filed_twice(plan.notes), *failures, *quiet]),
        job.staging / "problems" / parts.RUN_FILE,
    )
