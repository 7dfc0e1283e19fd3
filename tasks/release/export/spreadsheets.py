"""Rows as CSV or xlsx."""

import codecs
import csv
import datetime
import math
import shutil
import sys
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import Any, TextIO

import xlsxwriter

from sunledger.tasks.store import disk

SHEET_ROWS = 1_048_575  # below the header
_BLOCK_BYTES = 2**20
_FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r")


def write(names: list[str], rows: Iterator[Sequence[Any]], output: Path | None, xlsx: bool, title: str) -> int:
    """Write to a file, which appears only when whole, or as CSV to standard output. Returns the number of rows."""
    rows = ([_plain(cell) for cell in row] for row in rows)
    if output is None:
        return _csv(names, rows, sys.stdout)
    with disk.replacing(output) as partial:
        if xlsx:
            return _xlsx(names, rows, partial, title)
        with partial.open("w", encoding="utf-8", newline="") as text:
            count = _csv(names, rows, text)
        _mark_unless_ascii(partial)
    return count


def _mark_unless_ascii(path: Path) -> None:
    """Excel needs a byte-order mark to read accents, but a plain reader takes it for part of the first heading."""
    with path.open("rb") as file:
        if all(block.isascii() for block in iter(lambda: file.read(_BLOCK_BYTES), b"")):
            return
    with disk.replacing(path) as marked, marked.open("wb") as copy, path.open("rb") as file:
        copy.write(codecs.BOM_UTF8)
        shutil.copyfileobj(file, copy)


def _plain(cell: Any) -> Any:
    """A query can give values of any type, and a sheet holds only text, finite numbers, truth values and dates."""
    if isinstance(cell, list):
        return ";".join("" if part is None else str(part) for part in cell)
    if isinstance(cell, float):
        return cell if math.isfinite(cell) else None
    return cell if cell is None or type(cell) in (str, int, bool, Decimal, datetime.date) else str(cell)


def _csv(names: list[str], rows: Iterator[Sequence[Any]], file: TextIO) -> int:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    writer, count = csv.writer(file, lineterminator="\n"), -1
    for row in chain([names], rows):
        writer.writerow([f"'{c}" if isinstance(c, str) and c.startswith(_FORMULA_MARKS) else c for c in row])
        count += 1
    return count


def _xlsx(names: list[str], rows: Iterator[Sequence[Any]], path: Path, title: str) -> int:
    count = 0
    with (
        path.open("wb") as file,
        xlsxwriter.Workbook(
            file, {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
        ) as book,
    ):
        bold, dated = book.add_format({"bold": True}), book.add_format({"num_format": "yyyy-mm-dd"})

        def new_sheet() -> Any:
            sheet = book.add_worksheet(f"{title} {count // SHEET_ROWS + 1}" if count else title)
            sheet.set_column(0, len(names) - 1, 15)
            sheet.freeze_panes(1, 0)
            sheet.write_row(0, 0, names, bold)
            return sheet

        sheet = new_sheet()
        for row in rows:
            sheet = new_sheet() if count and count % SHEET_ROWS == 0 else sheet
            for column, cell in enumerate(row):
                at = (count % SHEET_ROWS + 1, column)
                if isinstance(cell, datetime.date) and cell.year > 1900:  # Excel has no earlier dates
                    sheet.write_datetime(*at, cell, dated)
                elif isinstance(cell, str | datetime.date):
                    sheet.write_string(*at, str(cell))
                elif cell is not None:
                    sheet.write(*at, cell)
            count += 1
    return count
