"""The officer's last word: corrections applied to a record, before any check."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from sunledger.models.arrays import Array, Numbers
from sunledger.models.config import Correction
from sunledger.models.data import units
from sunledger.models.data.flags import COMPANION_CORRECTED
from sunledger.models.data.parsed import Problem, Severity
from sunledger.models.data.record import Finding, Record, blanked
from sunledger.models.data.schema import INSTRUMENTS
from sunledger.tasks.check import stale_corrections as stale

Remark = tuple[Severity, Correction, str]

AIR_C = (-90, 60)  # just beyond the extremes on record, as is the next
MOST_RAIN_MM = 1900
SLIGHT_SCALE = 0.1  # measured diffuse that is wrong by this share is still nearer than a model's


def apply(record: Record) -> tuple[Record, list[Problem]]:
    """A later row overrides an earlier one on the days that they share. Shifted readings have already been moved."""
    if record.correction is None:
        return record, []
    remarks: list[Remark] = []
    ghi, ruling = _decide(record, "ghi", record.correction, remarks)
    ruled = replace(record, ghi=ghi, correction=ruling, findings=())
    if record.sample_error is not None:
        replaced = ruled.ruled("set", "reject") | (ruled.ruled("accept") & ~np.isnan(record.observed))
        ruled = replace(ruled, sample_error=blanked(record.sample_error, replaced))
    findings = list(record.findings)
    for variable in sorted({"dhi", *(one.variable for one in record.station.corrections)} - {"ghi"}):
        moved_by = _landings(record, variable)
        ruled = _with_companion(ruled, variable, moved_by, remarks)
        for n, found in enumerate(findings):  # a moved reading is in no conflict with the one that it replaces
            if found.variable == variable and found.check.endswith("conflict"):
                findings[n] = found.only(moved_by[found.days] < 0)
    problems = [Problem(kind, f"{row.place}: {text}", station_id=record.station.id) for kind, row, text in remarks]
    return ruled.noting(*findings), problems  # a ruling also settles a conflict


def _decide(record: Record, variable: str, moved_by: Array, remarks: list[Remark]) -> tuple[Array, Array]:
    """A variable's values, and the row that decides each day."""
    rows, dates, given = record.station.corrections, record.calendar.dates, getattr(record, variable)
    readings, read = (record.observed, record.read) if variable == "ghi" else (given, ~np.isnan(given))
    values, ruling = given, moved_by
    low, high, beyond = _limits(record, variable)
    for n, row in sorted(enumerate(rows), key=lambda pair: pair[1].action != "shift"):
        if row.variable != variable:
            continue
        named = moved_by == n if row.action == "shift" else _between(dates, row)
        days = named if row.action == "set" else named & read
        if variable == "ghi" and record.pair and row.instrument:
            own = ~np.isnan(record.pair.readings[INSTRUMENTS.index(row.instrument)])
            won = record.won_by(row.instrument)
            if not (days & won).any() and (own & _between(dates, row)).any():
                continue  # it is about readings that lost their days: see two_instruments.py
            days = days & (won | (row.action == "set") & ~own)
        remarks += [("warning", row, text) for text in _out_of_reach(row, dates, days | named & (row.action == "set"))]
        if not days.any():
            continue
        original = _in_standard_unit(row.original, row, record)[days].mean() if row.original is not None else np.nan
        if stale.is_spent(row, readings[days], dates[-1]):
            remarks.append(("warning", row, stale.spent(row, readings[days])))
            continue
        doubt = stale.unlike_original(row, readings[days], original) or stale.implausible(row, record, days)
        remarks += [("warning", row, doubt)] if doubt else []
        outcomes: dict[str, Numbers] = {
            "accept": np.where(np.isnan(readings), given, readings),
            "reject": np.nan,
            "set": _in_standard_unit(row.value or 0, row, record),
            "scale": given * (row.value or 0),
            "shift": given,
        }
        value = outcomes[row.action]
        impossible = days & ~((value >= low) & (value <= high)) & (row.action in ("accept", "set"))
        if impossible.any():
            unknown = row.unit == "ml" and np.isnan(np.asarray(value)[impossible]).any()
            cause = "no Gunn-Bellani calibration is in force" if unknown else f"that is {beyond}"
            text = f"on {_period(dates[impossible])}, {cause}. It is not applied there; correct it."
            remarks.append(("error", row, text))
        days = days & ~impossible
        remarks += [("warning", row, text) for text in _overridden(row, rows, ruling[days], dates[days])]
        values, ruling = np.where(days, value, values), np.where(days, n, ruling)
    return values, ruling


def _between(dates: Array, row: Correction) -> Array:
    return np.asarray((dates >= np.datetime64(row.start_date)) & (dates <= np.datetime64(row.last_date)))


def _period(dates: Array) -> str:
    return str(dates[0]) if len(dates) == 1 else f"{len(dates):,} days from {dates[0]}"


def _limits(record: Record, variable: str) -> tuple[float, Numbers, str]:
    if variable in units.COMPONENTS:
        return 0, record.h0, "below 0 or above H0"
    if variable == "sunshine":
        return 0, np.minimum(record.day_length + 0.5, 24), "longer than the day"  # refraction lengthens it
    low, high = AIR_C if variable in ("tmax", "tmin") else (0, MOST_RAIN_MM if variable == "precip" else 100)
    return low, high, f"outside {low} to {high}"


def _in_standard_unit(amount: float, row: Correction, record: Record) -> Array:
    """On each day, since a calibration and the length of the day change."""
    values = np.full(len(record), float(amount))
    if row.unit not in ("ml", "counts"):
        seconds = 3600 * record.day_length if row.unit == units.RELATIVE_SUNSHINE else units.DAY_SECONDS
        return np.asarray(units.to_standard(values, row.unit, seconds)) if row.unit else values
    values *= units.MJ_PER_COUNT if row.unit == "counts" else np.nan
    for one in sorted(record.station.calibrations, key=lambda calibration: calibration.start):
        since = record.calendar.dates >= np.datetime64(one.start)
        if (row.unit, one.instrument) == ("ml", "gunn_bellani"):
            values[since] = units.gunn_bellani_mj(amount, one.a or 0, one.b or 0, one.mj_per_cal)
        elif (row.unit, one.instrument) == ("counts", "pyranometer"):
            values[since] = amount * one.mj_per_count
    return values


def _out_of_reach(row: Correction, dates: Array, days: Array) -> Iterator[str]:
    if row.action == "set" and days.sum() <= (row.last_date - row.start_date).days:
        far = row.start_date if np.datetime64(row.start_date) < dates[0] else row.last_date
        yield (
            f"{far} is far outside the record, {dates[0]} to {dates[-1]}, so no day is added for it. "
            "Check the year. If it is right, put the value in a file of readings."
        )
    elif not days.any():
        yield "the station has no reading on those days, so nothing changes. Check the dates."


def _overridden(row: Correction, rows: tuple[Correction, ...], earlier: Array, dates: Array) -> Iterator[str]:
    for n in np.unique(earlier[earlier >= 0]):
        old = rows[n]
        repeats = (old.action, old.value, old.unit) == (row.action, row.value, row.unit)
        if old.action in ("set", "reject", "scale") and not repeats:
            yield (
                f"this {row.action} overrides an earlier {old.action} ({old.place}) on {_period(dates[earlier == n])}, "
                "which is undone there: rows do not add up. Change the dates of one so that they do not overlap."
            )


def _landings(record: Record, variable: str) -> Array:
    """The shift that brought each day's value of a companion, or -1."""
    rows, dates = record.station.corrections, record.calendar.dates
    moved_by = np.full(len(record), -1)
    for n, row in enumerate(rows):
        if row.moves(variable):
            moved_by[_between(dates - row.shift_days, row) & ~np.isnan(getattr(record, variable))] = n
    return moved_by


def _with_companion(record: Record, variable: str, moved_by: Array, remarks: list[Remark]) -> Record:
    """Its finding keeps each reading, with the value that replaces it as both bounds."""
    rows, readings = record.station.corrections, getattr(record, variable)
    own = np.array([*(row.variable == variable for row in rows), False])
    values, ruling = _decide(record, variable, np.where(own[moved_by], moved_by, -1), remarks)
    changed: dict[str, Any] = {variable: values}
    record = replace(record, companion_corrections={**record.companion_corrections, variable: ruling}, **changed)
    aside = np.zeros(len(record), bool)
    if variable == "dhi":
        aside = _unscaled_diffuse(record, remarks)
        record = replace(record, dhi=(values := np.where(aside, np.nan, values)))
    if not len(at := np.flatnonzero((ruling >= 0) | aside)):
        return record
    rejected = (record.ruled("set", "reject", variable=variable) | aside)[at]
    found = Finding(COMPANION_CORRECTED, at, rejected, readings[at], values[at], values[at], variable)
    return replace(record, findings=(*record.findings, found))


def _unscaled_diffuse(record: Record, remarks: list[Remark]) -> Array:
    """The days whose measured diffuse is set aside, since nothing says whether it shares its global's fault."""
    undecided = ~np.isnan(record.dhi) & ~record.ruled(variable="dhi")
    aside = np.zeros(len(record), bool)
    for n, row in enumerate(record.station.corrections):
        if row.action == "scale" and (days := undecided & (record.correction == n)).any():
            slight = abs((row.value or 0) - 1) < SLIGHT_SCALE
            aside |= days & (not slight)
            fate = "is kept as it was read, up to the scaled global" if slight else "is set aside, and modelled instead"
            text = (
                f"the measured diffuse of {_period(record.calendar.dates[days])} is not scaled: it {fate}. "
                f"Add a row with the variable dhi: scale by {row.value:g} if it has the same fault, or else accept."
            )
            remarks.append(("warning", row, text))
    return aside
