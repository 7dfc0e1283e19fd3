"""Writes docs/tables.md from the schema: `make docs`."""

from pathlib import Path

from sunledger.models.data.schema import TABLES

INTRODUCTION = """# Tables

<!-- Generated from models/data/schema.py by `make docs`. -->

Every table exists in every release, as `data/processed/current/<table>/*.parquet`. A column's name
carries its unit: `_mj` is MJ/m² a day and `_kwh` kWh/m² a day, unless it says otherwise. Missing is NULL.
"""


def page() -> str:
    lines = [INTRODUCTION]
    for table in TABLES.values():
        key = f" Key: {', '.join(f'`{name}`' for name in table.key)}." if table.key else ""
        lines += [
            f"## {table.name}",
            "",
            f"A row for each {table.row}.{key}",
            "",
            "| Column | Type | Meaning |",
            "|---|---|---|",
        ]
        for field in table.fields:
            allowed = f". One of {', '.join(f'`{value}`' for value in field.allowed)}" if field.allowed else ""
            lines.append(f"| `{field.name}` | {field.type} | {field.description}{allowed} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    Path(__file__).with_name("tables.md").write_text(page(), "utf-8")
