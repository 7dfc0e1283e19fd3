"""The table `normals`: a station's observed months, brought to the common period where they are too few."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import MONTH_DAYS, Array, Coded, split_dates
from sunledger.models.data.calendar import Calendar
from sunledger.models.data.references import References
from sunledger.models.data.rows import NO_ROWS, Rows
from sunledger.models.data.schema import NORMAL_METHODS
from sunledger.models.data.units import MJ_PER_KWH
from sunledger.models.statistics import normals, resource
from sunledger.models.statistics.shared_error import Z_95

MONTHLY_COLUMNS = ("year", "month", "ghi_complete_mj")
_MONTHS = np.append(np.arange(1.0, 13), np.nan)
_NO_PERIOD = f"The network covers no {normals.MIN_PERIOD_YEARS} finished years. `normal_period` sets a period."
_UNOBSERVED = "No month has enough observed days, and filled days do not count."
_TOO_SHORT = (
    f"Under {normals.MIN_PERCENT_OF_YEARS}% of the period is observed, and no neighbour or satellite series both "
    f"follows the record in {normals.MIN_SHARED_MONTHS} months of the year and covers the rest. "
    "Add one, or set `normal_period`."
)


@dataclass(frozen=True)
class Setting:
    """What a station's normals take from its network."""

    period: normals.Period | None
    neighbours: Callable[[], Sequence[Rows]]  # their rows of `monthly`, fetched only for a record that needs them
    method: str


def station_normals(
    monthly: Rows, references: References, setting: Setting, doubt: resource.Doubt
) -> tuple[Rows, resource.LongTerm | None]:
    """From the station's rows of `monthly`."""
    if not len(monthly):
        return NO_ROWS, None
    if not (period := setting.period):
        return Rows.of({"month": _MONTHS}, reason=_NO_PERIOD), None
    satellite, years = references.satellite_months(), monthly.array("year")
    ends = np.concatenate([period, years[[0, -1]], satellite.array("year")])
    first, last = int(ends.min()), int(ends.max())
    within = slice(period[0] - first, period[1] - first + 1)
    series = _series(monthly, first, last)
    found, method, unobserved = normals.normal(series, within), 0, np.isnan(series).all()
    short = np.isnan(found.mean)
    if short.any() and not unobserved:
        others = [_series(rows, first, last) for rows in (satellite, *setting.neighbours())]
        if estimate := normals.from_references(series, others):
            found, method = normals.normal(series, within, estimate), 2 * estimate.used[0] + any(estimate.used[1:])
            series = np.where(np.isnan(series), estimate.series, series)

    below, above = np.nan_to_num([1 - doubt.level_low, doubt.level_high - 1])
    low = np.maximum(found.mean - np.hypot(Z_95 * found.error, below * found.mean), 0)
    given = ~np.isnan(found.mean)
    columns = {
        "month": _MONTHS,
        "ghi_mj": found.mean,
        "ghi_kwh": found.mean / MJ_PER_KWH,
        "ghi_low_mj": low,
        "ghi_high_mj": found.mean + np.hypot(Z_95 * found.error, above * found.mean),
        "years_observed": found.observed,
        "years": found.counted,
    }
    rows = Rows.of(columns, first_year=period[0], last_year=period[1]).replacing(
        method=Coded(np.where(given, short * method, -1), NORMAL_METHODS),
        reason=Coded(np.where(given, -1, 0), [_UNOBSERVED if unobserved else _TOO_SHORT]),
    )
    return rows, _long_term(found, low[-1], series @ MONTH_DAYS) if found.mean[-1] > 0 else None


def complete_months(days: Calendar, ghi: Array) -> Rows:
    """Observed days as rows of `monthly`."""
    year, month, _ = split_dates(days.months)
    return Rows(dict(zip(MONTHLY_COLUMNS, (year, month, normals.complete_means(days, ghi)), strict=True)))


def _long_term(found: normals.Normal, low: float, totals: Array) -> resource.LongTerm | None:
    """The normal's level, with the spread of every year that is known or estimated."""
    totals = totals[~np.isnan(totals)]
    p50, p90 = resource.exceedance(totals, low / found.mean[-1])
    return None if np.isnan(p50) else resource.LongTerm(found.mean[:12], p90 / p50, int(found.counted[-1]))


def _series(monthly: Rows, first: int, last: int) -> Array:
    """Shaped (year, month). Of two rows for a month, the later counts."""
    year, month, value = map(monthly.array, MONTHLY_COLUMNS)
    series, kept = np.full((last - first + 1, 12), np.nan), (year >= first) & (year <= last)
    series[year[kept].astype(int) - first, month[kept].astype(int) - 1] = value[kept]
    return series
