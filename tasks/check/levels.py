"""The check of a sensor's level: estimate its error with its neighbourhood's, then scale or doubt its readings."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.config import Config
from sunledger.models.data.parsed import Problem
from sunledger.models.data.record import Finding, Record
from sunledger.models.data.sensor import STATUSES, Adjustment, Break, LevelFit, Levels, Sensor
from sunledger.models.data.summary import SENSOR_WRONG
from sunledger.models.evidence import Neighbour
from sunledger.models.levels import faults, history, joint, panel, spells
from sunledger.models.levels.faults import Fault
from sunledger.models.levels.own import trusted_days
from sunledger.models.levels.recent import MIN_SIZE, Failure, recent_failure
from sunledger.models.levels.recurring import recurring_errors
from sunledger.models.levels.reference_series import anchors, reference_series
from sunledger.models.statistics.intervals import Z_90
from sunledger.models.statistics.monthly_series import nan_median
from sunledger.models.sun.geometry import TWILIGHT_MJ

SETTLED_MONTHS = 48  # as many as the open period looks back on
SETTLE_OFF = "`adjust_breaks` is false. Set it to true, or scale the period in corrections.csv."


@dataclass(frozen=True)
class Homogenised:
    record: Record
    sensor: Sensor = field(default_factory=Sensor)
    alarm: Problem | None = None  # that the sensor failed in the record's last weeks


def homogenise(
    record: Record, neighbourhood: Sequence[Neighbour], by_weather: Array, settled: LevelFit | None, config: Config
) -> Homogenised:
    """Scale the faults that are known, and leave the rest suspect.

    `neighbourhood` is the screened station and then its neighbours; `settled` is what the closed years found.
    """
    if len(record.calendar.months) < history.MIN_MONTHS or not record.has("ghi"):
        return Homogenised(record)
    evidence = panel.gather(record, neighbourhood)
    recurring = recurring_errors(evidence)
    fit = joint.solve(evidence, recurring.mean(axis=0))
    if not (references := reference_series(evidence, fit, recurring, by_weather)):
        return Homogenised(record)
    pinned = not (recurring[:, 0].any() and settled)  # settled errors hold the dust, which the trace leaves out
    past = history.trace(
        evidence, references, anchors(evidence, fit, recurring), config.checks.break_score, settled, pinned
    )
    if past is None:
        return Homogenised(record)

    alarm = None
    error, below, above = rows = past.daily()
    found = [fault for period in past.periods if (fault := faults.of_period(period, past, config.checks))]
    if recurring[:, 0].any():
        remote = [one for one in references if one.remote]
        kt = evidence.kt[0] / np.exp(error + past.level.best)
        for spell in spells.recurring_spells(record, kt, remote, history.listed_changes(record)):
            found = faults.without(found, spell.start, spell.stop)
            found.append(faults.of_spell(spell, error, below, above, len(remote)))
    elif failure := recent_failure(evidence.kt[0], references, record.calendar):
        found, alarm = _with_failure(record, found, failure, error[max(failure.start - history.EDGE_DAYS, 0)])
    trusted = trusted_days(record)
    for start, stop in np.flatnonzero(np.diff(trusted, prepend=False, append=False)).reshape(-1, 2):
        found = faults.without(found, start, stop)

    for fault in found:
        days = slice(fault.start, fault.stop)
        error[days], below[days], above[days] = fault.errors, fault.below, fault.above
    error[trusted] = below[trusted] = above[trusted] = 0
    mean, low, high = record.calendar.period_sums(rows) / record.calendar.lengths
    levels = Levels(mean, mean + low, mean + high, past.observed + recurring[evidence.month, 0])
    if not found:
        return Homogenised(record, Sensor(levels=levels), alarm)
    adjusted, breaks, adjustment = _adjust(record, sorted(found, key=lambda fault: fault.start), config.adjust_breaks)
    return Homogenised(adjusted, Sensor(breaks, levels, adjustment), alarm)


def fit_level(record: Record, sensor: Sensor) -> LevelFit | None:
    """What the record's last months with readings say of the sensor, for later days to start from."""
    if not (levels := sensor.levels):
        return None
    last = slice(-SETTLED_MONTHS, None)
    status = sensor.statuses(record.read, record.calendar)[last]
    if not (read := status >= 0).any():
        return None
    return LevelFit(
        int(record.calendar.months[last][0].astype(int)),
        np.where(read, levels.error[last], np.nan),
        float(nan_median((levels.high - levels.low)[last][read])) / (2 * Z_90),
        ended_suspect=STATUSES[status[read][-1]] == "suspect",
    )


def _with_failure(
    record: Record, found: list[Fault], failure: Failure, before: float
) -> tuple[list[Fault], Problem | None]:
    """A change in the last weeks is doubted and raises the alarm, unless it is a return to the right level."""
    if abs(before + failure.size) < MIN_SIZE or record.ruled()[failure.start :].mean() > 0.5:
        return found, None
    fault = faults.of_failure(failure, before, len(record))
    message = (
        f"{SENSOR_WRONG}: since {record.calendar.dates[failure.start]} it {fault.evidence}. "
        "Check the instrument: clean the dome, and look at its level, cable and desiccant."
    )
    alarm = Problem("warning", message, station_id=record.station.id)
    if any(one.stop == len(record) and abs(one.errors[-1] - fault.errors[-1]) < MIN_SIZE / 2 for one in found):
        return found, alarm  # the months already show it, and date it better
    return [*faults.without(found, fault.start, fault.stop), fault], alarm


def _adjust(record: Record, found: list[Fault], adjusting: bool) -> tuple[Record, tuple[Break, ...], Adjustment]:
    """Scale the known faults. The others stay on the instrument's level, and so will the gaps within them."""
    factor, known, inside = np.ones(len(record)), np.zeros(len(record), bool), np.zeros(len(record), bool)
    low, high = np.full((2, len(record)), np.nan)
    breaks = []
    for fault in found:
        days, remedy = slice(fault.start, fault.stop), fault.remedy or (None if adjusting else SETTLE_OFF)
        if np.isnan(record.ghi[days]).all():
            continue
        factor[days], known[days], inside[days] = np.exp(fault.errors), not remedy, True
        low[days], high[days] = np.exp(-fault.above), np.exp(-fault.below)
        mean = float(factor[days].mean())
        least, most = (float(mean * np.exp(edge)) for edge in (fault.below, fault.above))
        breaks.append(Break(fault.start, fault.stop, fault.kind, mean, fault.evidence, not remedy, least, most, remedy))
    mended = record.ghi / factor
    inside &= ~record.ruled()
    at = np.flatnonzero(inside & ~(known & np.isnan(record.ghi)))
    impossible = known & (mended > np.maximum(record.h0, TWILIGHT_MJ))
    record = record.noting(
        Finding("break", at, impossible[at], record.ghi[at], (mended * low)[at], (mended * high)[at])
    )
    scaled = inside & known & ~np.isnan(record.ghi)
    bounds = np.where(scaled, [low, high], np.nan).astype(np.float32)
    adjustment = Adjustment(scaled, bounds, np.where(known, 1, factor), np.where(known, factor, 1).astype(np.float32))
    return replace(record, ghi=np.where(scaled, mended, record.ghi)), tuple(breaks), adjustment
