"""Gunn-Bellani readings with no calibration: say so, and offer one from an overlap. It is never applied."""

from collections.abc import Sequence

import numpy as np

from sunledger.models.arrays import Array, align, first_of_each
from sunledger.models.data.parsed import Problem
from sunledger.models.data.record import Record, blanked
from sunledger.models.data.units import MJ_PER_GUNN_BELLANI_CAL
from sunledger.models.statistics.calibration import Line, best_lag, fit_line
from sunledger.tasks.convert.entries import Entries, Origin

SOUND_KT = (0.02, 0.9)
SATELLITE_OFF = 0.15  # further than a satellite's bias would explain
_LAGS = {
    0: "",
    -1: " The readings fit the day before their date, so also set `read_next_morning: true` for the register.",
    1: " The readings fit the day after their date, so first check the dates, and `read_next_morning`.",
}


def report_uncalibrated(entries: Entries, origins: Sequence[Origin], record: Record) -> list[Problem]:
    bare = entries[np.isnan(entries.value)]
    if not len(bare):
        return []
    once = bare[first_of_each(bare.time)]
    scales = np.array([origin.series.scale for origin in origins])
    offer = _offer(align(record.calendar.dates, once.time, once.raw * scales[once.origin]), record)
    problems = []
    for index in np.unique(bare.origin):
        own = bare[bare.origin == index]
        constants, basis = offer or ("a: ..., b: ...", "")
        message = (
            f"no Gunn-Bellani calibration is in force for {len(own):,} readings, {own.time.min()} to {own.time.max()}, "
            f"so they are not converted. {basis}Add to the station's `calibrations`: "
            f"{{instrument: gunn_bellani, start: {(bare if offer else own).time.min()}, {constants}}}"
        )
        problems.append(origins[index].problem("error", own.line[0], message))
    return problems


def _offer(ml: Array, record: Record) -> tuple[str, str] | None:
    """The constants to paste, and what they rest on."""
    dates, measured = record.calendar.dates, record.observed
    for one in record.station.corrections:
        if one.variable == "ghi" and one.action in ("reject", "set", "scale"):
            days = (dates >= np.datetime64(one.start_date)) & (dates <= np.datetime64(one.last_date))
            if one.instrument == "gunn_bellani":
                ml = blanked(ml, days)
            else:
                measured = blanked(measured, days)
    measured = blanked(measured, record.flagged())
    fits = {"pyranometer": _fit(ml, measured, record, True), "satellite": _fit(ml, record.satellite, record, False)}
    found = [(name, *fit) for name, fit in fits.items() if fit]
    if not found:
        return None
    name, line, lag = found[0]
    typical = float(np.nanmean(ml))
    apart = line.at(typical) / found[-1][1].at(typical) - 1
    caveat = " The satellite's own bias, often 5%, comes on top." * (name == "satellite")
    if abs(apart) > SATELLITE_OFF:
        caveat = f" But that pyranometer is {apart:+.0%} from the satellite, so check it first."
    a, b, a_error, b_error = np.array([line.slope, line.intercept, *line.errors]) / MJ_PER_GUNN_BELLANI_CAL
    basis = (
        f"If the certificate is lost, {line.days:,} days beside the {name} give a = {a:.4g} ± {a_error:.2g} and "
        f"b = {b:.1f} ± {b_error:.1f} (90%), with {line.rmse:.1f} MJ/m² of error on a day.{caveat}{_LAGS[lag]} "
    )
    return f"a: {a:.4g}, b: {b:.1f}", basis


def _fit(ml: Array, ghi: Array, record: Record, exact: bool) -> tuple[Line, int] | None:
    ghi = np.where((ghi > SOUND_KT[0] * record.h0) & (ghi < SOUND_KT[1] * record.h0), ghi, np.nan)
    lag, moved = best_lag(np.where(ml > 0, ml, np.nan), ghi)
    line = fit_line(moved, ghi, record.calendar.period, exact)
    return (line, lag) if line else None
