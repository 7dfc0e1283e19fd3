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

SPACE, WORKBOOK = " ", ""
_BLANKS = " \t\u00a0\u202f\u200b\u200e\u200f\x0c"
_MAX_QUOTED_LINES = 12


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

    def find(self, pattern: str, start: int = 0, within: int = 500) -> int | None:
        """The first row whose cells, joined by spaces, begin with the pattern."""
        rows = range(start, min(start + within, len(self)))
        return next((index for index in rows if re.match(pattern, self.row_text(index), re.IGNORECASE)), None)

    def place(self, rows: Array, columns: Array | int) -> Array:
        """Positions in `cells`. Beyond the end of a row is the last cell, which is always empty."""
        return np.where(columns < self.widths[rows], self.offsets[rows] + columns, len(self.cells) - 1)

    def column(self, rows: Array, columns: Array | int) -> pa.Array:
        return self.cells.take(self.place(rows, columns))

    @cached_property
    def widths(self) -> Array:
        return np.diff(self.offsets)

    @cached_property
    def numeric(self) -> Array:
        """Which cells start like a number or a date."""
        bounds = np.frombuffer(self.cells.buffers()[1], np.int32)[: len(self.cells) + 1]
        text = np.append(np.frombuffer(self.cells.buffers()[2] or b"", np.uint8), np.zeros(2, np.uint8))
        starts = bounds[:-1].astype(np.intp)
        size, first, second = np.diff(bounds), text.take(starts), text[1:].take(starts)
        signed = (first >= ord("+")) & (first <= ord(".")) & (size > 1)
        return np.asarray((size > 0) & (_is_digit(first) | (signed & _is_digit(second))))

    @cached_property
    def numeric_counts(self) -> Array:
        return np.diff(np.concatenate([[0], np.cumsum(self.numeric)])[self.offsets])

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
            more = f"{len(rows) - len(listed):,} more rows from here on have the same problem."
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
    bounds = np.frombuffer(lines.buffers()[1], np.int32)[: len(lines) + 1]
    text = (lines.buffers()[2] or pa.py_buffer(b"")).to_pybytes()[: bounds[-1]]
    if b'"' in text:
        return _from_quoted(lines.to_pylist(), delimiter)
    if (
        not text.isascii()
        or not delimiter.isascii()
        or any(b in text for b in (b" ", b"\t", b"\x0c") if b != delimiter.encode())
    ):
        return _from_lists(pc.split_pattern(lines, delimiter), numbers, delimiter)
    # Nothing to trim, so the cells are the text less its delimiters: a third of the work, on most large files.
    marks = np.flatnonzero(np.frombuffer(text, np.uint8) == ord(delimiter))
    before = np.searchsorted(marks, bounds)
    offsets = before + np.arange(len(bounds))
    starts, after_mark = np.empty(offsets[-1] + 2, np.int32), np.ones(offsets[-1] + 2, bool)
    after_mark[offsets] = after_mark[-1] = False
    starts[offsets], starts[-1] = bounds - before, len(text) - len(marks)
    starts[after_mark] = marks.astype(np.int32) - np.arange(len(marks), dtype=np.int32)
    cells = pa.StringArray.from_buffers(
        len(starts) - 1, pa.py_buffer(starts), pa.py_buffer(text.translate(None, delimiter.encode()))
    )
    return Grid(cells, offsets, numbers, delimiter)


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


def _from_quoted(lines: list[str], delimiter: str) -> Grid:
    """Split quoted text. A stray quote spoils its own cell and never swallows the rows below."""
    rows, numbers, at = [], [], 0
    while at < len(lines):
        span = _quoted_span(lines, at, delimiter) if lines[at].count('"') % 2 else 1
        record = " ".join(lines[at : at + span])
        balanced = record.count('"') % 2 == 0 and '"' in record
        cells = next(csv.reader([record], delimiter=delimiter, skipinitialspace=True)) if balanced else None
        rows.append(cells or record.split(delimiter))
        numbers.append(at + 1)
        at += span
    return from_rows(rows, np.array(numbers), delimiter)


def _quoted_span(lines: list[str], at: int, delimiter: str) -> int:
    """How many lines a record with an open quote takes: 1 unless it closes before the next row of data."""
    open_quote = True
    for span, line in enumerate(lines[at + 1 : at + _MAX_QUOTED_LINES], 2):
        before_quote = line.split('"')[0]
        if delimiter in before_quote and re.search(rf"(^|{re.escape(delimiter)})\s*-?\d", before_quote):
            break
        open_quote ^= bool(line.count('"') % 2)
        if not open_quote:
            return span
    return 1
