"""Building a batch of parts: filling and summarising their stations, and writing the Parquet."""

from collections.abc import Callable, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.data.parsed import Problem
from sunledger.models.data.received import Received
from sunledger.models.data.record import Record
from sunledger.models.data.schema import TABLES
from sunledger.models.evidence import mass_curves
from sunledger.tasks import check, summarise
from sunledger.tasks.assess import assess, remarks
from sunledger.tasks.fill import fill
from sunledger.tasks.run import batches
from sunledger.tasks.run.closed_rows import ClosedRows
from sunledger.tasks.run.isolation import isolated
from sunledger.tasks.run.job import Job
from sunledger.tasks.run.plan import Built, Layout, Part, Work
from sunledger.tasks.run.scratch import ScratchFiles
from sunledger.tasks.store import parts, tables
from sunledger.tasks.store.rows import StationRows
from sunledger.tasks.store.tables import Tables

Loader = Callable[[str], Record]
_COLUMNS_READ = {"daily": summarise.DAILY_COLUMNS, "readings": ["station_id", "date"]}  # of the closed rows


def build_closed_parts(job: Job, batch: Sequence[Part], earlier: Sequence[Problem]) -> list[Built]:
    """Fill and summarise the stations to redo. The others, and any that fail, keep their published rows."""
    built, checked = Built(), batches.records(job, "checked")
    for part in batch:
        fresh: dict[str, Tables] = {}
        for work in batches.unfailed(part.redo, earlier):
            with isolated(work.key, built.failures):
                fresh[work.key] = _closed_tables(job, work, checked, earlier) if work.has_days else {}
        previous = StationRows(job.current, part.members, job.damaged)
        for name in parts.BY_ERA:
            kept = previous.rows(name, [key for key in part.members if key not in fresh], era="closed")
            _write(job, name, parts.part_file(part.number), _in_order(part, name, fresh, kept))
    return [built]


def build_open_parts(
    job: Job, batch: Sequence[Part], layout: Layout, earlier: Sequence[Problem], failed_before: Sequence[Problem]
) -> list[Built]:
    """Likewise for the open period, and the tables of whole records. `failed_before` kept their closed rows too."""
    built, checked = Built(), batches.records(job, "checked")
    for part in batch:
        fresh: dict[str, Tables] = {}
        previous, closed = StationRows(job.current, part.members, job.damaged), ClosedRows(job, layout)
        for work in batches.unfailed(part.redo, earlier):
            with isolated(work.key, built.failures):
                whole: Record = ScratchFiles(job.scratch, "converted").get(work.key)
                made = _open_tables(job, work, whole, checked, earlier, closed)
                built.removed[work.key] = previous.days_lost(whole, part.number in layout.closed_rebuilt)
                fresh[work.key] = made
        # The line may have moved under a station that failed only now, so its rows are parted again.
        parted_again = [work.key for work in batches.unfailed(part.redo, failed_before) if work.key not in fresh]
        others = [key for key in part.members if key not in fresh]
        for name in TABLES:
            kept = previous.rows(name, others, era="open" if name in parts.BY_ERA else None)
            if name in parts.BY_ERA:
                for key, rows in previous.rows(name, parted_again).items():
                    kept[key] = summarise.after(name, rows, closed.of(key, name, _COLUMNS_READ.get(name)))
            _write_open(job, name, part.number, _in_order(part, name, fresh, kept), layout.closed_through)
    return [built]


def _closed_tables(job: Job, work: Work, checked: Loader, failures: Sequence[Problem]) -> Tables:
    record, neighbours = batches.with_neighbours(work, checked, failures)
    received: Received = ScratchFiles(job.scratch, "received").get(work.key)
    return _era_tables(job, record, neighbours, received, 0, alarmed=False)


def _open_tables(
    job: Job, work: Work, whole: Record, checked: Loader, failures: Sequence[Problem], closed: ClosedRows
) -> Tables:
    received: Received = ScratchFiles(job.scratch, "received").get(work.key)
    made: Tables = {}
    if work.has_days:
        record, neighbours = batches.with_neighbours(work, checked, failures)
        made = _era_tables(job, record, neighbours, received, whole.first + work.seam - record.first, alarmed=True)
    before = {
        name: rows
        for name in summarise.CONTINUED
        if (rows := closed.of(work.key, name, _COLUMNS_READ.get(name))) is not None
    }
    made, joined = summarise.continued(made, before)
    made |= summarise.whole_record(whole, joined["daily"], received.references, job.config)
    problems = tables.from_problems([*received.problems, *remarks(whole.station)])
    made["problems"] = pa.concat_tables([problems, made["problems"]]) if "problems" in made else problems
    return made | assess(whole.station, joined, received.references)


def _era_tables(
    job: Job, record: Record, neighbours: list[Record], received: Received, start: int, alarmed: bool
) -> Tables:
    """The rows of the record's days from `start` on. Those before it only teach."""
    if job.config.method == "adaptive":
        record.double_curve = mass_curves.double(record, neighbours)  # against mended neighbours
    filled = fill(record, neighbours, job.config, start).since(start)
    record = record.between(start, len(record))
    made = summarise.era(record, filled, received.between(record, 0, len(record)).readings, job.config)
    problems = [*(record.problems or check.mostly_rejected(record))]
    if record.alarm and alarmed:
        problems.append(record.alarm)
    return made | {"problems": tables.from_problems(problems)}


def _in_order(part: Part, name: str, fresh: dict[str, Tables], kept: Tables) -> pa.Table | None:
    rows = [found for key in part.members if (found := fresh[key].pop(name, None) if key in fresh else kept.get(key))]
    return pa.concat_tables(rows) if rows else None


def _write_open(job: Job, name: str, number: int, rows: pa.Table | None, closed_through: int | None) -> None:
    if name == "reference_daily" and rows and closed_through:  # a new day then leaves the older file as it was
        newer = pc.greater(rows["year"], closed_through).fill_null(False)
        _write(job, name, parts.open_file(number), rows.filter(newer))
        rows = rows.filter(pc.invert(newer))
    _write(job, name, parts.open_file(number) if name in parts.BY_ERA else parts.part_file(number), rows)


def _write(job: Job, name: str, file: str, rows: pa.Table | None) -> None:
    if rows:
        tables.write(rows, job.staging / name / file)
