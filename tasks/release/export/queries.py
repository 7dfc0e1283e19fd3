"""The result of an analyst's own query, for a spreadsheet."""

import re

import duckdb

from sunledger.models.errors import ConfigError
from sunledger.tasks.release.export import spreadsheets
from sunledger.tasks.release.export.request import Request, Written, counted
from sunledger.tasks.store import query

SIMULATED = (
    "this release has simulated stations, and a query's result is not labelled. `stations.simulated` names them."
)


def is_query(text: str) -> bool:
    return bool(
        re.match(r"\s*(\(|--|/\*|(select|from|with|pivot|unpivot|summarize|describe|values|table)\b)", text, re.I)
    )


def write(request: Request, xlsx: bool) -> Written:
    if request.station or any(request.span) or request.kwh:
        raise ConfigError("--station, --start, --end and --unit do not apply to a query. Put them in the query itself.")
    connection = request.connection
    simulated = connection.execute("FROM stations WHERE simulated LIMIT 1").fetchall()
    try:
        names, rows = query.stream(connection.execute(request.query or ""))
        count = spreadsheets.write(names, rows, request.output, xlsx, request.table)
    except duckdb.Error as error:
        raise ConfigError(str(error)) from None
    return Written(counted(count, "row"), [SIMULATED] if simulated else [])
