"""The rows of a table, of one station's days, or of the days to review."""

from collections.abc import Iterator, Sequence
from typing import Any

import duckdb

from sunledger.models.data.schema import TABLES
from sunledger.models.data.units import MJ_PER_KWH
from sunledger.models.errors import ConfigError
from sunledger.tasks.release.export.request import Span
from sunledger.tasks.store import query

# The corrections in force come last, so that they still have the last word if this replaces corrections.csv.
_REVIEW = """
SELECT * EXCLUDE (rank) FROM (
    SELECT station_id, start_date, end_date, NULL AS action, NULL::DOUBLE AS value, 'reviewed: ' || kind AS reason,
           if(adjusted, 'adjusted', 'suspect') AS qc, evidence AS qc_flags, NULL::DOUBLE AS ghi_observed_mj,
           NULL::DOUBLE AS ghi_mj, NULL AS source_file, NULL::INT AS source_line,
           NULL AS variable, NULL AS unit, NULL AS instrument, NULL::DOUBLE AS original, -2 AS rank
    FROM breaks WHERE kind != 'shade'
    UNION ALL
    SELECT station_id, date, date, NULL, NULL, 'reviewed: ' || array_to_string(qc_flags, ' '), qc,
           array_to_string(qc_flags, ';'), ghi_observed_mj, ghi_mj, source_file, source_line, NULL, NULL, NULL, NULL, -1
    FROM daily WHERE qc != 'pass' AND correction IS NULL AND qc_flags != ['break']
    UNION ALL
    SELECT station_id, start_date, end_date, action, value, reason, NULL, NULL, NULL, NULL, NULL, NULL,
           variable, unit, instrument, original, coalesce(line, 0)
    FROM corrections
) WHERE rank >= 0 OR ({where}) ORDER BY rank, station_id, start_date
"""


def select(
    connection: duckdb.DuckDBPyConnection,
    table: str,
    station: str | None,
    span: Span,
    kwh: bool,
) -> tuple[list[str], Iterator[Sequence[Any]]]:
    """The column names and rows. `table` is a table's name, or `review`."""
    columns = ["station_id", "start_date"] if table == "review" else [field.name for field in TABLES[table].fields]
    tests, values = ["true"], {}
    if station is not None:
        if "station_id" not in columns:
            raise ConfigError(f"--station: {table} has no stations. Leave it out.")
        tests.append("station_id = $station")
        values["station"] = query.station_row(connection, station)["station_id"]
    for name, day, test in zip(("start", "end"), span, ("{1} >= $start", "{0} <= $end"), strict=True):
        if day:
            tests.append(test.format(*_period(table, columns)))
            values[name] = day
    where = " AND ".join(tests)
    if table == "review":
        if kwh:
            raise ConfigError("--unit: corrections are in MJ/m², so the review list is too. Leave it out.")
        sql = _REVIEW.format(where=where)
    else:
        simulated = "station_id" in columns and "simulated" not in columns
        simulated = simulated and bool(connection.execute("FROM stations WHERE simulated LIMIT 1").fetchall())
        shown = [*(_in_kwh(columns) if kwh else (f'"{name}"' for name in columns))]
        shown += ["station_id IN (SELECT station_id FROM stations WHERE simulated) AS simulated"] * simulated
        order = ", ".join(f'"{name}"' for name in TABLES[table].key) or "ALL"
        sql = f"SELECT {', '.join(shown)} FROM {table} WHERE {where} ORDER BY {order}"
    return query.stream(connection.execute(sql, values))


def _period(table: str, columns: list[str]) -> tuple[str, str]:
    """SQL for a row's first and last day."""
    if "date" in columns or "start_date" in columns:
        return ("date", "date") if "date" in columns else ("start_date", "end_date")
    if "year" not in columns:
        raise ConfigError(f"--start and --end: {table} has no dates. Leave them out.")
    if "month" not in columns:
        return "make_date(year, 1, 1)", "make_date(year, 12, 31)"
    first = f"make_date(year, month, {'day' if 'day' in columns else 1})"
    return first, first if "day" in columns else f"last_day({first})"


def _in_kwh(columns: list[str]) -> Iterator[str]:
    for name in columns:
        if not name.endswith("_mj"):
            yield f'"{name}"'
        elif (renamed := f"{name[:-3]}_kwh") not in columns:
            yield f"{name} / {MJ_PER_KWH}::DOUBLE AS {renamed}"
