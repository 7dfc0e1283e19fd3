"""Closing the past: where the line between closed years and the open period lies, and each station's side of it.

The closed years are worked out from their own days alone, so no new day can change them, and the models are fitted
to them. The open period applies those models, and looks back on the last few closed years.
"""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from sunledger.models.arrays import Array, Coded, first_of_each
from sunledger.models.config import Config
from sunledger.models.config.settings import LAST_YEAR
from sunledger.models.data.record import COMPANIONS, Record
from sunledger.models.data.stages import Converted, Received
from sunledger.tasks.run.intake.notes import Note

Era = Literal["closed", "open"]

GRACE_DAYS = 90  # of data in a later year, at any one station. A few mistyped dates therefore close nothing
MIN_COVERED_DAYS = 270  # of a year's radiation, for the year to bear on the period of the normals
MIN_CLOSED_DAYS = 365  # a station with less before the line is too young to be judged without its newer days
LOOK_BACK_DAYS = 4 * 365 + 1  # whole years, so that the open period's window starts on 1 January


def closed_through(config: Config, notes: Sequence[Note]) -> int | None:
    """The last closed year. The classic method's box plots take in every year, so by itself it closes none."""
    if config.closed_through is not None or config.method == "classic":
        return config.closed_through
    days: Counter[tuple[str, str]] = Counter()
    for note in notes:
        for key, share in note.shares.items():
            days.update({(key, year): count for year, count in share.days_by_year.items()})
    return max((int(year) - 1 for (_, year), count in days.items() if count >= GRACE_DAYS), default=None)


def seam(record: Record, last_closed_year: int | None) -> int:
    """The position of the record's first open day."""
    if last_closed_year is None:
        return 0
    line = int(np.datetime64(f"{last_closed_year + 1:04d}-01-01").astype(int)) - record.first
    if line >= len(record):
        return len(record)
    return line if line >= MIN_CLOSED_DAYS else 0


@dataclass(frozen=True)
class Outline:
    """What planning needs to know of a converted record. Spans are first and last days since 1970, by era."""

    station_id: str
    days: int = 0
    seam: int = 0
    closed_digest: str = ""
    spans: dict[str, list[int]] = field(default_factory=dict)
    radiation_spans: dict[str, list[int]] = field(default_factory=dict)
    years: list[int] = field(default_factory=list)  # those that its readings or its satellite series cover
    latest_year: int = 0  # the last of which they have enough to close the one before

    def window(self, era: Era) -> tuple[int, int]:
        """The positions of the days that an era is worked out from."""
        return (0, self.seam) if era == "closed" else (max(self.seam - LOOK_BACK_DAYS, 0), self.days)


def outline(converted: Converted, received: Received, last_closed_year: int | None) -> Outline:
    record, spans, radiation_spans = converted.record, {}, {}
    at = seam(record, last_closed_year)
    for era, start, stop in (("closed", 0, at), ("open", at, len(record))):
        if start < stop:
            spans[era] = [record.first + start, record.first + stop - 1]
        if len(read := np.flatnonzero(record.read[start:stop])):
            radiation_spans[era] = (record.first + start + read[[0, -1]]).tolist()
    closed_digest = _digest(converted.between(0, at), received)
    days = _days_by_year(record, received)
    years, latest = np.flatnonzero(days >= MIN_COVERED_DAYS), np.flatnonzero(days >= GRACE_DAYS).max(initial=0)
    return Outline(
        record.station.id, len(record), at, closed_digest, spans, radiation_spans, years.tolist(), int(latest)
    )


def _days_by_year(record: Record, received: Received) -> Array:
    """With readings, or else with the satellite's values, indexed by the year itself. No readings, no days."""
    if not record.read.any():
        return np.zeros(0)
    year = record.calendar.months.astype(int) // 12 + 1970
    read = np.bincount(year, record.calendar.period_sums(record.read), LAST_YEAR + 1)
    satellite = received.references.satellite_months()
    if not len(satellite):
        return read
    months = np.unique(12 * satellite.array("year") + satellite.array("month") - 1).astype(int)
    return np.asarray(np.maximum(read, 30 * np.bincount(months // 12, minlength=len(read))[: len(read)]))


def _digest(converted: Converted, received: Received) -> str:
    """Of everything that the closed years' rows are made from, but for the settings."""
    record = converted.record
    content = hashlib.sha256(repr((record.first, converted.stated_places, converted.calibrated)).encode())
    variables = [name for name in ("observed", "ghi", "satellite", *COMPANIONS) if record.has(name)]
    content.update(repr(variables).encode())
    arrays: list[Array] = [getattr(record, name) for name in variables]
    arrays += vars(record.totals).values()
    for found in record.findings:
        content.update(found.check.encode())
        arrays += [found.days, found.value, found.low]
    received = received.of(record)
    if received.logged:
        arrays += vars(received.logged).values()
    for column in (
        *received.readings.columns.values(),
        *(received.sampled.columns.values() if received.logged else ()),
    ):
        if isinstance(column, Coded):  # by label, since a new file renumbers the codes
            changes = np.flatnonzero(first_of_each(column.codes))
            content.update(repr([column.labels[code] for code in column.codes[changes].tolist()]).encode())
            arrays.append(changes)
        elif column.dtype.kind != "f" or not np.isnan(column).all():  # then it is left out until it has a value
            arrays.append(column)
    for values in arrays:
        content.update(np.ascontiguousarray(values).view(np.uint8).data)
    return content.hexdigest()
