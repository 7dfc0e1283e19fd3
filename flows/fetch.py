"""Downloading NASA POWER, one station at a time, as NASA asks of its users."""

import datetime
import logging
import time
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE

from sunledger.flows.runtime.artifacts import leave_text
from sunledger.models.config import Fetch, Station
from sunledger.models.errors import SunledgerError
from sunledger.tasks.configuration.loading import load_config
from sunledger.tasks.read.fetch import BusyError, update
from sunledger.tasks.store.workspace import Workspace

GIVE_UP_AFTER = 3  # stations in a row that the service would not serve
log = logging.getLogger("sunledger")


def _worth_retrying(_task: Any, _run: Any, state: Any) -> bool:
    return isinstance(state.data, BusyError)


@task(name="fetch station", cache_policy=NO_CACHE, persist_result=False, retry_condition_fn=_worth_retrying)
def _fetch_station(workspace: Workspace, station: Station, settings: Fetch) -> int:
    try:
        return update(workspace, station, settings, datetime.datetime.now(datetime.UTC).date())
    except BusyError as busy:
        time.sleep(busy.wait_s)
        raise


@flow(name="sunledger-fetch", persist_result=False)
def fetch(workspace: str = ".", base_url: str | None = None) -> str:
    """Download what is new, or may have been revised, for every station."""
    place = Workspace.at(workspace)
    config = load_config(place)
    settings = config.fetch.model_copy(update={"base_url": base_url} if base_url else {})
    delays = [settings.backoff_s * 2**attempt for attempt in range(settings.retries + 1)]
    patient = _fetch_station.with_options(retries=settings.retries, retry_delay_seconds=delays)
    days, failures, busy = [], [], 0
    for station in config.stations:
        if busy == GIVE_UP_AFTER:
            failures.append("The remaining stations were not tried.")
            break
        try:
            days.append(patient(place, station, settings))
            log.info("%s: %s days new or revised", station.id, f"{days[-1]:,}")
            busy = 0
        except SunledgerError as error:
            failures.append(f"station {station.id}: {error}")
            busy = busy + 1 if isinstance(error, BusyError) else 0
    outcome = f"Fetched {len(days):,} of {len(config.stations):,} stations: {sum(days):,} days new or revised."
    leave_text("sunledger-fetch", "Needs attention" if failures else "All is well", "\n".join([outcome, *failures]))
    if failures:
        raise SunledgerError("\n".join([*failures, outcome]))
    return f"{outcome} `sunledger run` takes them in."
