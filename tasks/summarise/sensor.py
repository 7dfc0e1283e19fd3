"""The tables about a station's sensor: its faulty periods, its monthly level, and what the office listed."""

import numpy as np

from sunledger.models.arrays import Coded, split_dates
from sunledger.models.config import Station
from sunledger.models.data.record import Record
from sunledger.models.data.rows import NO_ROWS, Column, Rows
from sunledger.models.data.sensor import STATUSES, Sensor

_BREAK_COLUMNS = ("kind", "factor", "evidence", "adjusted", "factor_low", "factor_high", "remedy")


def breaks(record: Record, sensor: Sensor) -> Rows:
    dates = record.calendar.dates
    rows = [
        {
            "start_date": dates[found.start].item(),
            "end_date": dates[found.stop - 1].item(),
            **{name: getattr(found, name) for name in _BREAK_COLUMNS},
        }
        for found in sensor.breaks
    ]
    if (shade := sensor.shade) and len(
        free := np.setdiff1d(np.arange(len(dates)), [one.start for one in sensor.breaks])
    ):
        span = {"start_date": dates[free[0]].item(), "end_date": dates[-1].item()}  # no two rows may start on one day
        named = {"kind": "shade", "adjusted": False, "evidence": shade.evidence, "remedy": shade.remedy}
        rows = sorted([*rows, span | dict.fromkeys(_BREAK_COLUMNS) | named], key=lambda row: row["start_date"])
    return Rows.listing(rows, station_id=record.station.id)


def levels(record: Record, sensor: Sensor) -> Rows:
    if (found := sensor.levels) is None:
        return NO_ROWS
    status = sensor.statuses(record.read, record.calendar)
    year, month, _ = split_dates(record.calendar.months)
    columns: dict[str, Column] = {
        "year": year,
        "month": month,
        "factor": np.exp(found.error),
        "factor_low": np.exp(found.low),
        "factor_high": np.exp(found.high),
        "observed_ratio": np.exp(found.observed),
        "status": Coded(status, STATUSES),
    }
    return Rows.of(columns, station_id=record.station.id).pick(status >= 0)


def events(station: Station) -> Rows:
    moves = [{"date": move.date, "end_date": None, "event": "move", "note": str(move)} for move in station.moves]
    return Rows.listing([*(event.model_dump() for event in station.events), *moves], station_id=station.id)
