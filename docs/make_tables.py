"""Writes docs/tables.md from the schema: `make docs`."""

import textwrap
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from sunledger.models.data.schema import TABLES, Field, Table

INTRODUCTION = """# Tables

<!-- Generated from models/data/schema.py by `make docs`. -->

Every table exists in every release, as `data/processed/current/<table>/*.parquet`. A column's name
carries its unit: `_mj` is MJ/m² a day and `_kwh` kWh/m² a day, unless it says otherwise. Missing is NULL.
A column is DOUBLE unless it gives another type, or lists its values and so is VARCHAR. A table's key is in bold.

## Common columns

These mean the same in every table that only names them.
"""
IN_PLACE = {  # worded alike in several tables, but understood only beside their neighbours
    "ghi_mj", "ghi_kwh", "ghi_low_mj", "ghi_high_mj", "factor_high", "start_date", "end_date", "origin", "model",
}  # fmt: skip


def meaning(field: Field) -> tuple[str, str, str]:
    """What the page says of a column: its name, its type if that needs saying, and what it holds."""
    kind = "" if field.type == ("VARCHAR" if field.allowed else "DOUBLE") else f" ({field.type})"
    allowed = f". One of {names(field.allowed)}" if field.allowed else ""
    return field.name, kind, field.description + allowed


def names(columns: Iterable[str], key: tuple[str, ...] = ()) -> str:
    return ", ".join(f"**`{name}`**" if name in key else f"`{name}`" for name in columns)


def common_columns() -> list[Field]:
    """Each name's most frequent meaning, where several tables share it."""
    fields = [field for table in TABLES.values() for field in table.fields]
    uses = Counter(map(meaning, fields))
    common: dict[str, Field] = {}
    for field in sorted(fields, key=lambda field: -uses[meaning(field)]):
        if uses[meaning(field)] > 1 and field.name not in IN_PLACE:
            common.setdefault(field.name, field)
    return list(dict.fromkeys(field for field in fields if common.get(field.name) is field))


def is_upper_end(field: Field) -> bool:
    return field.description == "Upper end of that interval"


def entries(fields: list[Field], key: tuple[str, ...] = ()) -> list[str]:
    """A line for each column, and one for both ends of an interval."""
    lines: list[str] = []
    for field in fields:
        name, kind, text = meaning(field)
        if is_upper_end(field) and lines and ": Lower end of " in lines[-1]:
            lines[-1] = lines[-1].replace(": Lower end of ", f", `{name}`: The ends of ")
        else:
            lines.append(f"- {names([name], key)}{kind}: {text}")
    return lines


def section(table: Table, common: list[Field]) -> list[str]:
    known = set(map(meaning, common))
    shared = [field.name for field in table.fields if meaning(field) in known]
    own = [field for field in table.fields if field.name not in shared]
    opening = f"A row for each {table.row}." + (f" It has {names(shared, table.key)}." if shared else "")
    return [f"## {table.name}", "", textwrap.fill(opening, 120), "", *entries(own, table.key), ""]


def page() -> str:
    common = common_columns()
    sections = [line for table in TABLES.values() for line in section(table, common)]
    return "\n".join([INTRODUCTION, *entries(common), "", *sections])


if __name__ == "__main__":
    Path(__file__).with_name("tables.md").write_text(page(), "utf-8")
