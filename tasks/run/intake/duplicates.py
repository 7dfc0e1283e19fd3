"""Finding one record filed under two stations, however far apart, from a short mark for each year of it."""

import zlib
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sunledger.models.arrays import Array, rises
from sunledger.models.data.parsed import Piece, Problem
from sunledger.models.data.units import RADIATION
from sunledger.models.evidence.twins import MIN_COPIED_DAYS, MIN_DISTINCT
from sunledger.tasks.run.intake.notes import Note


def year_marks(pieces: Sequence[Piece]) -> dict[str, str]:
    """By year, a checksum of the radiation readings and their times. Years with too little to tell are left out."""
    marks = {}
    for series in (series for piece in pieces for series in piece.series if series.variable in RADIATION):
        present = ~np.isnan(series.value)
        times, values = (own if present.all() else own[present] for own in (series.time, series.value))
        if not len(times):
            continue
        if not rises(times, strictly=False):
            order = np.argsort(times, kind="stable")
            times, values = times[order], values[order]
        ticks, values = np.ascontiguousarray(times).view(np.int64), np.ascontiguousarray(values)
        years, bounds = year_bounds(times)
        for year, (start, stop) in zip(years, pairwise(bounds.tolist()), strict=True):
            if stop - start >= MIN_COPIED_DAYS and _varied(values[start:stop]):
                marks[year] = f"{zlib.crc32(ticks[start:stop].data):x}{zlib.crc32(values[start:stop].data):x}"
    return marks


def year_bounds(times: Array) -> tuple[list[str], Array]:
    """The years that these ordered times span, and the position at which each starts, with the last one's end."""
    first, last = (times[[0, -1]].astype("M8[Y]").view(np.int64) + 1970).tolist()
    starts = np.arange(first - 1970, last + 2 - 1970).view("M8[Y]").astype(times.dtype)
    return [str(year) for year in range(first, last + 1)], times.searchsorted(starts)


def _varied(readings: Array) -> bool:
    """The first few readings nearly always settle it."""
    few = readings[: 2 * MIN_DISTINCT].tolist()
    return len(set(few)) >= MIN_DISTINCT or len(np.unique(readings)) >= MIN_DISTINCT


def filed_twice(notes: Sequence[Note]) -> list[Problem]:
    """A problem for each station that has a year of another's readings."""
    holders: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for note in notes:
        for key, share in note.shares.items():
            for year, mark in share.year_marks.items():
                holders[year, mark][key] = note.path
    twins: dict[str, list[tuple[str, str, str, str]]] = defaultdict(list)
    for (year, _), paths in sorted(item for item in holders.items() if len(item[1]) > 1):
        first, second, *_ = paths
        for key, path in paths.items():
            other = second if key == first else first
            twins[key].append((year, path, other, paths[other]))
    problems = []
    for key, found in sorted(twins.items()):
        first_year, path, other, other_path = found[0]
        last_year = max(year for year, _, twin, _ in found if twin == other)
        years = first_year if first_year == last_year else f"{first_year} to {last_year}"
        message = (
            f'its readings of {years} are the same as those of station "{other}" in {other_path}. One record is '
            "likely filed under both, so neither checks or fills the other. Remove the copy."
        )
        problems.append(Problem("warning", message, path, station_id=key))
    return problems
