"""Finding one record filed under two stations, however far apart, from a short mark for each year of it."""

import zlib
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sunledger.models.arrays import first_of_each
from sunledger.models.data.parsed import Piece, Problem
from sunledger.models.data.units import RADIATION
from sunledger.models.evidence.twins import MIN_COPIED_DAYS, MIN_DISTINCT
from sunledger.tasks.run.intake.notes import Note


def year_marks(pieces: Sequence[Piece]) -> dict[str, str]:
    """By year, a checksum of the radiation readings and their times. Years with too little to tell are left out."""
    marks = {}
    for series in (series for piece in pieces for series in piece.series if series.variable in RADIATION):
        times, values = series.time, series.value
        if not len(times):
            continue
        if not (times[1:] >= times[:-1]).all():  # a logger's rows are in order, and too many to copy
            order = np.argsort(times, kind="stable")
            times, values = times[order], values[order]
        years = np.arange(times[0].astype("M8[Y]"), times[-1].astype("M8[Y]") + 2)
        bounds = np.searchsorted(times, years.astype(times.dtype))
        for year, (start, stop) in zip(years, pairwise(bounds), strict=False):
            read = ~np.isnan(values[start:stop])
            when, readings = times[start:stop][read], values[start:stop][read]
            if len(readings) >= MIN_COPIED_DAYS and first_of_each(np.sort(readings)).sum() >= MIN_DISTINCT:
                marks[str(year)] = f"{zlib.crc32(when.tobytes()):x}{zlib.crc32(readings.tobytes()):x}"
    return marks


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
