"""A connection that can only read, and whose failures are told in plain words."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from sunledger.models.errors import SunledgerError
from sunledger.tasks.pull.secrets import expand, scrub

BATCH_ROWS = 20_000
KEPT = "No file was changed."
_DRIVERS = {"mysql": "mysql+pymysql", "mariadb": "mariadb+pymysql"}  # for a url that names none
_DRIVERS |= dict.fromkeys(("postgres", "postgresql"), "postgresql+psycopg")
_READ_ONLY = {
    **dict.fromkeys(("mysql", "mariadb"), "SET SESSION TRANSACTION READ ONLY"),
    "postgresql": "SET TRANSACTION READ ONLY",
    "oracle": "SET TRANSACTION READ ONLY",
    "sqlite": "PRAGMA query_only = ON",
}


@contextmanager
def reading(url: str, root: Path, timeout_s: float) -> Iterator[sa.Connection]:
    """`url` is as the configuration has it. Nothing is ever committed."""
    trouble, remedy = "could not be reached", "Check that it is running, and the host, user and password in `url`."
    try:
        connection = _engine(url, root, timeout_s).connect()
        trouble, remedy = "could not be read", "The next pull starts afresh. If the server is slow, raise `timeout_s`."
        driver = connection.connection.dbapi_connection
        try:
            if statement := _READ_ONLY.get(connection.dialect.name):
                connection.rollback()
                connection.exec_driver_sql(statement)
            if connection.dialect.name == "postgresql":  # each batch is a statement
                connection.exec_driver_sql(f"SET LOCAL statement_timeout = {math.ceil(timeout_s * 1000)}")
            yield connection
        finally:
            if unread := getattr(driver, "_result", None):  # PyMySQL would read on when collected, with a traceback
                unread.unbuffered_active = False
            connection.invalidate()  # a polite end would first wait for all the rows that are left
            connection.close()
    except sa.exc.SQLAlchemyError as error:
        cause = " ".join(str(getattr(error, "orig", None) or error).split()).rstrip(".")
        raise SunledgerError(scrub(f"the database {trouble}: {cause}. {KEPT} {remedy}", url)) from None


def _engine(written: str, root: Path, timeout_s: float) -> sa.Engine:
    try:
        url = sa.make_url(expand(written))
    except (sa.exc.ArgumentError, ValueError):
        raise SunledgerError("`url` is not a database's. Write it as mysql://USER:${PASSWORD}@HOST/DATABASE.") from None
    url = url.set(drivername=_DRIVERS.get(url.drivername, url.drivername))
    if url.get_backend_name() == "sqlite" and "uri" not in url.query:
        if not (file := root / (url.database or "")).is_file():  # SQLite would make one
            raise SunledgerError(f"there is no database {file}. {KEPT} Correct the path in `url`.")
        url = url.set(database=str(file))
    seconds = math.ceil(timeout_s)
    postgres = {"connect_timeout": seconds, "keepalives_idle": seconds, "keepalives_interval": 5, "keepalives_count": 3}
    waits = {"pymysql": {"connect_timeout": seconds, "read_timeout": seconds}, "psycopg": postgres}
    try:
        arguments = {key: value for key, value in waits.get(url.get_driver_name(), {}).items() if key not in url.query}
        return sa.create_engine(url, poolclass=sa.NullPool, connect_args=arguments)
    except (ImportError, sa.exc.NoSuchModuleError) as error:
        remedy = "Install it, or start `url` with mysql://, postgresql:// or sqlite://."
        raise SunledgerError(f'there is no driver for "{url.drivername}" ({error}). {remedy}') from None


def batches(connection: sa.Connection, statement: sa.Select[Any] | str) -> Iterator[Sequence[sa.Row[Any]]]:
    """The rows, which stay on the server until they are wanted. Text goes to it as typed."""
    if isinstance(statement, str):
        result = connection.exec_driver_sql(statement, None, {"stream_results": True, "no_parameters": True})
    else:
        result = connection.execute(statement, execution_options={"stream_results": True})
    while rows := result.fetchmany(BATCH_ROWS):
        yield rows


def table(connection: sa.Connection, name: str) -> dict[str, sa.ColumnClause[Any]]:
    """A table's or view's columns, by their names in lower case. Empty if the account sees no such table."""
    inspector = sa.inspect(connection)
    for found in (*inspector.get_table_names(), *inspector.get_view_names()):
        if found.lower() == name:
            names = connection.execute(sa.select(sa.text("*")).select_from(sa.table(found)).limit(0)).keys()
            return {column.name.lower(): column for column in sa.table(found, *map(sa.column, names)).columns}
    return {}


def records(connection: sa.Connection, name: str) -> list[dict[str, str]]:
    """A small table as text, by its columns' names in lower case and without underscores. NULL is left out."""
    columns = table(connection, name)
    keys = [key.replace("_", "") for key in columns]
    rows = connection.execute(sa.select(*columns.values())) if columns else ()
    return [{key: text for key, cell in zip(keys, row, strict=True) if (text := as_text(cell))} for row in rows]


def as_text(cell: Any) -> str:
    return "" if cell is None else (cell.decode("latin1") if isinstance(cell, bytes) else str(cell)).strip()
