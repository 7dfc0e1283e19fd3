"""Sub-daily samples to whole local days. A day with part of its daylight missing gives no total."""

from collections.abc import Sequence

import numpy as np

from sunledger.models.arrays import Array, day_of_year, first_of_each, group_quantiles, ratio
from sunledger.models.data import units
from sunledger.models.data.parsed import Problem
from sunledger.models.sun import geometry
from sunledger.tasks.convert.entries import Entries, Origin, by_precedence, entries_of, join

DAY = units.DAY_SECONDS
BEFORE_STAMP = {"start": 0.0, "middle": 0.5, "end": 1.0}  # how much of an interval precedes its label
SAMPLE_RANGE_WM2 = (-50, 2000)  # a little below zero at night is normal, and counts as zero
DAY_SHARE = {"tmax": 0.9, "tmin": 0.9, "precip": 0.999}  # of the 24 hours; the others need all the daylight
CLOCK_SLACK_H = 3


def logger_days(variable: str, members: list[int], origins: Sequence[Origin], problems: list[Problem]) -> Entries:
    """Whole days from series of one kind: each file's own, then those that only several files make together."""
    samples = [_samples(origins[n], n, problems) for n in members]
    own = [_days(variable, by_precedence(part, origins), origins, problems) for part in samples]
    days = join([totals[whole] for totals, whole in own])
    totals, whole = own[0] if len(own) == 1 else _days(variable, by_precedence(join(samples), origins), origins, [])
    lacking = ~np.isin(totals.time, days.time)
    if variable in units.RADIATION:
        partial = totals[lacking & ~whole]
        problems += [
            origins[origin].problem("warning", line, f"{day} lacks part of its daylight, so it gives no daily total.")
            for day, line, origin in zip(partial.time, partial.line, partial.origin, strict=True)
        ]
    return join([days, totals[lacking & whole]])


def _samples(origin: Origin, index: int, problems: list[Problem]) -> Entries:
    """A series on the station's clock, with impossible irradiances blanked."""
    series, piece = origin.series, origin.piece
    samples = entries_of(series, index)
    clock = piece.source.utc_offset if series.utc_offset is None else series.utc_offset
    if clock is not None:
        samples.time = samples.time + np.timedelta64(round((piece.station.zone - clock) * 3600), "s")
    if series.variable in ("ghi", "dhi"):
        step = np.median(np.diff(np.unique(samples.time)).astype(float))
        watts = units.to_standard(samples.value, series.unit, step) * 1e6 / step
        wild = (watts < SAMPLE_RANGE_WM2[0]) | (watts > SAMPLE_RANGE_WM2[1])
        if wild.any():
            message = (
                f"{wild.sum():,} samples, from this one on, are outside {SAMPLE_RANGE_WM2} W/m² and count as missing."
            )
            problems.append(origin.problem("warning", samples.line[wild][0], f"{message} Check the unit and sensor."))
        samples.value = np.where(wild, np.nan, np.maximum(samples.value, 0))
    return samples


def _days(variable: str, samples: Entries, origins: Sequence[Origin], problems: list[Problem]) -> tuple[Entries, Array]:
    """Every day that has samples, and which of them are whole."""
    samples = samples[first_of_each(samples.time)]
    origin = origins[samples.origin[0]]
    is_mean = origin.series.unit in units.POWER
    stamp = samples.time.astype(np.int64)
    step = _steps(stamp, per_day=is_mean or variable in ("tmax", "tmin"))
    start = stamp - step * BEFORE_STAMP[origin.piece.source.interval_label or "end"]
    date = np.maximum.accumulate((start + step / 2) // DAY).astype(int)
    firsts = np.flatnonzero(first_of_each(date))
    group = np.cumsum(first_of_each(date)) - 1
    dates = date[firsts].astype("M8[D]")
    present = ~np.isnan(samples.value)

    def total(values: Array) -> Array:
        return np.add.reduceat(np.where(present, values, 0), firsts)

    noon, half = _daylight(origin, dates)
    if variable in DAY_SHARE:
        whole = total(step) >= DAY_SHARE[variable] * DAY
    else:
        dawn, dusk = np.where(half < DAY / 2, np.clip([noon - half, noon + half], 0, DAY), [[0], [DAY]])
        begin = start - date * DAY
        covered = total(np.clip(np.minimum(begin + step, dusk[group]) - np.maximum(begin, dawn[group]), 0, None))
        whole = (np.abs(covered - (dusk - dawn)) < step[firsts] / 2) & ((half > 0) | (total(step) >= DAY / 2))

    if variable in ("tmax", "tmin"):
        value = (np.fmax if variable == "tmax" else np.fmin).reduceat(samples.value, firsts)
    else:
        value = total(samples.value * step) / DAY if is_mean else total(samples.value)
    if variable in units.RADIATION:
        angle = 2 * np.pi * (start + step / 2 - date * DAY - noon[group]) / DAY
        late = np.angle(total(samples.value * np.exp(1j * angle))[whole].sum()) * 12 / np.pi
        if abs(late) > CLOCK_SLACK_H:
            message = f"radiation peaks {late:+.0f} h from solar noon, so days may be cut in the wrong place."
            remedy = "If the logger keeps UTC, set `utc_offset: 0` in its `sources` entry."
            problems.append(origin.problem("warning", samples.line[0], f"{message} {remedy}"))
    raw = ratio(value, origin.series.scale)
    return Entries(dates, raw, value, samples.line[firsts], samples.origin[firsts]), whole


def _steps(stamp: Array, per_day: bool) -> Array:
    """Each sample's length. A mean may change its interval between days; a sum that seems to has lost samples."""
    gaps = np.diff(stamp).astype(float)
    usual = np.median(gaps) if len(gaps) else 1.0
    if not per_day or not len(gaps):
        return np.full(len(stamp), usual)
    group = np.unique((stamp - 1) // DAY, return_inverse=True)[1]
    daily = group_quantiles(group[1:], gaps, group[-1] + 1, [0.5])[0][group]
    return np.where(daily <= 3600, daily, usual)


def _daylight(origin: Origin, dates: Array) -> tuple[Array, Array]:
    """Solar noon on the station's clock and half the daylight, in seconds; wider where the zone is only a guess."""
    station, day = origin.piece.station, day_of_year(dates)
    ahead = (station.zone - station.longitude / 15 + 12) % 24 - 12
    half = geometry.day_length_h(station.latitude, day) / 2
    margin = 0.25 if station.utc_offset is not None else 0.5  # the equation of time reaches a quarter of an hour
    return np.full(len(dates), (12 + ahead) * 3600), np.where(half > 0, half + margin, 0) * 3600
