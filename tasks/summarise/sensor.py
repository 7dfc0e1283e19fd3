"""The tables about a station's sensor: its faulty periods, its monthly level, and what the office listed."""

import numpy as np
import pyarrow as pa

from sunledger.models.arrays import Coded, group_count, split_dates
from sunledger.models.config import Station
from sunledger.models.data.record import Record
from sunledger.tasks.store import tables

STATUSES = ("sound", "suspect", "adjusted")
_BREAK_COLUMNS = ("kind", "factor", "evidence", "adjusted", "factor_low", "factor_high", "remedy")


def breaks(record: Record) -> pa.Table:
    dates = record.calendar.dates
    rows = [
        {
            "start_date": dates[found.start].item(),
            "end_date": dates[found.stop - 1].item(),
            **{name: getattr(found, name) for name in _BREAK_COLUMNS},
        }
        for found in record.breaks
    ]
    return tables.from_rows("breaks", rows, station_id=record.station.id)


def levels(record: Record) -> pa.Table:
    if (found := record.levels) is None:
        return tables.build("sensor_levels", {})
    days, status = record.calendar, np.zeros(len(record), int)
    for fault in record.breaks:
        status[fault.start : fault.stop] = STATUSES.index("adjusted" if fault.adjusted else "suspect")
    places, read = days.period * len(STATUSES) + status, ~np.isnan(record.observed)
    counts = group_count(places, read, len(days.months) * len(STATUSES)).reshape(-1, len(STATUSES))
    kept = counts.any(axis=1)
    year, month, _ = split_dates(days.months[kept])
    factors = {
        "factor": found.error,
        "factor_low": found.low,
        "factor_high": found.high,
        "observed_ratio": found.observed,
    }
    columns = {"year": year, "month": month, "status": Coded(counts[kept].argmax(axis=1), STATUSES)}
    columns |= {name: np.exp(errors[kept]) for name, errors in factors.items()}
    return tables.build("sensor_levels", columns, station_id=record.station.id)


def events(station: Station) -> pa.Table:
    return tables.from_rows("sensor_events", [event.model_dump() for event in station.events], station_id=station.id)
