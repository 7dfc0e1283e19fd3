"""The closed years' rows and fitted models, as the open period reads them: from Parquet, so every run sees the same."""

from collections.abc import Sequence
from typing import TypeVar

from sunledger.models.data import fitted
from sunledger.models.data.rows import NO_ROWS, Rows
from sunledger.models.evidence.diffuse_fraction import DiffuseFit
from sunledger.tasks.assess import MONTHLY_COLUMNS
from sunledger.tasks.check import CheckFit
from sunledger.tasks.fill import FillFit
from sunledger.tasks.run.job import Job
from sunledger.tasks.run.plan import Layout, Work
from sunledger.tasks.store import parts, rows

Fit = TypeVar("Fit", CheckFit, FillFit, DiffuseFit)
_STAGES = {CheckFit: "check", FillFit: "fill", DiffuseFit: "diffuse"}


def fitted_rows(key: str, *fits: CheckFit | FillFit | DiffuseFit) -> Rows:
    """The station's rows of `fitted_models`."""
    listed = [{"stage": _STAGES[type(fit)], "parameters": fitted.to_json(fit)} for fit in fits]
    return Rows.listing(listed, station_id=key)


class ClosedYears:
    """It holds one part at a time, so ask for stations in the order of their parts."""

    def __init__(self, job: Job, layout: Layout) -> None:
        self.job, self.layout = job, layout
        self._part: int | None = None
        self._read: dict[str, dict[str, Rows]] = {}
        self._months: dict[int, dict[str, Rows]] = {}

    def rows(self, key: str, name: str, columns: Sequence[str] | None = None) -> Rows:
        """A station's rows of one table. Its part is read once, so ask for the same columns each time."""
        number = parts.part_of(key, self.layout.part_count)
        if number != self._part:
            self._part, self._read = number, {}
        if name not in self._read:
            self._read[name] = self._of_part(number, name, columns)
        return self._read[name].get(key, NO_ROWS)

    def months(self, key: str) -> Rows:
        """Any station's complete months, in any order. They are small, so every part that was read is kept."""
        number = parts.part_of(key, self.layout.part_count)
        if number not in self._months:
            self._months[number] = self._of_part(number, "monthly", MONTHLY_COLUMNS)
        return self._months[number].get(key, NO_ROWS)

    def _of_part(self, number: int, name: str, columns: Sequence[str] | None) -> dict[str, Rows]:
        rebuilt = number in self.layout.closed_rebuilt
        folder = self.job.staging if rebuilt or not self.job.current else self.job.current.folder
        return rows.columns_by_station(name, folder / name / parts.part_file(number), columns)

    def fit(self, work: Work, otherwise: Fit) -> Fit:
        """What they taught one stage, for the days after them."""
        stored = self.rows(work.key, "fitted_models") if work.start else NO_ROWS
        by_stage = dict(zip(stored.values("stage"), stored.values("parameters"), strict=True))
        text = by_stage.get(_STAGES[type(otherwise)])
        return fitted.from_json(type(otherwise), text) if text else otherwise
