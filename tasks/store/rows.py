"""Some stations' rows in a release: to carry over, to guard against their loss, or to report."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pyarrow as pa

from sunledger.models.arrays import first_of_each
from sunledger.models.data.record import Record
from sunledger.tasks.store import tables
from sunledger.tasks.store.parts import part_file, part_of
from sunledger.tasks.store.workspace import Release


class StationRows:
    def __init__(self, release: Release | None, keys: Sequence[str]) -> None:
        self.release, self.keys = release, keys
        self.part_count = release.manifest()["part_count"] if release else 1

    def rows(self, name: str, keys: Sequence[str], columns: list[str] | None = None) -> dict[str, pa.Table]:
        """Each station's rows, in today's schema."""
        found = {}
        for number in sorted({part_of(key, self.part_count) for key in keys}):
            if self.release and (path := self.release.folder / name / part_file(number)).is_file():
                table = tables.read(name, path, columns)
                ids = table["station_id"].combine_chunks().dictionary_encode()
                codes = ids.indices.to_numpy()
                starts = np.flatnonzero(first_of_each(codes)).tolist()
                for start, end in zip(starts, [*starts[1:], len(codes)], strict=False):
                    found[ids[start].as_py()] = table[start:end]
        return {key: found[key] for key in keys if key in found}

    @cached_property
    def _observed(self) -> dict[str, pa.Table]:
        return self.rows("daily", self.keys, ["station_id", "date", "ghi_observed_mj"])

    def days_lost(self, record: Record) -> int:
        """How many days with a published reading have none in this record."""
        if (rows := self._observed.get(record.station.id)) is None:
            return 0
        before = rows["date"].filter(rows["ghi_observed_mj"].is_valid()).to_numpy().astype(int)
        return int((~np.isin(before, record.first + np.flatnonzero(~np.isnan(record.observed)))).sum())
