"""The one function that runs a suite."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import great_expectations as gx
import pandas as pd
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)
from great_expectations.execution_engine import pandas_execution_engine

from sunledger.expectations import suites
from sunledger.models.data.schema import TABLES

ROWS_SHOWN = 10
pandas_execution_engine.HASH_THRESHOLD = 0  # it would hash every batch twice, for a fingerprint that we never use
_ONE_AT_A_TIME = threading.Lock()  # the library keeps a global context, and sharing one gives wrong verdicts


@dataclass(frozen=True)
class Outcome:
    table: str
    expectation: str
    rows: int
    failed: int
    examples: tuple[str, ...] = ()


@contextmanager
def batch_of(name: str, rows: pd.DataFrame) -> Iterator[Any]:
    """These rows as the library takes them, in a context that stores and sends nothing."""
    with _ONE_AT_A_TIME:
        config = DataContextConfig(
            store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
            progress_bars=ProgressBarsConfig(globally=False),
            analytics_enabled=False,
        )
        context = gx.get_context(project_config=config, mode="ephemeral")
        definition = (
            context.data_sources.add_pandas(name).add_dataframe_asset(name).add_batch_definition_whole_dataframe(name)
        )
        yield definition.get_batch({"dataframe": rows})


def validate(name: str, rows: pd.DataFrame) -> list[Outcome]:
    """Run the table's suite on these rows."""
    rows = rows.reset_index(drop=True)
    with batch_of(name, suites.with_rules(name, rows)) as batch:
        expectations = suites.expectations(name, rows.columns)
        for words, expectation in expectations.items():
            expectation.description = words
        suite = gx.ExpectationSuite(name=name, expectations=list(expectations.values()))
        results = batch.validate(suite, result_format="BOOLEAN_ONLY").results
        if not all(result.success for result in results):
            results = batch.validate(suite, result_format="SUMMARY").results

    outcomes = []
    for result in results:
        assert result.expectation_config
        words = str(result.expectation_config.description)
        if result.success:
            outcomes.append(Outcome(name, words, len(rows), 0))
        else:
            places = result.result.get("partial_unexpected_index_list", [])[:ROWS_SHOWN]
            examples = tuple(_describe(name, rows.iloc[place], words) for place in places) or (
                str(result.exception_info),
            )
            outcomes.append(Outcome(name, words, len(rows), result.result.get("unexpected_count", len(rows)), examples))
    return sorted(outcomes, key=lambda outcome: list(expectations).index(outcome.expectation))


def _describe(name: str, row: "pd.Series[str]", words: str) -> str:
    """A row by its key, with the values that the expectation is about."""
    about = next((rule.columns for rule in suites.rules(name) if rule.name == words), words.split()[:1])
    return describe_row(name, row, about)


def describe_row(name: str, row: "pd.Series[str]", about: Sequence[str]) -> str:
    shown = dict.fromkeys([*(TABLES[name].key or ("station_id", "date", "source_file")), *about])
    return ", ".join(f"{column}={str(row[column]).removesuffix(' 00:00:00')}" for column in shown if column in row)
