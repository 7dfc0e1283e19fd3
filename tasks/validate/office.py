"""The office's own suites, run on the whole tables of a release that is about to be published."""

import json
import re
from dataclasses import asdict
from typing import Any

import pyarrow as pa

from sunledger.models.config.suite import Suite
from sunledger.models.data.schema import TABLES
from sunledger.models.errors import SunledgerError
from sunledger.tasks.run.job import Job
from sunledger.tasks.store import tables
from sunledger.tasks.store.workspace import Release
from sunledger.tasks.validate.suites import preload


def office_verdicts(job: Job) -> list[dict[str, Any]]:
    """Raise if a critical expectation fails. The staged release must by now hold its shared files too."""
    if not job.config.suites:
        return []
    preload()
    from sunledger.expectations.office import judge

    verdicts = [verdict for suite in job.config.suites for verdict in judge(suite, _rows(job, suite))]
    if stopping := [f"  {verdict}" for verdict in verdicts if not verdict.passed and verdict.severity == "critical"]:
        remedy = "Correct the records, or give the expectation `severity: warning`."
        raise SunledgerError(
            "\n".join(["a suite of this workspace failed, so nothing was published.", *stopping, remedy])
        )
    return [asdict(verdict) for verdict in verdicts]


def _rows(job: Job, suite: Suite) -> Any:
    """Every row, of the columns that the suite mentions and those that name a row."""
    table = TABLES[suite.table]
    mentioned = set(re.findall(r"\w+", json.dumps([one.kwargs for one in suite.expectations])))
    wanted = mentioned | set(table.key or ("station_id", "date", "source_file"))
    every = any(one.type.startswith(("expect_table_column", "expect_column_to_exist")) for one in suite.expectations)
    columns = [field.name for field in table.fields if every or field.name in wanted]
    plain = pa.schema(
        (field.name, pa.string() if pa.types.is_dictionary(field.type) else field.type)
        for field in map(tables.arrow_schema(suite.table).field, columns)
    )
    parts = [tables.read(suite.table, path, columns).cast(plain) for path in Release(job.staging).files(suite.table)]
    return pa.concat_tables([plain.empty_table(), *parts]).to_pandas(date_as_object=False, split_blocks=True)
