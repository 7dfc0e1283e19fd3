"""The validate stage: the suites, run on the Parquet exactly as it would be published."""

import gc
import importlib
import os
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from sunledger.models.data.schema import TABLES
from sunledger.models.errors import SunledgerError
from sunledger.tasks.run.imports import quick_imports
from sunledger.tasks.run.job import Job

SHARED_ABOVE_BYTES = 200 * 2**20
ROWS_AT_ONCE = 900_000  # bounds memory


def new_files(job: Job) -> list[list[Path]]:
    """The files that this run wrote, in groups of one table. Those shared with a release passed then."""
    groups: list[list[Path]] = []
    patterns = [f"{name}/*.parquet" for name in TABLES if name != "daily"]
    patterns += ["daily/*[0-9].parquet", "daily/*_open.parquet"]  # apart, so that each station's days are in a row
    for pattern in patterns:
        rows = ROWS_AT_ONCE
        for path in sorted(job.staging.glob(pattern)):
            with pa.OSFile(os.fsencode(path)) as file:
                size = pq.read_metadata(file).num_rows
            if size and rows + size > ROWS_AT_ONCE:
                groups.append([])
                rows = 0
            if size:
                groups[-1].append(path)
                rows += size
    return groups


def batch_size(groups: list[list[Path]]) -> int:
    """Each process that validates must first import the library, so small work stays in one."""
    return 1 if sum(path.stat().st_size for paths in groups for path in paths) > SHARED_ABOVE_BYTES else len(groups)


def preload() -> None:
    """Importing the library takes seconds, so it is done only by a process that will validate."""
    with quick_imports():
        importlib.import_module("sunledger.expectations.validate")


def validate_files(job: Job, groups: Sequence[list[Path]]) -> list[dict[str, Any]]:
    preload()
    from sunledger.expectations import suites, validate

    outcomes = []
    for paths in groups:
        name, parts = paths[0].parent.name, []
        columns = suites.columns_checked(name)
        text = [field.name for field in TABLES[name].fields if field.type == "VARCHAR"]
        for path in paths:
            with pa.OSFile(os.fsencode(path)) as file:
                parts.append(pq.ParquetFile(file, read_dictionary=text).read(columns, use_threads=False))
        rows = pa.concat_tables(parts).to_pandas(date_as_object=False, use_threads=False, split_blocks=True)
        parts.clear()
        outcomes += [asdict(outcome) for outcome in validate.validate(name, rows)]
        if len(rows) > ROWS_AT_ONCE / 4:
            del rows
            gc.collect()  # the library's objects hold the rows in cycles
    return outcomes


def require_success(outcomes: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """Raise if any expectation failed; else return each with the rows that it saw."""
    if failed := [outcome for outcome in outcomes if outcome["failed"]]:
        lines = ["validation failed, so nothing was published. This is a fault in Sunledger: please report it."]
        for outcome in failed:
            lines.append(f'  {outcome["table"]}: "{outcome["expectation"]}" fails on {outcome["failed"]:,} rows:')
            lines += [f"    {example}" for example in outcome["examples"]]
        raise SunledgerError("\n".join(lines))
    rows: dict[tuple[str, str], int] = {}
    for outcome in outcomes:
        rows[outcome["table"], outcome["expectation"]] = (
            rows.get((outcome["table"], outcome["expectation"]), 0) + outcome["rows"]
        )
    return [{"table": table, "expectation": words, "rows": count} for (table, words), count in rows.items()]
