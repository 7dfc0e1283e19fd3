"""Workbooks: xlsx, xls and ods."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator

import numpy as np
from python_calamine import CalamineWorkbook

from sunledger.models.errors import RefusedError
from sunledger.tasks.read import limits
from sunledger.tasks.read.cells import grid as grids
from sunledger.tasks.read.content import Content, check_unpacked_size

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def kind(content: Content) -> str | None:
    if content.data.startswith(_OLE):
        return "xls"
    return ("ods" if b"opendocument" in content.data[:200] else "xlsx") if content.data.startswith(_ZIP) else None


def sheets(content: Content) -> list[grids.Grid]:
    """Every sheet that holds something, with its cells as text and its row numbers as lines."""
    try:
        if content.data.startswith(_ZIP):
            _check_size(zipfile.ZipFile(io.BytesIO(content.data)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(content.data))
        cells = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except (RefusedError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException:  # a panic in calamine's Rust is no Exception
        fault = "it is not a workbook that can be opened: it is damaged, has a password, or is a zip of other files."
        raise RefusedError(f"{fault} Unzip it, or save it again as xlsx or CSV.") from None
    return [
        grids.from_rows(
            [[_text(cell) for cell in row] for row in rows], np.arange(1, len(rows) + 1), grids.WORKBOOK, name
        )
        for name, rows in cells.items()
        if rows
    ]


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
    columns = sum(26**n * (letter - ord("A") + 1) for n, letter in enumerate(reversed(letters)))
    return int(columns * max((int(row) for _, row in filled), default=0))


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
