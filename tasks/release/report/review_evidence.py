"""What a station's readings are set beside in the review: its neighbours and its satellite, day by day."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array, ratio
from sunledger.models.data.references import SATELLITES
from sunledger.models.evidence.neighbour import nearest
from sunledger.models.sun.geometry import distance_km
from sunledger.tasks.store import parts
from sunledger.tasks.store.rows import StationRows
from sunledger.tasks.store.workspace import Release

STEP_MJ = 0.2  # a byte then holds any real day, finer than a plot shows; review_rules.js decodes both forms
NO_VALUE = 255
_HALF_FLOAT_MAX = 65504


class Neighbours:
    """The clearness of the sound and mended days of the stations near those shown."""

    def __init__(self, release: Release, stations: Sequence[dict[str, Any]], shown: Sequence[str]) -> None:
        manifest = release.manifest()
        radius_km = manifest["configuration"].get("neighbour_radius_km")
        self._near = _nearest(stations, set(shown), radius_km)
        self._clearness: dict[str, tuple[int, Array]] = {}
        wanted = {other["station_id"] for others in self._near.values() for other in others}
        for keys in parts.by_part(wanted, manifest["part_count"]).values():
            for key, days in StationRows(release, keys).rows("daily", keys, ["station_id", "date", "kt", "qc"]).items():
                passed = pc.equal(days["qc"].cast(pa.string()), "pass").fill_null(False).to_numpy()
                kt = np.where(passed, days["kt"].to_numpy(), np.nan).astype(np.float16)
                self._clearness[key] = (first_day(days), kt)

    def names(self, key: str) -> list[str]:
        return [other["name"] for other in self._near.get(key, [])]

    def radiation(self, key: str, daily: pa.Table) -> Array:
        """Their mean clearness under this station's own sun, in MJ/m²."""
        total, count = np.zeros((2, len(daily)))
        for other in self._near.get(key, []):
            first, kt = self._clearness[other["station_id"]]
            days = np.arange(len(kt)) + first - first_day(daily)
            known = (days >= 0) & (days < len(daily)) & ~np.isnan(kt)
            total[days[known]] += kt[known]
            count[days[known]] += 1
        return np.asarray(ratio(total, count) * daily["h0_mj"].to_numpy())


def _nearest(
    stations: Sequence[dict[str, Any]], shown: set[str], radius_km: float | None
) -> dict[str, list[dict[str, Any]]]:
    """As in the pipeline, they must have measured in the same years, and simulated and real records never mix."""
    measured = [row for row in stations if row["read_days"]]
    north, east, simulated, first, last = (
        np.array([row[name] for row in measured])
        for name in ("latitude", "longitude", "simulated", "first_date", "last_date")
    )
    found = {}
    for n, row in enumerate(measured):
        if row["station_id"] in shown:
            away = distance_km(north[n], east[n], north, east)
            eligible = (first <= last[n]) & (last >= first[n]) & (simulated == simulated[n])
            eligible[n] = False
            found[row["station_id"]] = [measured[other] for other in nearest(away, eligible, radius_km)]
    return found


def first_day(daily: pa.Table) -> int:
    return int(np.datetime64(daily["date"][0].as_py(), "D").astype(int))


def satellite(daily: pa.Table, references: pa.Table | None) -> Array:
    """The satellite or gridded value of each of the station's days, as published."""
    values = np.full(len(daily), np.nan)
    if references is None:
        return values
    rows = references.select(["dataset", "year", "month", "day", "ghi_mj"]).drop_null().to_pandas()
    for dataset in SATELLITES:
        own = rows[rows.dataset == dataset]
        months = ((own.year.to_numpy(int) - 1970) * 12 + own.month.to_numpy(int) - 1).astype("datetime64[M]")
        days = months.astype("datetime64[D]").astype(int) + own.day.to_numpy(int) - 1 - first_day(daily)
        inside = (days >= 0) & (days < len(daily))
        values[days[inside]] = own.ghi_mj.to_numpy()[inside]
    return values


def as_bytes(values_mj: Array) -> str:
    """A series that is only drawn, at a byte a day. Empty if it has no value."""
    if np.isnan(values_mj).all():
        return ""
    steps = np.nan_to_num(np.clip(np.round(values_mj / STEP_MJ), 0, NO_VALUE - 1), nan=NO_VALUE)
    return base64.b64encode(steps.astype(np.uint8).tobytes()).decode()


def as_half_floats(values: Array) -> str:
    """Readings may be in any unit, or below zero, so they keep three significant digits at any size."""
    return base64.b64encode(np.clip(values, -_HALF_FLOAT_MAX, _HALF_FLOAT_MAX).astype("<f2").tobytes()).decode()
