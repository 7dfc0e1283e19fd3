"""Reading the lines that were appended to a table, without reading the table again.

Nothing here interprets a heading, a date or a number. The ordinary readers read an excerpt: every line that gave no
row, some runs of old rows, and the new lines. A reader settles some things from all the rows, such as the decimal
mark, the order of day and month, and the interval. So the excerpt stands for the file only if it reads the old rows
as before, and the new ones are written like them and continue them. At any doubt, the answer is None.
"""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from sunledger.models.arrays import Array, rises
from sunledger.models.data.parsed import ColumnUse, Parsed, Series
from sunledger.models.errors import RefusedError
from sunledger.tasks.read.cells import grid
from sunledger.tasks.read.content import HEAD_CHARS, Content
from sunledger.tasks.read.readers import parse
from sunledger.tasks.read.slices import RUN_ROWS, Lines, description, renumber, rows_on

LEAST_BYTES = HEAD_CHARS  # a format is told from the head, so no new line may be part of it
MAX_EXCERPT_SHARE = 0.5  # of the lines. Beyond it, the whole file is read nearly as quickly
RUNS_AT = np.linspace(0, 1, 4)  # where in a series its old rows are sampled, besides at its extremes
LONGEST_PAUSE = np.timedelta64(366, "D")  # a row further on may be a slip in the year
_AS_NINES = bytes.maketrans(b"012345678", b"9" * 9)
_FIGURES = re.compile(rb"(?<=[.,])(999)(?!9)|9+")  # three after a mark are told apart: they may be thousands
_ALIGNED = re.compile(rb"9  +-?9")


def is_plain_text(data: bytes, old_size: int) -> bool:
    """Whether both the old bytes and the new are whole lines, in an encoding that the new ones cannot change."""
    ends_lines = data[old_size - 1] == data[-1] == ord("\n")
    if not ends_lines or b"\0" in data[:HEAD_CHARS]:  # a workbook, gzip, or UTF-16
        return False
    return data[old_size:].isascii() or "\ufffd" not in data.decode(errors="replace")


def read_excerpt(content: Content, old_size: int, old: Sequence[Series]) -> tuple[Parsed, Array] | None:
    """The excerpt as read, and the numbers of its old lines. `old` is what the first `old_size` bytes gave."""
    lines = Lines(content)
    old_count = int(np.searchsorted(lines.starts, old_size))
    tables = _by_line(old)
    if not all(rises(line) and line[-1] <= old_count for line, _ in tables):  # not one row to a line
        return None
    gave_row, sampled = np.zeros(old_count, bool), np.zeros(old_count, bool)
    for line, columns in tables:
        gave_row[line - 1] = True
        sampled[line[_examples(columns)] - 1] = True
    old_rows, added = np.flatnonzero(sampled | ~gave_row), np.arange(old_count, len(lines))
    rows = np.append(old_rows, added)
    if len(rows) > MAX_EXCERPT_SHARE * len(lines):
        return None
    try:
        excerpt = parse(content.path, lines.excerpt(rows).data, content.source, content.stations, content.profiles)
    except RefusedError:
        return None
    renumber(excerpt, rows)
    new_lines_read = {number for own in excerpt.series for number in own.line[own.line > old_count].tolist()}
    if len(new_lines_read) < len(added):
        return None
    alike = _written_alike(lines.text(np.flatnonzero(sampled)), content.data[old_size:], excerpt.columns)
    return (excerpt, old_rows + 1) if alike else None


def new_rows(old: Sequence[Series], excerpt: Sequence[Series], old_lines: Array) -> list[Series] | None:
    """The excerpt's rows beyond its `old_lines`, if it agrees with each old series on those and continues it."""
    new: list[Series] = []
    for n, (before, now) in enumerate(zip(old, excerpt, strict=True)):
        if not rises(now.line) or description(before) != description(now):
            return None
        if rows_on(before, old_lines) != rows_on(now, old_lines):
            return None
        added = now.rows_from(int(now.line.searchsorted(old_lines[-1], "right")))
        same_times = n and before.time is old[n - 1].time and added.time.tobytes() == new[-1].time.tobytes()
        if not (same_times or _continues(before.time, added.time)):
            return None
        new.append(added)
    return new


def _by_line(series: Sequence[Series]) -> list[tuple[Array, list[Array]]]:
    """Each array of line numbers, with the values of the series that share it."""
    tables: dict[int, tuple[Array, list[Array]]] = {}
    for own in series:
        tables.setdefault(id(own.line), (own.line, []))[1].append(own.value)
    return list(tables.values())


def _examples(columns: Sequence[Array]) -> Array:
    """Runs of rows through a table, from its first to its last, and at each column's least and greatest value."""
    count = len(columns[0])
    extremes = [(values == end.reduce(values)).argmax() for values in columns for end in (np.fmin, np.fmax)]
    firsts = np.append((RUNS_AT * count).astype(int), extremes)
    runs = np.minimum(firsts, count - RUN_ROWS)[:, None] + np.arange(RUN_ROWS)
    return np.asarray(np.maximum(runs.ravel(), 0))


def _continues(old: Array, new: Array) -> bool:
    """Whether time only runs forward, and one interval parts most rows both with the new ones and without."""
    if not len(new):
        return True
    old_ticks, new_ticks = old.view(np.int64), np.append(old[-1], new).view(np.int64)
    old_steps, new_steps = old_ticks[1:] - old_ticks[:-1], new_ticks[1:] - new_ticks[:-1]
    if not len(old_steps) or old_steps.min() <= 0 or new_steps.min() <= 0 or new[-1] - old[-1] > LONGEST_PAUSE:
        return False
    regular = np.count_nonzero(old_steps == old_steps.min())
    return bool(regular > (len(old_steps) + len(new_steps)) / 2)


def _written_alike(old_text: bytes, new_text: bytes, columns: Iterable[ColumnUse]) -> bool:
    """Whether each new cell is written as some old cell of its column is, figures apart. A value may be blank."""
    old, new = (set(text.translate(_AS_NINES).splitlines()) for text in (old_text, new_text))
    sample = b"\n".join(sorted(old))
    delimiter = grid.delimiters(sample.decode("latin-1"))[0]
    if delimiter == grid.SPACE or _ALIGNED.search(sample):  # then all the lines together say where the columns are
        return False
    if new <= old:
        return True
    blanks = {(column.position - 1, b"") for column in columns if column.unit and column.position}
    mark = delimiter.encode("latin-1")
    same_width = {row.count(mark) for row in new} <= {row.count(mark) for row in old}
    return same_width and _cell_forms(new, mark) <= _cell_forms(old, mark) | blanks


def _cell_forms(rows: Iterable[bytes], delimiter: bytes) -> set[tuple[int, bytes]]:
    cells = {cell for row in rows for cell in enumerate(row.split(delimiter))}
    return {(column, _FIGURES.sub(rb"9\1", cell.removeprefix(b"-"))) for column, cell in cells}
