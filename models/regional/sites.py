"""A place and its measured neighbours on the same days: their clearness, their weather, and how near they are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sunledger.models.arrays import Array, ratio, shift
from sunledger.models.data.record import Record
from sunledger.models.evidence import MIN_H0_MJ, features
from sunledger.models.statistics import smoothing
from sunledger.models.sun import geometry

MIN_DAYS = 60  # of a kind of evidence, for a site to count as having it
MIN_KM = 3.0  # nearer than this, a sensor's own noise is what matters
KM_PER_M = 0.05  # a difference in height parts two skies as this much distance does
WEATHER_KM = 250.0  # over which the correlation of daily clearness falls to 1/e
NUGGET = 0.03  # the share of its variance that even the nearest neighbour lacks
DIRECT = ("sunshine", "satellite")  # these tell the sky's level as well as its changes, so no day may lack them


@dataclass(frozen=True)
class Site:
    kt: Array  # mended readings only: a fill never feeds another
    weather: dict[str, Array]  # by kind of evidence, shaped (input, day)
    height_km: float  # above the gauges' mean
    sun: Array  # the sine of the sun's height at noon, less its mean over the year
    wetness: Array  # the season's usual log(1 + rain in mm), mean humidity and least humidity, above the gauges' mean

    def telling(self, kinds: Sequence[str]) -> Array:
        """The days that have weather of these kinds. Rain alone is no better than the season."""
        rows = [self.weather[name][0] for name in kinds if name != "rain"]
        return np.asarray(~np.isnan(np.reshape(rows, (len(rows), len(self.kt)))).all(axis=0))

    def has(self, kind: str) -> bool:
        return bool(np.count_nonzero(~np.isnan(self.weather[kind][0])) >= MIN_DAYS)


def laid_out(place: Record, neighbours: Sequence[Record]) -> tuple[list[Site], Array]:
    """The place, then the neighbours that measured on enough of its days; and the kilometres between them."""
    gauges = [one for one in neighbours if np.count_nonzero(place.borrow(one, one.trusted("ghi")) > 0) >= MIN_DAYS]
    known = [one.station.elevation_m for one in gauges if one.station.elevation_m is not None]
    records = [place, *gauges]
    heights = np.array([one.station.elevation_m for one in records], float) - (np.mean(known) if known else np.nan)
    everyone = [_site(place, one, km) for one, km in zip(records, np.nan_to_num(heights / 1000).tolist(), strict=True)]
    wetness = blend(np.array([one.wetness for one in everyone]), np.arange(len(everyone)) > 0)  # of the gauges
    return [replace(one, wetness=one.wetness - wetness) for one in everyone], _separations(records)


def _site(place: Record, record: Record, height_km: float) -> Site:
    """`record` on the days of `place`. Temperatures, rain and humidity are anomalies from the site's own seasons."""
    days, h0 = record.calendar, np.where(record.h0 >= MIN_H0_MJ, record.h0, 0)
    kt, root, depth = ratio(record.trusted("ghi"), h0), features.root_range(record), np.log1p(record.trusted("precip"))
    high, fraction = record.trusted("tmax"), features.sunshine_fraction(record)
    humid = features.humidities(record) / 100
    moist = features.humidity(record, days.monthly_means(100 * humid)).main
    heat = [
        root,
        features.overnight_range(record),
        high / 4,
        (high - shift(high, 1)) / 4,
        shift(root, 1),
        shift(root, -1),
    ]
    weather = {
        "temperature": smoothing.anomaly(np.array(heat), days),
        "rain": smoothing.anomaly(np.array([depth, np.sign(depth), shift(depth, -1)]), days),
        "sunshine": np.array([fraction, np.sqrt(fraction)]),
        "satellite": ratio(record.satellite, h0)[None],
        "humidity": np.array(moist) / 25,
    }
    laid = {name: np.array([place.borrow(record, row) for row in rows], np.float32) for name, rows in weather.items()}
    noon = np.maximum(np.cos(np.radians(record.station.latitude) - geometry.declination(np.arange(367))), 0)
    sun = (noon - noon.mean()).astype(np.float32).take(place.calendar.day)
    read_rain = depth if (depth > 0).any() else depth * np.nan  # only zeros: nobody read it
    normals = days.monthly_means(np.array([read_rain, *humid[:2]]))
    unknown = np.isnan(normals).take(place.calendar.month - 1, axis=1)
    wetness = np.where(unknown, np.nan, [smoothing.through_the_year(row, place.calendar.day) for row in normals])
    return Site(place.borrow(record, kt).astype(np.float32), laid, height_km, sun, wetness)


def _separations(records: Sequence[Record]) -> Array:
    """Kilometres between each pair, with height counted in where both are known."""
    north, east = np.array([(one.station.latitude, one.station.longitude) for one in records]).T
    height = np.array([one.station.elevation_m for one in records], float)
    away = geometry.distance_km(north[:, None], east[:, None], north, east)
    return np.asarray(np.hypot(np.hypot(away, MIN_KM), KM_PER_M * np.nan_to_num(height[:, None] - height)))


def kriging(apart: Array, target: int, donors: list[int]) -> tuple[Array, float]:
    """Ordinary kriging's weights, kept positive so that any donor may be absent; and the error's relative size."""
    among = np.exp(-apart[np.ix_(donors, donors)] / WEATHER_KM) + NUGGET * np.eye(len(donors))
    towards = np.exp(-apart[target, donors] / WEATHER_KM)
    simple, level = np.linalg.solve(among, np.column_stack([towards, np.ones(len(donors))])).T
    weights = np.maximum(simple + level * (1 - simple.sum()) / level.sum(), 0)
    near = apart[target, donors] ** -2
    weights = 0.85 * weights / weights.sum() + 0.15 * near / near.sum()
    return weights, float(np.sqrt(1 + NUGGET - 2 * weights @ towards + weights @ among @ weights))


def blend(values: Array, weights: Array) -> Array:
    """The weighted mean, over the first axis, of whichever values are present."""
    weights = weights.reshape(-1, *[1] * (values.ndim - 1)).astype(np.float32)
    absent = np.isnan(values)
    return ratio((np.where(absent, 0, values) * weights).sum(axis=0), (~absent * weights).sum(axis=0))
