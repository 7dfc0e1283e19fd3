"""What a day's weather says about its sky, as inputs for a regression, in single precision."""

from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array, ratio, shift, single
from sunledger.models.data.record import Record
from sunledger.models.data.units import HUMIDITY
from sunledger.models.statistics import smoothing
from sunledger.models.sun import hargreaves

MIN_H0_MJ = 0.5  # below this, twilight and rounding make clearness meaningless


@dataclass(frozen=True)
class Inputs:
    main: list[Array]  # these are also multiplied with one another
    plain: list[Array]

    def __add__(self, other: "Inputs") -> "Inputs":
        return Inputs(self.main + other.main, self.plain + other.plain)

    def keeping_main(self, *places: int) -> "Inputs":
        """With the other main inputs made plain."""
        others = [row for n, row in enumerate(self.main) if n not in places]
        return Inputs([self.main[n] for n in places], others + self.plain)


def clearness(record: Record, ghi: Array, least_h0_mj: float = MIN_H0_MJ) -> Array:
    """Of these values on the record's days; NaN under a lower sun."""
    h0 = record.h0
    top = h0 if h0.min(initial=np.inf) >= least_h0_mj else np.where(h0 >= least_h0_mj, h0, np.nan)
    return single(ghi / top)


def trusted_clearness(record: Record) -> Array:
    return clearness(record, record.trusted("ghi"))


def temperatures(record: Record) -> Array:
    """The trusted maxima and minima, as two rows."""
    return np.array([record.trusted("tmax"), record.trusted("tmin")], np.float32)


def root_range(record: Record) -> Array:
    high, low = temperatures(record)
    return _root(high - low)


def overnight_range(record: Record) -> Array:
    """The root of the fall to the next morning's minimum; without that, of the day's own range."""
    high, low = temperatures(record)
    return _root(_or(high - shift(low, -1), high - low))


def sunshine_fraction(record: Record) -> Array:
    return np.minimum(ratio(record.trusted("sunshine"), record.day_length), 1).astype(np.float32)


def temperature(record: Record, normals: Array) -> Inputs:
    """A clear day is warm, and the night after it cold, so the next morning's minimum counts as well."""
    extremes = temperatures(record)
    (high, low), (warmth, night_warmth) = extremes, smoothing.anomaly(extremes, record.calendar, normals)
    today = _root(high - low)
    main = [
        today,
        _root(_or(high - shift(low, -1), high - low)),
        _or(shift(today, 1), today),
        _or(shift(today, -1), today),
        warmth,
        high - shift(high, 1),
        shift(high, -1) - high,
    ]
    plain = [*smoothing.running_means(today, 7, 45), shift(today, 2), shift(today, -2)]
    return Inputs(main, [*plain, *smoothing.running_means(night_warmth, 7)])


def rain(record: Record, normals: Array) -> Inputs:
    """Gauges are read in the morning, so a day's rain may be written on either side of it."""
    depth = np.log(1 + record.trusted("precip"), dtype=np.float32)
    wet = np.sign(depth)
    main = [depth, wet, shift(depth, 1), shift(depth, -1)]
    return Inputs(main, [shift(wet, 1), shift(wet, -1), *smoothing.running_means(depth, 7)])


def sunshine(record: Record, normals: Array) -> Inputs:
    """Angström and Prescott's fraction of the possible, with the curve that it has near zero."""
    fraction = sunshine_fraction(record)
    return Inputs([fraction, np.sqrt(fraction)], [np.sign(fraction), shift(fraction, 1), shift(fraction, -1)])


LOCAL = {"temperature": temperature, "rain": rain, "sunshine": sunshine}  # `normals` are those of `temperatures`
REFINING = ("humidity", "cloud")  # evidence that corrects the estimate from all the rest


def humidities(record: Record) -> Array:
    """The trusted means, minima and maxima, as three rows."""
    return np.array([record.trusted(name) for name in HUMIDITY], np.float32)


def humidity(record: Record, normals: Array) -> Inputs:
    """`normals` are those of `humidities`. Where a day lacks one of the three, another's anomaly stands in for it."""
    values = humidities(record)
    anomalies = smoothing.anomaly(values, record.calendar, normals)
    anomalies = _or(anomalies, _or(anomalies[0], _or(anomalies[1], anomalies[2])))
    mean, least, greatest = anomalies
    rise, ahead = (_or(least - shift(least, days), np.zeros_like(least)) for days in (1, -1))
    night_after = _or(shift(greatest, -1), greatest)
    usual = smoothing.through_the_year(_or(normals[1], _or(normals[0], normals[2])), record.calendar.day)
    dryness = single(_root(100 - usual - least))  # the last few per cent before saturation count for most
    return Inputs([dryness, mean, greatest, rise, ahead], [least, night_after, *smoothing.running_means(least, 7, 45)])


def cloud(record: Record) -> Inputs:
    """Radiation falls with about the cube of cover (Kasten and Czeplak 1980)."""
    cover = single(record.trusted("cloud") / 100)
    return Inputs([cover, cover**3], [shift(cover, 1), shift(cover, -1), *smoothing.running_means(cover, 45)])


def design(inputs: Array, main_count: int, seasons: Array, finesse: float, detailed: bool) -> Array:
    """A constant, the seasons and every input; then some, or all, of the main inputs' bends and products.

    `inputs` are standardised, the main ones first, and `seasons` are the calendar's harmonics.
    The bends and products are scaled by `finesse`, below 1, so that a ridge shrinks them harder than the rest.
    """
    main = inputs[:main_count]
    fine = main * np.float32(finesse)
    plain: list[Array] = [
        np.ones((1, inputs.shape[1]), np.float32),
        seasons[2:] * min(3 * finesse, 1),
        seasons[:2],
        inputs,
    ]
    if not detailed:
        return np.concatenate([*plain, fine * main[:1], fine * seasons[0]])
    plain += [np.abs(fine), fine * main * main / 3, fine * seasons[2], fine * seasons[3]]
    at, factors = sum(map(len, plain)), np.concatenate([seasons[:2], main])
    rows = np.empty((at + sum(range(3, len(factors) + 1)), inputs.shape[1]), np.float32)
    np.concatenate(plain, out=rows[:at])
    for n, row in enumerate(fine, 3):
        np.multiply(factors[:n], row, out=rows[at : at + n])
        at += n
    return rows


def published_estimate(record: Record) -> Array:
    """The published model, bounded by H0. Polar night needs no temperatures."""
    station = record.station
    k = hargreaves.published_k(station.coastal)
    estimate = hargreaves.annandale(record.h0, record.tmax - record.tmin, record.elevation_m, k)
    return np.where(record.h0 > 0, np.minimum(estimate, record.h0), 0)


def _root(spread: Array) -> Array:
    return np.asarray(np.sqrt(np.maximum(spread, 0)))


def _or(values: Array, fallback: Array) -> Array:
    return np.where(np.isnan(values), fallback, values)
