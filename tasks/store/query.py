"""DuckDB over one release."""

import difflib
import glob
import warnings
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import duckdb

from sunledger.models.config.station import loose
from sunledger.models.data.schema import TABLES
from sunledger.models.errors import ConfigError
from sunledger.tasks.store import integrity
from sunledger.tasks.store.workspace import Release


def open_release(release: Release, only: Collection[str] = TABLES, quick: bool = False) -> duckdb.DuckDBPyConnection:
    """An in-memory database of views. It holds no lock, and stays on this release whatever is published later."""
    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    add_views(connection, release, only, quick=quick)
    return connection


def add_views(
    connection: duckdb.DuckDBPyConnection,
    release: Release,
    only: Collection[str],
    prefix: str = "",
    quick: bool = False,
) -> None:
    """An older release gets today's schema: a table that it lacks is empty, and a column that it lacks is NULL."""
    integrity.require_sound(release, only, quick)
    listed = sorted(release.manifest()["tables"])
    for name in only:
        nulls = {field.name: f'NULL::{field.type} AS "{field.name}"' for field in TABLES[name].fields}
        paths = [release.folder / file for file in listed if file.startswith(f"{name}/")]
        if files := [_literal(glob.escape(str(path))) for path in paths]:
            # One run writes all of a table's files with the same columns, so the first speaks for the rest.
            try:
                described = connection.execute(f"DESCRIBE FROM {_parquet(files[:1])}").fetchall()
            except duckdb.Error:
                integrity.require_sound(release, [name])
                raise
            stored = {column: f'"{column}"' for column, *_ in described}
            rows = f"SELECT {', '.join((nulls | stored).values())} FROM {_parquet(files)}"
        else:
            rows = f"SELECT {', '.join(nulls.values())} LIMIT 0"
        connection.execute(f"CREATE VIEW {prefix}{name} AS {rows}")


def stream(cursor: duckdb.DuckDBPyConnection) -> tuple[list[str], Iterator[Sequence[Any]]]:
    """The column names and rows of the query last run."""
    rows = (row for chunk in iter(lambda: cursor.fetchmany(2048), []) for row in chunk)
    return [column[0] for column in cursor.description or []], rows


def records(connection: duckdb.DuckDBPyConnection, sql: str, *values: Any) -> list[dict[str, Any]]:
    """A query's rows by column name."""
    names, rows = stream(connection.execute(sql, list(values)))
    return [dict(zip(names, row, strict=True)) for row in rows]


def arrow(connection: duckdb.DuckDBPyConnection, sql: str, **values: Any) -> Any:
    """A query's rows as an Arrow table."""
    with warnings.catch_warnings():  # that a bound query costs one more copy than one spliced together from text
        warnings.filterwarnings("ignore", "Arrow output on a DB-API result")
        return connection.execute(sql, values).to_arrow_table()


def station_row(connection: duckdb.DuckDBPyConnection, key: str) -> dict[str, Any]:
    """A station by its id, or failing that by its name or an alias."""
    stations = records(connection, "FROM stations ORDER BY station_id")
    named = [row for row in stations if key.casefold() in (row["station_id"].casefold(), row["name"].casefold())]
    named = named or [row for row in stations if loose(key) in map(loose, row["aliases"] or ())]
    found = [row for row in stations if row["station_id"] == key] or named
    if len(found) != 1:
        close = difflib.get_close_matches(key, [row["station_id"] for row in stations], 3, 0.4)
        hint = f"Did you mean {' or '.join(close)}?" if close else 'List them with: sunledger sql "FROM stations"'
        raise ConfigError(f'"{key}" is not the id of a station. {hint}')
    return found[0]


def _parquet(files: Sequence[str]) -> str:
    return f"read_parquet([{', '.join(files)}], hive_partitioning = false)"


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
