"""Which periods of a sensor's history are faulty, and which of those are known well enough to mend."""

from dataclasses import dataclass, replace

import numpy as np

from sunledger.models.arrays import Array, true_runs
from sunledger.models.config import Checks
from sunledger.models.levels.history import History, Period
from sunledger.models.statistics.intervals import Z_90

SURE_SIDE = 0.93  # the chance that the error lies on the side that we would mend, and beyond NEGLIGIBLE
NEGLIGIBLE, LEAST_GROWTH = 0.01, 0.02
LIKELY_SIDE, LESSER_SIZE = 0.75, 0.7  # will do beside a period that is mended anyway
FULL_YEARS, FULL_YEARS_ALONE = 4.5, 1  # odd seasons move a shorter period further, so it needs up to twice the size
ODD_SEASON, SEASON_DAYS = 2.0, 182  # where cloud is local, a wet season can part sites by twice their usual gap
DOUBTED = 0.7  # the chance that it passes the least size, for a period to be suspect
MAX_WIDTH = 0.2  # of the 90% interval, for the size to count as known; or else half the size
SOILING_A_MONTH, SOILING_MONTHS = 0.02, 12  # a loss this quick and this short is dust, not age
ERRATIC = 0.15  # months that stray this far from their period's line have no one level to mend
GROSS, DOUBTED_GROSS = 0.15, 0.25  # a lesser chance will do for so large an error: either side of a toss-up
SETTLE_SIDE = (
    "Nothing shows firmly which level is the right one. Name a trusted period in events.csv, "
    "or add a satellite series (`sunledger fetch`) or a neighbour."
)
SETTLE_CLOSED = (
    "It began in closed years that were left as read, so scaling it from January would make a step. "
    "All of it is judged again when this year closes; `closed_through` brings that forward."
)
SETTLE_SIZE = (
    "The size of the error is not known well enough. Add a satellite series (`sunledger fetch`) or a neighbour, "
    "list the sensor changes in events.csv, or scale the period in corrections.csv."
)


@dataclass(frozen=True)
class Fault:
    """A faulty stretch of days. `below` and `above` bound the uncertainty of each day's error."""

    start: int
    stop: int
    kind: str
    errors: Array
    below: float
    above: float
    evidence: str
    remedy: str | None  # None if it can be mended


def of_history(past: History, limits: Checks, local_cloud: float) -> list[Fault]:
    """Once one period is mended, the record's other years are brought to the same level on lesser evidence."""
    found = [_of_period(period, past, limits, local_cloud, False) for period in past.periods]
    if any(fault and not fault.remedy for fault in found):
        found = [_of_period(period, past, limits, local_cloud, True) for period in past.periods]
    return [fault for fault in found if fault]


def _of_period(period: Period, past: History, limits: Checks, local_cloud: float, mending: bool) -> Fault | None:
    """First do no harm: a period is mended only when its side, its size and its references all allow it."""
    errors, (below, above) = past.errors(period), past.level.interval(period.spread)
    remote = any(reference.remote for reference, _ in period.estimates)
    least, years = (limits.break_size_network, FULL_YEARS) if remote else (limits.break_size_alone, FULL_YEARS_ALONE)
    least *= float(np.clip(years * 365 / len(errors), 1, 4)) ** 0.5
    least = float(np.hypot(least, ODD_SEASON * local_cloud * min(SEASON_DAYS / len(errors), 1)))
    # A drift is judged by where it has got to, a third of its length from its worse end.
    size = float(max(errors[len(errors) // 3], errors[-1 - len(errors) // 3], key=abs))
    if period.left_as_read_to is not None:  # only its open end is to be judged
        size = float(errors[-1])
    on_its_side, large = past.level.beyond(size, period.spread, np.copysign([NEGLIGIBLE, least], size))
    gross = past.level.beyond(size, period.spread, np.array([-GROSS, GROSS])).sum()

    erratic = past.straying(period) > ERRATIC
    side_known = past.anchored and on_its_side >= SURE_SIDE
    size_known = above - below <= max(MAX_WIDTH, abs(size) / 2) and not erratic and past.well_seen(period)
    significant = abs(size) >= least and abs(size) * np.sqrt(period.line.weight) >= limits.adjust_score
    known = period.scaled_before or (side_known and size_known and significant and _backed(period, past, size))
    if mending and remote and len(errors) > 365 and size_known and past.anchored:
        known |= on_its_side >= LIKELY_SIDE and abs(size) >= LESSER_SIZE * limits.break_size_network
    if not (known or large >= DOUBTED or gross >= DOUBTED_GROSS or erratic):
        return None
    level_in_doubt = not past.anchored or above - below > 4 * Z_90 * period.spread
    remedy = None if known else SETTLE_SIDE if not erratic and level_in_doubt else SETTLE_SIZE
    fault = Fault(period.start, period.stop, _kind(period, past), errors, below, above, _evidence(period, past), remedy)
    if known and period.left_as_read_to is not None:
        return _since_closing(fault, float(period.line.at(period.left_as_read_to) - past.level.best))
    return fault


def _since_closing(fault: Fault, left: float) -> Fault:
    """Mend only what has grown since the closed years, which left this much error. More would make a step."""
    if abs(fault.errors[-1] - left) < LEAST_GROWTH:
        return replace(fault, remedy=SETTLE_CLOSED)
    evidence = f"{fault.evidence}; the {np.expm1(left):+.0%} that the closed years left stays until this year closes"
    below, above = min(fault.below + left, 0), max(fault.above + left, 0)
    return replace(fault, errors=fault.errors - left, below=below, above=above, evidence=evidence)


def _backed(period: Period, past: History, size: float) -> bool:
    """Two references must each show half of the error. One will do for a change, where there is no other to ask."""
    backing = sum((period.line.level - estimate) / size < 0.5 for _, estimate in period.estimates)
    changes = len(past.periods) > 1 or bool(period.line.slope)
    return backing >= 2 or (backing == len(period.estimates) and changes)


def _evidence(period: Period, past: History) -> str:
    estimates: dict[str, list[str]] = {}
    for reference, estimate in period.estimates:
        estimates.setdefault(reference.name, []).append(f"{np.expm1(estimate - past.level.best):+.0%}")
    first, last = np.expm1(past.errors(period)[[0, -1]])
    reads = f"reads {first:+.0%} going to {last:+.0%}" if period.line.slope else f"reads {first:+.0%}"
    against = "; ".join(f"{name} {', '.join(sizes)}" for name, sizes in estimates.items())
    return "; ".join([reads, f"against {against}", *period.notes])


def _kind(period: Period, past: History) -> str:
    line = period.line
    if line.slope < -SOILING_A_MONTH and line.stop - line.start <= SOILING_MONTHS and period is not past.periods[-1]:
        return "soiling"
    return "drift" if line.slope else "offset" if len(past.periods) == 1 else "step"


def without(found: list[Fault], start: int, stop: int) -> list[Fault]:
    """What is left of the faults once those days are taken out."""
    return [
        replace(fault, start=first, stop=end, errors=fault.errors[first - fault.start : end - fault.start])
        for fault in found
        for first, end in ((fault.start, min(fault.stop, start)), (max(fault.start, stop), fault.stop))
        if first < end
    ]


def outside(found: list[Fault], days: Array) -> list[Fault]:
    """The same, for the days of a mask."""
    for start, stop in true_runs(days):
        found = without(found, start, stop)
    return found
