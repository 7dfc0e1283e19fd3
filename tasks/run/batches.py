"""Converting and checking a batch of stations: each is taken from one shelf, and its result put on the next."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Generic, TypeVar

from sunledger.models.data.record import Record
from sunledger.models.data.stages import Converted, Received
from sunledger.models.evidence import Neighbour
from sunledger.models.evidence.twins import independent
from sunledger.tasks import check
from sunledger.tasks.check import Compared, Screened, corrections
from sunledger.tasks.convert import convert
from sunledger.tasks.run import closing, intake
from sunledger.tasks.run.closed_years import ClosedYears
from sunledger.tasks.run.closing import Outline
from sunledger.tasks.run.job import Job
from sunledger.tasks.run.plan import Layout, Work
from sunledger.tasks.run.scratch import Failures, Shelf, one_thread
from sunledger.tasks.run.survey import Inputs

Value = TypeVar("Value")
LOANS_HELD = 16  # a neighbourhood or two


@dataclass(frozen=True)
class Conversions:
    days: Shelf[Converted]
    received: Shelf[Received]

    def clear(self) -> None:
        self.days.clear()
        self.received.clear()


@dataclass(frozen=True)
class Results(Generic[Value]):
    """What a stage made of each station, and apart from that the little which it lends to its neighbours."""

    own: Shelf[Value]
    lent: Shelf[Neighbour]

    def neighbours(self, work: Work, record: Record) -> list[Neighbour]:
        return independent(record, (other for other in map(self._loan, work.neighbours) if other is not None))

    @cached_property
    def _loan(self) -> Callable[[str], Neighbour | None]:
        return lru_cache(LOANS_HELD)(self.lent.get)

    def __getstate__(self) -> dict[str, Any]:
        return {"own": self.own, "lent": self.lent}

    def clear(self) -> None:
        self.own.clear()
        self.lent.clear()


@one_thread
def convert_stations(job: Job, batch: Sequence[Inputs], into: Conversions, failures: Failures) -> list[Outline]:
    outlines = []
    for inputs in batch:
        key, outline = inputs.station.id, Outline(inputs.station.id)
        with failures.isolating(key, "closed"):
            checks = job.config.checks if job.config.method == "adaptive" else None
            converted, received = convert(inputs.station, intake.pieces(job, inputs.station, inputs.notes), checks)
            record, refused = corrections.apply(converted.record)
            converted, received = replace(converted, record=record), received.with_problems(refused)
            outline = closing.outline(converted, received, inputs.closed_through)
            into.days.put(key, converted)
            into.received.put(key, received)
        outlines.append(outline)
    return outlines


@one_thread
def screen_stations(
    job: Job, batch: Sequence[Work], layout: Layout, source: Conversions, into: Results[Screened], failures: Failures
) -> list[None]:
    closed = ClosedYears(job, layout)
    for work in batch:
        if failures.get(work.key) or not (converted := source.days.get(work.key)):
            continue
        with failures.isolating(work.key, layout.era):
            taught = closed.fit(work, check.UNTAUGHT)
            screened = check.screen(converted.between(*work.window), job.config, taught, work.start)
            into.own.put(work.key, screened)
            into.lent.put(work.key, screened.lent)
    return []


@one_thread
def check_stations(
    job: Job,
    batch: Sequence[Work],
    layout: Layout,
    source: Results[Screened],
    into: Results[Compared],
    failures: Failures,
) -> list[None]:
    closed = ClosedYears(job, layout)
    for work in batch:
        if not (screened := source.own.get(work.key)):
            continue
        with failures.isolating(work.key, layout.era):
            neighbours, taught = source.neighbours(work, screened.record), closed.fit(work, check.UNTAUGHT)
            compared = check.compare(screened, neighbours, job.config, taught, work.start)
            into.own.put(work.key, compared)
            if job.config.method == "adaptive":  # the classic method fills from no neighbour
                into.lent.put(work.key, Neighbour.of(compared.checked.homogeneous))
    return []
