"""A table as text cells. Rows may be ragged, and each remembers its line."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array
from sunledger.models.data.parsed import Problem, Severity
from sunledger.models.errors import RefusedError
from sunledger.tasks.read import limits
from sunledger.tasks.read.cells import aligned
from sunledger.tasks.read.cells.text import bounds, joined, matches, parted

SPACE, WORKBOOK = " ", ""
_BLANKS = " \t\u00a0\u202f\u200b\u200e\u200f\x0c"
_MAX_QUOTED_LINES = 12
_QUOTE = ord('"')


@dataclass
class Grid:
    cells: pa.Array
    offsets: Array
    lines: Array
    delimiter: str
    sheet: str | None = None
    problems: list[Problem] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, index: int) -> list[str]:
        return list(self.cells[self.offsets[index] : self.offsets[index + 1]].to_pylist()) if index < len(self) else []

    def row_text(self, index: int) -> str:
        return " ".join(cell for cell in self.row(index) if cell)

    def find(self, pattern: str, within: int = 500) -> int | None:
        """The first row whose cells, joined by spaces, begin with the pattern."""
        rows = range(min(within, len(self)))
        return next((index for index in rows if re.match(pattern, self.row_text(index), re.IGNORECASE)), None)

    def place(self, rows: Array, columns: Array | int) -> Array:
        """Positions in `cells`. Beyond the end of a row is the last cell, which is always empty."""
        places, beyond = self.offsets.take(rows) + columns, self.widths.take(rows) <= columns
        return np.asarray(np.where(beyond, len(self.cells) - 1, places) if beyond.any() else places)

    def column(self, rows: Array, columns: Array | int) -> pa.Array:
        return self.cells.take(self.place(rows, columns))

    @cached_property
    def widths(self) -> Array:
        return np.diff(self.offsets)

    @cached_property
    def numeric(self) -> Array:
        """Which cells start like a number or a date."""
        text, at = joined(self.cells)
        characters = np.frombuffer(text + b"\0\0", np.uint8)
        first = characters.take(at[:-1])
        numeric = _is_digit(first) & (at[1:] > at[:-1])
        signed = np.flatnonzero(first - np.uint8(ord("+")) <= ord(".") - ord("+"))
        numeric[signed] = _is_digit(characters[at[signed] + 1]) & (at[signed + 1] - at[signed] > 1)
        return np.asarray(numeric)

    @cached_property
    def numeric_counts(self) -> Array:
        return np.diff(np.cumsum(np.append(False, self.numeric), dtype=np.int32).take(self.offsets))

    def overlong(self, rows: Array, width: int) -> Array:
        """Which rows hold something beyond the first `width` cells."""
        if not (self.widths[rows] > width).any():
            return np.zeros(len(rows), bool)
        filled = np.concatenate([[0], np.cumsum(pc.binary_length(self.cells).to_numpy() > 0)])
        ends = self.offsets[rows + 1]
        return np.asarray(filled[ends] > filled[np.minimum(self.offsets[rows] + width, ends)])

    def complain(self, rows: Array, message: Callable[[int], str], severity: Severity = "error") -> None:
        """Note a problem on each row; `message` is given the position in `rows`."""
        where = f'sheet "{self.sheet}": ' if self.sheet else ""
        listed = rows[: limits.MAX_PROBLEMS]
        self.problems += [
            Problem(severity, where + message(n), source_line=int(self.lines[row])) for n, row in enumerate(listed)
        ]
        if len(rows) > len(listed):
            more = limits.MORE_ROWS.format(len(rows) - len(listed))
            self.problems.append(Problem(severity, where + more, source_line=int(self.lines[rows[len(listed)]])))

    def note(self, row: int, message: str, severity: Severity = "warning") -> None:
        self.complain(np.array([row]), lambda _: message, severity)

    def refusal(self, row: int, message: str) -> RefusedError:
        return RefusedError(f'sheet "{self.sheet}": {message}' if self.sheet else message, int(self.lines[row]))


def _is_digit(characters: Array) -> Array:
    return np.asarray(characters - np.uint8(ord("0")) < 10)


def from_rows(rows: Sequence[Sequence[str]], lines: Array, delimiter: str, sheet: str | None = None) -> Grid:
    return _from_lists(pa.array(rows, pa.list_(pa.string())), lines, delimiter, sheet)


def from_lines(lines: pa.Array, delimiter: str) -> Grid:
    numbers = np.arange(1, len(lines) + 1)
    if delimiter == SPACE:
        return _from_lists(pc.split_pattern(aligned.to_tabs(lines), "\t"), numbers, SPACE)
    text, at = joined(lines)
    if not delimiter.isascii() or delimiter == '"':
        return _with_odd_lines(lines, np.ones(len(lines), bool), delimiter)
    if b'"' in text:
        mark = rf"\x{ord(delimiter):02x}"
        cell = rf'(?: *"[^"]*" *|[^"{mark}]*)'
        regular = matches(lines, rf"^{cell}(?:{mark}{cell})*$")
        if not regular.all():
            return _with_odd_lines(lines, ~regular, delimiter)
    return Grid(*_split(text, at, delimiter.encode()), numbers, delimiter)


def _split(text: bytes, at: Array, delimiter: bytes) -> tuple[pa.Array, Array]:
    """Cells, and each row's first, of lines whose quotes enclose whole cells. They are the text less its marks."""
    characters = np.frombuffer(text, np.uint8)
    if b'"' in text:
        marks = np.flatnonzero((characters == ord(delimiter)) | (characters == _QUOTE))
        is_quote = characters.take(marks) == _QUOTE
        quoted = np.logical_xor.accumulate(is_quote) & ~is_quote  # a delimiter that is part of its cell
        if quoted.any():
            marks, is_quote = marks[~quoted], is_quote[~quoted]
        bare = np.delete(characters, marks).tobytes() if quoted.any() else text.translate(None, delimiter + b'"')
        marks_before, parting = marks.searchsorted(at), np.flatnonzero(~is_quote)
        cells_before, after_marks = np.append(0, np.cumsum(~is_quote)).take(marks_before), marks.take(parting) - parting
    else:
        marks, bare = np.flatnonzero(characters == ord(delimiter)), text.translate(None, delimiter)
        cells_before = marks_before = marks.searchsorted(at)
        after_marks = marks - np.arange(len(marks))
    offsets = cells_before + np.arange(len(at))
    starts, is_inner = np.empty(offsets[-1] + 2, np.int32), np.ones(offsets[-1] + 2, bool)
    is_inner[offsets] = is_inner[-1] = False
    starts[offsets], starts[is_inner], starts[-1] = at - marks_before, after_marks, len(bare)
    return _trimmed(parted(bare, starts), bare), offsets


def _trimmed(cells: pa.Array, text: bytes) -> pa.Array:
    """Looking at each cell's ends takes far less time than trimming."""
    if text.isascii() and not any(blank in text for blank in b" \t\x0c"):
        return cells
    characters, at = np.frombuffer(text, np.int8), bounds(cells)  # signed, so that all but ASCII is below a space
    padded = any((characters.take(ends, mode="clip") <= ord(" ")).any() for ends in (at, at - 1))
    return pc.utf8_trim(cells, _BLANKS) if padded else cells


def delimiters(head: str) -> list[str]:
    """The delimiters worth trying, likeliest first."""
    if stated := re.match(r'"?sep=(.)', head):
        return [stated[1]]
    unquoted = re.sub(r'"[^"\n]*"', "", head)
    present = [mark for mark in "\t;|," if mark in unquoted]
    if len(present) < 2:
        return [*present, SPACE]
    lines = unquoted.split("\n")
    counts = {mark: sum(mark in line for line in lines) for mark in present}
    return [*sorted(present, key=lambda mark: counts[mark] < 0.6 * max(counts.values())), SPACE]


def _from_lists(lists: pa.Array, lines: Array, delimiter: str, sheet: str | None = None) -> Grid:
    cells = pa.concat_arrays([pc.utf8_trim(lists.values, _BLANKS), pa.array([""])])
    return Grid(cells, lists.offsets.to_numpy().astype(np.int64), lines, delimiter, sheet)


def _with_odd_lines(lines: pa.Array, odd: Array, delimiter: str) -> Grid:
    """Split lines of which some need Python's csv. A stray quote spoils its own cell, and never the rows below."""
    records: dict[int, list[str]] = {}
    starts_row = np.ones(len(lines), bool)
    for at, line in zip(np.flatnonzero(odd).tolist(), lines.filter(odd).to_pylist(), strict=True):
        if not starts_row[at]:
            continue
        if line.count('"') % 2 and (below := _rest_of_record(lines[at + 1 : at + _MAX_QUOTED_LINES], delimiter)):
            line, starts_row[at + 1 : at + 1 + len(below)] = " ".join([line, *below]), False
        balanced = line.count('"') % 2 == 0 and '"' in line
        parts = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if balanced else None
        records[at] = parts or line.split(delimiter)
    cells, offsets = _split(*joined(lines.filter(starts_row & ~odd)), delimiter.encode()[:1])
    regular = pa.ListArray.from_arrays(offsets.astype(np.int32), cells)
    rows = pa.concat_arrays([regular, pa.array(list(records.values()), regular.type)])
    place = np.where(odd, len(regular) + np.cumsum(starts_row & odd), np.cumsum(starts_row & ~odd)) - 1
    return _from_lists(rows.take(place[starts_row]), np.flatnonzero(starts_row) + 1, delimiter)


def _rest_of_record(below: pa.Array, delimiter: str) -> list[str]:
    """The lines below an open quote that belong to its record: none, unless it closes before the next row of data."""
    rest = []
    for line in map(str, below):
        before_quote = line.split('"')[0]
        if delimiter in before_quote and re.search(rf"(^|{re.escape(delimiter)})\s*-?\d", before_quote):
            break
        rest.append(line)
        if line.count('"') % 2:
            return rest
    return []
