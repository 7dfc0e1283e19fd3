"""The validate stage: the suites, run on the Parquet exactly as it would be published."""

import gc
import importlib
import os
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from sunledger.models.data.schema import TABLES
from sunledger.models.errors import SunledgerError
from sunledger.models.imports import deferring, quick_imports
from sunledger.tasks.run.job import Job, versions
from sunledger.tasks.store import disk

if TYPE_CHECKING:
    from sunledger.expectations.validate import Outcome

CELLS_AT_ONCE = 14_000_000  # bounds memory
THREADS = 2  # one reads the next rows while the library judges the last
_SELDOM_USED = ("scipy.stats", "altair")  # two fifths of the library's import, for charts and tests of distribution


def validate_release(job: Job) -> list[dict[str, Any]]:
    """Judge the staged files. Raise if any expectation fails; else return each with the rows that it saw."""
    preload()
    with ThreadPoolExecutor(THREADS) as pool:
        outcomes = [outcome for found in pool.map(_validate_group, _groups(_new_files(job))) for outcome in found]
    _require_success(outcomes)
    rows = Counter[tuple[str, str]]()
    for outcome in outcomes:
        rows[outcome.table, outcome.expectation] += outcome.rows
    return [{"table": table, "expectation": words, "rows": count} for (table, words), count in rows.items()]


def preload() -> None:
    """Importing the library takes seconds, so only the process that validates does it, when it has time."""
    if "sunledger.expectations.validate" not in sys.modules:
        with quick_imports(), deferring(*_SELDOM_USED):
            importlib.import_module("sunledger.expectations.validate")


def _new_files(job: Job) -> list[Path]:
    """The staged files, but for those whose very bytes the same code has passed for the current release."""
    staged = sorted(job.staging.glob("*/*.parquet"))
    if job.full or not job.current or job.current.manifest()["versions"] != versions():
        return staged
    passed = job.current.manifest()["tables"]
    names = {path: path.relative_to(job.staging).as_posix() for path in staged}
    return [path for path, name in names.items() if name not in passed or passed[name] != disk.file_hash(path)]


def _groups(files: Sequence[Path]) -> Iterator[list[Path]]:
    """Files of one table. The two eras of `daily` go apart, so that each station's days are in a row."""
    from sunledger.expectations import suites

    kinds: dict[tuple[str, bool], list[Path]] = {(name, era): [] for name in TABLES for era in (False, True)}
    for path in files:
        name = path.parent.name
        kinds[name, name == "daily" and path.stem.endswith("_open")].append(path)
    for (name, _), paths in kinds.items():
        group, cells, width = list[Path](), 0, len(suites.columns_checked(name))
        for path in paths:
            with pa.OSFile(os.fsencode(path)) as file:
                size = pq.read_metadata(file).num_rows * width
            if group and cells + size > CELLS_AT_ONCE:
                yield group
                group, cells = [], 0
            if size:
                group.append(path)
                cells += size
        if group:
            yield group


def _validate_group(paths: Sequence[Path]) -> list["Outcome"]:
    from sunledger.expectations import suites, validate

    name = paths[0].parent.name
    outcomes = validate.validate(name, _read(name, paths, suites.columns_checked(name), suites.columns_needed(name)))
    gc.collect()  # the library's objects hold the rows in cycles
    return outcomes


def _read(name: str, paths: Sequence[Path], columns: list[str], needed: set[str]) -> pd.DataFrame:
    text, parts = [field.name for field in TABLES[name].fields if field.type == "VARCHAR"], []
    for path in paths:
        with pa.OSFile(os.fsencode(path)) as file:
            parts.append(pq.ParquetFile(file, read_dictionary=text, pre_buffer=False).read(columns, use_threads=False))
    table = pa.concat_tables(parts)
    table = table.select([one for one in columns if one in needed or table[one].null_count < len(table)])
    rows: pd.DataFrame = table.to_pandas(date_as_object=False, use_threads=False, split_blocks=True)
    return rows


def _require_success(outcomes: Sequence["Outcome"]) -> None:
    if failed := [outcome for outcome in outcomes if outcome.failed]:
        lines = ["validation failed, so nothing was published. This is a fault in Sunledger: please report it."]
        for outcome in failed:
            lines.append(f'  {outcome.table}: "{outcome.expectation}" fails on {outcome.failed:,} rows:')
            lines += [f"    {example}" for example in outcome.examples]
        raise SunledgerError("\n".join(lines))
