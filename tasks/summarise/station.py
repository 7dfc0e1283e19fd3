"""Summarising: one checked and filled record to its rows of every table."""

from typing import Any

import numpy as np
import pyarrow as pa

from sunledger.models.arrays import Array
from sunledger.models.config import Config
from sunledger.models.data.record import Filled, Record
from sunledger.models.data.references import References
from sunledger.models.data.schema import ORIGINS, VERDICTS
from sunledger.models.sun import hargreaves
from sunledger.tasks.store import tables
from sunledger.tasks.summarise import days, means, months, sensor


def era(record: Record, filled: Filled, readings: dict[str, Any], config: Config) -> tables.Tables:
    """The rows of the closed years, or of the open period."""
    key = record.station.id
    dhi, dhi_method = days.diffuse_radiation(record, filled, config.method)
    averaged = None if config.method == "classic" else dhi  # Page's formula belongs on the monthly mean
    of_months, of_years = means.of_months_and_years(record, filled)
    return {
        "daily": days.daily(record, filled, dhi, dhi_method, readings),
        "readings": tables.build("readings", readings, station_id=key),
        "checks": days.checks(record),
        "monthly": months.monthly(record, filled, averaged, of_months),
        "annual": means.annual(record, of_years),
        "mass_curves": months.mass_curves(record),
        "breaks": sensor.breaks(record),
        "sensor_levels": sensor.levels(record),
        "fill_skill": tables.from_rows("fill_skill", filled.skill, station_id=key),
    }


def whole_record(converted: Record, daily: pa.Table, references: References, config: Config) -> tables.Tables:
    """The rows that draw on every day of a station."""
    key, origins = converted.station.id, tables.codes(daily["origin"], ORIGINS)
    dhi = None if config.method == "classic" else daily["dhi_mj"].to_numpy()
    filled = origins == ORIGINS.index("filled")
    return {
        "stations": _station(converted, daily, origins),
        "climatology": months.climatology(converted, daily["ghi_mj"].to_numpy(), filled, dhi, references),
        "sensor_events": sensor.events(converted.station),
        "corrections": _corrections(converted),
        **{
            f"reference_{grain}": tables.from_frames(f"reference_{grain}", frames, station_id=key)
            for grain in ("hourly", "daily", "monthly")
            if (frames := getattr(references, grain))
        },
    }


def _station(record: Record, daily: pa.Table, origins: Array) -> pa.Table:
    station, dates = record.station, record.calendar.dates
    counts = np.bincount(origins, minlength=len(ORIGINS))
    verdicts, read = tables.codes(daily["qc"], VERDICTS), dates[~np.isnan(record.observed)]
    ghi = np.where(origins == ORIGINS.index("filled"), np.nan, daily["ghi_mj"].to_numpy())
    spread = daily["tmax_c"].to_numpy() - daily["tmin_c"].to_numpy()
    row = {
        "station_id": station.id,
        "name": station.name or station.id,
        **station.model_dump(include={"latitude", "longitude", "elevation_m", "coastal", "simulated"}),
        "first_date": dates[0].item() if len(dates) else None,
        "last_date": dates[-1].item() if len(dates) else None,
        "last_reading_date": read[-1].item() if len(read) else None,
        "read_days": len(read),
        "suspect_days": int((verdicts == VERDICTS.index("suspect")).sum()),
        "rejected_days": int((verdicts == VERDICTS.index("rejected")).sum()),
        **{f"{name}_days": int(counts[ORIGINS.index(name)]) for name in ("adjusted", "filled", "missing")},
        "hargreaves_k": hargreaves.published_k(station.coastal),
        "hargreaves_k_fitted": hargreaves.fit_k(ghi, record.h0, spread, station.elevation_m or 0),
    }
    return tables.from_rows("stations", [row])


def _corrections(record: Record) -> pa.Table:
    rows = [
        one.model_dump() | {"end_date": one.last_date, "days": int(np.sum(record.correction == n))}
        for n, one in enumerate(record.station.corrections)
    ]
    return tables.from_rows("corrections", rows, station_id=record.station.id)
