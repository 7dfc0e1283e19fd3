"""What the checks of a logger's samples mean for its days: mended totals, findings, and what to look at."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sunledger.models.arrays import Array, align, first_of_each, ratio
from sunledger.models.config import Checks, Station
from sunledger.models.data.flags import OF_SAMPLES
from sunledger.models.data.logged import BITS, MOST_LOST, Logged
from sunledger.models.data.parsed import Problem
from sunledger.models.data.record import Finding, Record
from sunledger.models.statistics.intervals import Z_90
from sunledger.tasks.convert.entries import Entries, Origin, by_precedence, join
from sunledger.tasks.convert.hours import COMPONENTS, checked_hours
from sunledger.tasks.convert.logger import CLOCK_SLACK_H, LoggerDays
from sunledger.tasks.convert.samples import stated_clock
from sunledger.tasks.convert.shifts import shifted

LEAST_ERROR = 0.005  # of a mended total: an offset or a clock is not known exactly either
LEAST_DOUBTED = 0.02  # of a day's energy, in hours whose diffuse or beam is bad, for the day's diffuse to be doubted
PERIOD_GAP_DAYS = 30  # a fault that returns within so long is the same period
MOST_PERIODS = 10  # of one cause, each with a message of its own; the rest share one
LOOK_AT = {
    "sample_gap": "Check the logger's power, memory and transmission.",
    "sample_limits": "Check the sensor's cable, its connector and the logger's multiplier.",
    "sample_spike": "Check the cable and its earth, and look for reflections onto the sensor.",
    "sample_stuck": "Check the logger's channel and program, and any link that repeats its last value.",
    "sample_zeros": "Check the cable and the power, and that nothing covers the sensor.",
    "sample_ceiling": "Widen the logger's input range, or lower the amplifier's gain.",
    "night_offset": "Check the zero of the amplifier or logger, and look for damp in the connector.",
    "clock": "Keep the logger's clock on standard time all year.",
    "tracker": "Check the tracker's power and aim, and the shade of the diffuse sensor.",
    "closure": "Clean and level the three sensors, and check the tracker's aim and each calibration.",
}


@dataclass(frozen=True)
class Sampled:
    """A station's logged days, on the dates that the corrections give them."""

    logged: Logged
    firsts: Entries  # where each day's first sample is, or that of the last day to have any
    in_use: Array  # whether the day's value is to come from these samples, and not from another reading

    def __len__(self) -> int:
        return len(self.logged)

    @property
    def ends(self) -> list[np.datetime64]:
        """The first and last days that give a total, or show a fault. A day that has only begun does neither."""
        logged = self.logged
        is_faulty = (logged.ghi_faults > BITS["sample_gap"]).any(axis=1)
        dates = logged.dates[self.in_use & (is_faulty | ((logged.lost <= MOST_LOST) & (logged.measured_mj > 0)))]
        return [*dates[:1], *dates[-1:]]

    def within(self, record: Record) -> "Sampled":
        at = self.logged.dates.view(int) - record.first
        inside = (at >= 0) & (at < len(record))
        return Sampled(self.logged[inside], self.firsts[inside], self.in_use[inside])


def check_samples(
    station: Station,
    loggers: Mapping[str, Sequence[LoggerDays]],
    readings: Entries,
    origins: Sequence[Origin],
    checks: Checks,
    problems: list[Problem],
) -> Sampled | None:
    """`loggers` are by variable, and `readings` are all of the station's, in order of date and precedence."""
    streams = [days.stream for own in loggers.values() for days in own if days.stream]
    if not (logged := checked_hours(station, streams, checks.disabled)):
        return None
    late_h = float(np.median(logged.utc_offset)) - station.zone
    days = by_precedence(
        join([part for one in loggers["ghi"] if one.stream for part in (one.whole, one.partial)]), origins
    )
    days = days[first_of_each(days.time)]
    firsts = days[np.maximum(np.searchsorted(days.time, logged.dates, "right") - 1, 0)]
    if station.utc_offset is not None and 1 <= abs(late_h) <= CLOCK_SLACK_H:
        problems.append(_always_wrong(origins[firsts.origin[0]], firsts.line[0], late_h))

    sources = [origin.piece.source for origin in origins]
    next_morning = np.array([source.read_next_morning for source in sources])[firsts.origin]
    firsts = replace(firsts, time=logged.dates - next_morning.astype(int), raw=np.arange(len(logged)))
    firsts = shifted(firsts, station)[0]
    firsts = firsts[first_of_each(firsts.time)]
    logged = replace(logged[firsts.raw], dates=firsts.time)

    winners = readings[first_of_each(readings.time) & ~np.isnan(readings.value)]
    from_samples = np.array([one.series.sub_daily and one.series.variable in COMPONENTS for one in origins])
    bridging = np.array([source.bridge_share > 0 for source in sources])[firsts.origin]
    unread = ~np.isin(logged.dates, winners.time) & bridging & ("sample_gap" not in checks.disabled)
    return Sampled(logged, firsts, unread | np.isin(logged.dates, winners.time[from_samples[winners.origin]]))


def _always_wrong(origin: Origin, line: int, late_h: float) -> Problem:
    clock = stated_clock(origin)
    fitting = (origin.piece.station.zone if clock is None else clock) + late_h
    message = (
        f"dawn and dusk come {late_h:+g} h from the sun's throughout. The totals are sound, and the hours keep "
        "the logger's clock. Check its zone, and whether a stamp starts or ends its interval (`interval_label`)."
    )
    return origin.problem("warning", line, f"{message} {origin.remedy(f'utc_offset: {fitting:g}')}")


def with_mended_days(record: Record, sampled: Sampled) -> Record:
    """A day with too much lost is rejected."""
    logged, in_use = sampled.logged, sampled.in_use
    at = logged.dates.view(int) - record.first
    causes = np.bitwise_or.reduce(logged.ghi_faults, axis=1) * in_use
    whole = ~np.isnan(record.observed[at])
    causes[whole & (causes == BITS["sample_gap"])] = 0  # the reading has bridged it
    causes[~whole & (logged.measured_mj == 0) & (causes == BITS["sample_gap"])] = 0  # there is no reading at all
    total = logged.total_mj
    kept = (causes > 0) & (logged.lost <= MOST_LOST) & ~np.isnan(total)
    error = np.hypot(logged.error_mj, LEAST_ERROR * total)
    low, high = np.maximum(total - Z_90 * error, 0), total + Z_90 * error

    doubted = (logged.other_faults & ~np.uint16(BITS["sample_gap"])) > 0
    notable = np.nansum(logged.ghi * doubted, axis=1) >= LEAST_DOUBTED * np.nansum(logged.ghi, axis=1)
    of_diffuse = np.bitwise_or.reduce(logged.other_faults, axis=1) * (notable & doubted.any(axis=1))
    findings = []
    for name, bit in BITS.items():
        days = np.flatnonzero(causes & bit)
        findings.append(Finding(name, at[days], ~kept[days], record.observed[at[days]], low[days], high[days]))
        if name != "sample_gap" and len(days := at[(of_diffuse & bit) > 0]):
            unknown = np.full(len(days), np.nan)
            findings.append(Finding(name, days, np.zeros(len(days), bool), record.dhi[days], unknown, unknown, "dhi"))

    dates = record.calendar.dates
    mended = align(dates, logged.dates[kept], total[kept])
    relative = np.select([kept, in_use & whole & (causes == 0)], [np.fmax(ratio(error, total), LEAST_ERROR), 0], np.nan)
    relative = align(dates, logged.dates, relative)
    return replace(record, ghi=np.where(np.isnan(mended), record.ghi, mended), sample_error=relative).noting(*findings)


def faulty_periods(record: Record, firsts: Entries, origins: Sequence[Origin]) -> list[Problem]:
    """One problem for each period of each cause. `firsts` has the first sample of each logged day."""
    problems = []
    for name in OF_SAMPLES:
        found = [one for one in record.findings if one.check == name]
        if not found:
            continue
        days = np.unique(np.concatenate([one.days for one in found]))
        rejected = np.concatenate([one.days[one.rejected] for one in found])
        is_global = any(one.variable == "ghi" for one in found)
        for period in np.split(days, np.flatnonzero(np.diff(days) > PERIOD_GAP_DAYS)[-MOST_PERIODS:] + 1):
            begin, end = record.calendar.dates[period[[0, -1]]]
            when = f"on {begin}" if begin == end else f"on {len(period):,} days from {begin} to {end}"
            outcome = (
                _outcome(len(period), int(np.isin(period, rejected).sum()))
                if is_global
                else "Its diffuse is estimated."
            )
            row = min(int(np.searchsorted(firsts.time, begin)), len(firsts) - 1)
            message = f"{when}, {OF_SAMPLES[name]}. {outcome} {LOOK_AT[name]}"
            problems.append(origins[firsts.origin[row]].problem("warning", firsts.line[row], message))
    return problems


def _outcome(days: int, rejected: int) -> str:
    if not rejected:
        return "The samples are mended."
    if rejected == days:
        return "Too little of the daylight is left for a daily total."
    return f"The samples are mended, but on {rejected:,} of these days too little of the daylight is left for a total."
