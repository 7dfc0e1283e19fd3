"""What a day's temperatures, rain and sunshine say about its sky, as inputs for a regression."""

import numpy as np

from sunledger.models.arrays import Array, ratio, shift
from sunledger.models.data.record import Record
from sunledger.models.statistics import smoothing
from sunledger.models.sun import hargreaves

Group = tuple[Array, Array]  # inputs that are multiplied with one another, and inputs that enter plainly


def root_range(record: Record) -> Array:
    spread = record.trusted("tmax") - record.trusted("tmin")
    return np.asarray(np.sqrt(np.maximum(spread, 0)))


def overnight_range(record: Record) -> Array:
    """The root of the fall to the next morning's minimum; without that, of the day's own range."""
    high, low = record.trusted("tmax"), record.trusted("tmin")
    return np.asarray(np.sqrt(np.maximum(_or(high - shift(low, -1), high - low), 0)))


def sunshine_fraction(record: Record) -> Array:
    return np.minimum(ratio(record.trusted("sunshine"), record.day_length), 1)


def temperature(record: Record) -> Group:
    """A clear day is warm, and the night after it cold, so the next morning's minimum counts as well."""
    days = record.calendar
    high, low = record.trusted("tmax"), record.trusted("tmin")
    today = np.sqrt(np.maximum(high - low, 0))
    main = [
        today,
        overnight_range(record),
        _or(shift(today, 1), today),
        _or(shift(today, -1), today),
        smoothing.anomaly(high, days),
        high - shift(high, 1),
        shift(high, -1) - high,
    ]
    plain = [smoothing.running_mean(today, 7), smoothing.running_mean(today, 45), shift(today, 2), shift(today, -2)]
    plain.append(smoothing.running_mean(smoothing.anomaly(low, days), 7))
    return standard(main), standard(plain)


def rain(record: Record) -> Group:
    """Gauges are read in the morning, so a day's rain may be written on either side of it."""
    depth = np.log1p(record.trusted("precip"))
    wet = np.sign(depth)
    main = [depth, wet, shift(depth, 1), shift(depth, -1)]
    return standard(main), standard([shift(wet, 1), shift(wet, -1), smoothing.running_mean(depth, 7)])


def sunshine(record: Record) -> Group:
    """Angström and Prescott's fraction of the possible, with the curve that it has near zero."""
    fraction = sunshine_fraction(record)
    return standard([fraction, np.sqrt(fraction)]), standard(
        [np.sign(fraction), shift(fraction, 1), shift(fraction, -1)]
    )


def design(groups: list[Group], day: Array, finesse: float, detailed: bool) -> Array:
    """A constant, the seasons and every input; then some, or all, of the main inputs' bends and products.

    Those are scaled by `finesse`, below 1, so that a ridge shrinks them harder than the rest.
    """
    seasons = smoothing.harmonics(day, 3)
    main = np.vstack([seasons[:2], *(group[0] for group in groups)])
    inputs = main[2:]
    fine = inputs * np.float32(finesse)
    plain: list[Array] = [
        np.ones((1, len(day)), np.float32),
        seasons[2:] * min(3 * finesse, 1),
        main,
        *(group[1] for group in groups),
    ]
    if not detailed:
        return np.vstack([*plain, fine * inputs[:1], fine * seasons[0]])
    plain += [np.abs(fine), fine * inputs * inputs / 3, fine * seasons[2], fine * seasons[3]]
    at = sum(map(len, plain))
    rows = np.empty((at + sum(range(3, len(main) + 1)), len(day)), np.float32)
    np.concatenate(plain, out=rows[:at])
    for n, row in enumerate(fine, 3):
        np.multiply(main[:n], row, out=rows[at : at + n])
        at += n
    return rows


def standard(rows: list[Array]) -> Array:
    """Each row to mean 0 and spread 1, with missing values at the mean and extremes drawn in."""
    values = np.array(rows, np.float32)
    absent = np.flatnonzero(np.isnan(values))
    counts = np.maximum(values.shape[1] - np.bincount(absent // values.shape[1], minlength=len(values)), 1)
    values.put(absent, 0)
    values -= (values.sum(axis=1) / counts).astype(np.float32)[:, None]
    values.put(absent, 0)
    values *= (1 / (np.sqrt(np.vecdot(values, values) / counts) + 1e-4)).astype(np.float32)[:, None]
    return np.asarray(values.clip(-3.5, 3.5, out=values))


def _or(values: Array, fallback: Array) -> Array:
    return np.where(np.isnan(values), fallback, values)


LOCAL = {"temperature": temperature, "rain": rain, "sunshine": sunshine}
VARIABLES = {"temperature": ("tmax", "tmin"), "rain": ("precip",), "sunshine": ("sunshine",)}  # that each reads


def published_estimate(record: Record) -> Array:
    """The published model, bounded by H0. Polar night needs no temperatures."""
    station = record.station
    k = hargreaves.published_k(station.coastal)
    estimate = hargreaves.annandale(record.h0, record.tmax - record.tmin, station.elevation_m or 0, k)
    return np.where(record.h0 > 0, np.minimum(estimate, record.h0), 0)
