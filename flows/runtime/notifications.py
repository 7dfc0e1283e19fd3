"""What follows every run, with or without Prefect: noticing quiet stations, and sending notifications."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from sunledger.models.data.summary import Summary
from sunledger.tasks import notify
from sunledger.tasks.run.quiet_stations import with_silences
from sunledger.tasks.store.workspace import Workspace

log = logging.getLogger("sunledger")
_NOTIFIED = "sunledger_notified"  # marks an error, which may pass through the flow and then through its launcher


def notify_of_release(summary: Summary, workspace: Workspace) -> Summary:
    """Send the news, and add to the summary what only today shows."""
    summary = with_silences(summary, workspace)
    warnings = notify.send_release_news(workspace, summary.release, summary.published)
    return replace(summary, attention=(*summary.attention, *(f"warning: {warning}" for warning in warnings)))


@contextmanager
def notify_on_failure(workspace: Workspace, warn: Callable[[str], None] = log.warning) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if not hasattr(error, _NOTIFIED):
            setattr(error, _NOTIFIED, True)
            for warning in notify.send_failure_news(workspace, error):
                warn(f"warning: {warning}")
        raise
