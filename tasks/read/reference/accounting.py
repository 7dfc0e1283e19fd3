"""What the columns of satellite and typical-year files are read as, for `file_columns`."""

from collections.abc import Iterable

from sunledger.models.data.parsed import ColumnUse

_FORMAT = "the format says so"


def taken(position: int | None, heading: str, key: str, unit: str | None = None) -> ColumnUse:
    return ColumnUse(position, heading or None, key, unit, _FORMAT)


def passed_over(position: int | None, heading: str) -> ColumnUse:
    return ColumnUse(position, heading or None, reason="it is not needed")


def named_fields(names: Iterable[str], meanings: dict[str, tuple[str, str | None]]) -> list[ColumnUse]:
    """Fields that have names but no places, as in JSON. `meanings` gives the key and unit of those that are read."""
    return [taken(None, name, *meanings[name]) if name in meanings else passed_over(None, name) for name in names]


def of_column(column: str) -> tuple[str, str]:
    """The key and unit behind a column of the reference tables, such as `ghi_wm2`."""
    key, _, suffix = column.rpartition("_")
    return key, {"wm2": "W/m2", "c": "degC", "ms": "m/s", "mm": "mm"}[suffix]
