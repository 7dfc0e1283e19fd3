"""Summing a logger's samples by local day, and judging how much of each day they cover."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from itertools import pairwise

import numpy as np

from sunledger.models.arrays import Array, day_of_year, first_of_each, ratio
from sunledger.models.data import units
from sunledger.models.samples.grid import noon_s
from sunledger.models.sun import geometry
from sunledger.tasks.convert import daylight
from sunledger.tasks.convert.entries import Entries, Origin, join, plain_entries
from sunledger.tasks.convert.samples import BEFORE_STAMP, Samples, interval_label, middles

DAY = units.DAY_SECONDS
DAY_SHARE = {"tmax": 0.9, "tmin": 0.9, "precip": 0.999}  # of the 24 hours; the others go by the daylight
DAY_SHARE |= dict.fromkeys(units.SHARES, 0.9)
LEAST_DAY_SHARE, MOST_UNSEEN_S = 0.7, 3600  # enough for a temperature, if no more is lost of the hours that set it
WARMEST_S = (0, 5 * 3600)  # after solar noon
COLDEST_S = (-3 * 3600, 3600)  # after sunrise
NEGLIGIBLE = 1e-4  # of a day's energy: less than the rounding of a daily total
SUNSHINE_SLACK = 1e-3  # of a day's energy: the quarter of an hour at dawn or dusk, when no recorder burns
TWILIGHT = 0.01  # of a day's energy: the last half hour, which a table of daylight rows leaves out as dark
OWN_NOON_H = (0.5, 1.0)  # a peak further than this from noon moves the daylight: with a guessed zone, a stated one
ENOUGH_FOR_PEAK = 0.75  # of the length of daylight: a day with fewer samples says nothing of the clock
DARK_SHARE = 0.25  # of a day's brightest sample: a stretch that ends brighter was cut off in daylight
BATCH_ROWS = 2**17  # working arrays of this length stay in the processor's cache
_BIN_S = 300
_PHASES = np.exp(2j * np.pi * (np.arange(DAY // _BIN_S) + 0.5) * _BIN_S / DAY)


@dataclass
class Days:
    entries: Entries  # every day that has rows
    whole: Array
    late_h: float = 0.0  # of the radiation's peak after solar noon


@dataclass
class _Sums:
    """Figures for each day. `stretches` has a column for each unbroken run of samples: its day, begin and end."""

    entries: Entries
    seconds: Array
    count: Array
    blanks: Array
    phase: Array
    decisive_s: Array  # measured in the hours that set an extreme temperature, less their length
    cut_off: Array  # whether the samples break off while it is bright
    stretches: Array


def day_totals(variable: str, samples: Samples, length: Array, origin: Origin, mending: bool) -> Days:
    batches = [_sum(variable, samples[at], length[at], origin) for at in _batches(samples, length, origin)]
    figures = (np.concatenate([getattr(batch, f.name) for batch in batches], axis=-1) for f in fields(_Sums)[1:])
    sums = _Sums(join([batch.entries for batch in batches]), *figures)
    if variable in DAY_SHARE:
        days = Days(sums.entries, sums.seconds >= DAY_SHARE[variable] * DAY)
        if mending and variable in ("tmax", "tmin"):
            days.whole |= (sums.seconds >= LEAST_DAY_SHARE * DAY) & (sums.decisive_s >= -MOST_UNSEEN_S)
    else:
        days = _by_daylight(variable, sums, origin)
    days.whole &= sums.count > 1
    days.entries.raw = ratio(days.entries.value, origin.series.scale)
    return days


def _batches(samples: Samples, length: Array, origin: Origin) -> Iterator[slice]:
    """Slices that end where a day does."""
    date = middles(samples, length, origin)
    date //= DAY
    cuts = np.unique(np.searchsorted(np.maximum.accumulate(date, out=date), date[::BATCH_ROWS]))
    return (slice(begin, end) for begin, end in pairwise([*cuts, len(date)]))


def _sum(variable: str, samples: Samples, length: Array, origin: Origin) -> _Sums:
    middle = middles(samples, length, origin)
    date = np.maximum.accumulate(middle // DAY)
    new_day = first_of_each(date)
    firsts = np.flatnonzero(new_day)
    present = ~np.isnan(samples.value)

    def total(values: Array) -> Array:
        return np.add.reduceat(np.where(present, values, 0), firsts)

    amount = samples.value * length / DAY if origin.series.unit in units.POWER else samples.value
    dates, decisive_s = date[firsts].astype("M8[D]"), np.empty(0)
    if variable in ("tmax", "tmin"):
        value = (np.fmax if variable == "tmax" else np.fmin).reduceat(samples.value, firsts)
        opening, span = _decisive_hours(variable, origin, dates)
        since = (middle - np.repeat(opening, np.diff(firsts, append=len(date)))) % DAY
        decisive_s = total(length * (since < span)) - span
    elif variable in ("rh_max", "rh_min"):
        value = (np.fmax if variable == "rh_max" else np.fmin).reduceat(samples.value, firsts)
    elif variable in units.SHARES:
        value = ratio(total(amount * length), total(length))
    else:
        value = total(amount)
    phase, cut_off, stretches = np.empty(0), np.empty(0, bool), np.empty((3, 0), int)
    if variable not in DAY_SHARE:
        phase = total(amount * _PHASES[middle % DAY // _BIN_S])
        begin = samples.stamp - length * BEFORE_STAMP[interval_label(origin)] // 2
        end = begin + length
        joined = present[1:] & present[:-1] & ~new_day[1:] & (begin[1:] <= end[:-1])
        opens, closes = present & np.append(True, ~joined), present & np.append(~joined, True)
        brightest = np.fmax.reduceat(samples.value, firsts)
        cut_off = np.fmax.reduceat(np.where(opens | closes, samples.value, 0), firsts) > DARK_SHARE * brightest
        stretches = np.array([date[opens], begin[opens], end[closes]])
    entries = plain_entries(dates, value, value, samples.line[firsts], samples.origin[firsts])
    blanks = np.add.reduceat(~present, firsts)
    return _Sums(entries, total(length), total(length > 0), blanks, phase, decisive_s, cut_off, stretches)


def _decisive_hours(variable: str, origin: Origin, dates: Array) -> tuple[Array, int]:
    """When each day's warmest or coldest hours begin, in seconds after midnight, and how long they last."""
    station = origin.piece.station
    begin, end = WARMEST_S if variable == "tmax" else COLDEST_S
    latitude = station.on(dates).latitude
    before_noon_s = 0 if variable == "tmax" else geometry.day_length_h(latitude, day_of_year(dates)) * 1800
    return (noon_s(station, dates) - before_noon_s + begin).astype(int), end - begin


def _by_daylight(variable: str, sums: _Sums, origin: Origin) -> Days:
    """A day is whole if its gaps hold little of the sun's energy. They then take the clearness of the rest."""
    station, entries, seconds, dates = origin.piece.station, sums.entries, sums.seconds, sums.entries.time
    noon = noon_s(station, dates)
    day_length_s = geometry.day_length_h(station.on(dates).latitude, day_of_year(dates)) * 3600
    telling = (day_length_s > 0) & (seconds >= ENOUGH_FOR_PEAK * day_length_s)
    late_h = float(np.angle((sums.phase * np.exp(-2j * np.pi * noon / DAY))[telling].sum()) * 12 / np.pi)

    day, begin, end = sums.stretches
    at = np.searchsorted(dates, day.astype("M8[D]"))
    # Days that were cut off have a false peak, and following it would make them look whole.
    uncut = telling & (~sums.cut_off | (seconds >= DAY))
    moved = abs(late_h) > OWN_NOON_H[station.utc_offset is not None] and 2 * uncut.sum() > telling.sum()
    peak = day * DAY + noon[at] + (late_h * 3600 if moved else 0)
    latitude = station.on(dates[at]).latitude
    covered = np.bincount(at, daylight.sun_share(latitude, dates[at], begin - peak, end - peak), len(dates))
    lacking = np.where(day_length_s > 0, 1 - covered, seconds < DAY / 2)
    in_one_stretch = (np.bincount(at, minlength=len(dates)) == 1) & (sums.blanks == 0)
    has_no_nights = len(dates) > 1 and np.median(seconds - day_length_s) < 2 * 3600 and seconds.max() < DAY
    lacking[has_no_nights & in_one_stretch & (lacking < min(TWILIGHT, origin.piece.source.bridge_share))] = 0
    if variable == "sunshine":
        return Days(entries, lacking < SUNSHINE_SLACK, late_h)
    bridged = np.where((lacking >= NEGLIGIBLE) & (lacking < origin.piece.source.bridge_share), lacking, np.nan)
    entries = replace(entries, value=entries.value / (1 - np.nan_to_num(bridged)), bridged=bridged)
    return Days(entries, (lacking < NEGLIGIBLE) | ~np.isnan(bridged), late_h)
