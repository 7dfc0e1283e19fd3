"""Which column is global radiation, and in what unit."""

from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data import units
from sunledger.tasks.adopt import sun
from sunledger.tasks.adopt.clock import on_the_suns_time
from sunledger.tasks.adopt.findings import UnsettledError
from sunledger.tasks.adopt.lexicon import Unit, sense
from sunledger.tasks.adopt.quality import figures
from sunledger.tasks.adopt.sun import Clearness, Sky
from sunledger.tasks.adopt.tables import Field, Table
from sunledger.tasks.read.qualifiers import TILT

# The clearness of bright days or hours. A clear sky gives 0.70 to 0.80; haze, dust and altitude widen that.
CONVINCING = (0.58, 0.88)  # what a unit that is not stated must give
POSSIBLE = (0.45, 1.0)  # what a stated one must give, and what keeps a rival in the running
LEAST_WHEN_SHORT = 0.3  # a short record may have had no bright day
LEAST_TYPICAL, OVERCAST = 0.15, 0.05
ENOUGH_DAYS, ENOUGH_LOGGED_DAYS = 60, 14  # to be sure of some bright weather
SEASONS = (0.7, 1.18)  # bright winter days over bright summer days. A tilted or tracking plane gives more
LEAST_CLOUD = 0.8  # a sky whose dull days are within this share of its bright ones is a clear-sky model's
MOST_AT_NIGHT, NIGHT_OFFSET_WM2 = 0.025, 10  # as a share of the bright values, or as a thermopile's own offset
MOST_DARK_DAYS = 0.03  # sunshine is often nil, and radiation never
FEW_VALUES = 4  # a column with no more than these holds codes
SAME_SENSOR = 0.01  # two columns in a constant ratio, to this share of their mean, come from one pyranometer

_VETOES: tuple[str, ...] = (
    "not_global",
    "tilted",
    "high",
    "low",
    "outward",
    "sunshine",
    "temperature",
    "other",
    "part_of_day",
)
_VETOES += ("precipitation", "rain", "time", "day_length")
WATTS, TENTHS = Unit("W/m2"), Unit("MJ/m2", 0.1)
_USUAL = (WATTS, *map(Unit, units.ENERGY), Unit("kW/m2"), TENTHS)


@dataclass(frozen=True)
class Reading:
    field: Field
    unit: Unit
    evidence: str
    lag_h: float | None = None
    mean_over: Field | None = None


def candidates(table: Table) -> list[Field]:
    """The columns whose words allow global radiation."""

    def allowed(field: Field) -> bool:
        unit = field.sense.unit
        named = field.sense.has("radiation", "global", "insolation", "radiation_code")
        fits = unit.name in units.UNITS_OF["ghi"] if unit else named
        is_flag = field.sense.has("quality") and len(field.heading) > 2
        return fits and not is_flag and not field.sense.has(*_VETOES) and len(np.unique(figures(field))) > FEW_VALUES

    return list(filter(allowed, table.fields))


def _rank(field: Field) -> int:
    """How plainly a heading names global radiation."""
    if field.sense.has("estimated"):
        return 0
    if field.sense.has("secondary"):
        return 1
    if field.sense.has("global") or (field.sense.has("radiation") and not field.sense.unknown):
        return 3
    return 2 if field.sense.has("radiation", "insolation") else 1


def find_radiation(table: Table, sky: Sky) -> Reading | None:
    """The one column that fits the sun, among those that are most plainly named."""
    fields = candidates(table)
    for rank in sorted(set(map(_rank, fields)), reverse=True):
        readings: list[Reading] = []
        doubted = []
        for field in (field for field in fields if _rank(field) == rank):
            try:
                readings += filter(None, [_test(field, table, sky)])
            except UnsettledError as error:
                doubted.append((field, error))
        if not readings and doubted:
            raise doubted[0][1]
        if readings:
            best = max(readings, key=lambda reading: (reading.field.sense.unit is not None, reading.unit == WATTS))
            others = [reading.field for reading in readings] + [field for field, _ in doubted]
            if rivals := [field for field in others if not _same_sensor(field, best.field)]:
                cause = f'both "{best.field.title}" and "{rivals[0].title}" fit global radiation.'
                raise _unsettled(cause, best.field, best.unit, name="THE RIGHT ONE")
            _check_words(best, table)
            return best
    return None


def _unsettled(cause: str, field: Field, unit: Unit | None, too_short: bool = False, name: str = "") -> UnsettledError:
    column: dict[str, object] = {"name": name or field.heading, "unit": unit.name if unit else "UNIT"}
    if not name and field.title != field.heading:
        column = {"position": field.index + 1, "unit": column["unit"]}
    if unit and unit.scale != 1:
        column["scale"] = unit.scale
    return UnsettledError(cause, too_short, columns={"ghi": column})


def _same_sensor(one: Field, other: Field) -> bool:
    """The same column, or the same figures in another unit."""
    a, b = figures(one), figures(other)
    both = ~np.isnan(a + b)
    if one is other or not both.any() or not b[both].sum():
        return one is other
    ratio = a[both].sum() / b[both].sum()
    two_sensors = SAME_SENSOR < abs(ratio - 1) < 0.1  # no two units are this close
    return not two_sensors and bool(np.abs(a[both] - ratio * b[both]).mean() < SAME_SENSOR * np.abs(a[both]).mean())


def _check_words(reading: Reading, table: Table) -> None:
    """The sun cannot tell a model from a measurement, nor a slight tilt from none."""
    field = reading.field
    if field.sense.has("estimated"):
        cause = f'"{field.title}" seems to be an estimate. Name it only if it was measured, or add `dataset: gridded`.'
    elif TILT.search(table.remarks.lower()) and not field.sense.has("horizontal"):
        cause = f'the file speaks of a tilted plane, so "{field.title}" may not be horizontal. Name it only if it is.'
    elif _titled_otherwise(table.remarks) and not field.sense.has("global"):
        cause = f'the title is of another kind of radiation. Name "{field.title}" only if it is global.'
    else:
        return
    raise _unsettled(cause, field, reading.unit)


def _titled_otherwise(remarks: str) -> bool:
    lines = [sense(line) for line in remarks.splitlines()]
    return any(
        line.has("not_global") and (line.has("radiation") or (len(line.concepts) == 1 and not line.unknown))
        for line in lines
    )


def _test(field: Field, table: Table, sky: Sky) -> Reading | None:
    """None if the column does not behave as global radiation in any unit."""
    values, stated, lag = figures(field), field.sense.unit, None
    if not sky.daily:
        if (lag := sun.lag_h(values, sky)) is None:
            return None
        sky = on_the_suns_time(sky, lag)
        offset = NIGHT_OFFSET_WM2 * _mj(WATTS, sky) / _mj(stated, sky) if stated else 0
        if sun.at_night(values, sky) > max(offset, MOST_AT_NIGHT * np.nanquantile(values, sun.BRIGHT_QUANTILE)):
            return None
    if (raw := sun.clearness(values, sky)) is None or raw.bright <= 0:
        return None
    days = sky.days_with(values)
    long = days >= (ENOUGH_DAYS if sky.daily else ENOUGH_LOGGED_DAYS)
    if sky.daily and (over := _daylight_column(table, sky)) and stated and stated.name in units.POWER:
        found = sun.clearness(units.to_standard(values * stated.scale, stated.name, over.numbers), sky)
        if found and _possible(found, long) and not _possible(raw.times(_mj(stated, sky)), long):
            evidence = f'a mean over the seconds of "{over.title}". So read, its {found}'
            return Reading(field, stated, evidence, None, over)
    dark_days = sky.daily and (values[~np.isnan(values + sky.extraterrestrial_mj)] <= 0).mean() > MOST_DARK_DAYS
    if (dark_days and not stated and _rank(field) < 3) or (days >= ENOUGH_DAYS and raw.dull > LEAST_CLOUD * raw.bright):
        return None
    if raw.seasons is not None and not SEASONS[0] <= raw.seasons <= SEASONS[1]:
        if _rank(field) < 3 and not stated:
            return None
        cause = f'"{field.title}" does not follow the seasons as global radiation does. Check the latitude too.'
        raise _unsettled(cause, field, stated)
    if _rank(field) in (1, 2) and raw.seasons is None and not (stated and long and not field.sense.unknown):
        raise _unsettled(
            f'"{field.title}" may be global radiation, but its heading does not say so.', field, stated, True
        )

    unit = stated or _unit_by_sun(field, values, raw, sky, long)
    found = raw.times(_mj(unit, sky))
    if not _possible(found, long):
        raise _unsettled(f'"{field.title}" does not fit the sun in {unit}: its {found}.', field, None)
    basis = "as the file states" if stated else "the usual unit that fits the sun"
    return Reading(field, unit, f"{basis}. Over {days:,} days its {found}", lag)


def _mj(unit: Unit, sky: Sky) -> float:
    return float(units.to_standard(unit.scale, unit.name, sky.step_s))


def _possible(found: Clearness, long: bool) -> bool:
    return (POSSIBLE[0] if long else OVERCAST) <= found.bright <= POSSIBLE[1]


def _daylight_column(table: Table, sky: Sky) -> Field | None:
    """A column that gives the day's length in seconds."""
    return next(
        (
            field
            for field in table.having("day_length")
            if abs(np.nanmedian(field.numbers / 3600 - sky.day_length_h)) < 1
        ),
        None,
    )


def _unit_by_sun(field: Field, values: Array, raw: Clearness, sky: Sky, long: bool) -> Unit:
    whole = not (values[~np.isnan(values)] % 1).any()
    by_factor = {f"{_mj(unit, sky):.3g}": unit for unit in reversed(_USUAL) if whole or unit != TENTHS}
    readings = {unit: raw.times(_mj(unit, sky)) for unit in reversed(by_factor.values())}
    is_flux = not sky.daily and field.sense.has("irradiance") and not field.sense.has("amount")
    if is_flux and [unit for unit, found in readings.items() if CONVINCING[0] <= found.bright <= CONVINCING[1]] == [
        WATTS
    ]:
        return WATTS  # the heading outweighs a rival that is only possible
    least = POSSIBLE[0] if long else LEAST_WHEN_SHORT
    possible = [unit for unit, found in readings.items() if least <= found.bright <= POSSIBLE[1]]
    names = [str(unit) for unit in possible]
    if sky.daily and _could_be_daylight_mean(values, sky):
        names.append("W/m2 over daylight only")
    if len(names) > 1:
        raise _unsettled(f'"{field.title}" fits the sun in {" and in ".join(names)}.', field, None, not long)
    found = readings[possible[0]] if possible else None
    if not found or not CONVINCING[0] <= found.bright <= CONVINCING[1] or (long and found.typical < LEAST_TYPICAL):
        raise _unsettled(
            f'"{field.title}" states no unit, and no usual one clearly fits the sun.', field, None, not long
        )
    if not long and (sky.daily or possible[0] != WATTS or field.sense.has("amount")):  # a logger's usual unit
        raise _unsettled(f'"{field.title}" states no unit, and has too few days to tell it.', field, None, True)
    return possible[0]


def _could_be_daylight_mean(values: Array, sky: Sky) -> bool:
    """Such a mean is much like a total in langleys, unless the seasons tell them apart."""
    found = sun.clearness(units.to_standard(values, "W/m2", 3600 * sky.day_length_h), sky)
    if not found or not CONVINCING[0] <= found.bright <= CONVINCING[1]:
        return False
    return found.seasons is None or SEASONS[0] <= found.seasons <= SEASONS[1]
