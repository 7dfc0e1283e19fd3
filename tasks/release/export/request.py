"""What is to be exported, and what came of it."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import duckdb

from sunledger.models.errors import ConfigError

Span = tuple[datetime.date | None, datetime.date | None]


@dataclass(frozen=True)
class Request:
    connection: duckdb.DuckDBPyConnection
    release_id: str
    table: str  # a table's name, `review`, or `query`
    station: str | None
    span: Span
    kwh: bool
    output: Path | None  # None is standard output
    query: str | None = None

    def __post_init__(self) -> None:
        start, end = self.span
        if start and end and end < start:
            raise ConfigError("--end is before --start. Swap them.")


@dataclass(frozen=True)
class Written:
    contents: str  # as "365 rows"
    warnings: Sequence[str] = ()


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
