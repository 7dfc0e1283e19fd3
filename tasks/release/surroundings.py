"""The radiation at any coordinates inside a release's network, by the method that fills an unmeasured station."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import duckdb
import numpy as np
import pandas as pd

from sunledger.models.arrays import align, split_dates
from sunledger.models.config import Station
from sunledger.models.data import datasets
from sunledger.models.data.record import Record
from sunledger.models.evidence.neighbour import nearest
from sunledger.models.regional import regional_estimates
from sunledger.models.statistics.intervals import Z_90
from sunledger.models.statistics.resource import Doubt
from sunledger.models.sun.geometry import distance_km
from sunledger.tasks.store import query
from sunledger.tasks.store.workspace import Release

DATASET = "network"
MIN_READ_DAYS = 300
# Only readings, on their mended level. A period left suspect says nothing sure of the level elsewhere.
_LENT = """
SELECT date, CASE WHEN origin IN ('adjusted', 'manual') OR (origin = 'observed' AND qc = 'pass') THEN ghi_mj END AS ghi,
       tmax_c, tmin_c
FROM daily WHERE station_id = $station ORDER BY date
"""


@dataclass(frozen=True)
class Surroundings:
    dataset: datasets.Dataset
    doubt: Doubt
    stations: list[dict[str, object]]  # those drawn on, nearest first
    simulated: bool


def surroundings(release: Release, place: Station) -> Surroundings | None:
    """None where no measured station is near enough to be a neighbour."""
    connection = query.open_release(release, ("stations", "daily"))
    near = _nearest(connection, place, release.manifest()["configuration"].get("neighbour_radius_km"))
    records = [(_record(connection, row), row["distance_km"]) for row in near.to_dict("records")]
    records = [(record, km) for record, km in records if np.count_nonzero(record.ghi > 0) >= MIN_READ_DAYS]
    if not records:
        return None
    first = min(record.first for record, _ in records)
    nothing = np.full(max(record.first + len(record) for record, _ in records) - first, np.nan)
    here = Record(place, first, nothing, nothing, nothing, nothing, nothing, nothing, nothing, nothing)
    if not (found := regional_estimates(here, [record for record, _ in records])):
        return None

    estimate, dates = found[0], here.calendar.dates
    year, month, day = split_dates(dates)
    nearest = records[0][0]
    air = {f"{name}_c": align(dates, nearest.calendar.dates, getattr(nearest, name)) for name in ("tmax", "tmin")}
    ghi = np.where(here.h0 > 0, estimate.kt * here.h0, 0)
    days = pd.DataFrame({"year": year, "month": month, "day": day, "ghi_mj": ghi, **air})
    reach = Z_90 * estimate.shared[2] / float(np.nanmean(estimate.kt))
    return Surroundings(
        datasets.of_days(DATASET, days),
        Doubt(level_low=1 - reach, level_high=1 + reach),
        [{"station_id": one.station.id, "name": one.station.name, "distance_km": km} for one, km in records],
        nearest.station.simulated,
    )


def _nearest(connection: duckdb.DuckDBPyConnection, place: Station, radius_km: float | None) -> pd.DataFrame:
    """Real stations if there are any; simulated and real records never mix."""
    rows = connection.execute("FROM stations WHERE read_days >= ? ORDER BY station_id", [MIN_READ_DAYS]).df()
    rows["distance_km"] = distance_km(place.latitude, place.longitude, rows.latitude, rows.longitude)
    away, simulated = rows.distance_km.to_numpy(), rows.simulated.to_numpy(bool)
    real = nearest(away, ~simulated, radius_km)
    return rows.iloc[real if len(real) else nearest(away, simulated, radius_km)]


def _record(connection: duckdb.DuckDBPyConnection, row: dict[Hashable, Any]) -> Record:
    place = {name: row[name] for name in ("name", "latitude", "longitude", "simulated")}
    station = Station(
        id=row["station_id"], elevation_m=None if pd.isna(row["elevation_m"]) else row["elevation_m"], **place
    )
    days = query.arrow(connection, _LENT, station=station.id)
    ghi, tmax, tmin = (days[name].to_numpy() for name in ("ghi", "tmax_c", "tmin_c"))
    nothing = np.full(len(days), np.nan)
    return Record(station, days["date"][0].value, ghi, ghi, tmax, tmin, nothing, nothing, nothing, nothing)
