"""Leaving a run's summary and state where the Prefect UI shows them."""

import logging
import re
from typing import Any, cast

import httpx
from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.client.schemas.objects import FlowRun, State
from prefect.states import Completed

from sunledger.models.data.summary import Summary
from sunledger.models.errors import SunledgerError
from sunledger.tasks import notify
from sunledger.tasks.store.workspace import Workspace

log = logging.getLogger("sunledger")


def leave_summary(summary: Summary) -> Summary:
    for message in summary.attention:
        get_run_logger().warning(message)
    leave_text(
        "sunledger-run",
        "Needs attention" if summary.attention else "All is well",
        "\n".join([str(summary), "", *summary.attention]),
    )
    return summary


def named_state(summary: Summary) -> Summary:
    """What a flow returns. Prefect takes the name of a returned state, and hands the caller the summary inside it."""
    if not summary.exit_status:
        return summary
    name = "FileRefused" if summary.files_refused else "StationFailed"
    message = f"Files refused: {summary.files_refused:,}. Stations failed: {summary.stations_failed:,}."
    return cast(Summary, Completed(name=name, message=message, data=summary))


def notify_of_crash(flow: Any, flow_run: FlowRun, state: State[Any]) -> None:
    """A scheduled run that was killed cannot speak for itself, so whatever started it calls this."""
    if flow_run.deployment_id:
        workspace = Workspace.at(flow_run.parameters.get("workspace", "."))
        for warning in notify.send_failure_news(workspace, SunledgerError(f"the run crashed. {state.message or ''}")):
            log.warning(warning)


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
