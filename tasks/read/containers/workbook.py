"""Workbooks: xlsx, xls and ods."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from xml.etree import ElementTree

import numpy as np
from python_calamine import CalamineWorkbook

from sunledger.models.errors import RefusedError
from sunledger.tasks.read import limits
from sunledger.tasks.read.cells import grid as grids
from sunledger.tasks.read.content import Content, check_unpacked_size

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BOOK, _PARTS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_FORMULA = re.compile(rb'<c r="([A-Z]+)(\d+)"([^>]*)>\s*<f\b[^>]*(?:/>|>[^<]*</f>)\s*(?:<(?:v|is><t)>([^<]*))?')
UNSAVED = "#FORMULA"  # in place of a result, so that no reader takes the cell for an empty one


def kind(content: Content) -> str | None:
    if content.data.startswith(_OLE):
        return "xls"
    return ("ods" if b"opendocument" in content.data[:200] else "xlsx") if content.data.startswith(_ZIP) else None


def sheets(content: Content) -> list[grids.Grid]:
    """Every sheet that holds something, with its cells as text and its row numbers as lines."""
    unsaved: dict[str, list[tuple[int, int]]] = {}
    try:
        if content.data.startswith(_ZIP):
            _check_size(archive := zipfile.ZipFile(io.BytesIO(content.data)))
            unsaved = _unsaved_formulas(archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content.data))
        cells = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except (RefusedError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException:  # a panic in calamine's Rust is no Exception
        fault = "it is not a workbook that can be opened: it is damaged, has a password, or is a zip of other files."
        raise RefusedError(f"{fault} Unzip it, or save it again as xlsx or CSV.") from None
    return [_sheet(name, rows, unsaved.get(name, [])) for name, rows in cells.items() if rows or unsaved.get(name)]


def _sheet(name: str, cells: Sequence[Sequence[object]], unsaved: list[tuple[int, int]]) -> grids.Grid:
    rows = [[_text(cell) for cell in row] for row in cells]
    for row, column in unsaved:
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = UNSAVED
    grid = grids.from_rows(rows, np.arange(1, len(rows) + 1), grids.WORKBOOK, name)
    if unsaved:
        fault = f"{len(unsaved):,} cells, from this row on, hold a formula whose result was not saved."
        grid.note(unsaved[0][0], f"{fault} Open the workbook in a spreadsheet, recalculate it, and save it.")
    return grid


def _unsaved_formulas(book: zipfile.ZipFile) -> dict[str, list[tuple[int, int]]]:
    """The row and column of each formula that no program has worked out, by sheet. Libraries write such xlsx files."""
    if not {_BOOK, _PARTS} <= set(book.namelist()):
        return {}
    parts = {part.get("Id"): part.get("Target", "") for part in ElementTree.fromstring(book.read(_PARTS))}
    outline = ElementTree.fromstring(book.read(_BOOK))
    awaits_calculation = any(one.get("fullCalcOnLoad") in ("1", "true") for one in outline.findall("{*}calcPr"))
    found = {}
    for sheet in outline.findall("{*}sheets/{*}sheet"):
        part = parts.get(next((text for key, text in sheet.items() if key.endswith("}id")), None), "")
        path = part[1:] if part.startswith("/") else f"xl/{part}"
        xml = book.read(path) if path in book.namelist() else b""
        formulas = _FORMULA.findall(xml) if b"<f" in xml else []
        # XlsxWriter saves 0 for every result. An empty result of the type "str" is a real one: =IF(A1="","",A1)
        placeholders = awaits_calculation and all(result in (b"", b"0") for *_, result in formulas)
        found[sheet.get("name", "")] = [
            (int(row) - 1, _column_number(letters) - 1)
            for letters, row, attributes, result in formulas
            if (placeholders if result else b't="str"' not in attributes)
        ]
    return found


def _column_number(letters: bytes) -> int:
    return sum(26**n * (letter - ord("A") + 1) for n, letter in enumerate(reversed(letters)))


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.datetime):  # stored as a fraction of a day, so a little off
        return str((cell + datetime.timedelta(seconds=0.5)).replace(microsecond=0)).removesuffix(" 00:00:00")
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min
    if isinstance(cell, datetime.timedelta):  # 24:00 comes as a duration
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)


def _check_size(book: zipfile.ZipFile) -> None:
    """A sheet is loaded as a full rectangle, so one stray cell far away could take all memory."""
    check_unpacked_size(sum(member.file_size for member in book.infolist()))
    for name in book.namelist():
        if re.search(r"worksheets/[^/]+\.xml$|^content\.xml$", name):
            extents = _ods_extents(book.read(name)) if name == "content.xml" else [_xlsx_extent(book.read(name))]
            if max(extents, default=0) > limits.MAX_SHEET_CELLS:
                raise RefusedError(
                    f"a sheet spans more than {limits.MAX_SHEET_CELLS:,} cells. Delete its far-off cells."
                )


def _xlsx_extent(xml: bytes) -> int:
    filled = re.findall(rb'\br="([A-Z]+)(\d+)"[^>]*(?<!/)>', xml)
    letters = max({column for column, _ in filled}, key=lambda column: (len(column), column), default=b"")
    return int(_column_number(letters) * max((int(row) for _, row in filled), default=0))


def _ods_extents(xml: bytes) -> Iterator[int]:
    for sheet in xml.split(b"</table:table>"):
        row = column = rows = columns = 0
        for kind, attributes in re.findall(rb"<table:table-(row|cell)\b([^>]*)>", sheet):
            repeated = re.search(rb'-repeated="(\d+)"', attributes)
            step = int(repeated[1]) if repeated else 1
            row, column = (row + step, 0) if kind == b"row" else (row, column + step)
            if b"value-type" in attributes:
                rows, columns = row, max(columns, column)
        yield rows * columns
