"""Days on which nobody read the instrument, so that the next reading holds them too: Sundays, weekends, holidays.

One such reading says little, since two dull days look like a bright one. The habit is therefore judged on all the
readings that follow a gap: those of each weekday, and then the rest.
"""

from calendar import day_name
from dataclasses import replace

import numpy as np

from sunledger.models.arrays import Array, ratio
from sunledger.models.data.parsed import Problem
from sunledger.models.data.record import Record, blanked, finding
from sunledger.models.data.totals import Totals
from sunledger.models.statistics import sequences, smoothing

WEEK = 7
HABIT_ODDS = 1e7
HOLIDAY_ODDS = 100  # for the other gaps of a station that has a weekly habit
MAX_GAIN = 3.0  # log odds: no one reading makes a habit, or ends it
KEPT_WEEK_GAIN = -0.5  # of a week in which the day before was read
NAMED_WEEKS = 5  # fewer readings of one weekday are holidays
EDGE_WEEKS = 10  # a habit's first and last readings may be too dull to show it
SURE = 2 / 3  # the chance that a reading is a total, for it to be taken as one
ALWAYS = 0.8  # with this share of totals, the rest are dull spells: leaving them out would raise the mean
NORMAL_REACH_DAYS = 30
LEAST_SPREAD = 0.15  # of a day about its normal: even a desert has a cloud
PERSISTENCE = 0.3  # the correlation between days' weather within a total
MIN_H0_MJ = 2.0


def find_totals(record: Record) -> Record:
    """With the readings that hold several days among its `totals`, and no longer taken for one day's."""
    intercept = np.zeros(len(record)) if record.intercept is None else record.intercept
    judged = (record.h0 > MIN_H0_MJ) & ~record.sampled & ~record.ruled("accept", "set")
    zero = judged & (np.abs(record.observed - intercept) < 1e-9)
    visits = np.flatnonzero((record.read & ~zero) | record.totals.covered(len(record)) | record.ruled("set"))
    held = np.zeros(len(record), int)  # the days since the reading before
    held[visits[1:]] = np.diff(visits)
    after_gap = judged & (held > 1) & (held <= WEEK) & ~np.isnan(record.ghi)
    if np.count_nonzero(after_gap) * MAX_GAIN < np.log(HABIT_ODDS):
        return record
    total = record.ghi + (held - 1) * intercept * np.nan_to_num(ratio(record.ghi, record.observed))
    gain = np.full(len(record), np.nan)
    gain[after_gap] = _gain(record, held, after_gap, intercept)

    piled, weekly, in_habit, unread, longer = np.zeros((5, len(record)), bool)
    for weeks in _weekly_habits(gain, held):
        usual = int(np.bincount(held[weeks][after_gap[weeks]]).argmax())
        own = weeks[after_gap[weeks] & (held[weeks] == usual)]
        piled[own], weekly[own], in_habit[weeks[0] : weeks[-1] + 1] = _totals_among(gain[own], 1), True, True
        longer[weeks] = after_gap[weeks] & (held[weeks] > usual)  # no single day's, even if its days are not known
        skipped = (np.append(weeks, weeks[-1] + WEEK)[:, None] - np.arange(1, usual)).ravel()
        unread[skipped[(skipped >= 0) & (skipped < len(record))]] = True
    others = np.flatnonzero(after_gap & ~weekly & in_habit)
    piled[others] = _totals_among(gain[others], HOLIDAY_ODDS)
    others = np.flatnonzero(after_gap & ~weekly & ~in_habit)
    for some in sequences.strong_stretches(gain[others], np.log(HABIT_ODDS)):
        piled[others[some]] = _totals_among(gain[others[some]], 1)
    if not len(last := np.flatnonzero(piled)):
        return record

    totals = Totals(last, held[last], total[last], np.ones(len(last), int))
    unread = zero & (unread | totals.covered(len(record)))
    fired = {"piled_up": piled | longer, "unread": unread}
    found = (finding(name, days, True, record.ghi, np.nan, np.nan) for name, days in fired.items())
    return replace(record.noting(*found), totals=record.totals + totals)


def single_days(record: Record) -> Record:
    """Without the readings that the habit explains, for tests of the station as a whole."""
    explained = (found.days for found in record.findings if found.check in ("piled_up", "unread"))
    return replace(record, observed=blanked(record.observed, *explained))


def named(record: Record, after_closed: bool = False) -> list[Problem]:
    """One problem that says which days are not read."""
    totals = record.totals[record.totals.inferred > 0]
    if not len(totals):
        return []
    dates = record.calendar.dates[totals.last]
    weekday = (record.first + totals.last + 3) % WEEK  # 1970 began on a Thursday
    kinds, counts = np.unique(totals.days * WEEK + weekday, return_counts=True)
    habits = []
    for kind in kinds[(counts >= NAMED_WEEKS) | (counts > len(totals) / 2)]:
        days, day = divmod(int(kind), WEEK)
        own = dates[(totals.days == days) & (weekday == day)]
        if len(own) > 1 and np.median(np.diff(own).astype(int)) == WEEK:
            skipped = " and ".join(day_name[(day - back) % WEEK] for back in range(days - 1, 0, -1))
            habits.append(f" From {own[0]} to {own[-1]}, {day_name[day]}'s reading holds {skipped} too.")
    message = (
        f"{'After the closed years, ' * after_closed}{len(totals):,} readings, {dates.min()} to {dates.max()}, "
        f"hold the unread days before them.{''.join(habits)} "
        "Each is flagged `piled_up` and shared among its days. To keep one as read, `accept` it in corrections.csv."
    )
    return [Problem("warning", message, station_id=record.station.id)]


def _gain(record: Record, held: Array, days: Array, intercept: Array) -> Array:
    """The log odds that each of these readings holds all the days since the last, and not fewer."""
    kt = np.where(held == 1, ratio(record.ghi, record.h0), np.nan)
    kt[kt > 1] = np.nan
    mean, square = (smoothing.running_means(one, NORMAL_REACH_DAYS)[0][days, None] for one in (kt, kt**2))
    spread = np.maximum(np.sqrt(np.abs(square - mean**2)), LEAST_SPREAD * mean + 1e-3)
    count = np.arange(1, WEEK + 1)
    clearness = (record.ghi[days, None] + (count - 1) * intercept[days, None]) / record.h0[days, None]
    spread = spread * np.sqrt(count * (1 + PERSISTENCE * (count - 1)))
    fit = -0.5 * ((clearness - count * mean) / spread) ** 2 - np.log(spread)
    fewer = np.where(count < held[days, None], fit, -np.inf).max(axis=1)
    return np.asarray(np.clip(fit[count == held[days, None]] - fewer, -MAX_GAIN, MAX_GAIN))


def _weekly_habits(gain: Array, held: Array) -> list[Array]:
    """For each habit, the positions of its weekday while it lasted."""
    found = []
    for weekday in range(WEEK):
        days = np.arange(weekday, len(gain), WEEK)
        gains = np.where(held[days] == 1, KEPT_WEEK_GAIN, gain[days])
        gaps = np.flatnonzero(~np.isnan(gain[days]))
        for weeks in sequences.strong_stretches(gains, np.log(HABIT_ODDS)):
            near = gaps[(gaps >= weeks.start - 2 * EDGE_WEEKS) & (gaps < weeks.stop + 2 * EDGE_WEEKS)]
            start = near[0] if near[0] >= weeks.start - EDGE_WEEKS else weeks.start
            stop = near[-1] + 1 if near[-1] < weeks.stop + EDGE_WEEKS else weeks.stop
            found.append(days[start:stop])
    return found


def _totals_among(gain: Array, odds: float) -> Array:
    """Which readings are totals, given the share of totals that explains them best. None, unless by these odds."""
    shares = np.linspace(0.01, 0.99, 50)[:, None]
    as_total = shares * np.exp(np.nan_to_num(gain))
    either = as_total + 1 - shares
    evidence = np.log(either).sum(axis=1)
    best = evidence.argmax()
    likely = (as_total[best] > SURE * either[best]) | (shares[best] > ALWAYS)
    return np.asarray(likely & (evidence[best] > np.log(odds)))
