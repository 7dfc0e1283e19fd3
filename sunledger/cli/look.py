"""Commands that only read."""

from typing import Annotated, Literal

import typer

from sunledger import api
from sunledger.cli import render
from sunledger.cli.options import HERE, Folder, ReleaseId
from sunledger.models.errors import ConfigError
from sunledger.models.schema import TABLES


def sql(
    query: Annotated[str, typer.Argument(help="A DuckDB query.")],
    workspace: Folder = HERE,
    form: Annotated[Literal["table", "csv", "json"], typer.Option("--format", help="How to print it.")] = "table",
    release: ReleaseId = None,
) -> None:
    """Query the tables."""
    import duckdb

    connection = api.connect(workspace, release=release)
    try:
        connection.execute(query)
        render.result(connection, form)
    except duckdb.Error as error:
        tables = f"\nThe tables are: {', '.join(TABLES)}." if isinstance(error, duckdb.CatalogException) else ""
        raise ConfigError(f"{error}{tables}") from None
