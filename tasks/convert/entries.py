"""One variable's values from all of a station's files, and which of them wins each day."""

import json
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.parsed import Piece, Problem, Series, Severity


@dataclass(frozen=True)
class Origin:
    """A series with the file that it came from."""

    piece: Piece
    series: Series
    rank: int  # of the file: a later path, or a later version of it, is higher

    def problem(self, severity: Severity, line: int, message: str) -> Problem:
        return Problem(severity, message, self.piece.path, int(line), self.piece.station.id)

    def remedy(self, *settings: str) -> str:
        """A `sources` entry for this file, to paste."""
        lines = ["sources:", f"  - files: {json.dumps(self.piece.path, ensure_ascii=False)}"]
        return "\n".join(["Add to sunledger.yaml:", *lines, *(f"    {setting}" for setting in settings)])


@dataclass
class Entries:
    """Parallel arrays. `raw` is as received, `value` is scaled, and `origin` indexes the station's origins."""

    time: Array
    raw: Array
    value: Array
    line: Array
    origin: Array
    bridged: Array  # the share of a logger's day that the sun's shape stands in for; NaN if none
    rival: Array  # true for a logger's day as the losing copies of its rows would make it

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, pick: Array) -> Self:
        if pick.dtype == bool and pick.all():
            return copy(self)
        return type(self)(*(getattr(self, part.name)[pick] for part in fields(self)))


def plain_entries(time: Array, raw: Array, value: Array, line: Array, origin: Array) -> Entries:
    return Entries(time, raw, value, line, origin, np.full(len(time), np.nan), np.zeros(len(time), bool))


def entries_of(series: Series, origin: int) -> Entries:
    origins = np.full(len(series.time), origin)
    return plain_entries(series.time, series.value, series.value * series.scale, series.line, origins)


def join(parts: Sequence[Entries]) -> Entries:
    if not parts:
        return plain_entries(np.array([], "M8[D]"), np.array([]), np.array([]), np.array([], int), np.array([], int))
    return Entries(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(Entries)))


def by_precedence(entries: Entries, origins: Sequence[Origin]) -> Entries:
    """In order of time, each time's winner first: priority, then pyranometer, later path, earlier line."""
    if (entries.time[1:] > entries.time[:-1]).all():
        return entries
    claims = [(-o.piece.source.priority, o.series.variable == "distillate", -o.rank) for o in origins]
    priority, distilled, rank = np.array(claims, int)[entries.origin].T
    sheets = list(dict.fromkeys(origin.series.sheet for origin in origins))
    sheet = np.array([sheets.index(origin.series.sheet) for origin in origins])[entries.origin]
    blank = np.isnan(entries.value)
    ordered = entries[np.lexsort((entries.line, sheet, rank, entries.rival, distilled, priority, blank, entries.time))]
    # A later version of a rolling file repeats the earlier one: that is no second reading.
    paths = np.unique([origin.piece.path for origin in origins], return_inverse=True)[1][ordered.origin]
    ranks = np.array([origin.rank for origin in origins])[ordered.origin]
    same = (ordered.time[1:] == ordered.time[:-1]) & (ordered.raw[1:] == ordered.raw[:-1])
    return ordered[np.append(True, ~(same & (paths[1:] == paths[:-1]) & (ranks[1:] != ranks[:-1])))]
