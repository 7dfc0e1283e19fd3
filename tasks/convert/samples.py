"""A logger's rows on the station's clock and in order, each stamp once, with the copies that disagree set aside."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from sunledger.models.arrays import Array, first_of_each
from sunledger.models.data.parsed import Problem
from sunledger.tasks.convert.entries import Origin

BEFORE_STAMP = {"start": 0, "middle": 1, "end": 2}  # how many halves of an interval precede its label
ACROSS_DATE_LINE_H = 18  # a clock this far from a longitude's own zone keeps the other side's date
DATE_IN_DOUBT = (10, -150)  # south and west of here, Samoa, Tonga and Kiribati keep Asia's date and neighbours do not


@dataclass
class Samples:
    """Parallel arrays. `stamp` is in seconds since 1970 on the station's clock, and `value` is scaled."""

    stamp: Array
    value: Array
    line: Array
    origin: Array

    def __len__(self) -> int:
        return len(self.stamp)

    def __getitem__(self, pick: Array | slice) -> Self:
        return type(self)(*(getattr(self, part.name)[pick] for part in fields(self)))


def interval_label(origin: Origin) -> str:
    return origin.piece.source.interval_label or origin.series.interval_label or "end"


def middles(samples: Samples, length: Array, origin: Origin) -> Array:
    return np.asarray(samples.stamp + length * (1 - BEFORE_STAMP[interval_label(origin)]) // 2)


def stated_clock(origin: Origin) -> float | None:
    """Hours by which the stamps are ahead of UTC, if anything says."""
    setting = origin.piece.source.utc_offset
    return origin.series.utc_offset if setting is None else setting


def samples_of(origin: Origin, index: int, problems: list[Problem]) -> Samples:
    series = origin.series
    stamp = series.time.astype("M8[s]", copy=False).view(np.int64)
    if ahead := _station_ahead_s(origin, problems):
        stamp = stamp + ahead
    value = series.value if series.scale == 1 else series.value * series.scale
    return Samples(stamp, value, series.line, np.broadcast_to(np.int32(index), len(stamp)))


def _station_ahead_s(origin: Origin, problems: list[Problem]) -> int:
    station, clock = origin.piece.station, stated_clock(origin)
    if clock is None:
        return 0
    hours = station.zone - clock
    if station.utc_offset is None and abs(hours) >= ACROSS_DATE_LINE_H:
        hours -= 24 * np.sign(hours)
    elif (
        station.utc_offset is None
        and clock == 0
        and np.less((station.latitude, station.longitude), DATE_IN_DOUBT).all()
    ):
        message = (
            f"the station is near the date line and has no `utc_offset`, so its days are cut at UTC{station.zone:+g}. "
            f"If it keeps the date of Asia, they are a day early: give the station `utc_offset: {station.zone + 24:g}`."
        )
        problems.append(origin.problem("warning", origin.series.line[0], message))
    return round(hours * 3600)


def merge(parts: Sequence[Samples]) -> Samples:
    return Samples(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(Samples)))


def without_copies(samples: Samples) -> tuple[Samples, Samples]:
    """Each stamp's first value; and, where a copy disagrees with it, the copy that differs most."""
    if (samples.stamp[1:] > samples.stamp[:-1]).all():
        return samples, samples[:0]
    samples = samples[np.argsort(2 * samples.stamp + np.isnan(samples.value), kind="stable")]
    wins = first_of_each(samples.stamp)
    winners, copies = samples[wins], samples[~wins]
    apart = np.abs(copies.value - winners.value[np.searchsorted(winners.stamp, copies.stamp)])
    copies, apart = copies[apart > 0], apart[apart > 0]
    copies = copies[np.lexsort((-apart, copies.stamp))]
    return winners, copies[first_of_each(copies.stamp)]


def with_rivals(samples: Samples, rivals: Samples) -> Samples:
    """The samples as they would be if the disagreeing copies had won."""
    value = samples.value.copy()
    value[np.searchsorted(samples.stamp, rivals.stamp)] = rivals.value
    return replace(samples, value=value)
