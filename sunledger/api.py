"""The Python API. Imports wait until they are needed, so that reading never pays for Prefect."""

import os
from typing import TYPE_CHECKING

from sunledger.models.data.summary import Summary
from sunledger.tasks.store.workspace import Workspace

if TYPE_CHECKING:
    import duckdb


def run(
    workspace: str | os.PathLike[str] = ".", *, full: bool = False, allow_removal: bool = False, dask: str | None = None
) -> Summary:
    """Ingest a workspace and publish a release.

    Raises ConfigError for a wrong configuration and SunledgerError when nothing could be published.
    A refused file raises nothing: see `files_refused` in the summary.
    """
    from sunledger.flows.runtime.launch import launch_ingest

    return launch_ingest(Workspace.at(workspace), full, allow_removal, dask)


def connect(workspace: str | os.PathLike[str] = ".", *, release: str | None = None) -> "duckdb.DuckDBPyConnection":
    """A DuckDB connection with every table of one release as a view; by default the current release."""
    from sunledger.tasks.store.query import open_release

    return open_release(Workspace.at(workspace).release(release))
