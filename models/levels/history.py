"""A sensor's history: periods of steady or fading error, each sized, with its uncertainty, and dated to the day."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from sunledger.models.arrays import Array, group_quantiles, or_zero, ratio
from sunledger.models.data.record import Record
from sunledger.models.data.sensor import LevelFit
from sunledger.models.levels import sides
from sunledger.models.levels.joint import KNOWN_SPREAD
from sunledger.models.levels.panel import Panel
from sunledger.models.levels.reference_series import CLEAR_SKY, Anchor, ReferenceSeries, consensus, weights
from sunledger.models.statistics import change_points
from sunledger.models.statistics import monthly_series as monthly
from sunledger.models.statistics.change_points import Piece

MONTH_DAYS = 365.25 / 12
MIN_MONTHS = 6
FULL_YEAR_DAYS = 365
PINNED_MONTHS = 12  # the closed years' last, which the open period starts from
UNSEEN_STEP = 0.01
SHORTEST_REMOTE, SHORTEST_ALONE = 2, 4  # months in a period
SLOPE_PRICE = 0.5  # of the price of a change point
EVENT_PRICE = 0.25  # likewise, where the office lists a sensor change, a cleaning or a calibration
NEW_SENSOR = 0.08  # a smaller step may be the same sensor under another sky
MIN_PERIOD_DAYS = 25  # what dating leaves shorter was only the month in which a change fell
OUTLIER_SCORE = 3.0
EDGE_DAYS = 45  # how far a change's day is sought from its month
EVENT_ODDS = 1000  # a listed day is taken unless another fits this much better


@dataclass(frozen=True)
class Period:
    start: int  # positions in the record; `stop` is the first day after
    stop: int
    line: Piece  # the error, by month, before the level's shift
    spread: float  # of that error
    estimates: list[tuple[ReferenceSeries, float]]  # each reference that saw the period, and its estimate
    notes: tuple[str, ...] = ()
    scaled_before: bool = False  # by the closed years, from which it runs on
    left_as_read_to: int | None = None  # their last month, if they did not scale it


@dataclass(frozen=True)
class History:
    periods: list[Period]
    level: sides.Level
    observed: Array  # each month's error, unsmoothed
    position: Array  # each day's place on the scale of months
    anchored: bool  # whether more than the clear sky fixes the level, or some period is plainly sound

    def daily(self) -> Array:
        """Three rows: each day's error, and how far below and above that its 90% interval reaches."""
        rows = np.empty((3, len(self.position)))
        for period in self.periods:
            days = slice(period.start, period.stop)
            rows[0, days] = self.errors(period)
            rows[1, days], rows[2, days] = self.level.interval(period.spread)
        return rows

    def straying(self, period: Period) -> float:
        """How far the period's months usually lie from its line."""
        months = np.arange(period.line.start, period.line.stop)
        return float(monthly.nan_median(np.abs(self.observed[months] + self.level.best - period.line.at(months))))

    def well_seen(self, period: Period) -> bool:
        """A slope needs two months in each half of its span. One month beyond a gap would set it alone."""
        line = period.line
        halves = np.array_split(~np.isnan(self.observed[line.start : line.stop]), 2)
        return not line.slope or min(half.sum() for half in halves) >= 2

    def errors(self, period: Period) -> Array:
        """The best estimate for each day of a period. A slope is not carried beyond the months that showed it."""
        line = period.line
        position = np.clip(self.position[period.start : period.stop], line.start - 1, line.stop)
        return line.at(position) - self.level.best


def trace(
    panel: Panel,
    references: list[ReferenceSeries],
    anchors: list[Anchor],
    break_score: float,
    settled: LevelFit | None,
) -> History | None:
    """Months of known error set the level, in place of the anchors."""
    record = panel.record
    series, variance = consensus(references)
    if (~np.isnan(series)).sum() < MIN_MONTHS:
        return None
    events = listed_changes(record)
    price = np.full(len(series), break_score**2)
    for day in events:
        price[record.calendar.period[day] :][:2] = EVENT_PRICE * break_score**2
    shortest = SHORTEST_REMOTE if any(one.remote for one in references) else SHORTEST_ALONE
    lines, series = _lines(series, variance, panel.month, price, SLOPE_PRICE * break_score**2, shortest)

    position = ((record.calendar.dates - record.calendar.months[0]).astype(int) + 0.5) / MONTH_DAYS - 0.5
    periods = [_sized(line, references, record) for line in lines]
    dated = _dated(periods, panel.kt[0], references, record, position, events)
    kept = [one for one, own in zip(periods, dated, strict=True) if own.stop - own.start >= MIN_PERIOD_DAYS]
    periods = dated if len(kept) in (0, len(dated)) else _dated(kept, panel.kt[0], references, record, position, events)
    lines = [period.line for period in periods]

    known = _fitted(lines, len(series)) - panel.known[:, 0] + 0 * series
    if not np.isnan(known).all():
        level, firm = _pinned_level(settled, known, (panel.known[:, 0] == 0) & ~np.isnan(known), variance)
        periods = [_running_on(period, settled, record) for period in periods] if settled else periods
        return History(periods, level, series - level.best, position, firm)
    fresh = np.array([max(line.level, line.at(line.start)) for line in lines])
    months = np.array([(~np.isnan(series[line.start : line.stop])).sum() for line in lines])
    sensors = 1 + sum(abs(b.at(b.start) - a.at(a.stop)) > NEW_SENSOR for a, b in pairwise(lines))
    level = sides.level(anchors, fresh, np.array([period.spread for period in periods]), months, int(sensors))
    level = sides.homogeneous(level, np.array([line.level for line in lines]), months)
    if np.count_nonzero(~np.isnan(panel.kt[0])) < FULL_YEAR_DAYS:
        level = sides.as_read(level, np.array([line.level for line in lines]))
    anchored = any(one.name != CLEAR_SKY for one in anchors) or np.abs(fresh - level.best).min() < sides.SAME_SIDE
    return History(periods, level, series - level.best, position, bool(anchored))


def _pinned_level(closed: LevelFit | None, excess: Array, trusted: Array, variance: Array) -> tuple[sides.Level, bool]:
    """From the fit's excess over the errors that are known: the office's, or else the closed years'. Is it firm?"""
    settled = None if trusted.any() else closed
    months = np.flatnonzero(~np.isnan(excess) if settled else trusted)
    if settled and settled.ended_adjusted:  # the scaling must run on without a step
        months = months[-PINNED_MONTHS:]
    spread = np.hypot(np.sqrt(variance[months].sum()) / len(months), settled.spread if settled else KNOWN_SPREAD)
    return sides.pinned(float(monthly.nan_median(excess[months])), spread), not (settled and settled.ended_suspect)


def _running_on(period: Period, closed: LevelFit, record: Record) -> Period:
    """A period that crosses the closed line keeps its verdict. One that the closed years barely saw may gain one."""
    errors = closed.on(record.calendar)
    judged = np.flatnonzero(~np.isnan(errors))
    seen = np.count_nonzero(judged >= period.line.start)
    if not seen or judged[-1] >= period.line.stop:
        return period
    if closed.ended_adjusted:
        return replace(period, scaled_before=abs(errors[judged[-1]]) > UNSEEN_STEP)
    return replace(period, left_as_read_to=int(judged[-1])) if seen >= PINNED_MONTHS else period


def listed_changes(record: Record) -> dict[int, str]:
    """The days on which the office says that something was done to the sensor, or that the station moved."""
    station = record.station
    named = {one.start: f"the {one.instrument} calibration" for one in station.calibrations}
    named |= {day: f"the {one.event.replace('_', ' ')}" for one in station.events for day in one.likely_days}
    named |= {move.date: "the move" for move in station.moves}
    days = {int(np.datetime64(date).astype(int)) - record.first: f"{what} of {date}" for date, what in named.items()}
    return {day: description for day, description in days.items() if 0 < day < len(record)}


def _lines(
    series: Array, variance: Array, month: Array, price: Array, slope_price: float, shortest: int
) -> tuple[list[Piece], Array]:
    """The pieces, and the series less what was left of its season. Noise is measured on the series itself."""
    scale = np.nan_to_num(monthly.noise(series / np.sqrt(variance), month[0]), nan=1)[month]
    weight = or_zero(1 / (variance * np.maximum(scale, 0.8) ** 2))
    usual = monthly.running_median(series, shortest)
    reach = ratio(OUTLIER_SCORE, np.sqrt(weight))
    lines = change_points.partition(np.clip(series, usual - reach, usual + reach), weight, price, slope_price, shortest)
    if len(lines) > 1:  # the season was taken out before the steps were known, and took a little of them with it
        leftover = monthly.season(series - _fitted(lines, len(series)), month[0])[month]
        series = series - leftover
        usual = monthly.running_median(series, shortest)
        lines = change_points.partition(
            np.clip(series, usual - reach, usual + reach), weight, price, slope_price, shortest
        )
    return lines, series


def _fitted(lines: list[Piece], months: int) -> Array:
    fitted = np.full(months, np.nan)
    for line in lines:
        fitted[line.start : line.stop] = line.at(np.arange(line.start, line.stop))
    return fitted


def _sized(line: Piece, references: list[ReferenceSeries], record: Record) -> Period:
    """Each reference series gives its own estimate of the period's error, and together they give its uncertainty."""
    months = slice(line.start, line.stop)
    shares = weights(references)[:, months]
    used = np.flatnonzero(shares.any(axis=1))
    shares, seen = shares[used], shares[used] > 0
    error, variance, wander = (
        np.array([getattr(references[n], part)[months] for n in used]) for part in ("error", "variance", "wander")
    )

    def mean(values: Array) -> Array:
        return np.asarray(np.vecdot(np.where(seen, values, 0), shares) / shares.sum(axis=1))

    departures = mean(error - line.at(np.arange(line.start, line.stop)))
    # A slow error does not average away, and it weighs more in a series that saw only a part of the period.
    slow_variance = mean(wander) ** 2 * seen.any(axis=0).sum() / seen.sum(axis=1)
    noise_variance = 1 / np.where(seen, 1 / variance, 0).sum(axis=1)
    precision = 1 / (slow_variance + noise_variance)
    discord = precision @ departures**2 / max(len(used) - 1, 1)  # the square of Birge's ratio
    spread = np.sqrt(max(max(discord, 1) / precision.sum(), 1 / line.weight))

    estimates = [(references[n], float(line.level + departure)) for n, departure in zip(used, departures, strict=True)]
    starts = np.append(record.calendar.starts, len(record))
    return Period(int(starts[line.start]), int(starts[line.stop]), line, float(spread), estimates)


def daily_ratio(kt: Array, references: list[ReferenceSeries], period: Array) -> tuple[Array, Array]:
    """Each day's logarithm of clearness over what the references expect, and that expectation."""
    total, weight = np.zeros((2, len(kt)), np.float32)
    for reference in references:
        share = or_zero(1 / reference.variance).astype(np.float32)[period] * (reference.expected > 0)
        total += share * or_zero(reference.expected)
        weight += share
    expected = ratio(total, weight)
    return np.log(kt / expected), expected


def _dated(
    periods: list[Period],
    kt: Array,
    references: list[ReferenceSeries],
    record: Record,
    position: Array,
    events: dict[int, str],
) -> list[Period]:
    """Move each edge to the day on which the daily ratio changes. Periods then meet, and cover the record."""
    edges = [0]
    notes: list[list[str]] = [[] for _ in periods]
    if len(periods) > 1:
        days, remote = record.calendar, [one for one in references if one.remote]
        miss, expected = daily_ratio(kt, remote, days.period)
        if len(remote) < len(references):
            alone, by_weather = daily_ratio(kt, references[-1:], days.period)
            fitted = _fitted([period.line for period in periods], len(days.months))[days.period]
            alone -= or_zero(group_quantiles(days.month - 1, alone - fitted, 12, [0.5])[0])[days.month - 1]
            miss, expected = np.where(np.isnan(miss), [alone, by_weather], [miss, expected])
    for n, (before, after) in enumerate(pairwise(periods)):
        first = max(before.stop - EDGE_DAYS, (before.start + before.stop) // 2, edges[-1] + 1)
        span = np.arange(first, max(min(after.start + EDGE_DAYS, (after.start + after.stop) // 2), first + 1))
        odds = _change_odds(miss[span], expected[span], *(one.line.at(position[span]) for one in (before, after)))
        odds -= 1e-6 * np.abs(span - after.start)
        listed = [day - first for day in events if span[0] <= day <= span[-1]]
        odds[listed] += np.log(EVENT_ODDS)
        edges.append(int(span[odds.argmax()]))
        if description := events.get(edges[-1]):
            notes[n].append(f"ends at {description}")
            notes[n + 1].append(f"starts at {description}")
    stops = [*edges[1:], len(record)]
    return [
        replace(period, start=start, stop=stop, notes=tuple(own))
        for period, start, stop, own in zip(periods, edges, stops, notes, strict=True)
    ]


def _change_odds(miss: Array, expected: Array, before: Array, after: Array) -> Array:
    """The log odds that each day is the first of the later period. A bright day says more than a dull one."""
    old, new = (miss - before) * expected**2, (miss - after) * expected**2
    scale = max(1.5 * float(or_zero(monthly.nan_median(np.minimum(np.abs(old), np.abs(new))))), 0.005)
    favours_old = or_zero(2 * (np.log1p((new / scale) ** 2 / 3) - np.log1p((old / scale) ** 2 / 3)))
    return np.asarray(np.cumsum(favours_old) - favours_old)
