"""Running an office's own suite. An expectation that cannot be run is an error, never a verdict."""

import re
from typing import Any

import pandas as pd
from great_expectations.expectations.expectation_configuration import ExpectationConfiguration
from great_expectations.expectations.registry import list_registered_expectation_implementations

from sunledger.expectations.validate import batch_of, describe_row
from sunledger.models.config.settings import suggest
from sunledger.models.config.suite import Expectation, Suite
from sunledger.models.data.schema import TABLES
from sunledger.models.data.verdict import Verdict
from sunledger.models.errors import ConfigError

ROWS_SHOWN = 3
_VALUE_KEYS = ("min_value", "max_value", "value_set")
_ABOUT_VALUES = re.compile(r"expect_column_(values|min|max|distinct_values|most_common_value)_to_")


def judge(suite: Suite, rows: pd.DataFrame) -> list[Verdict]:
    verdicts = []
    with batch_of(suite.table, rows) as batch:
        for number, own in enumerate(suite.expectations, 1):
            where = f"{suite.file}, expectation {number}"
            result = _run(batch, own, suite.table, where)
            found = "" if result.success else _found(result.result, own, suite.table, rows)
            verdicts.append(Verdict(suite.file, suite.table, own.words, own.severity, len(rows), not found, found))
    return verdicts


def _run(batch: Any, own: Expectation, table: str, where: str) -> Any:
    if own.type not in (known := list_registered_expectation_implementations()):
        raise ConfigError(f'{where}: Great Expectations has no "{own.type}". {suggest(own.type, known)}')
    try:
        expectation = ExpectationConfiguration(type=own.type, kwargs=_arguments(own, table)).to_domain_obj()
        result = batch.validate(expectation, result_format="SUMMARY")
        reports = [result.exception_info, *result.exception_info.values()]  # it is flat, or by metric
        causes = [r["exception_message"] for r in reports if hasattr(r, "get") and r.get("raised_exception")]
    except Exception as error:  # the library raises many kinds
        causes = [error.__cause__ or error]
    if causes:
        cause = " ".join(str(causes[0]).split())[:400]
        raise ConfigError(f"{where}: {own.type} cannot be run ({cause}). Correct its kwargs. Nothing was published.")
    return result


def _arguments(own: Expectation, table: str) -> dict[str, Any]:
    """Values take their column's type, or the station 63740 and the day 2001-01-31 would match nothing."""
    kind = next((field.type for field in TABLES[table].fields if field.name == own.kwargs.get("column")), "")
    arguments = dict(own.kwargs)
    if kind in ("VARCHAR", "DATE") and _ABOUT_VALUES.match(own.type):
        convert: Any = str if kind == "VARCHAR" else lambda day: pd.Timestamp(str(day)).to_pydatetime()
        for key in _VALUE_KEYS:
            if (given := arguments.get(key)) is not None:
                arguments[key] = [convert(value) for value in given] if isinstance(given, list) else convert(given)
    return arguments


def _found(result: dict[str, Any], own: Expectation, table: str, rows: pd.DataFrame) -> str:
    if not result.get("unexpected_count"):
        return f"it found {str(result.get('observed_value'))[:200]}."
    places = result.get("partial_unexpected_index_list", [])[:ROWS_SHOWN]
    examples = "; ".join(describe_row(table, rows.iloc[place], own.columns) for place in places)
    return f"{result['unexpected_count']:,} of {result['element_count']:,} rows" + (
        f", such as {examples}." if examples else "."
    )
