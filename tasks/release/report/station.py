"""The numbers for one station's page, kept small: a thousand pages may be written."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from sunledger.models.arrays import MONTH_DAYS, MONTH_OF_DAY, YEAR_DAYS, Array, group_mean
from sunledger.models.data.units import MJ_PER_KWH
from sunledger.models.sun import clearness, geometry
from sunledger.tasks.assess import level_doubt
from sunledger.tasks.release import caveat
from sunledger.tasks.release.report import annual, hours
from sunledger.tasks.store.tables import to_rows

TABLES_SHOWN = (
    *("daily", "climatology", "mass_curves", "breaks", "fill_skill", "resource", "clear_sky", "clear_sky_fit"),
    *("reference_daily", "pv_summary", "pv_yield", "orientations", "module_curves"),
    *("sensor_levels", "sensor_events", "annual", "trends", "hourly"),
)
PROFILE_MONTHS = (3, 6, 9, 12)
_BOX = ["month", "whisker_low_mj", "q1_mj", "median_mj", "q3_mj", "whisker_high_mj", "min_mj", "max_mj"]
_LEVELS = ["year", "month", "factor", "factor_low", "factor_high", "observed_ratio", "status"]
_CURVES = [
    "year",
    "month",
    "cumulative_days",
    "cumulative_mj",
    "slope_change",
    "cumulative_own_mj",
    "cumulative_reference_mj",
    "double_slope_change",
]


def page(site: dict[str, Any], tables: dict[str, pa.Table]) -> dict[str, Any]:
    """The page's tables, and under `data` what its charts draw. A chart with nothing to show has no entry."""
    frames = {name: table.to_pandas() for name, table in tables.items() if name not in ("daily", "hourly")}
    skies = frames["clear_sky"]
    clear = skies[skies.model == skies.model.iloc[0]]
    data: dict[str, Any] = {"profiles": _profiles(site["latitude"], frames.get("climatology"), clear)}
    faults = [row for row in _rows(tables, "breaks") if row["kind"] != "shade"]
    data["breaks"] = [[str(row["start_date"]), str(row["end_date"])] for row in faults]
    if "daily" in tables:
        h0 = geometry.extraterrestrial_mj(site["latitude"], YEAR_DAYS)
        data["daily"] = _daily(tables["daily"]) | {"h0": _list(h0, 1), "clear": _list(clear.ghi_mj, 1)}
    if "hourly" in tables:
        data["hours"] = hours.picture(site, tables["hourly"])
    trends = _rows(tables, "trends")
    if "daily" in tables and "annual" in tables:
        data["annual"] = annual.annual(tables["daily"], tables["annual"], trends, tables.get("sensor_levels"))
    if (normals := frames.get("climatology")) is not None:
        data["datasets"] = _grouped(normals, "dataset", ["month", "ghi_kwh"])
        if len(boxes := normals[(normals.dataset == "station") & normals.q1_mj.notna()]):
            data["box"] = _columns(boxes, _BOX)
    if (curves := frames.get("mass_curves")) is not None:
        data["mass"] = _columns(curves, _CURVES, 0) | {"reference": tables["mass_curves"]["reference"][0].as_py()}
    if "sensor_levels" in frames:
        events = [
            row | {"date": str(row["date"]), "end_date": str(row["end_date"] or row["date"])}
            for row in _rows(tables, "sensor_events")
        ]
        data["levels"] = _columns(frames["sensor_levels"], _LEVELS, 3) | {"events": events}
    if "fill_skill" in frames:
        data["skill"] = _columns(frames["fill_skill"], ["fill_method", "rmse_mj"])
    data["sky"] = _clear_sky(skies, frames.get("reference_daily"))
    systems = _rows(tables, "pv_summary")
    data["systems"] = [_system(frames, system["system"], system["dataset"]) for system in systems]
    shown = {name: _rows(tables, name) for name in ("sensor_events", "fill_skill", "resource", "clear_sky_fit")}
    trend = {"trends": trends, "why_no_trend": annual.why_no_trend(trends)}
    return shown | trend | _doubt(tables) | {"systems": systems, "data": data}


def _doubt(tables: dict[str, pa.Table]) -> dict[str, Any]:
    """The shares come from the days, since an older release's `resource` lacks them."""
    breaks = [row | {"remedy": "" if row["adjusted"] else caveat.remedy(row)} for row in _rows(tables, "breaks")]
    lines = caveat.caveat(level_doubt(to_rows(tables["daily"])), breaks) if "daily" in tables else []
    return {"breaks": breaks, "caveat": lines}


def _rows(tables: dict[str, pa.Table], name: str) -> list[dict[str, Any]]:
    return list(tables[name].to_pylist()) if name in tables else []


def _list(values: Any, digits: int = 2) -> list[Any]:
    array = np.asarray(values)
    if array.dtype.kind == "f":
        array = np.where(np.isnan(array), np.array(None), array.round(digits))
    return list(array.tolist())


def _columns(rows: pd.DataFrame, names: list[str], digits: int = 2) -> dict[str, Any]:
    return {name: _list(rows[name], digits) for name in names}


def _grouped(rows: pd.DataFrame, by: str, names: list[str]) -> list[dict[str, Any]]:
    return [{"name": str(name), **_columns(part, names)} for name, part in rows.groupby(by, sort=False)]


def _daily(daily: pa.Table) -> dict[str, Any]:
    """Every day's value with a letter for its kind; the rarer things only on the days that have them."""
    origin, qc = (daily[name].cast(pa.string()).to_numpy() for name in ("origin", "qc"))
    kind = np.select([origin == "filled", origin == "adjusted", origin == "manual", qc == "suspect"], list("fams"), "o")
    rejected = np.flatnonzero(qc == "rejected")
    return {
        "first": str(daily["date"][0]),
        "ghi": _list(daily["ghi_mj"].to_numpy(), 1),
        "kind": "".join(kind),
        "filled": _intervals(daily, origin == "filled"),
        "adjusted": _intervals(daily, origin == "adjusted"),
        "rejected": [rejected.tolist(), _list(np.clip(daily["ghi_observed_mj"].to_numpy()[rejected], -1e9, 1e9), 1)],
    }


def _intervals(daily: pa.Table, chosen: Array) -> list[list[Any]]:
    """The positions of the chosen days that have an interval, and its two ends."""
    low, high = (daily[name].to_numpy() for name in ("ghi_low_mj", "ghi_high_mj"))
    days = np.flatnonzero(chosen & ~np.isnan(low))
    return [days.tolist(), _list(low[days], 1), _list(high[days], 1)]


def _profiles(latitude: float, normals: pd.DataFrame | None, clear: pd.DataFrame) -> dict[str, Any]:
    """The mean day of four months, hour by hour: from the site's first dataset, or else its clear sky."""
    means, source = (
        {name: group_mean(MONTH_OF_DAY - 1, clear[name].to_numpy(), 12) for name in ("ghi_mj", "dhi_mj")},
        "clear sky",
    )
    if normals is not None:
        source = normals.dataset.iloc[0]
        rows = normals[normals.dataset == source].set_index("month").reindex(range(1, 13))
        means = {name: rows[name].to_numpy() for name in means}
    months = []
    for month in PROFILE_MONTHS:
        ghi, dhi = (values[month - 1] * 1000 / MJ_PER_KWH for values in means.values())
        if not np.isnan(ghi):
            hours = clearness.solar_hours(latitude, int(MONTH_DAYS[: month - 1].sum()) + 15, ghi, dhi)
            months.append({"month": month, "ghi": _list(hours["ghi"], 0), "dhi": _list(hours["dhi"], 0)})
    return {"source": source, "months": months}


def _clear_sky(skies: pd.DataFrame, days: pd.DataFrame | None) -> dict[str, Any]:
    """The clear-sky models beside a typical year, or a satellite's mean year: in DNI if it has that."""
    column, site = "ghi_mj", None
    if days is not None:
        name = "tmy" if (days.dataset == "tmy").any() else days.dataset.iloc[0]
        days = days[days.dataset == name]
        column = "dni_mj" if days.dni_mj.notna().mean() > 0.5 else column
        day = (np.cumsum(MONTH_DAYS) - MONTH_DAYS)[days.month - 1] + days.day.to_numpy()
        site = {"name": name, "values": _list(group_mean(day - 1, days[column].to_numpy(), 365), 1)}
    return {
        "direct": column == "dni_mj",
        "models": _grouped(skies.assign(values=skies[column]), "model", ["values"]),
        "site": site,
    }


def _system(frames: dict[str, pd.DataFrame], system: str, dataset: str) -> dict[str, Any]:
    def own(name: str) -> pd.DataFrame:
        return frames[name][(frames[name].system == system) & (frames[name].dataset == dataset)]

    grid = own("orientations").pivot(index="tilt", columns="azimuth", values="poa_kwh")
    marks = own("pv_summary").iloc[0]
    return {
        "tilts": _list(grid.index),
        "azimuths": _list(grid.columns),
        "percent": _list(100 * grid.to_numpy() / marks.best_poa_kwh, 1),
        "marks": {name: float(marks[name]) for name in ("tilt", "azimuth", "best_tilt", "best_azimuth")},
        "yields": _grouped(own("pv_yield"), "model", ["month", "kwh_per_kwp"]),
        "curves": _grouped(own("module_curves"), "month", ["voltage_v", "current_a", "power_w", "is_maximum"]),
    }
