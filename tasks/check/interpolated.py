"""Days that someone filled with a straight line between two readings."""

from itertools import pairwise

import numpy as np

from sunledger.models.arrays import Array, quantiles
from sunledger.models.data.record import Record, finding
from sunledger.models.statistics import sequences

DOUBT_ODDS = 3e6  # thirty years have ten thousand places for a line to start by chance
FIRM_ODDS = 1e9
LEAST_DAYS = 2  # between the ends
REACH_DAYS = 20  # either side of a line, for the weather that it is set against
CLEAR_SHARE = 0.9  # of the clearest of those days
CLEAR_SLOPE_MJ = 0.5  # a day: a clear spell changes no faster
CLEAR_BEND_MJ = 0.2  # and may bend as little as this
MIN_H0_MJ = 2.0


def straight_lines(record: Record) -> Record:
    """The days inside a line that is too straight for chance are suspect. Beyond doubt, they are also left to fill."""
    values = np.where(record.sampled | (record.h0 < MIN_H0_MJ), np.nan, record.observed)
    if len(values) < LEAST_DAYS + 2:
        return record
    step = _rounding(values, record.calendar.dates)
    bend = np.abs(np.pad(np.diff(values, 2), 1, constant_values=np.nan))
    straight = bend < 1.5 * step  # rounding bends a line by one step at most
    length, place = sequences.run_lengths(straight)
    starts = np.flatnonzero(straight & (place == 0) & (length >= LEAST_DAYS))
    # Most runs are too short for their rounding, however wild the weather.
    starts = starts[length[starts] * np.log(np.nanmax(bend, initial=1) / step[starts]) > np.log(DOUBT_ODDS)]
    evidence = np.zeros(len(record))
    for start in starts:
        days = _straightest(values, start, start + length[start], step[start])
        evidence[days] = _surprise(values, bend, record.h0, days, step[start])
    noted = record.noting(finding("interpolated", evidence > np.log(DOUBT_ODDS), False, record.ghi, np.nan, np.nan))
    return noted.without(np.flatnonzero((evidence > np.log(FIRM_ODDS)) & ~record.ruled("accept", "set")))


def _rounding(values: Array, dates: Array) -> Array:
    """The step in which each day's year is written, whatever its unit was."""
    step = np.full(len(values), np.nan)
    edges = np.searchsorted(dates, np.arange(dates[0].astype("M8[Y]"), dates[-1].astype("M8[Y]") + 2))
    for start, stop in pairwise(edges):
        gaps = np.diff(np.sort(values[start:stop]))
        if len(gaps := gaps[gaps > 1e-5]):
            step[start:stop] = quantiles(gaps, [0.1])[0]
    return step


def _straightest(values: Array, start: int, stop: int, step: float) -> slice:
    """The longest part of a run that keeps to the line between its neighbours: small bends can add up to a curve."""
    if stop - start < LEAST_DAYS:
        return slice(start, start)
    line = np.linspace(values[start - 1], values[stop], stop - start + 2)[1:-1]
    miss = np.abs(values[start:stop] - line)
    if miss.max() <= 1.01 * step:
        return slice(start, stop)
    corner = start + int(miss.argmax())
    parts = _straightest(values, start, corner, step), _straightest(values, corner + 1, stop, step)
    return max(parts, key=lambda days: days.stop - days.start)


def _surprise(values: Array, bend: Array, h0: Array, days: slice, step: float) -> float:
    """Minus the log of the chance that the weather of the time draws such a line. A level one is `stuck`."""
    count, rise = days.stop - days.start, abs(values[days.stop] - values[days.start - 1])
    around = slice(max(days.start - REACH_DAYS, 0), days.stop + REACH_DAYS)
    bends = np.append(bend[around.start : days.start], bend[days.stop : around.stop])
    bends = bends[~np.isnan(bends)]
    if not count or rise < 1.5 * step or not len(bends):
        return 0
    level = values[days].mean()
    usual = min(quantiles(bends, [0.5])[0], level)  # dull days cannot differ by much
    is_clear = level / h0[days].mean() > CLEAR_SHARE * np.nanmax(values[around] / np.maximum(h0[around], MIN_H0_MJ))
    if is_clear and rise < CLEAR_SLOPE_MJ * (count + 1):
        usual = min(usual, CLEAR_BEND_MJ)
    return float(count * np.log(max(usual / step, 1)))
