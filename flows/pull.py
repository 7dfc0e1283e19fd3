"""Bringing new data from the office's databases and servers into data/raw/, one entry at a time."""

import logging

from prefect import flow, task
from prefect.cache_policies import NO_CACHE

from sunledger.flows.runtime.artifacts import leave_text, leave_warning
from sunledger.models.errors import ConfigError, SunledgerError
from sunledger.tasks import notify
from sunledger.tasks.configuration.loading import load_config
from sunledger.tasks.pull.entries import pull_entry, pulling
from sunledger.tasks.pull.landing import Pulled
from sunledger.tasks.store.workspace import Workspace

log = logging.getLogger("sunledger")


@flow(name="sunledger-pull", persist_result=False)
def pull(workspace: str = ".") -> str:
    """Try every entry of `pull`. It fails at the end if any did."""
    place = Workspace.at(workspace)
    entries = {entry.name: entry for entry in load_config(place).pull}

    @task(name="pull entry", task_run_name="pull {name}", cache_policy=NO_CACHE, persist_result=False)
    def one(name: str) -> Pulled:  # Prefect is given only the name, since a url may hold a password
        log.info("Pulling %s", name)
        return pull_entry(place, entries[name])

    try:
        with pulling(place):
            results = {name: one(name) for name in entries}
    except SunledgerError as error:  # the workspace is busy, or cannot be written
        results = dict.fromkeys(entries, Pulled(failure=str(error)))

    failures = {name: f'pull "{name}": {pulled.failure}' for name, pulled in results.items() if pulled.failure}
    warnings = [f'pull "{name}": {warning}' for name, pulled in results.items() for warning in pulled.warnings]
    warnings += notify.send_pull_news(place, failures.values())
    for warning in warnings:
        leave_warning(f"warning: {warning}")
    counts = [
        f"{name}: files new or changed: {pulled.written:,}; unchanged: {pulled.unchanged:,}."
        for name, pulled in results.items()
        if pulled.written or not pulled.failure
    ]
    outcome = "\n".join([*failures.values(), *counts])
    title = "Needs attention" if failures or warnings else "All is well"
    leave_text("sunledger-pull", title, "\n".join([outcome, *warnings]))
    if failures:
        raise (ConfigError if all(results[name].misconfigured for name in failures) else SunledgerError)(outcome)
    return outcome


def pull_first(workspace: Workspace) -> tuple[str, ...]:
    """Pull before ingestion, which goes ahead whatever happens here. Returns what its summary should say."""
    try:
        if load_config(workspace).pull:
            pull(str(workspace.root))
    except Exception as error:
        return (f"warning: {error}",)
    return ()
