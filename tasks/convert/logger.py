"""Sub-daily samples to whole local days. A day that lacks more than a little of its daylight gives no total."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sunledger.models.arrays import first_of_each
from sunledger.models.data import units
from sunledger.models.data.parsed import Problem
from sunledger.tasks.convert import daylight, intervals, running
from sunledger.tasks.convert.day_totals import Days, day_totals
from sunledger.tasks.convert.entries import Entries, Origin, join
from sunledger.tasks.convert.hours import COMPONENTS, Stream
from sunledger.tasks.convert.samples import Samples, interval_label, merge, samples_of, with_rivals, without_copies

SAMPLE_RANGE_WM2 = (-50, 2000)  # a little below zero at night is normal, and counts as zero
CLOCK_SLACK_H = 3  # zones and summer time put noon less far out than this
MOST_RUNS = 20  # of partial days, each with a message of its own; the rest share one


@dataclass(frozen=True)
class LoggerDays:
    whole: Entries
    partial: Entries  # the days that have samples, but give no total
    stream: Stream | None = None  # of radiation, the samples themselves


def logger_days(
    variable: str, members: list[int], origins: Sequence[Origin], problems: list[Problem], mending: bool
) -> LoggerDays:
    """From series of one kind: each file's own whole days, then those that only several files make together."""
    parts, own = [], []
    for n in sorted(members, key=lambda n: -origins[n].rank):  # where copies meet, the first wins
        samples = samples_of(origins[n], n, problems)
        winners, rivals = without_copies(samples)
        if not running.refuse_unstated(winners, origins[n], problems):
            parts.append(samples)
            days, stream = _days(variable, winners, rivals, origins[n], problems, mending)
            own.append(days)
    if not own:
        return LoggerDays(join([]), join([]))
    if len(own) == 1:
        together, complete = own[0], join([])
    else:
        together, stream = _days(variable, *without_copies(merge(parts)), origins[members[0]], [], mending)
        made = together.entries.time[together.whole]
        complete = join([days.entries[days.whole] for days in own])
        complete = complete[np.isnan(complete.bridged) | ~np.isin(complete.time, made)]  # measured before bridged
    lacking = ~np.isin(together.entries.time, complete.time)
    whole, partial = (together.entries[lacking & wanted] for wanted in (together.whole, ~together.whole))
    is_checked = mending and stream.origin.series.variable in COMPONENTS
    return LoggerDays(join([complete, whole]), partial, stream if is_checked else None)


def _days(
    variable: str, samples: Samples, rivals: Samples, origin: Origin, problems: list[Problem], mending: bool
) -> tuple[Days, Stream]:
    """Every day that has samples; and a second time, as a rival, where copies of its rows give another total."""

    def totals(stream: Stream, noting: list[Problem]) -> Days:
        possible = _possible_shares(stream, problems) if variable in units.SHARES else _possible(stream, noting)
        return day_totals(variable, possible, stream.length, origin, mending)

    stream = _measured(samples, origin)
    days = totals(stream, [] if mending else problems)  # the checks of samples name the impossible ones themselves
    if variable in units.RADIATION and abs(days.late_h) > CLOCK_SLACK_H:
        problems.append(origin.problem("warning", samples.line[0], daylight.late_peak_message(origin, days.late_h)))
    if not len(rivals):
        return days, stream
    message = (
        f"{len(rivals):,} time stamps are repeated with another value of {origin.series.variable}, as on this line. "
        "The first of each is used. Remove the rows that are wrong."
    )
    problems.append(origin.problem("warning", rivals.line[0], message))
    other = totals(_measured(with_rivals(samples, rivals), origin), [])
    _, here, there = np.intersect1d(days.entries.time, other.entries.time, return_indices=True)
    differs = days.whole[here] & other.whole[there] & (days.entries.value[here] != other.entries.value[there])
    losers = other.entries[there[differs]]
    copy = np.minimum(np.searchsorted(rivals.stamp, losers.time.astype("M8[s]").astype(int), "right"), len(rivals) - 1)
    losers = replace(losers, line=rivals.line[copy], origin=rivals.origin[copy], rival=np.ones(len(losers), bool))
    return Days(join([days.entries, losers]), np.append(days.whole, losers.rival)), stream


def _measured(samples: Samples, origin: Origin) -> Stream:
    """Each sample's own value, and its length in seconds."""
    series, label = origin.series, interval_label(origin)
    is_radiation = series.variable in (*units.RADIATION, "dhi", "dni")
    steps = intervals.usual_steps(samples.stamp, series.interval_s)
    if is_radiation and running.is_amount(origin) and not running.is_stated(origin):
        steps = intervals.unthinned(steps, samples.value)
        if len(spare := intervals.spare_sums(samples.stamp, steps, samples.value, label)):
            samples, steps = samples[np.delete(np.arange(len(samples)), spare)], np.delete(steps, spare)
    length = intervals.lengths(samples.stamp, steps, label)
    if running.is_stated(origin) and (present := ~np.isnan(samples.value)).any():
        value = samples.value.copy()
        value[present], reach = running.sample_rises(samples.stamp[present], value[present], length[present])
        if label == "end":
            length[present] = reach
        samples = replace(samples, value=value)
    return Stream(origin, samples, length)


def _possible(stream: Stream, problems: list[Problem]) -> Samples:
    """The samples with impossible irradiances blanked."""
    origin, samples, length = stream.origin, stream.samples, stream.length
    if origin.series.variable not in ("ghi", "dhi"):
        return samples
    watts = samples.value * (units.to_standard(1.0, origin.series.unit, 1) * 1e6)
    if origin.series.unit not in units.POWER:
        watts /= np.where(length > 0, length, np.inf)
    wild = (watts < SAMPLE_RANGE_WM2[0]) | (watts > SAMPLE_RANGE_WM2[1])
    if wild.any():
        message = f"{wild.sum():,} samples, from this one on, are outside {SAMPLE_RANGE_WM2} W/m² and count as missing."
        problems.append(origin.problem("warning", samples.line[wild][0], f"{message} Check the unit and sensor."))
    value = np.maximum(samples.value, 0, out=watts)
    value[wild] = np.nan
    return replace(samples, value=value)


def _possible_shares(stream: Stream, problems: list[Problem]) -> Samples:
    """Likewise for humidity and cloud, since a day's mean would hide them."""
    origin, samples, variable = stream.origin, stream.samples, stream.origin.series.variable
    low, high = (0, 100) if variable == "cloud" else (units.LEAST_HUMIDITY_PERCENT, units.SATURATED_PERCENT)
    percent = samples.value * units.PERCENT[origin.series.unit]
    if (wild := (percent < low) | (percent > high)).any():
        message = f"{wild.sum():,} samples of {variable}, from this one on, are impossible and count as missing."
        problems.append(origin.problem("warning", samples.line[wild][0], f"{message} Check the unit and sensor."))
    return replace(samples, value=np.where(wild, np.nan, samples.value))


def partial_days(partial: Entries, origins: Sequence[Origin]) -> list[Problem]:
    """One message for each run of partial days."""
    firsts = np.flatnonzero(first_of_each(partial.time.astype(int) - np.arange(len(partial))))[: MOST_RUNS + 1]
    problems = []
    for first, end in zip(firsts, [*firsts[1:], len(partial)], strict=False):
        message = f"{partial.time[first]} lacks part of its daylight, so it gives no daily total."
        if end - first > 1:
            span = f"{end - first:,} days from {partial.time[first]} to {partial.time[end - 1]}"
            message = f"{span} lack part of their daylight, so they give no daily totals."
        problems.append(origins[partial.origin[first]].problem("warning", partial.line[first], message))
    return problems
