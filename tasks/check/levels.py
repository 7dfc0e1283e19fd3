"""The check of a sensor's level: estimate its error with its neighbourhood's, then scale or doubt its readings."""

from collections.abc import Sequence

import numpy as np

from sunledger.models.config import Config
from sunledger.models.data.parsed import Problem
from sunledger.models.data.record import Finding, Record
from sunledger.models.data.sensor import Break, Levels
from sunledger.models.data.summary import SENSOR_WRONG
from sunledger.models.levels import faults, history, joint, panel, spells, witnesses
from sunledger.models.levels.faults import Fault
from sunledger.models.levels.recent import MIN_SIZE, Failure, recent_failure
from sunledger.models.levels.recurring import recurring_errors
from sunledger.models.sun.geometry import TWILIGHT_MJ

SETTLE_OFF = "`adjust_breaks` is false. Set it to true, or scale the period in corrections.csv."


def mend(record: Record, screened: Sequence[Record], config: Config) -> None:
    """`screened` is this station and then its neighbours. Scale the faults that are known; leave the rest suspect."""
    if len(record.calendar.months) < history.MIN_MONTHS or np.isnan(record.ghi).all():
        return
    evidence = panel.gather([one for one in screened if len(one)])
    recurring = recurring_errors(evidence)
    fit = joint.solve(evidence, recurring.mean(axis=0))
    if not (heard := witnesses.witnesses(evidence, fit, recurring)):
        return
    anchors = witnesses.anchors(evidence, fit, recurring)
    pinned = not (recurring[:, 0].any() and record.settled)  # settled errors hold the dust, which the trace leaves out
    past = history.trace(evidence, heard, anchors, config.checks.break_score, pinned)
    if past is None:
        return

    error, below, above = past.daily()
    found = [fault for period in past.periods if (fault := faults.of_period(period, past, config.checks))]
    if recurring[:, 0].any():
        remote = [one for one in heard if one.remote]
        kt = evidence.kt[0] / np.exp(error + past.level.best)
        for spell in spells.recurring_spells(record, kt, remote, history.listed_changes(record)):
            found = faults.without(found, spell.start, spell.stop)
            found.append(faults.of_spell(spell, error, below, above, len(remote)))
    elif failure := recent_failure(evidence.kt[0], heard, record.calendar):
        found = _with_failure(record, found, failure, error[max(failure.start - history.EDGE_DAYS, 0)])
    trusted = panel.trusted_days(record)
    for start, stop in np.flatnonzero(np.diff(trusted, prepend=False, append=False)).reshape(-1, 2):
        found = faults.without(found, start, stop)

    for fault in found:
        days = slice(fault.start, fault.stop)
        error[days], below[days], above[days] = fault.errors, fault.below, fault.above
    error[trusted] = below[trusted] = above[trusted] = 0
    starts = record.calendar.starts
    mean, low, high = np.add.reduceat([error, error + below, error + above], starts, axis=1) / np.diff(
        starts, append=len(record)
    )
    record.levels = Levels(mean, low, high, past.observed + recurring[evidence.month, 0])
    _apply(record, sorted(found, key=lambda fault: fault.start), config.adjust_breaks)


def _with_failure(record: Record, found: list[Fault], failure: Failure, before: float) -> list[Fault]:
    """A change in the last weeks is doubted and told, unless it is a return to the right level."""
    if abs(before + failure.size) < MIN_SIZE or record.ruled()[failure.start :].mean() > 0.5:
        return found
    fault = faults.of_failure(failure, before, len(record))
    message = (
        f"{SENSOR_WRONG}: since {record.calendar.dates[failure.start]} it {fault.evidence}. "
        "Check the instrument: clean the dome, and look at its level, cable and desiccant."
    )
    record.alarm = Problem("warning", message, station_id=record.station.id)
    if any(one.stop == len(record) and abs(one.errors[-1] - fault.errors[-1]) < MIN_SIZE / 2 for one in found):
        return found  # the months already show it, and date it better
    return [*faults.without(found, fault.start, fault.stop), fault]


def _apply(record: Record, found: list[Fault], adjusting: bool) -> None:
    """Scale the known faults. The others stay on the instrument's level, and so will the gaps within them."""
    if not found:
        return
    factor, scaled, inside = np.ones(len(record)), np.zeros(len(record), bool), np.zeros(len(record), bool)
    low, high = np.full((2, len(record)), np.nan)
    for fault in found:
        days, remedy = slice(fault.start, fault.stop), fault.remedy or (None if adjusting else SETTLE_OFF)
        if np.isnan(record.ghi[days]).all():
            continue
        factor[days], scaled[days], inside[days] = np.exp(fault.errors), not remedy, True
        low[days], high[days] = np.exp(-fault.above), np.exp(-fault.below)
        mean = float(factor[days].mean())
        least, most = (float(mean * np.exp(edge)) for edge in (fault.below, fault.above))
        record.breaks = [
            *record.breaks,
            Break(fault.start, fault.stop, fault.kind, mean, fault.evidence, not remedy, least, most, remedy),
        ]
    mended = record.ghi / factor
    inside &= ~record.ruled()
    at = np.flatnonzero(inside & ~(scaled & np.isnan(record.ghi)))
    impossible = scaled & (mended > np.maximum(record.h0, TWILIGHT_MJ))
    record.note(Finding("break", at, impossible[at], record.ghi[at], (mended * low)[at], (mended * high)[at]))
    record.adjusted = inside & scaled & ~np.isnan(record.ghi)
    record.ghi = np.where(record.adjusted, mended, record.ghi)
    record.adjusted_bounds = np.where(record.adjusted, [low, high], np.nan).astype(np.float32)
    record.level = np.where(scaled, 1, factor)
