"""Assessing a site: its clear sky, normals, risk and trend, and the yield of its PV systems."""

from dataclasses import asdict
from typing import Any

import numpy as np

from sunledger.models.arrays import MONTH_DAYS, YEAR_DAYS, Array
from sunledger.models.config import Station
from sunledger.models.config.horizon import Horizon
from sunledger.models.data import datasets
from sunledger.models.data.parsed import Problem
from sunledger.models.data.references import References
from sunledger.models.data.rows import NO_ROWS, Rows, Tables, calendar_of, stack
from sunledger.models.data.totals import SHARED
from sunledger.models.data.units import MJ_PER_KWH
from sunledger.models.samples import skyline
from sunledger.models.statistics import resource
from sunledger.models.sun import clear_sky
from sunledger.tasks.assess.doubt import level_doubt
from sunledger.tasks.assess.normals import Setting, station_normals
from sunledger.tasks.assess.trends import trends

MIN_FIT_DAYS = 300


def assess(station: Station, own: Tables, references: References, setting: Setting) -> Tables:
    daily = own["daily"]
    doubt = level_doubt(daily, own["sensor_levels"], own["annual"])
    hourly, origin = own.get("hourly", NO_ROWS), "declared" if station.horizon else "estimated"
    points = station.horizon or _estimated_horizon(station, hourly)
    station = station.model_copy(update={"horizon": station.horizon or skyline.all_round(points)})
    clear, unshaded = clear_skies(station)
    found = datasets.of_references(station, references)
    skies = [
        Rows.of({"day_of_year": YEAR_DAYS, **columns}, station_id=station.id, model=model)
        for model, columns in clear.items()
    ]
    normals, long_term = station_normals(own["monthly"], references, setting, doubt)
    risk = own_risk(daily, doubt)
    if risk and long_term and long_term.years > risk[0]["years"] and setting.method == "adaptive":
        p50 = float(long_term.monthly_mj @ MONTH_DAYS / MJ_PER_KWH)
        risk[0] |= {"p50_kwh": p50, "p90_kwh": p50 * long_term.p90_share, "basis": "normal"}
    else:
        long_term = None
    rows = {
        "resource": risk,
        "trends": trends(station, daily, own["sensor_levels"]),
        "clear_sky_fit": [row for one in found for row in clear_sky_fits(unshaded, one)],
        "horizon": [{"azimuth": azimuth, "elevation": elevation, "origin": origin} for azimuth, elevation in points],
    }
    if station.pv:
        from sunledger.tasks.assess.systems import assess_system  # brings in pvlib, which most stations do without

        found = datasets.of_station(daily, hourly) + found
        for system in station.pv:
            for dataset in found:
                for name, new in assess_system(station, system, dataset, found, doubt, long_term).items():
                    rows.setdefault(name, []).extend(
                        {"system": system.name, "dataset": dataset.name, **row} for row in new
                    )
    built = {name: Rows.listing(new, station_id=station.id) for name, new in rows.items() if new}
    return built | {"clear_sky": stack(skies), "normals": Rows.of(normals.columns, station_id=station.id)}


def clear_skies(station: Station) -> tuple[dict[str, dict[str, Array]], dict[str, dict[str, Array]]]:
    """Behind the station's horizon, and in the open, as a satellite has it."""
    place = station.latitude, station.elevation_m or 0
    unshaded = clear_sky.clear_year(*place)
    return clear_sky.clear_year(*place, station.horizon) if station.horizon else unshaded, unshaded


def _estimated_horizon(station: Station, hourly: Rows) -> Horizon:
    """From the hours that were measured. `hourly` is in order, with 24 rows to a day."""
    if not len(hourly):
        return ()
    ghi = np.where(hourly.among("origin", ["observed", "adjusted"]) >= 0, hourly.array("ghi_wm2"), np.nan)
    dates, utc_offset = hourly.array("date")[::24].astype("M8[D]"), hourly.array("utc_offset")[::24]
    return skyline.estimate(station, dates, utc_offset, ghi.reshape(-1, 24))


def remarks(station: Station) -> list[Problem]:
    if (station.elevation_m or 0) <= clear_sky.HOTTEL_LIMIT_M:
        return []
    message = (
        f"it is above the {clear_sky.HOTTEL_LIMIT_M} m limit of Hottel's model, so its clear sky is simplified Solis."
    )
    return [Problem("info", message, station_id=station.id)]


def clear_sky_fits(clear: dict[str, dict[str, Array]], dataset: datasets.Dataset) -> list[dict[str, Any]]:
    rows = []
    for variable in ("ghi", "dni") if dataset.daily else ():
        site = dataset.days[f"{variable}_mj"].to_numpy()
        known = ~np.isnan(site)
        if known.sum() >= MIN_FIT_DAYS and site[known].any():
            for model, columns in clear.items():
                fit = clear_sky.compare(columns[f"{variable}_mj"][dataset.day_of_year[known] - 1], site[known])
                rows.append({"dataset": dataset.name, "model": model, "variable": variable, **fit})
    return rows


def own_risk(daily: Rows, doubt: resource.Doubt) -> list[dict[str, Any]]:
    """The station's row of `resource`, from its rows of `daily`."""
    kwh = daily.array("ghi_mj") / MJ_PER_KWH
    if np.isnan(kwh).all():
        return []
    days = calendar_of(daily)
    filled = (daily.among("origin", ["filled"]) == 0) & (daily.among("fill_method", [SHARED]) < 0)  # its sum was read
    totals = resource.annual_totals(kwh, (days.period + days.month[0] - 1) // 12, days.month, filled)
    p50, p90 = resource.exceedance(totals, doubt.level_low)
    means = days.monthly_means(kwh)
    start, length = resource.longest_dull_spell(kwh, means.take(days.month - 1))
    row: dict[str, Any] = {
        "years": len(totals),
        "p50_kwh": p50,
        "p90_kwh": p90,
        "basis": None if np.isnan(p50) else "record",
    }
    row |= {"worst_month": np.nan if np.isnan(means).any() else int(means.argmin()) + 1, "worst_month_kwh": means.min()}
    row |= {"dull_spell_days": length, "dull_spell_start": days.dates[start].item() if length else None}
    return [row | asdict(doubt)]
