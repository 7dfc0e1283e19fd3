"""The table `trends`: a station's long-term trend, as read and as mended. Filled days take no part."""

from typing import Any

import numpy as np

from sunledger.models.arrays import Array, ratio
from sunledger.models.config import Station
from sunledger.models.data.record import by_site
from sunledger.models.data.rows import Rows, calendar_of
from sunledger.models.data.schema import TREND_SERIES
from sunledger.models.statistics import shared_error, trend
from sunledger.models.sun import geometry
from sunledger.tasks.assess.doubt import as_read_mj

ORIGINS = ("filled", "observed", "adjusted", "manual")  # all but the first may rest on a reading
MIN_YEARS = 10  # under a decade, a trend is mostly the weather of the first and last years
MIN_MONTH_DAYS = 15  # of accepted readings
MIN_YEAR_MONTHS = 8
MAX_FILLED_SHARE = 0.5  # of the days with a value, from the first year that counts to the last


def trends(station: Station, daily: Rows, levels: Rows) -> list[dict[str, Any]]:
    """From one station's rows of `daily` and `sensor_levels`. Both series rest on the same days."""
    if not len(daily):
        return []
    days = calendar_of(daily)
    first_year = days.dates[0].item().year
    origin = daily.among("origin", ORIGINS)
    read, mended = as_read_mj(daily, levels), daily.array("ghi_mj")
    h0 = by_site(geometry.yearly_extraterrestrial_mj, station, days)
    accepted = (origin > 0) & ~np.isnan(read)
    if (origin == ORIGINS.index("manual")).any():  # a scaled reading counts, and a value that was typed in does not
        accepted &= daily.among("qc", ("pass", "suspect")) >= 0

    def by_month(values: Array) -> Array:
        """Totals, shaped (year, month)."""
        totals = np.zeros((days.month[0] + len(days.starts) + 10) // 12 * 12)
        totals[days.month[0] - 1 :][: len(days.starts)] = days.period_sums(values)
        return totals.reshape(-1, 12)

    count = by_month(accepted)
    read, mended, h0 = (by_month(np.where(accepted, values, 0.0)) for values in (read, mended, h0))
    counts = (count >= MIN_MONTH_DAYS) & (h0 > 0)
    used = np.flatnonzero(counts.sum(axis=1) >= MIN_YEAR_MONTHS)
    row: dict[str, Any] = dict.fromkeys(
        ("first_year", "last_year", "percent_per_decade", "low_percent", "high_percent")
    )
    row |= {"years": len(used), "reason": _why_none(used, count, by_month(origin == 0))}
    if len(used):
        row |= {"first_year": first_year + used[0], "last_year": first_year + used[-1]}
    if row["reason"]:
        return [row | {"series": name} for name in TREND_SERIES]

    h0 = np.where(counts, h0, 0)[used]
    as_read, as_mended = (trend.annual_index(ratio(totals[used], h0), h0) for totals in (read, mended))
    spread, left = _level_uncertainty(levels, first_year, ratio(read, mended))
    energy = mended[used] * counts[used]
    doubts = (ratio((part[used] * energy).sum(axis=1), energy.sum(axis=1)) for part in (spread, left))
    found = trend.linear(used, as_read), trend.linear(used, as_mended, *doubts)
    return [
        row | {"series": name, "percent_per_decade": one.percent, "low_percent": one.low, "high_percent": one.high}
        for name, one in zip(TREND_SERIES, found, strict=True)
    ]


def _why_none(used: Array, accepted: Array, filled: Array) -> str | None:
    if len(used) < MIN_YEARS:
        return f"A trend needs {MIN_YEARS} years that are mostly measured, and the record has {len(used)}."
    span = slice(used[0], used[-1] + 1)
    share = filled[span].sum() / (filled[span].sum() + accepted[span].sum())
    return f"The record is mostly estimated: {share:.0%} of its days are filled." if share > MAX_FILLED_SHARE else None


def _level_uncertainty(levels: Rows, first_year: int, scaled_by: Array) -> tuple[Array, Array]:
    """For each year and month of a faulty period: the standard deviation of its level, and the error left in it."""
    spread, left = np.zeros((2, *scaled_by.shape))
    if not len(levels):  # nothing sizes the uncertainty, so the whole change may be wrong
        return np.abs(np.nan_to_num(scaled_by - 1)) / shared_error.Z_95, left
    at = levels.array("year") - first_year, levels.array("month") - 1
    factor, low, high = (np.log(levels.array(name)) for name in ("factor", "factor_low", "factor_high"))
    status = levels.among("status", ("suspect", "adjusted"))
    spread[at] = np.where(status >= 0, shared_error.spread(low, high), 0)
    left[at] = np.where(status == 0, factor, 0)
    return np.nan_to_num(spread), np.nan_to_num(left)
