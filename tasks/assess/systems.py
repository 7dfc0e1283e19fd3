"""One PV system on one dataset: its plane, its yield, its curves, and how it might face better."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sunledger.models.arrays import MONTH_DAYS, Array, make_dates, ratio
from sunledger.models.config import Station
from sunledger.models.config.pv_system import SKY_MODELS, PvSystem
from sunledger.models.data.datasets import Dataset
from sunledger.models.pv import hours, module, orientation, planes, yields
from sunledger.models.statistics import resource
from sunledger.models.sun import clearness, geometry

ASSUMED_AIR_C = 25.0  # the rating's own temperature
Rows = dict[str, list[dict[str, Any]]]
MIN_CURVE_WM2 = 0.1  # a darker month has no I-V curve to draw


def air_temperature(
    dataset: Dataset, others: Sequence[Dataset], configured: Sequence[float]
) -> tuple[Array, list[str]]:
    """Twelve monthly means, and where each came from."""
    options = [
        ("measured", dataset.monthly(dataset.air_c)),
        ("configured", np.array(configured or [np.nan] * 12)),
        *(("other dataset", other.monthly(other.air_c)) for other in others),
        ("assumed", np.full(12, ASSUMED_AIR_C)),
    ]
    values = np.array([monthly for _, monthly in options])
    first = np.argmax(~np.isnan(values), axis=0)
    return values[first, np.arange(12)], [options[n][0] for n in first]


def sky_of(station: Station, dataset: Dataset, monthly_air_c: Array) -> hours.Hours:
    air = np.where(np.isnan(dataset.air_c), monthly_air_c[dataset.months - 1], dataset.air_c)
    if (rows := dataset.intervals) is None:
        return _sky_of_days(station, dataset, air)
    common_year = np.where((rows.month == 2) & (rows.day == 29), 2000, 2002)  # 2002 is midway between leap years
    dates = make_dates(np.where(rows.year.isna(), common_year, rows.year), rows.month, rows.day)
    sky = hours.from_intervals(station.latitude, station.longitude, rows, dates, rows.position.to_numpy())
    sky = replace(sky, temperature_c=np.where(np.isnan(sky.temperature_c), air[sky.day], sky.temperature_c))
    return sky.behind(station.horizon, station.latitude, dataset.day_of_year)


def _sky_of_days(station: Station, dataset: Dataset, air_c: Array) -> hours.Hours:
    """A logger's hours on the days that have them. The other days' totals are spread."""
    day, month = dataset.day_of_year, dataset.months
    range_k = (dataset.days.tmax_c - dataset.days.tmin_c).fillna(0).to_numpy()
    ghi, dhi = dataset.days.ghi_mj.to_numpy(), dataset.diffuse_mj(station.latitude)
    if not dataset.shaded:
        sky = hours.from_days(station.latitude, day, month, ghi, dhi, air_c, range_k)
        return sky.behind(station.horizon, station.latitude, day)
    if station.horizon:
        dhi = np.where(
            dataset.open_sky_diffuse, hours.shaded_diffuse(station.latitude, day, ghi, dhi, station.horizon), dhi
        )
    sky = hours.from_days(station.latitude, day, month, ghi, dhi, air_c, range_k, station.horizon)
    if (logged := dataset.logged) is None:
        return sky
    at = logged.position
    noon_h = 12 + logged.utc_offset - station.longitude / 15 - geometry.equation_of_time_min(day[at]) / 60
    measured = hours.from_clock_hours(
        station.latitude,
        day[at],
        month[at],
        noon_h,
        logged.ghi_wm2,
        logged.dhi_wm2,
        air_c[at],
        range_k[at],
        station.horizon,
    )
    return sky.replacing_days(at, measured)


def assess_system(
    station: Station,
    system: PvSystem,
    dataset: Dataset,
    others: Sequence[Dataset],
    doubt: resource.Doubt = resource.NOT_ASSESSED,
    long_term: resource.LongTerm | None = None,
) -> Rows:
    """The rows of the five PV tables, less the columns that name the station, system and dataset.

    `doubt` is about the station's own sensor, or those around a place, so it does not touch other datasets.
    """
    doubt = doubt if dataset.name in ("station", "network") else resource.NOT_ASSESSED
    air, sources = air_temperature(dataset, others, system.air_temperature_c)
    sky, months = sky_of(station, dataset, air), np.unique(dataset.months)
    watts = {name: planes.on_plane(sky, system.tilt, system.azimuth, system.albedo, name) for name in SKY_MODELS}
    poa = {name: sky.monthly_kwh(values) for name, values in watts.items()}
    own = poa[system.sky_model]
    rows: Rows = {
        "plane_of_array": [{"model": name, "month": m, "poa_kwh": poa[name][m - 1]} for name in poa for m in months],
        "pv_yield": [],
        "module_curves": [{"month": m, **point} for m in months for point in _curve(system, own[m - 1])],
    }
    power = yields.power(sky, system, air)
    for name, (output, module_c) in power.items():
        energy = sky.monthly_kwh(output)
        columns = {
            "kwh_per_kwp": energy,
            "module_temperature_c": ratio(sky.monthly_kwh(watts[system.sky_model] * module_c), own),
            "efficiency_percent": ratio(energy * system.efficiency_percent, own),
            "panel_kwh": energy * system.panel_area_m2 * system.efficiency_percent / 100,
            "temperature_source": np.array(sources),
        }
        rows["pv_yield"] += [{"model": name, "month": m, **{k: v[m - 1] for k, v in columns.items()}} for m in months]
    if len(months) == 12 and len(sky.day):
        survey = orientation.survey(sky, system.albedo, system.sky_model)
        rows["pv_summary"] = [
            _summary(system, dataset, sky, own, power["pvwatts"][0], doubt, long_term) | survey.figures
        ]
        rows["orientations"] = [
            {"tilt": float(orientation.TILTS[t]), "azimuth": float(orientation.AZIMUTHS[a]), "poa_kwh": kwh}
            for (t, a), kwh in np.ndenumerate(survey.grid_kwh)
        ]
    return rows


def _curve(system: PvSystem, daily_kwh: float) -> list[dict[str, Any]]:
    irradiance = float(clearness.noon_wm2(1000 * daily_kwh))
    if irradiance < MIN_CURVE_WM2:
        return []
    volts, amperes, best = module.iv_curve(system.module, irradiance, system.series, system.parallel)
    return [
        {"irradiance_wm2": irradiance, "voltage_v": v, "current_a": a, "power_w": v * a, "is_maximum": n == best}
        for n, (v, a) in enumerate(zip(volts, amperes, strict=True))
    ]


def _summary(
    system: PvSystem,
    dataset: Dataset,
    sky: hours.Hours,
    poa: Array,
    output: Array,
    doubt: resource.Doubt,
    long_term: resource.LongTerm | None,
) -> dict[str, Any]:
    monthly, days = sky.monthly_kwh(output), dataset.days
    p50 = p90 = np.nan
    if dataset.name == "station" and long_term:
        p50, p90 = long_term.exceedance(monthly, dataset.monthly(days.ghi_mj.to_numpy()))
    elif dataset.name == "station":
        totals = resource.annual_totals(
            sky.daily_kwh(output), days.year.to_numpy(int), dataset.months, days.filled.to_numpy(bool)
        )
        p50, p90 = resource.exceedance(totals, doubt.level_low)
    capacity = module.land_capacity_mw(system.module, system.land_km2 or np.nan, system.ground_cover)
    return {
        "tilt": system.tilt,
        "azimuth": system.azimuth,
        "poa_kwh": poa @ MONTH_DAYS,
        "kwh_per_kwp": monthly @ MONTH_DAYS,
        "p50_kwh_per_kwp": p50,
        "p90_kwh_per_kwp": p90,
        "worst_month": int(monthly.argmin()) + 1,
        "array_kwp": resource.array_size_kwp(system.daily_load_kwh or np.nan, monthly),
        "land_capacity_mw": capacity,
        "peak_share_percent": 100 * capacity / (system.peak_load_mw or np.nan),
        "adjusted_fraction": doubt.adjusted_fraction,
        "suspect_fraction": doubt.suspect_fraction,
        "kwh_per_kwp_low": monthly @ MONTH_DAYS * doubt.level_low,
        "kwh_per_kwp_high": monthly @ MONTH_DAYS * doubt.level_high,
    }
