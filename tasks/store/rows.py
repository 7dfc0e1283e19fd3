"""Some stations' rows in a release: to carry over, to guard against their loss, or to report."""

from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from sunledger.models.arrays import first_of_each
from sunledger.models.data.record import Record
from sunledger.models.data.rows import Rows
from sunledger.tasks.store import tables
from sunledger.tasks.store.parts import open_file, part_file, part_of
from sunledger.tasks.store.workspace import Release


def by_station(name: str, path: Path, columns: Sequence[str] | None = None) -> dict[str, pa.Table]:
    """Each station's rows in one file, if there is such a file."""
    if not path.is_file():
        return {}
    table = tables.read(name, path, columns)
    return {key: table[rows] for key, rows in _stations(table).items()}


def columns_by_station(name: str, path: Path, columns: Sequence[str] | None = None) -> dict[str, Rows]:
    """Likewise, as plain columns."""
    if not path.is_file():
        return {}
    table = tables.read(name, path, columns and ["station_id", *columns])
    whole = tables.to_rows(table.drop_columns("station_id"))
    return {key: whole.pick(rows) for key, rows in _stations(table).items()}


def _stations(table: pa.Table) -> dict[str, slice]:
    ids = table["station_id"].combine_chunks().dictionary_encode()
    starts = np.flatnonzero(first_of_each(ids.indices.to_numpy())).tolist()
    return {ids[start].as_py(): slice(start, end) for start, end in zip(starts, [*starts[1:], len(ids)], strict=False)}


class StationRows:
    def __init__(self, release: Release | None, keys: Sequence[str], damaged: Collection[str] = ()) -> None:
        self.release, self.keys, self.damaged = release, keys, damaged
        self.part_count = release.manifest()["part_count"] if release else 1
        self._observed: dict[str, pa.Table] | None = None

    def rows(
        self, name: str, keys: Sequence[str], columns: list[str] | None = None, era: str | None = None
    ) -> dict[str, pa.Table]:
        """Each station's rows, in today's schema: all of them, or those of the "closed" or the "open" file."""
        found: dict[str, list[pa.Table]] = {}
        for number in sorted({part_of(key, self.part_count) for key in keys}):
            for own, file in (("closed", part_file(number)), ("open", open_file(number))):
                if self.release and era in (None, own) and f"{name}/{file}" not in self.damaged:
                    for key, rows in by_station(name, self.release.folder / name / file, columns).items():
                        found.setdefault(key, []).append(rows)
        return {key: pa.concat_tables(found[key]) for key in keys if key in found}

    def days_lost(self, record: Record, closed_too: bool) -> int:
        """How many days with a published reading, or mended samples in its place, have neither in this record."""
        if self._observed is None:
            columns = ["station_id", "date", "qc"]
            self._observed = self.rows("daily", self.keys, columns, None if closed_too else "open")
        if (rows := self._observed.get(record.station.id)) is None:
            return 0
        before = rows["date"].filter(rows["qc"].is_valid()).to_numpy().astype(int) - record.first
        inside = before[(before >= 0) & (before < len(record))]
        return len(before) - int(np.count_nonzero(record.read[inside]))
