"""Questioning a station as a whole, for the mistakes that spoil every day at once.

Each question returns one plain sentence with the likely cause and its remedy, or None. Nothing is changed.
"""

from collections import Counter
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from sunledger.models.arrays import Array, day_of_year, make_dates, quantiles, ratio, single, split_dates
from sunledger.models.config import Station
from sunledger.models.data.calendar import calendar
from sunledger.models.data.flags import FLAGS, OF_SAMPLES
from sunledger.models.data.parsed import Problem, Site
from sunledger.models.data.record import Record
from sunledger.models.data.stages import Checked, Converted
from sunledger.models.statistics import smoothing
from sunledger.models.sun import geometry

MIN_DAYS = 20  # fewer readings say nothing of a whole station
BRIGHT_QUANTILE = 0.95
SOUND_BRIGHT_KT = (0.55, 0.85)  # of a sound year's bright days, from the humid tropics to high deserts
MIN_BRIGHT_KT_YEAR, MIN_BRIGHT_KT_SEASON = 0.45, 0.27  # one season may be dull throughout; a year is not
MAX_BRIGHT_KT = 0.97
YEAR_DAYS = 300
MIN_H0_MJ = 5.0  # a lower sun says little of units
MIN_MONTHS, MIN_MONTH_DAYS = 6, 15
LATITUDE_MISFIT = 0.22  # scatter of the months' bright days, as a logarithm; a monsoon gives up to 0.15
LATITUDE_GAIN = 0.4  # another latitude must cut that scatter to this share
MIN_LATITUDE_GAP = 10  # degrees: cloudy seasons can mimic less
SWAP_GAIN = 0.6  # of the squared departures from the season, left once day and month are exchanged
MAX_SITE_KM = 25  # files round their coordinates, and stations move a little
OFTEN_IMPOSSIBLE = 0.2  # of a variable's values: more than slips of the pen would explain
ONE_LEVEL = 0.8  # of the readings: a fault that covers as many is the calibration's
UNIT_SLIPS = {  # the truth over the reading
    3.6: "kWh/m² read as MJ/m²",
    1 / 3.6: "MJ/m² read as kWh/m²",
    0.1: "tenths read as whole units",
    10: "a decimal point one place too far left",
    0.041868: "langleys read as MJ/m²",
    0.01: "J/cm² read as MJ/m²",
    0.0036: "Wh/m² read as MJ/m²",
    0.001: "kJ/m² read as MJ/m²",
}


def question(converted: Converted) -> tuple[list[Problem], bool]:
    """The doubts about a record as it was received, and whether they fall on all its radiation."""
    record = converted.record
    misplaced, misdated = contradicted_coordinates(record.station, converted.stated_places), swapped_dates(record)
    radiation = None if misdated else wrong_latitude(record) or wrong_scale(record, converted.calibrated)
    messages = [misplaced or radiation, misdated, swapped_temperatures(record)]
    return [Problem("warning", text, station_id=record.station.id) for text in messages if text], bool(radiation)


def contradicted_coordinates(station: Station, stated: Mapping[str, Site]) -> str | None:
    north, east = station.latitude, station.longitude
    slips = {
        "Its latitude has the wrong sign, which is the other hemisphere": (-north, east),
        "Its longitude has the wrong sign": (north, -east),
        "Its latitude and longitude both have the wrong sign": (-north, -east),
        "Its latitude and longitude are swapped": (east, north),
    }
    for path, site in stated.items():
        away = geometry.distance_km(north, east, site.latitude, site.longitude)
        if away > MAX_SITE_KM:
            fitting = (
                cause
                for cause, place in slips.items()
                if geometry.distance_km(*place, site.latitude, site.longitude) <= MAX_SITE_KM
            )
            cause = next(fitting, "Its coordinates are wrong, or the file is another station's")
            return (
                f"{path} places it at latitude {site.latitude:g}, longitude {site.longitude:g}, {away:,.0f} km "
                f"from its configured {north:g}, {east:g}. {cause}. Check `stations`: south and west are negative."
            )
    return None


def wrong_latitude(record: Record) -> str | None:
    """The bright days of each month follow the sun's height, so their seasons show the latitude."""
    (bright,) = record.calendar.monthly_quantiles(record.ghi, [0.9], MIN_MONTH_DAYS)
    known = bright > 1
    if known.sum() < MIN_MONTHS:
        return None
    mid_month = (np.flatnonzero(known) + 0.5) * 365 / 12

    def misfit(latitude: Array | float) -> Array:
        h0 = geometry.extraterrestrial_mj(np.reshape(latitude, (-1, 1)), mid_month)
        return np.asarray(np.log(bright[known] / np.maximum(h0, 1)).std(axis=1))

    station, candidates = record.station, np.arange(-75.0, 76.0)
    given = misfit(station.latitude)[0]
    # Rains can mimic a few degrees of latitude, but they never make a day brighter than the top of the atmosphere.
    too_bright = (bright[known] > 0.9 * geometry.extraterrestrial_mj(station.latitude, mid_month)).any()
    if misfit(-station.latitude)[0] <= LATITUDE_GAIN * given and (given >= LATITUDE_MISFIT or too_bright):
        return (
            f"its seasons are those of the other hemisphere: they fit latitude {-station.latitude:g}, "
            f"not {station.latitude:g}. Check the sign of its latitude: south is negative."
        )
    if given < LATITUDE_MISFIT:
        return None
    others = misfit(candidates)
    best = candidates[others.argmin()]
    far = abs(best - station.latitude) >= MIN_LATITUDE_GAP
    if far and not station.horizon and others.min() <= LATITUDE_GAIN * given:
        return (
            f"its seasons fit a latitude near {best:.0f}, not {station.latitude:g}. "
            "Check its latitude, and that it is not swapped with the longitude. In a deep valley, give its `horizon`."
        )
    return None


def wrong_scale(record: Record, calibrated: bool) -> str | None:
    """Every climate has some bright days, and no day is as bright as the top of the atmosphere."""
    kt = ratio(record.ghi, np.where(record.h0 >= MIN_H0_MJ, record.h0, 0))
    kt = kt[kt > 0]
    if len(kt) < MIN_DAYS:
        return None
    bright, typical = quantiles(kt, [BRIGHT_QUANTILE, 0.75])
    least = MIN_BRIGHT_KT_YEAR if len(kt) >= YEAR_DAYS else MIN_BRIGHT_KT_SEASON
    if bright >= least and typical <= MAX_BRIGHT_KT:
        return None
    low, high = SOUND_BRIGHT_KT
    seen = f"its bright days reach {bright:.2f} of the radiation above the atmosphere, not the usual {low} to {high}."
    if calibrated:
        return f"{seen} Its calibration is likely wrong throughout. Check `calibrations`, and the unit of the readings."
    slips = [cause for factor, cause in UNIT_SLIPS.items() if low <= bright * factor <= high]
    cause = f"That fits {' or '.join(slips)}" if slips else "Its unit or calibration is likely wrong throughout"
    return f"{seen} {cause}. Check the column's `unit` and `scale` under `sources`."


def swapped_temperatures(record: Record) -> str | None:
    """Judged year by year, since one file among many may have its columns the other way round."""
    spread = record.tmax - record.tmin
    if not (spread < 0).any():
        return None
    years = split_dates(record.calendar.dates)[0]
    both, inverted = (np.bincount(years, days, 1) for days in (~np.isnan(spread), spread < 0))
    swapped = np.flatnonzero((inverted >= MIN_DAYS / 2) & (inverted > both / 2))
    if not len(swapped):
        return None
    return (
        f"its maximum temperature is below its minimum on {inverted[swapped].sum():,.0f} days of {_span(swapped)}, so "
        "the two columns are likely swapped. Exchange their headings, or `tmax` and `tmin` under `columns`."
    )


@lru_cache(maxsize=16)
def _exchanges(first: int, count: int) -> tuple[Array, Array, Array, Array]:
    """The days past the 12th; those that a swap moves; and their years, and days of the year once moved."""
    year, month, day = split_dates(calendar(first, count).dates)
    movable = np.flatnonzero((day <= 12) & (day != month))
    other_day = day_of_year(make_dates(year[movable], day[movable], month[movable]))
    return day > 12, movable, year[movable], other_day


def swapped_dates(record: Record) -> str | None:
    """Only the first twelve days of a month can be swapped, so the later ones show the true seasons."""
    days = record.calendar
    fixed, movable, year, other_day = _exchanges(record.first, len(record))
    as_dated, exchanged, counts = np.zeros((3, year.max(initial=0) + 1))
    for name in filter(record.has, ("ghi", "tmax", "tmin")):
        values = single(getattr(record, name))
        (usual,) = days.monthly_quantiles(np.where(fixed, values, np.nan), [0.5])
        if np.isnan(usual).any():
            continue
        read = ~np.isnan(values[movable])
        at, years = movable[read], year[read]
        here, there = (
            np.abs(values[at] - smoothing.through_the_year(usual, when)) for when in (days.day[at], other_day[read])
        )
        if not (size := 3 * quantiles(np.append(here + there, 0), [0.5])[0]):
            continue
        for total, part in ((as_dated, here), (exchanged, there)):
            total += np.bincount(years, np.minimum(part / size, 1) ** 2, len(total))
        counts += np.bincount(years, minlength=len(counts))
    swapped = np.flatnonzero((counts >= 4 * MIN_DAYS) & (exchanged < SWAP_GAIN * as_dated))
    if not len(swapped):
        return None
    return (
        f"in {_span(swapped)}, the first twelve days of each month fit the season far better with day and month "
        "swapped. A spreadsheet does this to dates typed in another order. Export the file again from its source."
    )


def often_impossible(received: Record, screened: Record, radiation_explained: bool) -> list[Problem]:
    """Warn of a variable that is so often impossible that its remaining values are likely wrong too."""
    problems = []
    for found in screened.findings:
        if (found.check == "above_h0" and not radiation_explained) or found.check.endswith("_limits"):
            bad, total = len(found.days), np.isfinite(getattr(received, found.variable)).sum()
            if bad >= max(MIN_DAYS, OFTEN_IMPOSSIBLE * total):
                message = (
                    f"{bad:,} of its {total:,} {found.variable} values are impossible, and the rest may be wrong. "
                    "Check the station's latitude, and the column's `unit`, `scale` and `missing` under `sources`."
                )
                problems.append(Problem("warning", message, station_id=received.station.id))
    return problems


def mostly_rejected(record: Record) -> list[Problem]:
    """For a checked record whose trouble has no other message: its values are then mostly estimates."""
    read = record.read
    rejected = record.flagged(rejected=True) & read
    if rejected.sum() <= read.sum() / 2:
        return []
    tally: Counter[str] = Counter()
    for found in record.findings:
        tally[found.check] += int(found.rejected.sum()) * (found.variable == "ghi")
    message = (
        f"{rejected.sum():,} of its {read.sum():,} readings are rejected, most as `{tally.most_common(1)[0][0]}`. "
        "Check its coordinates, unit and calibration; the `checks` table has each day's numbers."
    )
    return [Problem("warning", message, station_id=record.station.id)]


def mostly_doubted(checked: Checked) -> list[Problem]:
    """Likewise, for a record whose readings are mostly suspect. A logger's faulty samples have their own messages."""
    record, tally = checked.record, Counter[str]()
    doubted, read = np.zeros(len(record), bool), np.count_nonzero(record.read)
    for found in record.findings:
        if found.variable == "ghi" and found.check not in OF_SAMPLES:
            days = found.days[record.read[found.days]]
            doubted[days] = True
            tally[found.check] += len(days)
    if doubted.sum() < MIN_DAYS or doubted.sum() <= read / 2:
        return []
    check = tally.most_common(1)[0][0]
    cause = f"{FLAGS[check]}. The `checks` table has each day's numbers."
    calibration = "Its calibration is likely wrong. Check `calibrations`, and `unit` and `scale` under `sources`."
    if check == "break":
        fault = max(checked.sensor.breaks, key=lambda one: one.stop - one.start)
        throughout = fault.kind != "drift" and record.read[fault.start : fault.stop].sum() >= ONE_LEVEL * read
        if fault.adjusted and not throughout:
            return []  # it is mended, and `breaks` tells of it
        begin, end = record.calendar.dates[[fault.start, fault.stop - 1]]
        cause = (
            f"from {begin} to {end} it reads about {abs(fault.factor - 1):.0%} too "
            f"{'high' if fault.factor > 1 else 'low'}, and is {'scaled' if fault.adjusted else 'left as read'}. "
            f"{calibration if throughout else 'Its sensor likely changed or aged.'} See the `breaks` table."
        )
    elif check in ("too_clear", "above_clear_sky", "above_h0"):
        cause = f"{FLAGS[check]}. {calibration}"
    message = f"{doubted.sum():,} of its {read:,} readings are doubted, most as `{check}`: {cause}"
    return [Problem("warning", message, station_id=record.station.id)]


def _span(years: Array) -> str:
    return str(years[0]) if len(years) == 1 else f"{len(years)} years from {years[0]} to {years[-1]}"
