"""The station stages over a batch. They meet in scratch, so memory holds only one part at a time."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache

import pyarrow as pa
from threadpoolctl import ThreadpoolController

from sunledger.models.data.parsed import Problem
from sunledger.models.data.record import Record
from sunledger.models.data.schema import TABLES
from sunledger.models.errors import SunledgerError
from sunledger.models.evidence import mass_curves
from sunledger.models.evidence.twins import independent
from sunledger.tasks import check
from sunledger.tasks.assess import assess, remarks
from sunledger.tasks.check import corrections
from sunledger.tasks.convert import convert
from sunledger.tasks.fill import fill
from sunledger.tasks.run.job import Job
from sunledger.tasks.run.plan import Built, Part, Work
from sunledger.tasks.run.scratch import ScratchFiles
from sunledger.tasks.store import tables
from sunledger.tasks.store.rows import StationRows
from sunledger.tasks.summarise import summarise


def convert_stations(job: Job, batch: Sequence[Work]) -> list[Problem]:
    failures: list[Problem] = []
    for work in batch:
        key = work.station.id
        with _isolated(key, failures):
            pieces = [piece for path in work.paths for piece in ScratchFiles(job.scratch, "pieces").get(key, path)]
            record, received = convert(work.station, pieces)
            received.problems += corrections.apply(record)
            screened = check.screen(record, pieces, job.config)
            ScratchFiles(job.scratch, "screened").put(screened, key)
            ScratchFiles(job.scratch, "received").put(received, key)
    return failures


def check_stations(job: Job, batch: Sequence[Work], earlier: Sequence[Problem]) -> list[Problem]:
    failed = {failure.station_id for failure in earlier}
    failures: list[Problem] = []
    screened = _records(job, "screened")
    for work in batch:
        if (key := work.station.id) not in failed:
            with _isolated(key, failures):
                neighbours = independent(
                    screened(key), (screened(other) for other in work.neighbours if other not in failed)
                )
                ScratchFiles(job.scratch, "checked").put(check.compare(screened(key), neighbours, job.config), key)
    return failures


def build_parts(job: Job, batch: Sequence[Part], earlier: Sequence[Problem]) -> list[Built]:
    return [_build_part(job, part, {failure.station_id for failure in earlier}) for part in batch]


def _build_part(job: Job, part: Part, failed: set[str | None]) -> Built:
    """Fill and summarise the stations to redo. The others, and any that fail, keep their published rows."""
    built, checked, previous = Built(), _records(job, "checked"), StationRows(job.current, part.members)
    fresh: dict[str, tables.Tables] = {}
    for work in part.redo:
        if (key := work.station.id) not in failed:
            with _isolated(key, built.failures):
                record = checked(key)
                neighbours = independent(record, (checked(other) for other in work.neighbours if other not in failed))
                if job.config.method == "adaptive" and len(record):
                    record.double_curve = mass_curves.double(record, neighbours)  # against mended neighbours
                received = ScratchFiles(job.scratch, "received").get(key)
                received.problems += (record.problems or check.mostly_rejected(record)) + remarks(record.station)
                made = summarise(record, fill(record, neighbours, job.config), received, job.config)
                fresh[key] = made | assess(record.station, made, received.references)
                built.removed[key] = previous.days_lost(record)
    for name in TABLES:
        kept = previous.rows(name, [key for key in part.members if key not in fresh])
        rows = [
            found for key in part.members if (found := fresh[key].pop(name, None) if key in fresh else kept.get(key))
        ]
        if rows:
            tables.write(pa.concat_tables(rows), job.staging / name / part.file)
    return built


def _records(job: Job, kind: str) -> Callable[[str], Record]:
    return lru_cache(maxsize=16)(ScratchFiles(job.scratch, kind).get)


_blas = cache(ThreadpoolController)


@contextmanager
def _isolated(key: str, failures: list[Problem]) -> Iterator[None]:
    """One station's failure must not cost the others their update. A failing machine still stops the run."""
    try:
        with _blas().limit(limits=1):  # sums split over threads round differently, and results must not
            yield
    except (OSError, MemoryError, SunledgerError):
        raise
    except Exception as error:
        message = f"it could not be processed ({type(error).__name__}: {error}), and keeps its last published rows."
        failures.append(Problem("error", f"{message} This is a fault in Sunledger: please report it.", station_id=key))


def discard(job: Job, *kinds: str) -> None:
    """Free scratch between stages. Never within one: a cluster may run a batch twice."""
    for kind in kinds:
        ScratchFiles(job.scratch, kind).clear()
