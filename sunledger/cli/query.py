"""Commands that only read."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from sunledger.cli import render
from sunledger.cli.options import HERE, Folder, Form, ReleaseId
from sunledger.models.data.schema import TABLES
from sunledger.models.errors import ConfigError
from sunledger.tasks.store.workspace import Workspace


def inspect(
    file: Annotated[Path, typer.Argument(help="Any file; it need not be in data/raw/ yet.")],
    workspace: Folder = HERE,
    rows: Annotated[bool, typer.Option("--rows", help="Print the parsed rows as CSV.")] = False,
) -> None:
    """Show how a file would be read, and a `sources` entry to start from."""
    from sunledger.tasks.run.inspection import Inspection

    found = Inspection(Workspace.at(workspace), file)
    if rows:
        render.as_csv(*found.rows())
    else:
        print(render.printable(found.describe(), keep="\n"))
    for line in found.problems():
        print(render.printable(line, keep="\n"), file=sys.stderr)


def sql(
    query: Annotated[str, typer.Argument(help="A DuckDB query.")],
    workspace: Folder = HERE,
    form: Form = "table",
    release: ReleaseId = None,
) -> None:
    """Query the tables."""
    import duckdb

    from sunledger.tasks.store.query import open_release

    named = [name for name in TABLES if name in query.lower()]  # a view costs a look at its files
    connection = open_release(Workspace.at(workspace).release(release), named or TABLES)
    try:
        connection.execute(query)
        render.result(connection, form)
    except duckdb.Error as error:
        tables = f"\nThe tables are: {', '.join(TABLES)}." if isinstance(error, duckdb.CatalogException) else ""
        raise ConfigError(f"{error}{tables}") from None
