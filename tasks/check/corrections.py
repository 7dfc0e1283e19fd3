"""The officer's last word: corrections.csv applied to a record, before any check."""

from dataclasses import replace

import numpy as np

from sunledger.models.arrays import Numbers
from sunledger.models.data.parsed import Problem
from sunledger.models.data.record import Record, blanked

FILE = "corrections.csv"


def apply(record: Record) -> tuple[Record, list[Problem]]:
    """A later row overrides an earlier one on the days that they share. Shifted readings have already been moved."""
    problems = []
    if record.correction is None:
        return record, []
    dates, ghi, ruling = record.calendar.dates, record.ghi, record.correction
    for n, correction in sorted(enumerate(record.station.corrections), key=lambda row: row[1].action != "shift"):
        if correction.action == "shift":
            days = record.correction == n
        else:
            days = (dates >= np.datetime64(correction.start_date)) & (dates <= np.datetime64(correction.last_date))
        days &= correction.action == "set" or record.read
        amount = correction.value or 0
        outcomes: dict[str, Numbers] = {
            "accept": np.where(np.isnan(record.observed), record.ghi, record.observed),
            "reject": np.nan,
            "set": amount,
            "shift": record.ghi,
        }
        value = outcomes.get(correction.action, record.ghi * amount)
        impossible = days & ((value < 0) | (value > record.h0)) & (correction.action not in ("scale", "shift"))
        where = f"{FILE}, line {correction.line}"
        if impossible.any():
            message = f"on {impossible.sum()} days from {dates[impossible][0]}, that is below 0 or above H0."
            problems.append(
                Problem(
                    "error", f"{where}: {message} It is not applied there; correct it.", station_id=record.station.id
                )
            )
        elif not days.any():
            message = f"{where}: the station has no reading on those days, so nothing changes. Check the dates."
            problems.append(Problem("warning", message, station_id=record.station.id))
        days &= ~impossible
        ghi, ruling = np.where(days, value, ghi), np.where(days, n, ruling)
    ruled = replace(record, ghi=ghi, correction=ruling, findings=())
    if record.sample_error is not None:
        replaced = ruled.ruled("set", "reject") | (ruled.ruled("accept") & ~np.isnan(record.observed))
        ruled = replace(ruled, sample_error=blanked(record.sample_error, replaced))
    return ruled.noting(*record.findings), problems  # a ruling also settles a conflict
