"""The closed years' rows, as the open period reads them: always from Parquet, so that every run sees the same."""

import numpy as np
import pyarrow as pa

from sunledger.models.data.record import Record
from sunledger.models.data.sensor import Settled
from sunledger.models.statistics.intervals import Z_90
from sunledger.tasks.run.job import Job
from sunledger.tasks.run.plan import Layout
from sunledger.tasks.store import parts, rows


class ClosedRows:
    def __init__(self, job: Job, layout: Layout) -> None:
        self.job, self.layout = job, layout
        self._read: dict[tuple[str, int], dict[str, pa.Table]] = {}

    def of(self, key: str, name: str, columns: list[str] | None = None) -> pa.Table | None:
        """A station's rows of one table. Its part is read once, so ask for the same columns each time."""
        number = parts.part_of(key, self.layout.part_count)
        if (name, number) not in self._read:
            rebuilt = number in self.layout.closed_rebuilt
            folder = self.job.staging if rebuilt or not self.job.current else self.job.current.folder
            self._read[name, number] = rows.by_station(name, folder / name / parts.part_file(number), columns)
        return self._read[name, number].get(key)

    def settled_levels(self, record: Record) -> Settled | None:
        """What the closed years found of the sensor's error, on the months of this record."""
        if (levels := self.of(record.station.id, "sensor_levels")) is None:
            return None
        months = (levels["year"].to_numpy() - 1970) * 12 + levels["month"].to_numpy() - 1
        at = months - record.calendar.months[0].astype(int)
        factor, low, high = (
            np.log(levels[name].to_numpy()[at >= 0]) for name in ("factor", "factor_low", "factor_high")
        )
        if not len(factor):
            return None
        error = np.full(len(record.calendar.months), np.nan)
        error[at[at >= 0]] = factor
        return Settled(error, float(np.median(high - low)) / (2 * Z_90), levels["status"][-1].as_py() == "suspect")
