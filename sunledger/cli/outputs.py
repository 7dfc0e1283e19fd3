"""Commands that show the record to people."""

import datetime
import sys
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from sunledger.cli import render
from sunledger.cli.options import HERE, Folder, ReleaseId
from sunledger.models.data.schema import TABLES
from sunledger.models.errors import ConfigError
from sunledger.tasks.store.workspace import Workspace


def explain(
    station: Annotated[str, Argument(help="Its id, name or alias.")],
    date: Annotated[str, Argument(help="As 2001-03-29.")],
    workspace: Folder = HERE,
    release: ReleaseId = None,
) -> None:
    """Tell one value's story: file, line, calibration, checks and fill."""
    from sunledger.tasks.release.explain import Story

    place = Workspace.at(workspace)
    print(render.printable(str(Story(place, place.release(release), station, _date(date))), keep="\n"))


def report(
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="By default, report.html in the workspace.")
    ] = None,
    station: Annotated[list[str] | None, Option(help="Only this station; may be repeated.")] = None,
    workspace: Folder = HERE,
    release: ReleaseId = None,
) -> None:
    """Write the HTML report, which needs no network."""
    from sunledger.tasks.release.report import write_report

    place = Workspace.at(workspace)
    for path in write_report(
        place.release(release), place.outside_store(output or place.root / "report.html"), station or []
    ):
        print(path)


def export(
    what: Annotated[str, Argument(help="A table, a station, a SQL query, or `review` for the doubted days.")] = "daily",
    station: Annotated[str | None, Option(help="Only this station's rows.")] = None,
    start: Annotated[str | None, Option("--start", "--from", metavar="DATE")] = None,
    end: Annotated[str | None, Option("--end", "--to", metavar="DATE")] = None,
    unit: Annotated[Literal["mj", "kwh"], Option(case_sensitive=False, help="For the columns in MJ/m².")] = "mj",
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="A .csv, .xlsx, .nc, .WTH or .met; else CSV is printed."),
    ] = None,
    form: Annotated[
        Literal["csv", "xlsx", "netcdf", "dssat", "apsim"] | None,
        Option("--format", case_sensitive=False, help="By default, what the output's suffix implies."),
    ] = None,
    workspace: Folder = HERE,
    release: ReleaseId = None,
) -> None:
    """Write a table, a query or the review list as CSV or xlsx; stations' days also as NetCDF, DSSAT or APSIM."""
    from sunledger.tasks.release import export
    from sunledger.tasks.store import query

    place = Workspace.at(workspace)
    chosen = export.choose_format(form, place.outside_store(output) if output else None)
    source = place.release(release)
    connection = query.open_release(source)
    sql = None
    if what not in (*TABLES, "review"):
        try:
            station, what = query.station_row(connection, what)["station_id"], "daily"
        except ConfigError as error:
            if not export.is_query(what):
                raise ConfigError(f"{error}\nNor is it a query, or one of the tables: {', '.join(TABLES)}.") from None
            sql, what = what, "query"
    span = (_date(start) if start else None, _date(end) if end else None)
    request = export.Request(connection, source.id, what, station, span, unit == "kwh", output, sql)
    written = export.write(request, chosen)
    if output:
        print(f"Wrote {written.contents} to {output}")
    for warning in written.warnings:
        print(f"warning: {render.printable(warning)}", file=sys.stderr)
    if what == "review":
        print(
            "Type accept, reject, set, scale or shift under `action`, save as corrections.csv, and run.",
            file=sys.stderr,
        )


def _date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise ConfigError(f'"{text}" is not a date. Write it as 2001-03-29.') from None
