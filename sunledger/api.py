"""The Python API. Imports wait until they are needed, so that reading never pays for Prefect."""

import importlib
import os
from typing import TYPE_CHECKING

from sunledger.models.summary import Summary
from sunledger.tasks.store.workspace import Workspace

if TYPE_CHECKING:
    import duckdb


def run(workspace: str | os.PathLike[str] = ".", *, full: bool = False, allow_removal: bool = False) -> Summary:
    """Ingest a workspace and publish a release.

    Raises ConfigError for a wrong configuration and SunledgerError when nothing could be published.
    A refused file raises nothing: see `files_refused` in the summary.
    """
    from sunledger.flows.session import prefect_session
    from sunledger.tasks.configuration import load_config
    from sunledger.tasks.job import open_job

    place = Workspace.at(workspace)
    load_config(place)
    if not full and place.current():
        with open_job(place) as job:
            if summary := job.unchanged():
                return summary
    with prefect_session(meanwhile=lambda: importlib.import_module("sunledger.flows.ingest")):
        from sunledger.flows.ingest import ingest

        return ingest(str(place.root), full, allow_removal)


def connect(workspace: str | os.PathLike[str] = ".", *, release: str | None = None) -> "duckdb.DuckDBPyConnection":
    """A DuckDB connection with every table of one release as a view; by default the current release."""
    from sunledger.tasks.store.query import open_release

    return open_release(Workspace.at(workspace).release(release))
