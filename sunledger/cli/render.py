"""Query results on standard output."""

import csv
import decimal
import itertools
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
    from sunledger.tasks.store.query import stream

    if cursor.description:
        rows(*stream(cursor), form)


def rows(names: Sequence[str], values: Iterable[Sequence[Any]], form: str) -> None:
    if form == "csv":
        as_csv(names, values)
    elif form == "json":
        _json_rows(names, values)
    else:
        shown = list(itertools.islice(values, MAX_TABLE_ROWS + 1))
        table(names, shown[:MAX_TABLE_ROWS])
        if len(shown) > MAX_TABLE_ROWS:
            print(f"Only the first {MAX_TABLE_ROWS:,} rows are shown. --format csv gives them all.", file=sys.stderr)


def as_csv(names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(names)
    writer.writerows([";".join(map(str, cell)) if isinstance(cell, list) else cell for cell in row] for row in rows)


def table(names: Sequence[str], rows: Sequence[Sequence[Any]], digits: int | None = None) -> None:
    """Plain aligned columns. Nothing is cut short, since half a number is a wrong number."""
    lines = [[_shown(cell, digits) for cell in row] for row in [names, *rows]]
    widths = [max(cell_len(line[n]) for line in lines) for n in range(len(names))]
    figures = [any(isinstance(row[n], int | float | decimal.Decimal) for row in rows) for n in range(len(names))]
    lines.insert(1, ["-" * min(width, 80) for width in widths])
    for line in lines:
        pads = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        print("  ".join(p + c if right else c + p for c, p, right in zip(line, pads, figures, strict=True)).rstrip())


def printable(text: str, keep: str = "") -> str:
    """Users' text with no power over the terminal."""
    return "".join(c if c.isprintable() or c in keep else " " for c in text)


def _shown(cell: Any, digits: int | None) -> str:
    if isinstance(cell, float) and digits is not None:
        return f"{cell:.{digits}f}"
    if isinstance(cell, float):
        return f"{cell:.4g}" if 0 < abs(cell) < 0.01 else str(round(cell, 4))
    return "NULL" if cell is None else printable(";".join(map(str, cell)) if isinstance(cell, list) else str(cell))


def as_json(value: Any) -> None:
    print(json.dumps(plain(value), indent=1))


def _json_rows(names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    keys = [name if name not in names[:n] else f"{name}_{n}" for n, name in enumerate(names)]
    print("[", end="")
    for n, row in enumerate(rows):
        print(",\n" if n else "", json.dumps(plain(dict(zip(keys, row, strict=True)))), sep="", end="")
    print("]")


def plain(value: Any) -> Any:
    """A value as JSON can hold it: NaN becomes null, and a date text."""
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    value = value.item() if hasattr(value, "item") else float(value) if isinstance(value, decimal.Decimal) else value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)
