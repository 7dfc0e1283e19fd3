"""One suite for each table, made from its schema.

The suites guard against our own mistakes. A bad reading is a flag, so the columns that hold
readings as received have no bounds here.
"""

from collections.abc import Callable, Container
from dataclasses import dataclass
from typing import Any

import great_expectations.expectations as gxe
import pandas as pd

from sunledger.models.data.schema import TABLES, Field
from sunledger.models.sun.geometry import TWILIGHT_MJ

ROUNDING = 1e-9


@dataclass(frozen=True)
class Rule:
    """Something that every row must keep to, across columns or rows."""

    name: str
    columns: tuple[str, ...]
    holds: Callable[[pd.DataFrame], "pd.Series[bool]"]


def _consecutive(rows: pd.DataFrame) -> "pd.Series[bool]":
    """No hole and no repeat. This also proves the key unique, far faster than comparing all rows."""
    station = rows.station_id.astype("category").cat.codes
    begins = station.diff() != 0
    holds = rows.date.diff() == pd.Timedelta(days=1)
    holds[begins] = ~station[begins].duplicated()
    return holds


def _in_order(first: str, second: str) -> Rule:
    return Rule(f"{first} is at most {second}", (first, second), lambda rows: ~(rows[first] > rows[second] + ROUNDING))


_RULES = {
    "daily": (
        Rule("each day follows the one before", ("station_id", "date"), _consecutive),
        Rule(
            "ghi_mj is at most h0_mj",  # or what twilight gives, around polar night
            ("ghi_mj", "h0_mj"),
            lambda r: ~(r.ghi_mj > r.h0_mj.clip(lower=TWILIGHT_MJ) + ROUNDING),
        ),
        Rule(
            "only a missing day has no value",
            ("origin", "ghi_mj"),
            lambda r: (r.origin == "missing") == r.ghi_mj.isna(),
        ),
        Rule(
            "a filled day names its method",
            ("origin", "fill_method"),
            lambda r: (r.origin == "filled") == r.fill_method.notna(),
        ),
        Rule(
            "a reading names its file and line",
            ("ghi_observed_mj", "source_file", "source_line"),
            lambda r: r.ghi_observed_mj.isna() | (r.source_file.notna() & r.source_line.notna()),
        ),
        Rule(
            "an observed value is its reading, not rejected",
            ("origin", "ghi_mj", "ghi_observed_mj", "qc"),
            lambda r: (r.origin != "observed") | ((r.ghi_mj == r.ghi_observed_mj) & (r.qc != "rejected")),
        ),
    )
}


def rules(name: str) -> list[Rule]:
    return [*_RULES.get(name, ()), *(_in_order(*pair) for pair in TABLES[name].ordered)]


def columns_checked(name: str) -> list[str]:
    needed = columns_needed(name)
    return [field.name for field in TABLES[name].fields if field.name in needed or _field_expectations(field)]


def columns_needed(name: str) -> set[str]:
    """Any other column may be left out where it is all NULL, as humidity often is: it has nothing to judge."""
    table = TABLES[name]
    required = (field.name for field in table.fields if field.required)
    return {*table.key, *required, *(column for rule in rules(name) for column in rule.columns)}


def with_rules(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    """The columns that expectations name, and one for each rule.

    A NULL that is allowed becomes a value that is allowed: to skip one, the library would copy the whole frame.
    """
    table = TABLES[name]
    columns: dict[str, Any] = {rule.name: rule.holds(rows) for rule in rules(name)}
    for field in (field for field in table.fields if field.name in rows):
        if field.required or field.name in table.key:
            columns[field.name] = rows[field.name]
        elif field.allowed:
            values = rows[field.name].astype("category")
            columns[field.name] = values.cat.set_categories(values.cat.categories.union([field.allowed[0]])).fillna(
                field.allowed[0]
            )
        elif field.low is not None:
            columns[field.name] = rows[field.name].fillna(field.low)
        if field.low is not None and field.type == "INTEGER":  # it compares narrower numbers one by one, in Python
            columns[field.name] = columns[field.name].astype(float)
    return pd.DataFrame(columns, copy=False)


def expectations(name: str, present: Container[str]) -> dict[str, gxe.Expectation]:
    """The table's expectations, each under what it asks in plain words. A rule is a column of that name."""
    table = TABLES[name]
    fields = (field for field in table.fields if field.name in present)
    found = {words: one for field in fields for words, one in _field_expectations(field).items()}
    found |= {rule.name: gxe.ExpectColumnValuesToBeInSet(column=rule.name, value_set=[True]) for rule in rules(name)}
    if len(table.key) == 1:
        found["the key is unique"] = gxe.ExpectColumnValuesToBeUnique(column=table.key[0])
    elif table.key and name != "daily":
        found["the key is unique"] = gxe.ExpectCompoundColumnsToBeUnique(column_list=list(table.key))
    return found


def _field_expectations(field: Field) -> dict[str, gxe.Expectation]:
    found: dict[str, gxe.Expectation] = {}
    if field.required:
        found[f"{field.name} is not NULL"] = gxe.ExpectColumnValuesToNotBeNull(column=field.name)
    if field.allowed:
        words = f"{field.name} is one of {', '.join(field.allowed)}"
        found[words] = gxe.ExpectColumnValuesToBeInSet(column=field.name, value_set=list(field.allowed))
    if field.low is not None:
        words = f"{field.name} is " + (
            f"at least {field.low}" if field.high is None else f"{field.low} to {field.high}"
        )
        high = None if field.high is None else field.high + ROUNDING
        found[words] = gxe.ExpectColumnValuesToBeBetween(column=field.name, min_value=field.low, max_value=high)
    return found
