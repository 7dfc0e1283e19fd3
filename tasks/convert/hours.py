"""From a station's samples of radiation, in whatever files and units, to its checked hours."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sunledger.models.arrays import Array, first_of_each, ratio, row_quantiles
from sunledger.models.config import Station
from sunledger.models.data import units
from sunledger.models.data.logged import Logged
from sunledger.models.samples.grid import Grid
from sunledger.models.samples.screening import Clock, screen
from sunledger.tasks.convert import instruments
from sunledger.tasks.convert.entries import Origin
from sunledger.tasks.convert.samples import Samples, middles

DAY = units.DAY_SECONDS
STEPS_S = np.array([60, 120, 300, 600, 900, 1200, 1800, 3600, 7200, 10800])  # shorter samples are averaged
JITTER = 1.1  # a sample may be so much longer than its interval
LOOK_BACK_DAYS = 45
COMPONENTS = {"ghi": "ghi", "counts": "ghi", "dhi": "dhi", "dni": "dni"}


@dataclass(frozen=True)
class Stream:
    """The samples of one kind of series, each with its own value and length."""

    origin: Origin
    samples: Samples
    length: Array

    @property
    def component(self) -> str:
        return COMPONENTS[self.origin.series.variable]

    def between(self, first: int, stop: int) -> tuple[Array, Array, Array]:
        """The middle, length and irradiance of each sample in these days, which are counted from 1970."""
        near = slice(*np.searchsorted(self.samples.stamp, [(first - 1) * DAY, (stop + 1) * DAY]))
        samples, length, unit = self.samples[near], self.length[near], self.origin.series.unit
        middle = middles(samples, length, self.origin)
        if unit == "counts":
            mj = instruments.mj_per_count(self.origin.piece.station, (middle // DAY).astype("M8[D]"))
        else:
            mj = units.to_standard(1.0, unit, 1)
        watts = samples.value * (mj * 1e6) if unit in units.POWER else ratio(samples.value * (mj * 1e6), length)
        inside = (middle >= first * DAY) & (middle < stop * DAY) & (length > 0) & ~np.isnan(watts)
        return middle[inside], length[inside], watts[inside]


def checked_hours(station: Station, streams: Sequence[Stream], disabled: Collection[str]) -> Logged | None:
    """A year at a time, looking back and never ahead, so that a new day changes no hour of a closed year."""
    streams = sorted(streams, key=lambda one: (one.origin.piece.source.priority, one.origin.rank))
    parts, clock = [], Clock()
    for first, stop, step_s, own_first in _stretches([one for one in streams if one.component == "ghi"]):
        logged, clock = screen(_grid(streams, first, stop, step_s), station, clock, disabled)
        parts.append(logged[own_first - first :])
    return Logged.joined(parts) if parts else None


def _stretches(streams: Sequence[Stream]) -> Iterator[tuple[int, int, int, int]]:
    """Days of one year and one interval: the first to look at, the stop, the interval, and the first of its own."""
    if not streams:
        return
    ends = np.array([one.samples.stamp[[0, -1]] for one in streams]).astype("M8[s]").astype("M8[Y]")
    since, last_step = None, 0  # the first day of the present interval
    for year in np.arange(ends.min() - 1, ends.max() + 2):
        first, stop = (int(one.astype("M8[D]").astype(int)) for one in (year, year + 1))
        steps = _daily_steps(streams, first, stop)
        if not len(days := np.flatnonzero(steps)):
            since = None
            continue
        changes = days[first_of_each(steps[days])]
        for start, end in pairwise([*changes.tolist(), int(days[-1]) + 1]):
            if since is None or steps[start] != last_step:
                since = first + start
            own_first = max(since, first)
            last_step = int(steps[start])
            yield max(since, own_first - LOOK_BACK_DAYS), first + end, last_step, own_first


def _daily_steps(streams: Sequence[Stream], first: int, stop: int) -> Array:
    """The interval that holds each day's samples, or 0. Of several loggers, the last to have the day decides."""
    steps = np.zeros(stop - first, int)
    for stream in streams:
        middle, length, _ = stream.between(first, stop)
        starts = np.flatnonzero(first_of_each(middle // DAY))
        usual = length[(starts + np.append(starts[1:], len(middle))) // 2] if len(starts) else length
        steps[middle[starts] // DAY - first] = STEPS_S.take(np.searchsorted(STEPS_S * JITTER, usual), mode="clip")
    days = np.flatnonzero(steps)
    if len(days) > 2:  # one odd day is no new interval
        around = np.pad(steps[days], 1, "edge").astype(float)
        steps[days] = row_quantiles(np.column_stack([around[:-2], around[1:-1], around[2:]]), [0.5])[0]
    return steps


def _grid(streams: Sequence[Stream], first: int, stop: int, step_s: int) -> Grid:
    """Where streams meet, the later wins. A sample that is longer than the interval has no cell of its own."""
    cells, light, first_middle_s = (stop - first) * DAY // step_s, dict[str, Array](), step_s // 2
    for stream in streams:
        middle, length, watts = stream.between(first, stop)
        fits = length <= step_s * 1.5
        if not fits.any():
            continue
        if stream.component == "ghi" and length[len(length) // 2] * JITTER > step_s:
            first_middle_s = int(np.median(middle[:: max(len(middle) // 1000, 1)] % step_s))
        cell, weight = (middle - first * DAY) // step_s, length * fits
        mean = ratio(np.bincount(cell, watts * weight, cells), np.bincount(cell, weight, cells)).astype(np.float32)
        mean = mean.reshape(stop - first, -1)
        light[stream.component] = np.where(np.isnan(mean), light.get(stream.component, mean), mean)
    light.setdefault("ghi", np.full((stop - first, DAY // step_s), np.nan, np.float32))
    return Grid(np.arange(first, stop).astype("M8[D]"), first_middle_s, light)
