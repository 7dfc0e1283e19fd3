"""The tables with a row for a month: `monthly`, `climatology` and `mass_curves`."""

from typing import Any

import numpy as np
import pyarrow as pa

from sunledger.models.arrays import (
    Array,
    group_count,
    group_mean,
    ratio,
    split_dates,
)
from sunledger.models.data.datasets import Dataset, of_references
from sunledger.models.data.record import Filled, Record
from sunledger.models.data.references import References
from sunledger.models.data.units import MJ_PER_KWH
from sunledger.models.evidence import mass_curves as curves
from sunledger.models.statistics import descriptive
from sunledger.models.sun import diffuse, geometry
from sunledger.tasks.store.tables import build
from sunledger.tasks.summarise.days import clearness_index
from sunledger.tasks.summarise.means import Means


def monthly(record: Record, filled: Filled, dhi: Array | None, means: Means) -> pa.Table:
    """`dhi` is the daily diffuse to average, or None for Page's formula on the month."""
    months, period = record.calendar.months, record.calendar.period
    year, month, _ = split_dates(months)
    columns = _means(period, len(months), filled.ghi, record.h0, dhi)
    columns |= {
        "year": year,
        "month": month,
        "days_observed": means.valued - means.filled,
        "days_filled": means.filled,
        "days_missing": means.days - means.valued,
        "filled_fraction": ratio(means.filled, means.valued),
        "ghi_low_mj": np.minimum(means.low, columns["ghi_mj"]),
        "ghi_high_mj": np.maximum(means.high, columns["ghi_mj"]),  # summed apart, they can differ in the last digit
    }
    return build("monthly", columns, station_id=record.station.id)


def climatology(record: Record, ghi: Array, filled: Array, dhi: Array | None, references: References) -> pa.Table:
    station, month = record.station, record.calendar.month
    own = _from_days(month, ghi, record.h0, dhi) | {"days_filled": group_count(month - 1, filled, 12)}
    normals = {"station": own} | {
        one.name: _from_reference(station.latitude, one) for one in of_references(station, references)
    }
    tables = []
    for dataset, columns in normals.items():
        columns |= {"month": np.arange(1, 13), "diffuse_fraction": ratio(columns["dhi_mj"], columns["ghi_mj"])}
        table = build("climatology", columns, station_id=station.id, dataset=dataset)
        tables.append(table.filter(~np.isnan(columns["ghi_mj"])))
    return pa.concat_tables(tables)


def mass_curves(record: Record) -> pa.Table:
    if np.isnan(record.observed).all():
        return build("mass_curves", {})
    single, double = curves.single(record), record.double_curve
    year, month, _ = split_dates(record.calendar.months)
    columns = {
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
    return build("mass_curves", columns, station_id=record.station.id, reference=double and double.reference)


def _means(groups: Array, size: int, ghi: Array, h0: Array, dhi: Array | None) -> dict[str, Any]:
    """H0 is averaged over the same days as the radiation, or a gap would bend the clearness."""
    mean, top = group_mean(groups, ghi, size), group_mean(groups, np.where(np.isnan(ghi), np.nan, h0), size)
    kt = clearness_index(mean, top)
    page, liu_jordan = (mean * share(np.nan_to_num(kt)) for share in (diffuse.page, diffuse.liu_jordan))
    whole = dhi is not None and not np.isnan(dhi[~np.isnan(ghi)]).any()
    return {
        "ghi_mj": mean,
        "ghi_kwh": mean / MJ_PER_KWH,
        "h0_mj": top,
        "kt": kt,
        "dhi_mj": group_mean(groups, dhi, size) if whole and dhi is not None else page,
        "dhi_page_mj": page,
        "dhi_liu_jordan_mj": liu_jordan,
    }


def _from_days(month: Array, ghi: Array, h0: Array, dhi: Array | None) -> dict[str, Any]:
    days = {"days": group_count(month - 1, ~np.isnan(ghi), 12)}
    return (
        _means(month - 1, 12, ghi, h0, dhi)
        | days
        | descriptive.dispersion(ghi, month)
        | descriptive.box_plot(ghi, month)
    )


def _from_reference(latitude: float, dataset: Dataset) -> dict[str, Any]:
    ghi, dhi = dataset.days.ghi_mj.to_numpy(), dataset.days.dhi_mj.to_numpy()
    h0 = geometry.extraterrestrial_mj(latitude, dataset.day_of_year)
    return _from_days(dataset.months, ghi, h0, dhi) if dataset.daily else _means(dataset.months - 1, 12, ghi, h0, dhi)
