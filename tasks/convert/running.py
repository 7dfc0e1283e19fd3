"""Running totals: recognising one that does not say so, and taking each interval's own amount from one that does."""

from collections.abc import Sequence

import numpy as np

from sunledger.models.arrays import Array, first_of_each, split_dates
from sunledger.models.data import units
from sunledger.models.data.parsed import Problem
from sunledger.tasks.convert.entries import Entries, Origin
from sunledger.tasks.convert.samples import Samples

DAY, HOUR = units.DAY_SECONDS, 3600
AMOUNTS = ("ghi", "dhi", "counts", "distillate", "sunshine", "precip")
LEAST_RISES, RISES_TO_A_FALL = 5, 4  # amounts fall about as often as they rise; a total falls only when it is reset
HELD_S = 4 * HOUR  # an amount seldom stays the same for so long, and a total does whenever nothing is added
RAIN_HELD_S = 8 * HOUR  # the same, where the falls are not at midnight
MIDNIGHT_HOURS = (23, 0, 1)
MOSTLY = 0.8
RESET_BELOW, NOISE = 0.5, 0.1  # of the last total: below the first it was reset; a fall within the second is noise
MOST_IN_A_DAY = {"ghi": 60, "dhi": 60, "counts": units.CEILING["counts"], "sunshine": 24}  # in standard units


def _setting(origin: Origin) -> bool | None:
    column = origin.piece.source.columns.get(origin.series.variable)
    return column.running_total if column else None


def is_amount(origin: Origin) -> bool:
    return origin.series.variable in AMOUNTS and origin.series.unit not in units.POWER


def is_stated(origin: Origin) -> bool:
    setting = _setting(origin)
    return is_amount(origin) and (origin.series.running_total if setting is None else setting)


def _in_question(origin: Origin) -> bool:
    unsaid = _setting(origin) is None and not origin.series.running_total
    return is_amount(origin) and unsaid and not origin.piece.source.burette_levels


def _refusal(origin: Origin, line: int) -> Problem:
    variable = origin.series.variable
    message = (
        f"{variable} only grows until it is reset, as a running total (cumulative) does, so it is not used. "
        "Say whether it is one, with true or false."
    )
    return origin.problem(
        "error", line, f"{message} {origin.remedy('columns:', f'  {variable}: {{running_total: true}}')}"
    )


def _usual_hour(stamp: Array) -> int | None:
    """The hour of the day in which most of these stamps fall, give or take summer time."""
    counts = np.bincount(stamp % DAY // HOUR, minlength=24)
    hour = int(counts.argmax())
    return hour if counts[hour] + max(counts[hour - 1], counts[(hour + 1) % 24]) >= MOSTLY * len(stamp) else None


def refuse_unstated(samples: Samples, origin: Origin, problems: list[Problem]) -> bool:
    """Whether a logger's amounts are plainly totals, which would be counted many times over if they were summed."""
    if not _in_question(origin):
        return False
    samples = samples[~np.isnan(samples.value)]
    stamp, before, value = samples.stamp[1:], samples.value[:-1], samples.value[1:]
    if len(stamp) < 2:
        return False
    rises, held = value > before, (value == before) & (value > 0)
    noise = NOISE * np.median((value - before)[rises]) if rises.any() else 0
    falls = (before > 0) & (value < before - noise)
    changes = stamp[value != before]
    if held.sum() >= len(changes) > 1 and _usual_hour(changes) is not None:
        message = f"{origin.series.variable} repeats one figure on every row of a day, so it is not summed."
        remedy = "If that is the day's total, keep one row a day and remove the column of times."
        problems.append(origin.problem("error", samples.line[0], f"{message} {remedy}"))
        return True
    held_s = np.minimum(np.diff(samples.stamp), 3 * HOUR)[held].sum() / max(falls.sum(), 1)
    holds = held_s >= HELD_S and _usual_hour(stamp[falls]) in MIDNIGHT_HOURS
    if origin.series.variable == "precip":  # a shower may well grow for hours, and a gauge be emptied at any time
        plain = holds or held_s >= RAIN_HELD_S
    else:
        plain = holds or (rises.sum() >= max(LEAST_RISES, RISES_TO_A_FALL * falls.sum()) and np.ptp(stamp) >= DAY / 2)
    if plain and rises.any():
        problems.append(_refusal(origin, samples.line[0]))
        return True
    return False


def refuse_unstated_daily(origin: Origin, problems: list[Problem]) -> bool:
    """The same for daily rows, which must also pass what a day could hold or, for rain, stand still in dry spells."""
    series = origin.series
    if not _in_question(origin):
        return False
    value = series.value[np.argsort(series.time, kind="stable")]
    value = value[~np.isnan(value)]
    change = np.diff(value)
    rises, falls = (change > 0).sum(), (change < 0).sum()
    if rises < max(LEAST_RISES, RISES_TO_A_FALL * falls):
        return False
    if series.variable == "precip":
        plain = ((change == 0) & (value[1:] > 0)).sum() >= max(LEAST_RISES, 2 * falls)
    else:
        typical = units.to_standard(np.median(value) * series.scale, series.unit)
        plain = typical > MOST_IN_A_DAY.get(series.variable, np.inf) and value.max() > LEAST_RISES * value.min()
    if plain:
        problems.append(_refusal(origin, series.line[0]))
    return bool(plain)


def _rises(total: Array, reset: Array) -> Array:
    """What was added to each total. NaN for the first, and where a fall is neither a reset nor noise."""
    before = np.append(np.nan, total[:-1])
    reset = reset | ((before > 0) & (total < RESET_BELOW * before)) | (total == 0)
    rise = np.where(total < before - NOISE * np.abs(before), np.nan, np.round(total - before, 9))
    return np.where(reset, total, rise)


def sample_rises(stamp: Array, total: Array, length: Array) -> tuple[Array, Array]:
    """Each sample's own amount and length, from totals with no blanks. A total loses nothing in a gap within a day."""
    last = np.append(stamp[0] - DAY, stamp[:-1])
    before = np.append(np.nan, total[:-1])
    fell = (before > 0) & (total < RESET_BELOW * before)
    adjacent = stamp - last <= length
    times, counts = np.unique(last[fell & adjacent] % DAY, return_counts=True)
    reset_at = stamp - 1 - (stamp - 1 - (times[counts.argmax()] if len(times) else 0)) % DAY  # the latest one due
    due = reset_at >= last
    over_reset = (total - before)[due & (before > 0)]  # it may rise after a reset, but cannot stand still
    daily = fell.any() and (over_reset < 0).sum() >= max(len(over_reset) / 2, RISES_TO_A_FALL * (over_reset == 0).sum())
    rise = _rises(total, due & daily)
    since = np.where(due & daily, reset_at, last)
    known = adjacent | ((since // DAY == (stamp - 1) // DAY) & (~fell | (due & daily)))
    return np.where(known | (total == 0), rise, np.nan), np.where(known, stamp - since, length)


def daily_rises(totals: Entries, origins: Sequence[Origin], problems: list[Problem]) -> Entries:
    """Each day's own amount from daily rows in order of date. The row after a gap has none."""
    totals = totals[first_of_each(totals.time)]
    if not len(totals):
        return totals
    follows = np.append(False, np.diff(totals.time).astype(int) == 1)
    first_of_month = split_dates(totals.time)[2] == 1
    fell = np.append(False, np.diff(totals.raw) < 0)
    monthly = fell.any() and fell[first_of_month & follows].sum() >= MOSTLY * max((first_of_month & follows).sum(), 1)
    reset = first_of_month & monthly
    totals.raw = np.where(follows | reset, np.maximum(_rises(totals.raw, reset), 0), np.nan)
    totals.value = totals.raw * origins[totals.origin[0]].series.scale
    unknown = totals[np.isnan(totals.raw)]
    if len(unknown):
        origin = origins[unknown.origin[0]]
        message = (
            f"the running total of {origin.series.variable} does not follow from the day before on {len(unknown):,} "
            f"of its days, the first being {unknown.time[0]}. They are left empty."
        )
        problems.append(origin.problem("warning", unknown.line[0], message))
    return totals[~np.isnan(totals.raw)]
