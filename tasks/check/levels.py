"""The check of a sensor's level: estimate its error with its neighbourhood's, then scale or doubt its readings."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.config import Config
from sunledger.models.data.parsed import Problem
from sunledger.models.data.record import Record
from sunledger.models.data.sensor import STATUSES, LevelFit, Levels, Sensor
from sunledger.models.evidence import Neighbour
from sunledger.models.levels import faults, history, joint, panel
from sunledger.models.levels.moves import sparing_climate
from sunledger.models.levels.own import listed_days
from sunledger.models.levels.recurring import recurring_errors, seasonal_doubt
from sunledger.models.levels.reference_series import anchors, reference_series, second_instrument
from sunledger.models.statistics.intervals import Z_90
from sunledger.models.statistics.monthly_series import nan_median
from sunledger.tasks.check.adjustment import adjust
from sunledger.tasks.check.alarm import with_recent_failure
from sunledger.tasks.check.yearly_loss import in_site_shade, with_yearly_losses

SETTLED_MONTHS = 48  # as many as the open period looks back on


@dataclass(frozen=True)
class Homogenised:
    record: Record
    sensor: Sensor = field(default_factory=Sensor)
    alarm: Problem | None = None  # that the sensor failed in the record's last weeks


def homogenise(
    record: Record,
    neighbourhood: Sequence[Neighbour],
    by_weather: Array,
    settled: LevelFit | None,
    config: Config,
    instruments: tuple[Array, Array] | None = None,
) -> Homogenised:
    """Scale the faults that are known, and leave the rest suspect.

    `neighbourhood` is the screened station and then its neighbours; `settled` is what the closed years found.
    `instruments` are the readings of its first and its second, if it has two.
    """
    if len(record.calendar.months) < history.MIN_MONTHS or not record.has("ghi"):
        return Homogenised(record)
    evidence = panel.gather(record, neighbourhood)
    recurring = recurring_errors(evidence, settled)
    fit = joint.solve(evidence, recurring.mean(axis=0))
    if not (references := reference_series(evidence, fit, recurring, by_weather)):
        return Homogenised(record)
    if instruments:
        references += second_instrument(evidence, references, *instruments)
    doubt = len(references) * seasonal_doubt(evidence, recurring[:, 0])  # they share it, so it does not average away
    doubted = [replace(one, variance=one.variance + doubt) for one in references]
    past = history.trace(evidence, doubted, anchors(evidence, fit, recurring), config.checks.break_score, settled)
    if past is None:
        return Homogenised(record)

    error, below, above = rows = past.daily()
    found = faults.of_history(past, config.checks, fit.likely.local_cloud)
    slow = record.calendar.period_sums(error) / record.calendar.lengths
    yearly = with_yearly_losses(evidence, references, past, found, recurring[:, 0], settled)
    found, record = yearly.faults, in_site_shade(record, yearly.shade)
    warned, alarm = with_recent_failure(evidence, references, found, error)
    if not any(one.kind == "seasonal" and one.stop > len(record) - history.MIN_PERIOD_DAYS for one in found):
        found = warned  # else a spell already follows those weeks, and doubting them would cut it at the closed line
    trusted = listed_days(record, "trusted")
    found = faults.outside(sparing_climate(found, record, settled), trusted)

    for fault in found:
        days = slice(fault.start, fault.stop)
        error[days], below[days], above[days] = fault.errors, fault.below, fault.above
    error[trusted] = below[trusted] = above[trusted] = 0
    mean, low, high = record.calendar.period_sums(rows) / record.calendar.lengths
    observed = past.observed + (0 if yearly.shade else recurring[evidence.month, 0])
    levels = Levels(mean, mean + low, mean + high, observed, slow if yearly.loss else mean)
    sensor = Sensor(levels=levels, yearly=yearly.loss, shade=yearly.shade)
    if not found:
        return Homogenised(record, sensor, alarm)
    adjusted, breaks, adjustment = adjust(record, sorted(found, key=lambda fault: fault.start), config.adjust_breaks)
    return Homogenised(adjusted, replace(sensor, breaks=breaks, adjustment=adjustment), alarm)


def fit_level(record: Record, sensor: Sensor) -> LevelFit | None:
    """What the record's last months with readings say of the sensor, for later days to start from."""
    if not (levels := sensor.levels):
        return None
    last = slice(-SETTLED_MONTHS, None)
    status = sensor.statuses(record.read, record.calendar)[last]
    if not (read := status >= 0).any():
        return None
    slow = levels.slow.copy()
    for found in sensor.breaks:
        if found.kind == "seasonal" and not sensor.yearly:  # the open period may see it return, and so as no level
            slow[record.calendar.period[found.start : found.stop]] = np.nan
    return LevelFit(
        int(record.calendar.months[last][0].astype(int)),
        np.where(read, slow[last], np.nan),
        float(nan_median((levels.high - levels.low)[last][read])) / (2 * Z_90),
        ended_suspect=STATUSES[status[read][-1]] == "suspect",
        ended_adjusted=STATUSES[status[read][-1]] == "adjusted",
        yearly=sensor.yearly,
    )
