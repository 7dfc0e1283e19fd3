"""Instrument readings to MJ/m², through the calibration in force on each day."""

import datetime
from collections.abc import Sequence

import numpy as np

from sunledger.models.arrays import Array, day_of_year
from sunledger.models.config import Calibration, Station
from sunledger.models.data import units
from sunledger.models.data.parsed import Problem
from sunledger.models.sun import geometry
from sunledger.tasks.convert.entries import Entries, Origin


def in_force(station: Station, instrument: str, dates: Array, constant: str) -> Array:
    """A calibration constant on each date; NaN before the first calibration."""
    own = sorted((c for c in station.calibrations if c.instrument == instrument), key=lambda c: c.start)
    values = np.array([np.nan, *(getattr(calibration, constant) for calibration in own)])
    return np.asarray(values[np.searchsorted(np.array([c.start for c in own], "M8[D]"), dates, "right")])


def calibration_on(station: Station, instrument: str, date: datetime.date) -> Calibration | None:
    own = (c for c in station.calibrations if c.instrument == instrument and c.start <= date)
    return max(own, key=lambda c: c.start, default=None)


def mj_per_count(station: Station, dates: Array) -> Array:
    return np.nan_to_num(in_force(station, "pyranometer", dates, "mj_per_count"), nan=units.MJ_PER_COUNT)


def calibrate(entries: Entries, origin: Origin, problems: list[Problem]) -> Array:
    """Values of one kind of series in MJ/m², °C, hours, mm or per cent."""
    station, variable = origin.piece.station, origin.series.variable
    if variable == "distillate":
        a, b, mj_per_cal = (in_force(station, "gunn_bellani", entries.time, name) for name in ("a", "b", "mj_per_cal"))
        return np.asarray(units.gunn_bellani_mj(entries.value, a, b, mj_per_cal))
    if variable == "counts":
        early = np.isnan(in_force(station, "pyranometer", entries.time, "mj_per_count"))
        if early.any() and any(c.instrument == "pyranometer" for c in station.calibrations):
            message = f"counts precede the first pyranometer calibration, so take {units.MJ_PER_COUNT} MJ/m² a count."
            problems.append(origin.problem("warning", entries.line[early][0], f"{message} Add an earlier one if not."))
        return np.asarray(entries.value * mj_per_count(station, entries.time))
    if origin.series.unit == units.RELATIVE_SUNSHINE:
        daylight_s = 3600 * geometry.day_length_h(station.on(entries.time).latitude, day_of_year(entries.time))
        return np.asarray(units.to_standard(entries.value, origin.series.unit, daylight_s))
    values = np.asarray(units.to_standard(entries.value, origin.series.unit))
    if variable in units.HUMIDITY:
        return np.where((values > 100) & (values <= units.SATURATED_PERCENT), 100, values)
    return values


def report_unused(station: Station, origins: Sequence[Origin]) -> list[Problem]:
    """Calibrations that start after the last reading that they could convert, or have none at all."""
    problems = []
    for one in station.calibrations if origins else ():
        variable, unit = ("distillate", "ml") if one.instrument == "gunn_bellani" else ("counts", "counts")
        times = [o.series.time.max() for o in origins if o.series.variable == variable and len(o.series.time)]
        if not times or max(times) < np.datetime64(one.start):
            message = (
                f"nothing uses its {one.instrument} calibration of {one.start}: it converts only readings in {unit}, "
                f"and there are none{' from that date on' * bool(times)}. Check its date, and the column's `unit`. "
                "To change readings that are already in units of energy, `scale` them in corrections.csv."
            )
            problems.append(Problem("warning", message, station_id=station.id))
    return problems
