"""The stations and days that a request finds in `daily`."""

import datetime
from dataclasses import dataclass

from sunledger.models.errors import ConfigError
from sunledger.tasks.release.export.request import Request
from sunledger.tasks.store import query

_COVERED = """
SELECT station_id, name, latitude, longitude, elevation_m, coalesce(simulated, false), min(date), max(date)
FROM daily JOIN stations USING (station_id)
WHERE station_id = coalesce(?, station_id) AND date BETWEEN ? AND ?
GROUP BY ALL ORDER BY station_id
"""


@dataclass(frozen=True)
class Covered:
    """A station, with its first and last day among those asked for."""

    id: str
    name: str
    latitude: float
    longitude: float
    elevation_m: float | None
    simulated: bool
    first: datetime.date
    last: datetime.date


def covered(request: Request) -> list[Covered]:
    """At least one station, in order of id."""
    connection, (start, end) = request.connection, request.span
    station = None if request.station is None else query.station_row(connection, request.station)["station_id"]
    rows = connection.execute(_COVERED, [station, start or datetime.date.min, end or datetime.date.max]).fetchall()
    if not rows:
        whose = "The release" if station is None else f'Station "{station}"'
        raise ConfigError(
            f"{whose} has no days{' between those dates' if start or end else ''}. See what there is with: "
            'sunledger sql "SELECT station_id, first_date, last_date FROM stations"'
        )
    return [Covered(*row) for row in rows]
