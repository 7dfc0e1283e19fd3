"""DuckDB over one release."""

import glob

import duckdb

from sunledger.models.schema import TABLES
from sunledger.tasks.store.workspace import Release


def open_release(release: Release) -> duckdb.DuckDBPyConnection:
    """An in-memory database of views. It holds no lock, and stays on this release whatever is published later."""
    release.manifest()
    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    add_views(connection, release)
    return connection


def add_views(connection: duckdb.DuckDBPyConnection, release: Release, prefix: str = "") -> None:
    for name, table in TABLES.items():
        files = ", ".join(_literal(glob.escape(str(path))) for path in release.files(name))
        nothing = ", ".join(f'NULL::{field.type} AS "{field.name}"' for field in table.fields)
        rows = f"FROM read_parquet([{files}], hive_partitioning = false)" if files else f"SELECT {nothing} LIMIT 0"
        connection.execute(f"CREATE VIEW {prefix}{name} AS {rows}")


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
