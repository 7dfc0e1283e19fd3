"""Converting and checking a batch of stations. The stages meet in scratch, so memory holds few at a time."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from sunledger.models.data.parsed import Problem
from sunledger.models.data.record import Record
from sunledger.models.evidence.twins import independent
from sunledger.tasks import check
from sunledger.tasks.check import corrections
from sunledger.tasks.convert import convert
from sunledger.tasks.run import closing, intake
from sunledger.tasks.run.closed_rows import ClosedRows
from sunledger.tasks.run.closing import Outline
from sunledger.tasks.run.isolation import isolated
from sunledger.tasks.run.job import Job
from sunledger.tasks.run.plan import Layout, Work
from sunledger.tasks.run.scratch import ScratchFiles
from sunledger.tasks.run.survey import Inputs

RECORDS_HELD = 16  # a neighbourhood or two


def convert_stations(job: Job, batch: Sequence[Inputs]) -> list[Outline]:
    outlines = []
    for inputs in batch:
        key, failures = inputs.station.id, list[Problem]()
        with isolated(key, failures):
            record, received = convert(inputs.station, intake.pieces(job, inputs.station, inputs.notes))
            received.problems += corrections.apply(record)
            ScratchFiles(job.scratch, "converted").put(record, key)
            ScratchFiles(job.scratch, "received").put(received, key)
            outlines.append(closing.outline(record, received, inputs.closed_through))
        outlines += [Outline(key, failure=failure) for failure in failures]
    return outlines


def screen_stations(job: Job, batch: Sequence[Work], layout: Layout, earlier: Sequence[Problem]) -> list[Problem]:
    failures: list[Problem] = []
    closed = ClosedRows(job, layout)
    for work in unfailed(batch, earlier):
        with isolated(work.key, failures):
            record = closing.window(ScratchFiles(job.scratch, "converted").get(work.key), layout.era, work.seam)
            if layout.era == "open" and work.seam:
                record.settled = closed.settled_levels(record)
            ScratchFiles(job.scratch, "screened").put(check.screen(record, job.config), work.key)
    return failures


def check_stations(job: Job, batch: Sequence[Work], earlier: Sequence[Problem]) -> list[Problem]:
    failures: list[Problem] = []
    screened = records(job, "screened")
    for work in unfailed(batch, earlier):
        with isolated(work.key, failures):
            record, neighbours = with_neighbours(work, screened, earlier)
            ScratchFiles(job.scratch, "checked").put(check.compare(record, neighbours, job.config), work.key)
    return failures


def unfailed(batch: Sequence[Work], failures: Sequence[Problem]) -> list[Work]:
    failed = {failure.station_id for failure in failures}
    return [work for work in batch if work.key not in failed]


def records(job: Job, kind: str) -> Callable[[str], Record]:
    return lru_cache(RECORDS_HELD)(ScratchFiles(job.scratch, kind).get)


def with_neighbours(
    work: Work, load: Callable[[str], Record], failures: Sequence[Problem]
) -> tuple[Record, list[Record]]:
    failed, record = {failure.station_id for failure in failures}, load(work.key)
    return record, independent(record, (load(other) for other in work.neighbours if other not in failed))


def discard(job: Job, *kinds: str) -> None:
    """Free scratch between stages. Never within one: a cluster may run a batch twice."""
    for kind in kinds:
        ScratchFiles(job.scratch, kind).clear()
