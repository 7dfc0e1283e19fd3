"""The tables with a row for a month: `monthly`, `climatology` and `mass_curves`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sunledger.models.arrays import (
    MONTH_DAYS,
    Array,
    or_zero,
    ratio,
    split_dates,
)
from sunledger.models.data.datasets import Dataset, of_references
from sunledger.models.data.record import Record
from sunledger.models.data.references import References
from sunledger.models.data.rows import NO_ROWS, Column, Rows, stack
from sunledger.models.data.stages import Filled
from sunledger.models.data.units import MJ_PER_KWH
from sunledger.models.evidence import mass_curves as curves
from sunledger.models.statistics import descriptive
from sunledger.models.statistics.mass_curve import Curve
from sunledger.models.statistics.normals import complete_means
from sunledger.models.sun import diffuse, geometry
from sunledger.tasks.summarise.days import clearness_index
from sunledger.tasks.summarise.means import Means

Summing = Callable[[Array], Array]  # from days to the totals of their groups


def monthly(record: Record, filled: Filled, dhi: Array | None, means: Means) -> Rows:
    """`dhi` is the daily diffuse to average, or None for Page's formula on the month."""
    year, month, _ = split_dates(record.calendar.months)
    columns = _means(record.calendar.period_sums, filled.ghi, record.h0, dhi)
    columns |= {
        "year": year,
        "month": month,
        "days_observed": means.valued - means.filled,
        "days_filled": means.filled,
        "days_missing": means.days - means.valued,
        "ghi_complete_mj": complete_means(record.calendar, np.where(filled.method < 0, filled.ghi, np.nan)),
        "filled_fraction": ratio(means.filled, means.valued),
        "ghi_low_mj": np.minimum(means.low, columns["ghi_mj"]),
        "ghi_high_mj": np.maximum(means.high, columns["ghi_mj"]),  # summed apart, they can differ in the last digit
        "overall_low_mj": np.minimum(means.overall_low, columns["ghi_mj"]),
        "overall_high_mj": np.maximum(means.overall_high, columns["ghi_mj"]),
    }
    return Rows.of(columns, station_id=record.station.id)


def climatology(record: Record, ghi: Array, filled: Array, dhi: Array | None, references: References) -> Rows:
    station, days = record.station, record.calendar
    own = _from_days(days.monthly_sums, days.month, ghi, record.h0, dhi) | {"days_filled": days.monthly_sums(filled)}
    normals = {"station": own} | {
        one.name: _from_reference(station.latitude, one) for one in of_references(station, references)
    }
    tables = []
    for dataset, columns in normals.items():
        columns |= {"month": np.arange(1, 13), "diffuse_fraction": ratio(columns["dhi_mj"], columns["ghi_mj"])}
        table = Rows.of(columns, station_id=station.id, dataset=dataset)
        tables.append(table.pick(~np.isnan(columns["ghi_mj"])))
    return stack(tables)


def station_mean(climatology: Rows) -> dict[str, Any]:
    """Of the first dataset with all twelve months, since a mean of fewer would be that of a season."""
    datasets = climatology.values("dataset")
    name = next((name for name in dict.fromkeys(datasets) if datasets.count(name) == 12), None)
    months = climatology.array("ghi_kwh")[datasets.index(name) :][:12] if name else np.full(12, np.nan)
    return {"mean_kwh": float(months @ MONTH_DAYS / MONTH_DAYS.sum()), "mean_dataset": name}


def mass_curves(record: Record, double: Curve | None) -> Rows:
    if not record.has("observed"):
        return NO_ROWS
    single = curves.single(record)
    year, month, _ = split_dates(record.calendar.months)
    columns: dict[str, Column] = {
        "year": year,
        "month": month,
        "cumulative_days": np.cumsum(single.days),
        "cumulative_mj": np.cumsum(single.own),
        "slope_mj": single.slope(single.days),
        "slope_change": single.changes,
        "double_slope_change": double.changes if double else np.zeros(len(year), bool),
    }
    if double:
        columns["cumulative_own_mj"], columns["cumulative_reference_mj"] = np.cumsum([double.own, double.other], axis=1)
        columns["double_slope"] = double.slope(double.other)
    return Rows.of(columns, station_id=record.station.id, reference=double and double.reference)


def _means(sums: Summing, ghi: Array, h0: Array, dhi: Array | None) -> dict[str, Any]:
    """H0 is averaged over the same days as the radiation, or a gap would bend the clearness."""
    valued = ~np.isnan(ghi)
    count = sums(valued)

    def averaged(values: Array) -> Array:
        return ratio(sums(np.where(valued, values, 0)), count)

    mean, top = averaged(ghi), averaged(h0)
    kt = clearness_index(mean, top)
    page, liu_jordan = (mean * share(or_zero(kt)) for share in (diffuse.page, diffuse.liu_jordan))
    own = None if dhi is None or (valued & np.isnan(dhi)).any() else averaged(dhi)
    return {
        "ghi_mj": mean,
        "ghi_kwh": mean / MJ_PER_KWH,
        "h0_mj": top,
        "kt": kt,
        "dhi_mj": page if own is None else own,
        "dhi_page_mj": page,
        "dhi_liu_jordan_mj": liu_jordan,
    }


def _from_days(sums: Summing, month: Array, ghi: Array, h0: Array, dhi: Array | None) -> dict[str, Any]:
    return _means(sums, ghi, h0, dhi) | {"days": sums(~np.isnan(ghi))} | descriptive.by_calendar_month(ghi, month)


def _from_reference(latitude: float, dataset: Dataset) -> dict[str, Any]:
    ghi, dhi, month = dataset.days.ghi_mj.to_numpy(), dataset.days.dhi_mj.to_numpy(), dataset.months
    h0 = geometry.extraterrestrial_mj(latitude, dataset.day_of_year)

    def sums(values: Array) -> Array:
        return np.bincount(month - 1, values, 12)

    return _from_days(sums, month, ghi, h0, dhi) if dataset.daily else _means(sums, ghi, h0, dhi)
