"""A neighbourhood's evidence, month by month: every pair of stations, the satellite, and each station alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array, ratio
from sunledger.models.config import Station
from sunledger.models.data.record import Record
from sunledger.models.levels.own import usable_clearness
from sunledger.models.statistics import monthly_series as monthly
from sunledger.models.sun import geometry

MIN_SHARED_DAYS = 10  # in a month
MIN_SHARED_MONTHS = 6
MIN_NOISE = 0.008
# How far the true long-term clearness of stations may differ: a standard deviation for each cause.
SITE_SPREAD = 0.01  # the horizon, and very local cloud
REGION_SPREAD, REGION_KM = 0.04, 400.0
HEIGHT_SPREAD, HEIGHT_M = 0.12, 1500.0
COAST_SPREAD = 0.035


@dataclass(frozen=True)
class Ratios:
    """Logarithms of monthly ratios with their season taken out, NaN where unknown. Time is the first axis."""

    value: Array
    variance: Array
    season: Array


@dataclass(frozen=True)
class Panel:
    """The first member is the station to be judged, and the months and days are its own."""

    members: Sequence[Record]
    month: Array  # 0 to 11
    kt: Array  # (member, day)
    satellite_kt: Array
    pairs: Ratios  # (month, member, member): the first over the second
    satellite: Ratios  # (month, member)
    own: Ratios
    known: Array  # (month, member): errors that are settled, NaN elsewhere
    climate: Array  # the covariance of the members' true long-term clearness


def gather(members: Sequence[Record]) -> Panel:
    station, count = members[0], len(members)
    month = station.calendar.months.astype(int) % 12
    kt = np.array([station.borrow(member, usable_clearness(member)) for member in members], np.float32)
    seen = [n for n, member in enumerate(members) if not np.isnan(member.satellite).all()]
    above = [station.borrow(members[n], ratio(members[n].satellite, members[n].h0)) for n in seen]

    first, second = np.triu_indices(count, 1)
    tops, bottoms = np.append(first, seen).astype(int), np.append(second, count + np.arange(len(seen)))
    found = _ratios(station, np.vstack([kt, *above], dtype=np.float32), tops, bottoms, month)
    pairs, satellite = [], []
    for part, sign in ((found.value, -1), (found.variance, 1), (found.season, -1)):
        square, column = np.full((len(part), count, count), np.nan), np.full((len(part), count), np.nan)
        square[:, first, second], square[:, second, first] = part[:, : len(first)], sign * part[:, : len(first)]
        column[:, seen] = part[:, len(first) :]
        pairs.append(square)
        satellite.append(column)

    error, variance, known = np.full((3, len(month), count), np.nan)
    seasons = np.full((12, count), np.nan)
    for n, member in enumerate(members):
        known[:, n] = _on_months(station, member, known_errors(member))
        if own := member.own_evidence:
            error[:, n], variance[:, n] = (_on_months(station, member, part) for part in (own.error, own.variance))
            seasons[:, n] = own.clear_season
    own_satellite = above[0] if 0 in seen else np.full(len(station), np.nan)
    climate = climate_covariance([member.station for member in members])
    own_ratios = Ratios(error, variance, seasons)
    return Panel(members, month, kt, own_satellite, Ratios(*pairs), Ratios(*satellite), own_ratios, known, climate)


def trusted_days(record: Record) -> Array:
    """The days on which the office vouches for the sensor."""
    dates, trusted = record.calendar.dates, np.zeros(len(record), bool)
    for event in record.station.events:
        if event.event == "trusted":
            trusted |= (dates >= np.datetime64(event.date)) & (dates <= np.datetime64(event.end_date))
    return trusted


def known_errors(record: Record) -> Array:
    """Nil in the months that are wholly trusted, and what the closed years found; NaN elsewhere."""
    settled = record.settled.error if record.settled else np.nan
    return np.where(np.logical_and.reduceat(trusted_days(record), record.calendar.starts), 0, settled)


def climate_covariance(stations: Sequence[Station]) -> Array:
    """Stations that are near, level and on the same side of the coast share nearly all of their climate."""
    north, east, coastal = np.array([(one.latitude, one.longitude, one.coastal) for one in stations]).T
    height = np.array([np.nan if one.elevation_m is None else one.elevation_m for one in stations])
    unknown = np.isnan(height)
    height[unknown] = 0 if unknown.all() else np.nanmedian(height)
    away = geometry.distance_km(north[:, None], east[:, None], north, east)
    return np.asarray(
        np.diag(np.where(unknown, 2 * SITE_SPREAD, SITE_SPREAD) ** 2)
        + REGION_SPREAD**2 * np.exp(-away / REGION_KM)
        + HEIGHT_SPREAD**2 * np.exp(-0.5 * ((height[:, None] - height) / HEIGHT_M) ** 2)
        + COAST_SPREAD**2 * np.outer(coastal, coastal)
    )


def _ratios(station: Record, kt: Array, tops: Array, bottoms: Array, month: Array) -> Ratios:
    """Each named pair of rows, over the days of a month that both have."""
    days = station.calendar
    present = ~np.isnan(kt)
    table = np.zeros((len(month), 31, 2 * len(kt)), np.float32)
    table[days.period, np.arange(len(station)) - days.starts[days.period]] = np.vstack(
        [np.where(present, kt, 0), present]
    ).T
    products = table.transpose(0, 2, 1) @ table[:, :, len(kt) :]
    sums, shared = products[:, : len(kt)], products[:, len(kt) + tops, bottoms]
    enough = (shared >= MIN_SHARED_DAYS) & (sums[:, bottoms, tops] > 0)
    enough &= enough.sum(axis=0) >= MIN_SHARED_MONTHS
    series = np.log(ratio(sums[:, tops, bottoms], np.where(enough, sums[:, bottoms, tops], 0)), dtype=float)
    season = monthly.season(monthly.annual_departures(series), month[0])
    flat = series - season[month]
    variance = (monthly.noise(flat, month[0]) ** 2 + MIN_NOISE**2)[month] * 30 / np.maximum(shared, 1)
    return Ratios(np.where(np.isnan(variance), np.nan, flat), variance, season)


def _on_months(station: Record, member: Record, values: Array) -> Array:
    """A member's monthly values on the station's months."""
    position = (station.calendar.months - member.calendar.months[0]).astype(int)
    return np.where((position >= 0) & (position < len(values)), values.take(position, mode="clip"), np.nan)
