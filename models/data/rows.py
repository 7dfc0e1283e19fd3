"""Rows of a table, as plain columns. Arrow costs by the call, so many stations' rows are stacked first."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sunledger.models.arrays import Array, Coded
from sunledger.models.data.calendar import Calendar, calendar

Column = Array | Coded


@dataclass(frozen=True)
class Rows:
    """NaN, NaT, a negative code and a column that is left out are all NULL."""

    columns: Mapping[str, Column]

    @classmethod
    def of(cls, columns: Mapping[str, Column], **constants: Any) -> "Rows":
        """From columns, and from values that every row shares."""
        same = np.zeros(len(cls(columns)), np.int8)
        return cls({**columns, **{name: Coded(same, [value]) for name, value in constants.items()}})

    @classmethod
    def listing(cls, rows: Sequence[Mapping[str, Any]], **constants: Any) -> "Rows":
        """From a few rows, each a mapping with the keys of the first."""
        each = np.arange(len(rows))
        columns = {name: Coded(each, [row.get(name) for row in rows]) for first in rows[:1] for name in first}
        return cls.of(columns, **constants)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def array(self, name: str) -> Array:
        """A column of numbers, dates or truth values."""
        column = self.columns.get(name)
        if isinstance(column, Coded):
            return np.array([*column.labels, None], float).take(column.codes)
        return np.full(len(self), np.nan) if column is None else column

    def coded(self, name: str) -> Coded:
        """A column of text, or of lists of it."""
        column = self.columns.get(name)
        if isinstance(column, np.ndarray):
            return Coded(np.arange(len(column)), column.tolist())
        return Coded(np.full(len(self), -1, np.int8), []) if column is None else column

    def values(self, name: str) -> list[Any]:
        coded = self.coded(name)
        return [None if code < 0 else coded.labels[code] for code in coded.codes.tolist()]

    def among(self, name: str, labels: Sequence[str]) -> Array:
        """Each text's position among the labels, or -1."""
        coded = self.coded(name)
        positions = [labels.index(label) if label in labels else -1 for label in coded.labels]
        return np.array([*positions, -1], np.int8).take(coded.codes)

    def pick(self, rows: Array | slice) -> "Rows":
        return Rows({name: column[rows] for name, column in self.columns.items()})

    def select(self, names: Sequence[str]) -> "Rows":
        return Rows({name: self.columns[name] for name in names if name in self.columns})

    def replacing(self, **columns: Column) -> "Rows":
        return Rows({**self.columns, **columns})


NO_ROWS = Rows({})
Tables = dict[str, Rows]  # by the table's name


def calendar_of(daily: Rows) -> Calendar:
    """Of one station's rows of `daily`, which has some."""
    return calendar(int(daily.array("date")[0].astype(int)), len(daily))


def stack(parts: Sequence[Rows]) -> Rows:
    """One after another."""
    parts = [rows for rows in parts if len(rows)]
    if len(parts) == 1:
        return parts[0]
    names = dict.fromkeys(name for rows in parts for name in rows.columns)
    return Rows({name: _stacked(name, parts) for name in names})


def _stacked(name: str, parts: Sequence[Rows]) -> Column:
    given = [rows.columns[name] for rows in parts if name in rows.columns]
    if all(isinstance(column, np.ndarray) for column in given):
        return np.concatenate([rows.array(name) for rows in parts])
    codes, labels = [], list[Any]()
    for column in (rows.coded(name) for rows in parts):
        moved = np.arange(len(labels), len(labels) + len(column.labels) + 1, dtype=np.int32)
        moved[-1] = -1
        codes.append(moved.take(column.codes))
        labels += column.labels
    return Coded(np.concatenate(codes), labels)
