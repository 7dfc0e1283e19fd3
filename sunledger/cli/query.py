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
    file: Annotated[
        Path | None, typer.Argument(help="Any file or folder; it need not be in data/raw/ yet. By default, data/raw/.")
    ] = None,
    workspace: Folder = HERE,
    rows: Annotated[bool, typer.Option("--rows", help="Print a file's parsed rows as CSV.")] = False,
    form: Form = "table",
) -> None:
    """Show how a file would be read, and a `sources` entry to start from; or one line for each file of a folder."""
    from sunledger.tasks.inspection.loose_files import locate
    from sunledger.tasks.inspection.one_file import Inspection

    place = Workspace.at(workspace)
    target = locate(place, file) if file else place.raw
    if file is None or target.is_dir():
        if rows:
            raise ConfigError("--rows needs one file. Name it.")
        _list_folder(place, target, form)
        return
    if form != "table":
        raise ConfigError("--format is for a folder. For one file's values as CSV, use --rows.")
    found = Inspection(place, target)
    if rows:
        render.as_csv(*found.rows())
    else:
        print(render.printable(found.describe(), keep="\n"))
    for line in found.problems():
        print(render.printable(line, keep="\n"), file=sys.stderr)


def _list_folder(place: Workspace, folder: Path, form: str) -> None:
    from sunledger.tasks.inspection.listing import Line, list_files

    if not folder.is_dir():
        raise ConfigError(f"there is no {folder}. Name a file or folder, or give --workspace.")
    lines = list_files(place, folder)
    if form == "table":
        render.table(Line._fields, [["" if cell is None else cell for cell in line] for line in lines], digits=2)
    elif form == "csv":
        render.as_csv(Line._fields, ([_not_a_formula(cell) for cell in line] for line in lines))
    else:
        render.rows(Line._fields, lines, form)
    if not lines:
        print(f"There are no files in {folder}.", file=sys.stderr)
    elif any(line.trouble for line in lines):
        print("`sunledger inspect FILE` gives each problem in full, with its remedy.", file=sys.stderr)


def _not_a_formula(cell: object) -> object:
    """A file's name or content may begin as a spreadsheet's formula does."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def sql(
    query: Annotated[str, typer.Argument(help="A DuckDB query.")],
    workspace: Folder = HERE,
    form: Form = "table",
    release: ReleaseId = None,
) -> None:
    """Query the tables."""
    import duckdb

    from sunledger.tasks.store import integrity
    from sunledger.tasks.store.query import open_release

    named = [name for name in TABLES if name in query.lower()]  # a view costs a look at its files
    chosen = Workspace.at(workspace).release(release)
    connection = open_release(chosen, named or TABLES, quick=True)
    try:
        connection.execute(query)
        render.result(connection, form)
    except duckdb.Error as error:
        if not isinstance(error, duckdb.ParserException | duckdb.BinderException | duckdb.CatalogException):
            integrity.require_sound(chosen, named)
        tables = f"\nThe tables are: {', '.join(TABLES)}." if isinstance(error, duckdb.CatalogException) else ""
        raise ConfigError(f"{error}{tables}") from None
