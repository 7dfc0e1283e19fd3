"""Typed columns laid out as a sheet: titles, a header, a row of units, and a row for each record."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array
from sunledger.models.errors import RefusedError
from sunledger.tasks.read.cells.grid import WORKBOOK, Grid

MAX_VALUES = 20_000_000  # records times columns, as for a sheet
MAX_TITLES, MAX_TITLE_CHARS = 30, 400


@dataclass
class Field:
    heading: str
    unit: str
    cells: pa.Array  # of text


def check_size(values: int) -> None:
    if values > MAX_VALUES:
        raise RefusedError(f"it gives over {MAX_VALUES:,} values. Split it by year, or keep fewer variables.")


def as_text(values: Array) -> pa.Array:
    """Masked values and NaN become nulls."""
    return pa.array(np.ma.getdata(values), mask=np.ma.getmaskarray(values) | (values != values)).cast(pa.string())


def with_zone(local: pa.Array, seconds_ahead: pa.Array) -> pa.Array:
    """Stamps such as 2020-03-01 12:00:00+05:30."""
    offsets = seconds_ahead.dictionary_encode()
    minutes = [round(seconds / 60) for seconds in offsets.dictionary.to_pylist()]
    zones = pa.array([f"{'+-'[own < 0]}{abs(own) // 60:02}:{abs(own) % 60:02}" for own in minutes], pa.string())
    return pc.binary_join_element_wise(local.cast(pa.string()), zones.take(offsets.indices), "")


def as_grid(titles: Sequence[str], fields: Sequence[Field], records: Array, sheet: str | None = None) -> Grid:
    """A row's line is its number in `records`. The rows above the first record count as line 1."""
    top = [[" ".join(title.split())[:MAX_TITLE_CHARS]] for title in titles[-MAX_TITLES:]]
    top.append([field.heading for field in fields])
    if any(field.unit for field in fields):
        top.append([field.unit for field in fields])
    by_column = pa.concat_arrays([pc.utf8_trim_whitespace(field.cells.fill_null("")) for field in fields])
    by_row = by_column.take(np.arange(len(by_column), dtype=np.int32).reshape(len(fields), -1).T.ravel())
    cells = pa.concat_arrays([pa.array([cell for row in top for cell in row], pa.string()), by_row, pa.array([""])])
    widths = np.concatenate([[0], [len(row) for row in top], np.full(len(records), len(fields))])
    return Grid(cells, np.cumsum(widths), np.append(np.ones(len(top), int), records), WORKBOOK, sheet)
