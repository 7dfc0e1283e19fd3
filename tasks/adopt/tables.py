"""Finding a table by its shape: its rows of values, the header above them, and what the rest says of each column."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array, true_runs
from sunledger.tasks.adopt.lexicon import Sense, sense
from sunledger.tasks.read.cells import grid as grids
from sunledger.tasks.read.containers import open_container
from sunledger.tasks.read.content import Content

TOP_ROWS, FOOT_ROWS = 600, 60  # where a header, and a legend below the table, are looked for
HEADER_ROWS = 4  # a logger's name, unit and processing, under a group's title
HEAD_BYTES = 8000
CODE_PAGES = ("cp1251", "cp1253", "cp1256", "cp874", "cp932", "cp949", "gb18030", "big5")
SHORTEST_RUN = 5  # rows of one shape that are a table, and no list of stations or coordinates

_FIGURE = re.compile(r"[-+]?[.,]?\d[-+\d.,:/ TZ年月日]*|\d\d?[- ][^\W\d]{3,9}[- ]\d\d.*")
_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"


@dataclass(frozen=True)
class Field:
    """One column of a table."""

    grid: grids.Grid
    rows: Array
    index: int
    heading: str  # its cell in the row by which the format is known
    header: tuple[str, ...]  # its cells in all the rows of the header
    legend: str

    @property
    def title(self) -> str:
        return " ".join(filter(None, self.header))

    @cached_property
    def cells(self) -> pa.Array:
        return self.grid.column(self.rows, self.index)

    @cached_property
    def texts(self) -> Array:
        return np.asarray(self.cells.to_numpy(zero_copy_only=False))

    @cached_property
    def numbers(self) -> Array:
        text = pc.replace_substring(self.cells, ",", ".")
        figures = pc.if_else(pc.match_substring_regex(text, _NUMBER), pc.utf8_ltrim(text, "+"), None)
        return np.asarray(figures.cast(pa.float64()).to_numpy(zero_copy_only=False))

    @cached_property
    def sense(self) -> Sense:
        """A legend that names a variable explains a heading, whatever code that is."""
        parts, legend = [sense(cell) for cell in self.header if cell], sense(self.legend)
        concepts = frozenset().union(*(part.concepts for part in parts))
        unit = next((part.unit for part in (*reversed(parts), legend) if part.unit), None)
        spelt_out = sense(re.sub(r"\b\w\w?\b", "", self.legend))  # "the hour of TX" does not name a variable
        if spelt_out.has("radiation", "sunshine", "temperature", "precipitation", "rain"):
            codes = {"radiation_code", "precipitation_code", "quality"} if len(self.heading) <= 2 else set()
            return Sense((concepts - codes) | (legend.concepts - {"inward", "numbered"}), (), unit)
        warnings = legend.concepts & {"quality", "not_global", "tilted", "time"}
        return Sense(concepts | warnings, sense(self.heading).unknown, unit)


@dataclass(frozen=True)
class Table:
    grid: grids.Grid
    rows: Array
    fields: list[Field]
    remarks: str  # the lines above it that are no column's legend, and its sheet's name

    @property
    def headings(self) -> tuple[str, ...]:
        return tuple(field.heading for field in self.fields)

    def only(self, kept: Array) -> "Table":
        rows = self.rows[kept]
        return replace(self, rows=rows, fields=[replace(field, rows=rows) for field in self.fields])

    def having(self, *concepts: str) -> list[Field]:
        return [field for field in self.fields if field.sense.has(*concepts)]


def likely_encoding(content: Content) -> str | None:
    """For text that is not UTF-8, the code page in which most of its words are known, if that is not the Western."""
    start = content.data[:HEAD_BYTES].rpartition(b"\n")[0]
    if content.source.encoding or b"\0" in start or "\ufffd" not in start.decode("utf-8", "replace"):
        return None

    def known(encoding: str) -> int:
        words = set(re.findall(r"[^\W\d_]{2,}", start.decode(encoding, "replace")))
        return sum(
            bool(sense(word).concepts) for word in words if not word.isascii() and not re.search("[A-Za-z]", word)
        )

    best = max(CODE_PAGES, key=known)
    return best if known(best) > 1 else None


def find_tables(content: Content) -> list[Table]:
    """One for each sheet that holds a table, the longest first."""
    if opened := open_container(content):
        found = [_table(sheet, [other for other in opened.sheets if other is not sheet]) for sheet in opened.sheets]
        return sorted(filter(None, found), key=lambda table: -len(table.rows))
    for mark in grids.delimiters(content.head):
        if table := _table(grids.from_lines(content.lines, mark), []):
            return [table]
    return []


def _table(grid: grids.Grid, other_sheets: list[grids.Grid]) -> Table | None:
    top = [grid.row(row) for row in range(min(len(grid), TOP_ROWS))]
    if not (found := _first_row(top)):
        return None
    first, steady = found
    header = _header_rows(top, first)
    if not header:
        return None
    rows = np.arange(first, len(grid))
    rows = rows[grid.numeric[grid.place(rows, steady)]]
    width = max(len(top[row]) for row in header)
    cells = {row: [cell.lstrip("#@ ") for cell in top[row]] + [""] * (width - len(top[row])) for row in header}
    key = max(header, key=lambda row: _naming(cells[row]))
    # A row above with a colon in it describes the logger or the site, and not the columns.
    header = [row for row in header if row >= key or not any(":" in cell for cell in cells[row])]
    for row in header:
        if row < key and grid.delimiter != grids.SPACE:
            cells[row] = _spread(cells[row])

    above = [_line(row) for row in top[: header[0]]]
    below = [_line(grid.row(row)) for row in range(rows[-1] + 1, min(len(grid), rows[-1] + FOOT_ROWS))]
    beside = [_line(sheet.row(row)) for sheet in other_sheets if len(sheet) < TOP_ROWS for row in range(len(sheet))]
    beside = [line for line in beside if len(set(line.split("\t")) & set(cells[key])) < 3]  # or it is a header too
    fields, explaining = [], set[str]()
    for index, heading in enumerate(cells[key]):
        legend = _legend(heading, [*above, *below, *beside])
        explaining |= legend.keys()
        own = tuple(cells[row][index] for row in header)
        fields.append(Field(grid, rows, index, heading, own, " ; ".join(legend.values())))
    remarks = [grid.sheet or "", *(line for line in (*above, *below) if line not in explaining)]
    return Table(grid, rows, fields, "\n".join(filter(None, remarks)))


def _line(cells: list[str]) -> str:
    return "\t".join(filter(None, cells))


def _first_row(top: list[list[str]]) -> tuple[int, int] | None:
    """Where the values start, and a column that holds a figure of one shape in each of their rows."""
    shapes = [
        {n: re.sub(r"[^\W_]+", "9", cell)[:5] for n, cell in enumerate(row[:8]) if _FIGURE.fullmatch(cell)}
        for row in top
    ]
    tally = Counter(shape for row, cells in zip(shapes, top, strict=True) if len(cells) > 1 for shape in row.items())
    if not tally:
        return None
    column, shape = min(found for found, count in tally.items() if count >= 0.9 * max(tally.values()))
    starts, ends = true_runs(np.array([row.get(column) == shape for row in shapes])).T
    long_enough = ends - starts >= min(SHORTEST_RUN, (ends - starts).max())
    return int(starts[long_enough.argmax()]), column


def _header_rows(top: list[list[str]], first: int) -> list[int]:
    """The rows of words just above the values, and as wide."""
    width, found = len(top[first]), list[int]()
    for row in range(first - 1, -1, -1):
        filled = [cell for cell in top[row] if re.search(r"[^-=_#*+\s]", cell)]
        if not filled and not found:
            continue
        figures = sum(bool(_FIGURE.fullmatch(cell)) for cell in filled)
        narrower = len(top[row]) < width - 1 or (found and len(top[row]) != len(top[found[0]]))
        is_remark = found and len(filled) < 3 and top[row][:1] != [""] and not all(top[row])
        if not filled or 2 * figures >= len(filled) or narrower or is_remark or len(found) == HEADER_ROWS:
            break
        found.append(row)
    return found[::-1]


def _naming(cells: list[str]) -> tuple[bool, int]:
    """The row that names the columns is the one with a word for the date, and the most different cells."""
    dated = any(sense(cell).has("date", "year", "day", "time") and not sense(cell).unit for cell in cells)
    return dated, len(set(cells))


def _spread(cells: list[str]) -> list[str]:
    """A title over several columns is written in only the first of them."""
    spread = cells[:1]
    for cell in cells[1:]:
        spread.append(cell or spread[-1])
    return spread


def _legend(heading: str, lines: list[str]) -> dict[str, str]:
    """The lines that explain a heading, each with its explanation: `TX = ...`, `7. GHI. ...`, `long_name,TX,...`."""
    if not heading:
        return {}
    name = re.escape(heading)
    leading = re.compile(rf"^[#*!\s\d.)-]*(?:\w+\t)?{name}(?:\s*[\t:=]|\. |\s+-\s|\s\s+|\s(?=[(\[]))(.+)")
    inline = re.compile(rf"[;,\t]\s*{name}\s*=(.+)")
    found = ((line, leading.search(line) or inline.search(line)) for line in lines if heading in line)
    return {line: re.split(r"[;,\t]\s*\w+\s*=", match[1])[0].replace("\t", " ; ") for line, match in found if match}
