"""Early warning: doubt a sensor that failed in its record's last weeks, and raise the alarm."""

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.parsed import Problem
from sunledger.models.data.record import Record
from sunledger.models.data.summary import SENSOR_WRONG
from sunledger.models.levels import faults
from sunledger.models.levels.faults import Fault
from sunledger.models.levels.history import EDGE_DAYS
from sunledger.models.levels.panel import Panel
from sunledger.models.levels.recent import BEFORE_DAYS, MIN_SIZE, Failure, recent_failure
from sunledger.models.levels.reference_series import ReferenceSeries
from sunledger.models.statistics.intervals import Z_90

SETTLE_RECENT = "Check the instrument. A few more weeks of readings will show the size well enough to mend it."


def with_recent_failure(
    panel: Panel, references: list[ReferenceSeries], found: list[Fault], error: Array
) -> tuple[list[Fault], Problem | None]:
    """`error` is each day's, as the months show it."""
    if not (failure := recent_failure(panel.kt[0], references)):
        return found, None
    return _with_failure(panel.record, found, failure, error[max(failure.start - EDGE_DAYS, 0)])


def _with_failure(
    record: Record, found: list[Fault], failure: Failure, before: float
) -> tuple[list[Fault], Problem | None]:
    """A change in the last weeks is doubted and raises the alarm, unless it is a return to the right level."""
    if abs(before + failure.size) < MIN_SIZE or record.ruled()[failure.start :].mean() > 0.5:
        return found, None
    lately = failure.start - BEFORE_DAYS
    if failure.size > 0 and any(one.kind == "soiling" and one.stop > lately for one in found):
        return found, None  # rain washes dust off in another week each year
    fault = _of_failure(failure, before, len(record))
    message = (
        f"{SENSOR_WRONG}: since {record.calendar.dates[failure.start]} it {fault.evidence}. "
        "Check the instrument: clean the dome, and look at its level, cable and desiccant."
    )
    alarm = Problem("warning", message, station_id=record.station.id)
    if any(one.stop == len(record) and abs(one.errors[-1] - fault.errors[-1]) < MIN_SIZE / 2 for one in found):
        return found, alarm  # the months already show it, and date it better
    return [*faults.without(found, fault.start, fault.stop), fault], alarm


def _of_failure(failure: Failure, before: float, stop: int) -> Fault:
    """A few weeks are too few to size a fault, so it is never mended."""
    sizes = ", ".join(f"{np.expm1(one):+.0%}" for one in failure.estimates)
    evidence = f"reads {np.expm1(failure.size):+.0%} against its neighbours and satellite, which say {sizes}"
    errors, reach = np.full(stop - failure.start, before + failure.size), Z_90 * failure.spread
    return Fault(failure.start, stop, "step", errors, -reach, reach, evidence, SETTLE_RECENT)
