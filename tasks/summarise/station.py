"""Summarising: one checked and filled record to its rows of every table."""

import numpy as np
import pyarrow as pa

from sunledger.models.config import Config
from sunledger.models.data.received import Received
from sunledger.models.data.record import Filled, Record
from sunledger.models.data.schema import ORIGINS, VERDICTS
from sunledger.models.sun import hargreaves
from sunledger.tasks.store import tables
from sunledger.tasks.summarise import days, months, sensor


def summarise(record: Record, filled: Filled, received: Received, config: Config) -> tables.Tables:
    key, references = record.station.id, received.references
    dhi, dhi_method = days.diffuse_radiation(record, filled, config.method)
    averaged = None if config.method == "classic" else dhi  # Page's formula belongs on the monthly mean
    return {
        "stations": _station(record, filled),
        "daily": days.daily(record, filled, dhi, dhi_method, received.readings),
        "readings": tables.build("readings", received.readings, station_id=key),
        "checks": days.checks(record),
        "monthly": months.monthly(record, filled, averaged),
        "climatology": months.climatology(record, filled, averaged, references),
        "mass_curves": months.mass_curves(record),
        "breaks": sensor.breaks(record),
        "sensor_levels": sensor.levels(record),
        "sensor_events": sensor.events(record.station),
        "corrections": _corrections(record),
        "fill_skill": tables.from_rows("fill_skill", filled.skill, station_id=key),
        "problems": tables.from_problems(received.problems),
        **{
            f"reference_{grain}": tables.from_frames(f"reference_{grain}", frames, station_id=key)
            for grain in ("hourly", "daily", "monthly")
            if (frames := getattr(references, grain))
        },
    }


def _station(record: Record, filled: Filled) -> pa.Table:
    station, dates = record.station, record.calendar.dates
    origins = np.bincount(days.origins(record, filled), minlength=len(ORIGINS))
    verdicts, read = days.verdicts(record), dates[~np.isnan(record.observed)]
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
        **{f"{name}_days": int(origins[ORIGINS.index(name)]) for name in ("adjusted", "filled", "missing")},
        "hargreaves_k": hargreaves.published_k(station.coastal),
        "hargreaves_k_fitted": hargreaves.fit_k(
            record.ghi, record.h0, record.tmax - record.tmin, station.elevation_m or 0
        ),
    }
    return tables.from_rows("stations", [row])


def _corrections(record: Record) -> pa.Table:
    rows = [
        one.model_dump() | {"end_date": one.last_date, "days": int(np.sum(record.correction == n))}
        for n, one in enumerate(record.station.corrections)
    ]
    return tables.from_rows("corrections", rows, station_id=record.station.id)
