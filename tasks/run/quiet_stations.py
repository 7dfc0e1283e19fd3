"""Noticing a station that has gone quiet."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sunledger.models.config import Config
from sunledger.models.data.parsed import Problem
from sunledger.models.data.summary import Summary
from sunledger.tasks.store.workspace import Workspace

QUIET = "it has gone quiet"
RECENT_DAYS = 365  # a record that ended longer ago than this is an archive, not a stoppage
STATIONS_SHOWN = 10


def last_readings(stations: Sequence[dict[str, Any]], config: Config) -> dict[str, str]:
    """The last day read at each station that should still be reporting."""
    closed = {station.id for station in config.stations if station.closed}
    return {
        row["station_id"]: str(row["last_reading_date"])
        for row in stations
        if row["last_reading_date"] and row["station_id"] not in closed
    }


def quiet_stations(last: dict[str, str], quiet_days: int, today: datetime.date | None = None) -> list[Problem]:
    """Against the network's newest reading, so that a release depends on its inputs alone; or against today."""
    days = {key: datetime.date.fromisoformat(day) for key, day in last.items()}
    now = today or max(days.values(), default=datetime.date.min)
    against = "today" if today else "the network's newest"
    remedy = "Check the instrument and its files, or mark the station `closed: true`."
    return [
        Problem(
            "warning",
            f"{QUIET}: its last reading, {day}, is {behind:,} days before {against}. {remedy}",
            station_id=key,
        )
        for key, day in sorted(days.items())
        if quiet_days < (behind := (now - day).days) <= max(RECENT_DAYS, 2 * quiet_days)
    ]


def silences(manifest: dict[str, Any], today: datetime.date) -> list[Problem]:
    """The stations that only today's date shows to be quiet, as when the whole network stops."""
    last, quiet_days = manifest["last_readings"], manifest["configuration"]["quiet_days"]
    known = {problem.station_id for problem in quiet_stations(last, quiet_days)}
    return [problem for problem in quiet_stations(last, quiet_days, today) if problem.station_id not in known]


def with_silences(summary: Summary, workspace: Workspace) -> Summary:
    silent = silences(workspace.release(summary.release).manifest(), datetime.date.today())
    more = (
        [f"warning: and {len(silent) - STATIONS_SHOWN:,} more stations are quiet."]
        if len(silent) > STATIONS_SHOWN
        else []
    )
    return replace(
        summary, attention=(*summary.attention, *(f"warning: {problem}" for problem in silent[:STATIONS_SHOWN]), *more)
    )
