"""Sunshine, rain and air temperature: which columns hold them, and in what units."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sunledger.models.arrays import Array
from sunledger.models.data import units
from sunledger.tasks.adopt.findings import UnsettledError
from sunledger.tasks.adopt.lexicon import Sense, Unit
from sunledger.tasks.adopt.quality import figures
from sunledger.tasks.adopt.radiation import ENOUGH_DAYS, Reading
from sunledger.tasks.adopt.sun import BRIGHT_QUANTILE, Sky
from sunledger.tasks.adopt.tables import Field, Table

YEAR_DAYS = 300
SUNNY_SHARE = (0.65, 1.05)  # of the day's length, on bright days
LEAST_SUNNY_SHARE = 0.2  # where the unit is stated
AIR_C = (-70, 58)
USUAL_ANOMALY_K = 14  # of a record's mean from that of its latitude and season
POSSIBLE_ANOMALY_K = {True: 19, False: 26}  # over a year, and over less
LEAST_SPREAD_K = 0.5
GAUGE_STEP_MM = (0.1, 0.5)  # the least that a gauge records. In inches it would be 0.01
IMPOSSIBLE_INCHES, IMPOSSIBLE_MM = 25, 1000  # in one day
LEAST_DRY_SHARE = 0.1
MOST_NEGATIVE = 0.005  # of amounts. More are a code of some kind, such as -1 for a trace

_NEVER = ("quality", "other", "estimated", "time", "part_of_day", "day_length")


@dataclass(frozen=True)
class Context:
    sky: Sky
    elevation_m: float
    metric: bool = False  # whether the file's rain is in millimetres


def _named(key: str, words: Sense) -> bool:
    if words.has(*_NEVER):
        return False
    extreme = words.concepts & {"high", "low"}
    if key == "sunshine":
        return words.has("sunshine", "insolation") and not extreme and not words.has("not_global")
    if key == "precip":
        return words.has("precipitation", "rain", "precipitation_code") and not extreme and not words.has("temperature")
    wanted = {"tmax": {"high"}, "tmin": {"low"}, "temperature": set()}[key]
    elsewhere = words.has("not_air", "inward", "radiation", "tilted", "not_global")
    return words.has("temperature") and extreme == wanted and not elsewhere


def find_companion(key: str, table: Table, context: Context, taken: list[Field]) -> Reading | None:
    """The one column that is named for a variable and behaves as it."""
    test: Callable[[Field, Array, Context], list[Unit]] = {"sunshine": _sunshine, "precip": _rain}.get(key, _air)
    fitting = []
    for field in table.fields:
        stated = field.sense.unit
        if not _named(key, field.sense) or any(field is other for other in taken):
            continue
        if (stated and stated.name not in units.UNITS_OF[key]) or np.isnan(values := figures(field)).all():
            continue
        if key in ("sunshine", "precip") and (values < 0).mean() > MOST_NEGATIVE:
            continue
        if (key == "sunshine" or not field.sense.unknown) and (possible := test(field, values, context)):
            fitting.append((field, possible))
    if not fitting:
        return None

    def plainness(field: Field) -> tuple[bool, ...]:
        words = field.sense
        return not words.unknown, not words.has("precipitation_code"), not words.has("numbered"), not words.has("rain")

    best = max(plainness(field) for field, _ in fitting)
    (field, possible), *rivals = [found for found in fitting if plainness(found[0]) == best]
    if rivals:
        cause = f'both "{field.title}" and "{rivals[0][0].title}" fit {key}.'
        raise UnsettledError(cause, columns={key: {"name": "THE RIGHT ONE", "unit": "UNIT"}})
    if len(possible) > 1:
        cause = f'"{field.title}" states no unit, and may be in {" or ".join(map(str, possible))}.'
        raise UnsettledError(cause, True, columns={key: {"name": field.heading, "unit": "UNIT"}})
    return Reading(
        field, possible[0], "as the file states" if field.sense.unit else "the only unit that its values fit"
    )


def _whole(values: Array) -> bool:
    return not (values[~np.isnan(values)] % 1).any()


def _sunshine(field: Field, values: Array, context: Context) -> list[Unit]:
    """The units in which bright days, or hours, are nearly all sunshine."""
    sky, stated = context.sky, field.sense.unit
    possible_h = np.maximum(sky.day_length_h, 1) if sky.daily else sky.step_s / 3600
    bright = float(np.nanquantile(values / possible_h, BRIGHT_QUANTILE))
    days = sky.days_with(values)

    def share(unit: Unit) -> float:
        return float(units.to_standard(bright * unit.scale, unit.name))

    unclear = field.sense.unknown or not field.sense.has("sunshine")
    if unclear and not stated and (days < YEAR_DAYS or not (values == 0).any()):
        return []  # "insolation" may be radiation, which is never nil
    if stated:
        least = LEAST_SUNNY_SHARE if days >= ENOUGH_DAYS else 0
        return [stated] if stated.name in units.LINEAR and least < share(stated) <= SUNNY_SHARE[1] else []
    options = [Unit("h"), Unit("min"), Unit("s"), *([Unit("h", 0.1)] if _whole(values) else [])]
    fitting = [unit for unit in options if SUNNY_SHARE[0] <= share(unit) <= SUNNY_SHARE[1]]
    in_percent = 60 < np.nanmax(values) <= 100
    if fitting and (in_percent or (sky.daily and days < ENOUGH_DAYS)):
        fitting.append(Unit("%" if in_percent else "another unit"))
    return fitting


def _rain(field: Field, values: Array, context: Context) -> list[Unit]:
    """Without a stated unit, millimetres show in the gauge's step, or in falls that no inches could be."""
    present = values[~np.isnan(values)]
    stated = field.sense.unit
    if (present == 0).mean() < LEAST_DRY_SHARE and not field.sense.has("precipitation", "rain"):
        return []  # P is pressure too
    wettest = pd.Series(values).groupby([context.sky.dates, context.sky.latitude]).sum().max()
    if stated:
        return [stated] if units.to_standard(wettest * stated.scale, stated.name) < IMPOSSIBLE_MM else []
    if wettest >= IMPOSSIBLE_MM and not _whole(values):
        return []
    if _whole(values):
        return [Unit("mm"), Unit("mm", 0.1)]
    step = present[present > 0].min(initial=np.inf)
    is_mm = wettest > IMPOSSIBLE_INCHES or (GAUGE_STEP_MM[0] <= step <= GAUGE_STEP_MM[1] and (present > 0).sum() >= 10)
    return [Unit("mm")] if is_mm else [Unit("mm"), Unit("inch")]


def _air(field: Field, values: Array, context: Context) -> list[Unit]:
    """The units in which the mean is near that of the latitude, height and season."""
    sky, stated = context.sky, field.sense.unit
    present = ~np.isnan(values)
    season = np.cos(2 * np.pi * (sky.day - 200) / 365)
    usual_c = 27 - 0.0075 * sky.latitude**2 + 0.25 * sky.latitude * season - 0.0055 * context.elevation_m
    usual_c = usual_c + (5 * field.sense.has("high") - 5 * field.sense.has("low")) * sky.daily

    def anomaly(unit: Unit) -> float:
        celsius = units.to_standard(values[present] * unit.scale, unit.name)
        low, high = np.quantile(celsius, [0.02, 0.98])
        real = AIR_C[0] < low and high < AIR_C[1] and high - low > LEAST_SPREAD_K
        return abs(float(np.median(celsius - usual_c[present]))) if real else np.inf

    if stated:
        return [stated] if np.isfinite(anomaly(stated)) else []
    options = [Unit("degC"), Unit("K"), *([] if context.metric else [Unit("degF")])]
    options += [Unit("degC", 0.1)] if _whole(values) else []
    possible = [unit for unit in options if anomaly(unit) < POSSIBLE_ANOMALY_K[sky.days_with(values) >= YEAR_DAYS]]
    return possible if any(anomaly(unit) < USUAL_ANOMALY_K for unit in possible) else []
