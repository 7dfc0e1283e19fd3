"""Query results on standard output."""

import csv
import decimal
import json
import math
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len

if TYPE_CHECKING:
    import duckdb

MAX_TABLE_ROWS = 1000


def result(cursor: "duckdb.DuckDBPyConnection", form: str) -> None:
    if not cursor.description:
        return
    names = [column[0] for column in cursor.description]
    rows = (row for chunk in iter(lambda: cursor.fetchmany(10_000), []) for row in chunk)
    if form == "csv":
        as_csv(names, rows)
    elif form == "json":
        _as_json(names, rows)
    else:
        table(names, cursor.fetchmany(MAX_TABLE_ROWS))
        if cursor.fetchone():
            print(f"Only the first {MAX_TABLE_ROWS:,} rows are shown. --format csv gives them all.", file=sys.stderr)


def as_csv(names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(names)
    writer.writerows([";".join(map(str, cell)) if isinstance(cell, list) else cell for cell in row] for row in rows)


def table(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Plain aligned columns. Nothing is cut short, since half a number is a wrong number."""
    lines = [[_shown(cell) for cell in row] for row in [names, *rows]]
    widths = [max(cell_len(line[n]) for line in lines) for n in range(len(names))]
    figures = [any(isinstance(row[n], int | float | decimal.Decimal) for row in rows) for n in range(len(names))]
    lines.insert(1, ["-" * min(width, 80) for width in widths])
    for line in lines:
        pads = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        print("  ".join(p + c if right else c + p for c, p, right in zip(line, pads, figures, strict=True)).rstrip())


def printable(text: str, keep: str = "") -> str:
    """Users' text with no power over the terminal."""
    return "".join(c if c.isprintable() or c in keep else " " for c in text)


def _shown(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.4g}" if 0 < abs(cell) < 0.01 else str(round(cell, 4))
    return "NULL" if cell is None else printable(";".join(map(str, cell)) if isinstance(cell, list) else str(cell))


def _as_json(names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    keys = [name if name not in names[:n] else f"{name}_{n}" for n, name in enumerate(names)]
    print("[", end="")
    for n, row in enumerate(rows):
        cells = (None if isinstance(cell, float) and not math.isfinite(cell) else cell for cell in row)
        print(",\n" if n else "", json.dumps(dict(zip(keys, cells, strict=True)), default=_plain), sep="", end="")
    print("]")


def _plain(value: Any) -> Any:
    return float(value) if isinstance(value, decimal.Decimal) else str(value)
