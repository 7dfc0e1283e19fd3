"""Reading a side table, from text or a workbook, into rows of standard text under the keys of its layout."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from sunledger.models.config import source
from sunledger.models.data.parsed import Problem
from sunledger.models.errors import RefusedError
from sunledger.tasks.read.cells import grid as grids
from sunledger.tasks.read.containers import workbook
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.sidecar import figures, headings, meanings, periods
from sunledger.tasks.read.sidecar.headings import Column
from sunledger.tasks.read.sidecar.layouts import NUMERIC, Layout

HEADER_WITHIN_ROWS = 50
_EMPTY = re.compile(r"[-–—]+|#?n/?a|<na>|n\.a\.|nan|nat|null|\\n|0000-00-00", re.IGNORECASE)  # as programs write it
_TOTALS = ("total", "totals", "sum", "mean", "average")
# Another code page's text, read as Western: a run of accents and signs, or a sign within a word.
_GARBLED = re.compile(r"\S*(?:[¡-ÿŒ-ƒ\ufffd]{4}|[A-Za-z][¡-³µ¶¸-¿ƒ„†‡‰\ufffd][a-z])\S*")


@dataclass
class Sidecar:
    rows: list[tuple[int, dict[str, str]]]  # each row's line and filled cells
    warnings: list[Problem]


def read_sidecar(path: Path, layout: Layout, expected: Iterable[str] = ()) -> Sidecar:
    """Read a table, or raise RefusedError. `expected` are names likely to be in it, which tell its code page."""
    content = _content(path, layout, expected)
    grid, header, warnings = _find_table(content, layout)
    names, lines, rows = _body(grid, header, layout)
    if rows and rows[-1][0].casefold() in _TOTALS:
        warnings.append(f'the last row, "{rows.pop()[0]}" on line {lines.pop()}, is not read. Remove it.')
    cells = [[row[n] for row in rows] for n in range(len(names))]
    try:
        known = headings.recognise(names, layout)
        as_typed = {column.position: column.field.key for column in known if column.field.key in layout.as_typed}
        cells = [_without_markers(own, as_typed.get(n)) for n, own in enumerate(cells)]
        columns = headings.choose(known, cells, warnings)
        read = {column.field.key for column in columns}
        unread = sorted(set(range(len(names))) - {column.position for column in known})
        warnings += filter(None, (headings.question(names[n], cells[n], layout, read) for n in unread))
    except RefusedError as refusal:
        raise grid.refusal(header, str(refusal)) from None

    values = {column.field.key: cells[column.position] for column in columns}
    units = values.pop("elevation_unit", None)
    for column in columns:
        if column.field.kind == "height" and units:
            cells[column.position] = figures.with_units(cells[column.position], units)
        elif column.field.kind == "longitude":
            cells[column.position] = figures.without_o(cells[column.position], names)
    for n in unread:
        meanings.refuse_meaning(names[n], cells[n], lines, layout.anchor, values)
    values |= _figures(columns, cells, lines, grid.delimiter)
    dated = {column.field.key: cells[column.position] for column in columns if column.field.kind == "date"}
    witnesses = [cells[n] for n in unread if names[n].lower().endswith("date")]
    values |= periods.standard(dated, witnesses, layout.implied_end)
    if not workbook.kind(content):
        warnings += _garbled(content, (cell for own in values.values() for cell in own))
    found = [(line, {key: own[n] for key, own in values.items() if own[n]}) for n, line in enumerate(lines)]
    problems = [Problem("warning", warning, path.name, int(grid.lines[header])) for warning in warnings]
    return Sidecar([(line, row) for line, row in found if row], problems)


def has_header(name: str, data: bytes, layout: Layout) -> bool:
    """Whether a file is such a table."""
    try:
        _find_table(Content(name, data, source.Source.model_construct()), layout)
    except Exception:  # whatever is wrong with it, its own reader will say
        return False
    return True


def _without_markers(cells: list[str], as_typed: str | None) -> list[str]:
    """A station may be called NA or Nan, but several are not."""
    if as_typed and (as_typed != "name" or sum(bool(_EMPTY.fullmatch(cell)) for cell in cells) == 1):
        return cells
    return ["" if _EMPTY.fullmatch(cell) else cell for cell in cells]


def _content(path: Path, layout: Layout, expected: Iterable[str]) -> Content:
    """Content takes the code page that spells most of its source's column names, so the names go there."""
    names = [*expected, *(heading for field in layout.fields for heading in field.headings)]
    names += [f"{digit}°" for digit in range(10)]
    columns = {name: source.Column.model_construct(name=name) for name in names if not name.isascii()}
    return Content(path.name, path.read_bytes(), source.Source.model_construct(columns=columns))


def _garbled(content: Content, cells: Iterable[str]) -> list[str]:
    odd = next(filter(None, map(_GARBLED.search, cells)), None)
    if not odd or any(odd[0].encode(encoding) in content.data for encoding in ("utf-8", "utf-16-le", "utf-16-be")):
        return []
    return [f'its code page is not known, so "{odd[0]}" may be misspelt. Save it as CSV UTF-8.']


def _find_table(content: Content, layout: Layout) -> tuple[grids.Grid, int, list[str]]:
    """The first sheet, or way of splitting the text, that has a header; and a warning of any other such sheet."""
    is_book = workbook.kind(content)
    tried = workbook.sheets(content) if is_book else _splittings(content)
    found = ((grid, header) for grid in tried if (header := _find_header(grid, layout)) is not None)
    first = next(found, None)
    if first is None:
        raise RefusedError(f'no header with a column "{layout.anchor}" was found. Add one.')
    others = [grid.sheet for grid, _ in found] if is_book else []
    return *first, [f'sheet "{name}" is not read. Move its rows to sheet "{first[0].sheet}".' for name in others]


def _splittings(content: Content) -> Iterator[grids.Grid]:
    """A quote that marks seconds of arc is no quotation, so it becomes the proper sign first."""
    seconds = re.compile(r"""([°º]\s?\d+\s?['’′]\s?[\d.,]+)("")?(")?""")

    def with_sign(found: re.Match[str]) -> str:
        is_quoted = re.search(r'(^|[,;\t|])\s*"[^"]*$', found.string[: found.start()])
        if is_quoted:
            return found[1] + ("″" if found[2] else "") + (found[3] or "")
        return found[1] + ("″" if found[2] or found[3] else "")

    lines = pa.array([seconds.sub(with_sign, line) for line in content.lines.to_pylist()], pa.string())
    return (grids.from_lines(lines, mark) for mark in grids.delimiters(content.head))


def _find_header(grid: grids.Grid, layout: Layout) -> int | None:
    """The first row that names the anchor and another field. A title may well hold one of their words."""
    for row in range(min(len(grid), HEADER_WITHIN_ROWS)):
        cells = grid.row(row)
        keys = {column.field.key for column in headings.recognise(cells, layout)}
        if layout.anchor in keys and len(keys) > 1 and not (grid.delimiter == grids.SPACE and _is_delimited(cells)):
            return row
    return None


def _is_delimited(cells: list[str]) -> bool:
    return any(mark in cell for cell in cells for mark in ",;|")


def _body(grid: grids.Grid, header: int, layout: Layout) -> tuple[list[str], list[int], list[list[str]]]:
    """The headings, and the line and cells of each row that is no comment, blank or repeat of the header."""
    first_line = names = grid.row(header)
    start = header + 1
    if headings.is_unit_row(units := grid.row(start)):
        names = [f"{name} {unit}".strip() for name, unit in zip(names, [*units, *[""] * len(names)], strict=False)]
        start += 1
    numeric = {column.position for column in headings.recognise(names, layout) if column.field.kind in NUMERIC}
    lines, rows = [], []
    for index in range(start, len(grid)):
        cells = grid.row(index)
        is_comment = not any(cells[1:]) and "".join(cells).startswith("#")
        pairs = zip(cells, [*first_line, *[""] * len(cells)], strict=False)
        if is_comment or all(
            not cell or _EMPTY.fullmatch(cell) or cell.casefold() == name.casefold() for cell, name in pairs
        ):
            continue
        if any(cells[len(names) :]):
            raise grid.refusal(index, "the row has more cells than the header. Put quotes around what holds a comma.")
        if split := _split_number(cells, names, numeric):
            raise grid.refusal(index, f"{split} seem to be one number. Put it in one cell, with quotes around a comma.")
        lines.append(int(grid.lines[index]))
        unguarded = [re.sub(r"^'(?=[-=+@])", "", cell) for cell in cells]  # an export's guard against formulas
        rows.append([*unguarded, *[""] * len(names)][: len(names)])
    return names, lines, rows


def _split_number(cells: list[str], names: list[str], numeric: set[int]) -> str | None:
    """A whole number with digits after it, in a cell that has no heading or in a row that is too long."""
    for n in sorted(numeric - {position - 1 for position in numeric}):
        pair = cells[n : n + 2]
        could_join = re.fullmatch(r"[-+]?\d{1,3},\d[\d.]*", ",".join(pair)) and len(pair) == 2
        if could_join and (len(cells) > len(names) or not names[n + 1]):
            return f'"{pair[0]}" in column "{names[n]}" and the "{pair[1]}" after it'
    return None


def _figures(columns: list[Column], cells: list[list[str]], lines: list[int], delimiter: str) -> dict[str, list[str]]:
    typed = [column for column in columns if column.field.kind in (*NUMERIC, "yes_no")]
    in_table = {mark for column in typed for mark in figures.decimal_marks(cells[column.position], column)}
    values: dict[str, list[str]] = {}
    for column in typed:
        own = values[column.field.key] = []
        habits = figures.Habits(delimiter, in_table, figures.decimal_marks(cells[column.position], column, "{3}"))
        for line, cell in zip(lines, cells[column.position], strict=True):
            try:
                own.append((cell and figures.standard(cell, column, habits)) or "")
            except RefusedError as refusal:
                raise RefusedError(str(refusal), line) from None
    return values
