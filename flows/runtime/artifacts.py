"""Leaving a run's summary where the Prefect UI shows it."""

import logging
import re

import httpx
from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact

from sunledger.models.data.summary import Summary
from sunledger.tasks.run.quiet_stations import with_silences
from sunledger.tasks.store.workspace import Workspace

log = logging.getLogger("sunledger")


def leave_summary(summary: Summary, workspace: Workspace) -> Summary:
    summary = with_silences(summary, workspace)
    for message in summary.attention:
        get_run_logger().warning(message)
    leave_text(
        "sunledger-run",
        "Needs attention" if summary.attention else "All is well",
        "\n".join([str(summary), "", *summary.attention]),
    )
    return summary


def leave_warning(message: str) -> None:
    """Say it now, both on the console and in the flow run's log."""
    log.warning(message)
    get_run_logger().warning(message)


def leave_text(key: str, title: str, text: str) -> None:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])  # users' text stays text
    try:
        create_markdown_artifact(f"# {title}\n\n{fence}text\n{text}\n{fence}", key, title)
    except httpx.HTTPError as error:  # the work itself is done
        log.warning("The summary could not be left on the Prefect server: %s", error)
