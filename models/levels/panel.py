"""A neighbourhood's evidence, month by month: every pair of stations, the satellite, and each station alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array, ratio
from sunledger.models.data.calendar import Calendar
from sunledger.models.data.record import Record
from sunledger.models.data.sensor import SensorEvidence
from sunledger.models.evidence import Neighbour
from sunledger.models.levels.climates import Climates, climates
from sunledger.models.statistics import monthly_series as monthly

MIN_SHARED_DAYS = 10  # in a month
MIN_SHARED_MONTHS = 6
MIN_NOISE = 0.008


@dataclass(frozen=True)
class Ratios:
    """Logarithms of monthly ratios with their season taken out, NaN where unknown. Time is the first axis."""

    value: Array
    variance: Array
    season: Array


@dataclass(frozen=True)
class Panel:
    """The first member is the station to be judged, and the months and days are its own."""

    record: Record
    members: Sequence[SensorEvidence]
    month: Array  # 0 to 11
    kt: Array  # (member, day)
    pairs: Ratios  # (month, member, member): the first over the second
    satellite: Ratios  # (month, member)
    own: Ratios
    known: Array  # (month, member): errors that are settled, NaN elsewhere
    climates: Climates


def gather(record: Record, neighbourhood: Sequence[Neighbour]) -> Panel:
    """`neighbourhood` is what the station itself lends, and then its neighbours."""
    lent = [(one, one.sensor) for one in neighbourhood if one.sensor]
    count, month = len(lent), record.calendar.months.astype(int) % 12
    above = {
        n: record.borrow(one, own.satellite_kt) for n, (one, own) in enumerate(lent) if own.satellite_kt is not None
    }
    series, seen = np.array([*(record.borrow(one, own.kt) for one, own in lent), *above.values()]), list(above)
    for n, (member, _) in enumerate(lent[1:], 1):
        if far := member.far_moves:  # a neighbour's step to another climate must not be laid on this sensor
            series[n, : max(member.first + max(far) - record.first, 0)] = np.nan

    first, second = np.nonzero(np.arange(count)[:, None] < np.arange(count))
    tops, bottoms = np.append(first, seen).astype(int), np.append(second, count + np.arange(len(seen)))
    found = _ratios(record.calendar, series, tops, bottoms, month)
    pairs, satellite = [], []
    for part, sign in ((found.value, -1), (found.variance, 1), (found.season, -1)):
        square, column = np.full((len(part), count, count), np.nan), np.full((len(part), count), np.nan)
        square[:, first, second], square[:, second, first] = part[:, : len(first)], sign * part[:, : len(first)]
        column[:, seen] = part[:, len(first) :]
        pairs.append(square)
        satellite.append(column)

    error, variance, known = np.full((3, len(month), count), np.nan)
    seasons = np.full((12, count), np.nan)
    for n, (member, sensor) in enumerate(lent):
        here, there = _shared_months(record, member.first, len(sensor.known))
        known[here, n] = sensor.known[there]
        if own := sensor.own:
            error[here, n], variance[here, n], seasons[:, n] = own.error[there], own.variance[there], own.clear_season
    return Panel(
        record,
        [sensor for _, sensor in lent],
        month,
        series[:count],
        Ratios(*pairs),
        Ratios(*satellite),
        Ratios(error, variance, seasons),
        known,
        climates([member.station for member, _ in lent], record.calendar, series[:count]),
    )


def _ratios(days: Calendar, kt: Array, tops: Array, bottoms: Array, month: Array) -> Ratios:
    """Each named pair of rows, over the days of a month that both have."""
    present = ~np.isnan(kt)
    table = days.by_period(np.concatenate([np.where(present, kt, 0), present]), 0).transpose(1, 0, 2)
    products = table @ table[:, len(kt) :].transpose(0, 2, 1).copy()
    sums, shared = products[:, : len(kt)], products[:, len(kt) + tops, bottoms]
    enough = (shared >= MIN_SHARED_DAYS) & (sums[:, bottoms, tops] > 0)
    enough &= enough.sum(axis=0) >= MIN_SHARED_MONTHS
    series = np.log(ratio(sums[:, tops, bottoms], np.where(enough, sums[:, bottoms, tops], 0)), dtype=float)
    season = monthly.season(monthly.annual_departures(series), month[0])
    flat = series - season[month]
    variance = (monthly.noise(flat, month[0]) ** 2 + MIN_NOISE**2)[month] * 30 / np.maximum(shared, 1)
    return Ratios(np.where(np.isnan(variance), np.nan, flat), variance, season)


def _shared_months(record: Record, first_day: int, count: int) -> tuple[slice, slice]:
    """Of the record's months, and of `count` months from that of another's first day: those that are in both."""
    months = record.calendar.months
    lead = int((np.datetime64(first_day, "D").astype("M8[M]") - months[0]).astype(int))
    start = max(lead, 0)
    stop = max(min(lead + count, len(months)), start)
    return slice(start, stop), slice(start - lead, stop - lead)
