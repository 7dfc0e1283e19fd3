"""A recognised table's rows under each of its headers, and the column that holds each thing."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array
from sunledger.models.config import Column, Source
from sunledger.models.config.profile import STAMP_KEYS, Profile
from sunledger.models.data.units import UNITS_OF
from sunledger.tasks.read import advice
from sunledger.tasks.read.cells.grid import Grid
from sunledger.tasks.read.profiles import headings
from sunledger.tasks.read.profiles.recognition import Table
from sunledger.tasks.read.vocabulary import meaning, unit_options

MAX_SUBHEADINGS = 3


@dataclass
class Block:
    grid: Grid
    header: int
    names: list[str]
    owners: list[str]  # the station named above each column, or ""
    rows: Array
    flag_rows: Array  # the rows that hold codes, not values

    def cells(self, index: int) -> pa.Array:
        return self.grid.column(self.rows, index)


@dataclass(frozen=True)
class Chosen:
    index: int
    column: Column
    by_source: bool = False


def blocks(table: Table, profile: Profile) -> Iterator[Block]:
    """One for each header: joined downloads repeat it, not always with the same columns."""
    grid, starts = table.grid, [table.row]
    if table.headed:
        below = np.arange(table.row + 1, len(grid))
        below = below[grid.numeric_counts[below] <= grid.numeric_counts[table.row]]
        column, first = next((n, cell) for n, cell in enumerate(grid.row(table.row)) if cell)
        for again in below[pc.equal(grid.column(below, column), first).to_numpy(zero_copy_only=False)]:
            if grid.numeric_counts[starts[-1] + 1 : again].any():  # else it is a further row of the same header
                starts.append(int(again))
    for start, end in zip(starts, [*starts[1:], len(grid)], strict=True):
        names = _names(grid, start, profile) if table.headed else list(profile.fields)
        above = grid.row(start - 1) if profile.stations_above and start else []
        rows = np.arange(start + table.headed, end)
        rows = rows[grid.numeric_counts[rows] > 0]
        first_cells = grid.column(rows, next(n for n, name in enumerate(names) if name))
        remarks = pc.match_substring_regex(first_cells, r"^[#*!@]").to_numpy(zero_copy_only=False)
        coded = np.zeros(len(rows), bool)
        if profile.flag_rows:
            coded = pc.equal(first_cells, profile.flag_rows.starts).to_numpy(zero_copy_only=False)
        owners = (above + [""] * len(names))[: len(names)]
        yield Block(grid, start, names, owners, rows[~remarks & ~coded], rows[coded])


def _names(grid: Grid, row: int, profile: Profile) -> list[str]:
    names = grid.row(row)
    while not names[-1]:
        names.pop()
    for below in range(row + 1, min(row + 1 + MAX_SUBHEADINGS * profile.subheadings, len(grid))):
        if grid.numeric_counts[below]:
            break
        padded = grid.row(below) + [""] * len(names)
        names = [f"{name} {more}".strip() for name, more in zip(names, padded, strict=False)]
    return [name.lstrip("#@ ") for name in names]


def choose(block: Block, owner: str, profile: Profile, source: Source, path: str) -> dict[str, Chosen]:
    """The column for each key, among those of one station. What `sources` says overrides the profile."""
    among = [n for n, above in enumerate(block.owners) if above in ("", owner)]
    chosen: dict[str, Chosen] = {}
    for key, options in profile.columns.items():
        places = ((headings.find(option.name or "", block.names, among), option) for option in options)
        if found := next((Chosen(index, option) for index, option in places if index is not None), None):
            chosen[key] = found
    if source.columns.keys() & set(STAMP_KEYS):
        # Such an entry describes the file in full, so the profile adds no variable that any table would not give.
        chosen = {key: at for key, at in chosen.items() if key not in UNITS_OF or _evident(key, block.names[at.index])}
    for key, given in source.columns.items():
        if found := _as_given(block, among, key, given, profile, chosen.get(key)):
            chosen = {other: at for other, at in chosen.items() if at.index != found.index or at.by_source}
            chosen[key] = found
    return {key: _with_unit(block, key, at, path) if key in UNITS_OF else at for key, at in chosen.items()}


def _evident(key: str, heading: str) -> bool:
    found = meaning(heading)
    return found is not None and found.key == key


def _as_given(
    block: Block, among: list[int], key: str, given: Column, profile: Profile, usual: Chosen | None
) -> Chosen | None:
    options = profile.columns.get(key, ())
    if given.position:
        index = given.position - 1 if given.position <= len(block.names) else None
    elif given.name:
        index = next((n for n in among if headings.plain(block.names[n]) == headings.plain(given.name)), None)
    elif (index := usual.index if usual else None) is None:
        places = (headings.find(option.name or "", block.names, among) for option in options)
        if (index := next((n for n in places if n is not None), None)) is None:
            return None
    if index is None:
        fault = f'there is no column "{given.position or given.name}" for {key}.'
        remedy = "Correct `columns` in the file's `sources` entry."
        raise block.grid.refusal(block.header, f"{fault} The header has: {', '.join(block.names)[:400]}. {remedy}")
    known = (option for option in options if headings.find(option.name or "", block.names, [index]) is not None)
    column = next(known, Column(name=block.names[index]))
    changes = given.model_dump(include={"unit", "scale", "running_total"} & given.model_fields_set)
    return Chosen(index, column.model_copy(update=({"scale": 1.0} if given.unit else {}) | changes), by_source=True)


def _with_unit(block: Block, key: str, at: Chosen, path: str) -> Chosen:
    """A unit that nobody gave comes from the heading. Only a companion may fall back on its usual one."""
    if at.column.unit:
        return at
    name = block.names[at.index]
    stated = [(unit, scale) for _, unit, scale in unit_options(name) if unit in UNITS_OF[key]]
    if not stated and key in ("ghi", "dhi"):
        remedy = advice.mend(path, columns={key: {"name": name, "unit": "UNIT"}})
        fault = f'column "{name}" does not state its unit (one of {", ".join(UNITS_OF[key])}).'
        raise block.grid.refusal(block.header, f"{fault} {remedy}")
    unit, scale = stated[0] if stated else (UNITS_OF[key][0], 1.0)
    changes = {"unit": unit, "scale": scale if at.column.scale == 1 else at.column.scale}
    return Chosen(at.index, at.column.model_copy(update=changes), at.by_source)
