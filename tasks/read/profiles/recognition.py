"""Finding which profile describes a file, however it was saved, and where its table starts."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array
from sunledger.models.config.profile import NO_PROFILE, Profile, dates_rows
from sunledger.models.config.settings import suggest
from sunledger.models.data.units import UNITS_OF
from sunledger.models.errors import RefusedError
from sunledger.tasks.read import advice
from sunledger.tasks.read.cells import grid as grids
from sunledger.tasks.read.containers import is_container, open_container
from sunledger.tasks.read.content import HEAD_CHARS, Content
from sunledger.tasks.read.profiles import headings
from sunledger.tasks.read.profiles.catalogue import in_order
from sunledger.tasks.read.profiles.spaced import spaced_grid, unindented

SEARCH_ROWS = 250  # KNMI lists some fifty stations and forty variables above its header


@dataclass
class Table:
    """A grid that a profile describes. `row` is its header or, where it has none, its first row of values."""

    grid: grids.Grid
    row: int
    headed: bool

    @cached_property
    def preamble(self) -> str:
        return "\n".join(filter(None, map(self.grid.row_text, range(self.row))))


@dataclass
class Match:
    profile: Profile
    tables: list[Table]
    other_sheets: list[grids.Grid]


class _Top:
    """The first rows of a grid, which are all that recognition looks at."""

    def __init__(self, grid: grids.Grid) -> None:
        self.grid = grid
        rows = np.arange(min(len(grid), SEARCH_ROWS))
        figures = grid.numeric_counts[rows]
        worded = ~grid.numeric[grid.place(rows, 0)] & (
            grid.widths[rows] > 1 + 3 * figures
        )  # a heading may be "10 m wind"
        self.wordy = {int(row): grid.row(row) for row in rows[worded]}
        self._figured = rows[figures > 2]
        self.words = "\n".join(headings.plain(cell) for cells in self.wordy.values() for cell in cells)

    @cached_property
    def _filled_counts(self) -> Array:
        """How many cells hold something, in each row of figures."""
        offsets = self.grid.offsets[: SEARCH_ROWS + 1]
        filled = pc.binary_length(self.grid.cells[: offsets[-1]]).to_numpy() > 0
        return np.asarray(np.diff(np.append(0, np.cumsum(filled))[offsets])[self._figured])

    def table(self, profile: Profile, forced: bool) -> Table | None:
        found = self._headed(profile, forced) or self._headless(profile)
        said = found and all(re.search(words, found.preamble, re.I | re.M) for words in profile.says)
        return found if said or forced else None

    def _headed(self, profile: Profile, forced: bool) -> Table | None:
        if not forced and not (profile.headings and headings.may_hold(self.words, profile.headings)):
            return None
        for row, cells in self.wordy.items():
            if forced or all(headings.find(name, cells) is not None for name in profile.headings):
                options = profile.columns.items()
                keys = {key for key, own in options if any(headings.locate(one, cells) is not None for one in own)}
                valued = bool(keys & UNITS_OF.keys())
                if valued if profile.headings_only else dates_rows(keys) and (valued or forced):
                    return Table(self.grid, row, headed=True)
        return None

    def _headless(self, profile: Profile) -> Table | None:
        if not profile.first_row:
            return None
        for row in self._figured[self._filled_counts == len(profile.fields)].tolist():
            if re.match(profile.first_row, self.grid.row_text(row), re.I):
                return Table(self.grid, row, headed=False)
        return None


def recognise(content: Content) -> Match | None:
    """The profile that `format` names, or else the first that fits the file."""
    source, profiles = content.source, in_order(content.profiles)
    if source.format == NO_PROFILE:
        return None
    if source.format:
        names = [profile.name for profile in profiles]
        if source.format not in names:
            raise RefusedError(f'there is no format "{source.format}". {suggest(source.format, [*names, NO_PROFILE])}')
        profiles = [profiles[names.index(source.format)]]
    elif source.layout not in (None, "rows"):
        return None
    else:
        profiles = [profile for profile in profiles if profile.matches(content.path)]
    match = (_in_workbook if is_container(content) else _in_text)(content, profiles)
    if source.format and not match:
        wanted = ", ".join(str(options[0].name) for options in profiles[0].columns.values() if options)
        fault = f'`sources` says that its format is "{source.format}", but it has no such table ({wanted}).'
        raise RefusedError(f"{fault} Or read it as any table. {advice.mend(content.path, format=NO_PROFILE)}")
    return match


def _in_text(content: Content, profiles: list[Profile]) -> Match | None:
    for encoding, head in _heads(content, profiles):
        tops = _tops(head)
        for profile in (profile for profile in profiles if not encoding or encoding in profile.encodings):
            for mark, top in tops.items():
                if table := top.table(profile, bool(content.source.format)):
                    if not profile.headings_only:
                        table = _whole(content, encoding, mark, profile, table)
                    return Match(profile, [table], [])
    return None


@lru_cache(maxsize=2)  # every slice of a large file has the same head
def _tops(head: str) -> dict[str, _Top]:
    lines = pa.array(head.split("\n", SEARCH_ROWS)[:SEARCH_ROWS], pa.string())
    marks = grids.delimiters(head)
    if len(marks) > 1 and not _has_blank(head):  # with no blank, nothing is parted by spaces
        marks.remove(grids.SPACE)
    return {mark: _Top(spaced_grid(lines) if mark == grids.SPACE else grids.from_lines(lines, mark)) for mark in marks}


def _has_blank(text: str) -> bool:
    joined = text.replace("\n", "")
    return "".join(joined.split()) != joined


def _heads(content: Content, profiles: list[Profile]) -> Iterator[tuple[str | None, str]]:
    """The start of the text as it decodes unaided, then in each code page that a provider is known to use."""
    yield None, content.head
    start = content.data[: 2 * HEAD_CHARS]
    if not start.isascii() and not content.source.encoding:
        for encoding in dict.fromkeys(encoding for profile in profiles for encoding in profile.encodings):
            yield encoding, re.sub(r"\r+\n|\r", "\n", start.decode(encoding, "replace"))


def _whole(content: Content, encoding: str | None, mark: str, profile: Profile, top: Table) -> Table:
    if encoding:
        content = Content(content.path, content.data, content.source.model_copy(update={"encoding": encoding}))
    if mark == grids.SPACE and any(column.position for own in profile.columns.values() for column in own):
        return Table(grids.from_lines(content.lines, mark), top.row, top.headed)  # they are counted as under `sources`
    if mark == grids.SPACE:
        return Table(spaced_grid(content.lines, profile, int(top.grid.lines[top.row])), top.row, top.headed)
    return Table(unindented(grids.from_lines(content.lines, mark), profile), top.row, top.headed)


def _in_workbook(content: Content, profiles: list[Profile]) -> Match | None:
    opened = open_container(content)
    tops = [_Top(grid) for grid in (opened.sheets if opened else [])]
    unsplit = {top: _Top(_split(top.grid)) for top in tops if top.grid.widths.max() == 1}
    for profile in profiles:
        tables, others = [], []
        for top in tops:
            table = unsplit.get(top, top).table(profile, bool(content.source.format))
            if table and top in unsplit:
                table = Table(_split(top.grid, profile, table.row + 1), table.row, table.headed)
            elif table:
                table = Table(unindented(table.grid, profile), table.row, table.headed)
            if table:
                tables.append(table)
            else:
                others.append(top.grid)
        if tables:
            return Match(profile, tables, others)
    return None


def _split(sheet: grids.Grid, profile: Profile | None = None, header_line: int | None = None) -> grids.Grid:
    """A sheet that holds each line of a text file whole, in its first column."""
    lines = sheet.column(np.arange(len(sheet)), 0)
    mark = grids.delimiters("\n".join(lines[:SEARCH_ROWS].to_pylist()))[0]
    grid = grids.from_lines(lines, mark)
    if mark == grids.SPACE or np.median(grid.widths[len(grid) // 2 :]) < 3:
        grid = spaced_grid(lines, profile, header_line)
    grid.sheet = sheet.sheet
    return grid
