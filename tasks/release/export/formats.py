"""The formats of `export`, and the choice among them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from sunledger.models.errors import ConfigError
from sunledger.tasks.release.export import apsim, dssat, netcdf, queries, spreadsheets, tables
from sunledger.tasks.release.export.request import Request, Written


@dataclass(frozen=True)
class Format:
    suffix: str
    write: Callable[[Request], Written]
    printable: bool = True
    any_table: bool = False


def _spreadsheet(request: Request, xlsx: bool) -> Written:
    if request.query:
        return queries.write(request, xlsx)
    names, rows = tables.select(request.connection, request.table, request.station, request.span, request.kwh)
    return Written(f"{spreadsheets.write(names, rows, request.output, xlsx, request.table):,} rows")


FORMATS = {
    "csv": Format(".csv", partial(_spreadsheet, xlsx=False), any_table=True),
    "xlsx": Format(".xlsx", partial(_spreadsheet, xlsx=True), printable=False, any_table=True),
    "netcdf": Format(".nc", netcdf.write, printable=False),
    "dssat": Format(".WTH", dssat.write),
    "apsim": Format(".met", apsim.write),
}


def choose_format(named: str | None, output: Path | None) -> str:
    """The format that was named, or else the one that the output's suffix implies."""
    if output is None:
        if named and not FORMATS[named].printable:
            raise ConfigError(f"--format {named} cannot be printed. Add --output FILE{FORMATS[named].suffix}.")
        return named or "csv"
    implied = {form.suffix.lower(): name for name, form in FORMATS.items()}.get(output.suffix.lower())
    if named and implied and named != implied:
        raise ConfigError(f"--format says {named}, but {output.name} is named as {implied}. Change one of them.")
    if chosen := named or implied:
        return chosen
    *others, last = (form.suffix for form in FORMATS.values())
    raise ConfigError(f"--output must end in {', '.join(others)} or {last}. For another name, add --format.")


def write(request: Request, name: str) -> Written:
    if request.table != "daily" and not FORMATS[name].any_table:
        raise ConfigError(f"The {name} format holds stations' days, not {request.table}. Use .csv or .xlsx for that.")
    return FORMATS[name].write(request)
