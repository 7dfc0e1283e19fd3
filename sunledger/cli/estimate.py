"""The `estimate` command."""

import calendar
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer import Option

from sunledger.cli import render
from sunledger.cli.options import HERE, Folder, ReleaseId
from sunledger.models.errors import ConfigError
from sunledger.tasks.store.workspace import Workspace


def estimate(
    station: Annotated[str | None, Option(help="A station or site of the workspace.")] = None,
    file: Annotated[Path | None, Option(help="A NASA or typical-year file.")] = None,
    latitude: Annotated[
        float | None, Option("--latitude", "--lat", help="Uses the stations around, or else a clear sky.")
    ] = None,
    longitude: Annotated[float | None, Option("--longitude", "--lon")] = None,
    elevation: Annotated[float | None, Option(help="Metres.")] = None,
    horizon: Annotated[str | None, Option(help='The skyline, as azimuth:elevation: "90:5,180:20,270:8".')] = None,
    clearness: Annotated[str | None, Option(help="With coordinates: 12 monthly Kt, or a quadratic's a,b,c.")] = None,
    fit: Annotated[bool, Option("--fit", help="Fit a quadratic to the 12 values.")] = False,
    paper_constants: Annotated[bool, Option("--paper-constants", help="Kuwait's 1377 W/m² and 0.034.")] = False,
    dataset: Annotated[str | None, Option(help="Which of a station's datasets.")] = None,
    system: Annotated[str | None, Option(help="Which of a station's PV systems; by default its first.")] = None,
    tilt: Annotated[float | None, Option(help="Degrees. With no tilt or azimuth, the best plane.")] = None,
    azimuth: Annotated[float | None, Option(help="Degrees; 180 is south.")] = None,
    albedo: Annotated[float | None, Option()] = None,
    air_temperature: Annotated[str | None, Option(help="°C where the data have none: one value or 12.")] = None,
    load: Annotated[float | None, Option(help="kWh a day, to size an array for.")] = None,
    settings: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="Any other key of a pv system.")
    ] = None,
    day: Annotated[int | None, Option(min=1, max=365, help="Also show this day of the year, hour by hour.")] = None,
    form: Annotated[Literal["table", "json"], Option("--format")] = "table",
    workspace: Folder = HERE,
    release: ReleaseId = None,
) -> None:
    """The solar resource and PV yield at a site, with or without a record."""
    import numpy as np

    from sunledger.models.config import Station
    from sunledger.tasks.configuration.loading import checked, parse_settings
    from sunledger.tasks.release import estimate as sites

    place = {"latitude": latitude, "longitude": longitude, "elevation_m": elevation}
    placed = any(value is not None for value in place.values())
    if not (station or file or placed) or (station and (file or placed)) or (clearness and (station or file)):
        raise ConfigError(
            "give one of: --station ID, --file FILE, or --latitude and --longitude (with any --clearness)."
        )
    if (fit or paper_constants) and not clearness:
        raise ConfigError("--fit and --paper-constants go with --clearness.")
    if station:
        subject = sites.from_station(Workspace.at(workspace).release(release), station)
    elif file:
        subject = sites.from_file(Workspace.at(workspace), file, place)
    elif clearness:
        site, values = checked(Station, {"id": "site", **place}), np.array(_numbers("--clearness", clearness))
        subject = sites.from_clearness(site, values, fit, paper_constants)
    else:
        subject = sites.from_coordinates(Workspace.at(workspace), release, checked(Station, {"id": "site", **place}))
    if horizon is not None:
        if station:
            raise ConfigError("--horizon goes with coordinates or a file. For a station, set `horizon` and run.")
        subject.station = checked(Station, subject.station.model_dump() | {"horizon": horizon})
    named = {"tilt": tilt, "azimuth": azimuth, "albedo": albedo, "daily_load_kwh": load}
    given = parse_settings(settings or []) | {key: value for key, value in named.items() if value is not None}
    given |= {"air_temperature_c": _numbers("--air-temperature", air_temperature)} if air_temperature else {}
    answer = render.plain(sites.estimate(subject, dataset, system, given, day))
    render.as_json(answer) if form == "json" else _show(answer)


def _numbers(option: str, text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise typer.BadParameter(f"{option} takes numbers with commas between them.") from None


def _show(answer: dict[str, Any]) -> None:
    site, system = answer["site"], answer["system"]
    print(
        render.printable(
            f"{site['name'] or site['id']} at {site['latitude']:g}, {site['longitude']:g}; dataset {answer['dataset']}"
        )
    )
    print(
        *answer["notes"],
        f"Plane: tilt {system['tilt']:g}°, azimuth {system['azimuth']:g}°, sky model {system['sky_model']}",
        sep="\n",
    )
    poa = {(row["model"], row["month"]): row["poa_kwh"] for row in answer["plane_of_array"]}
    energy = {(row["model"], row["month"]): row["kwh_per_kwp"] for row in answer["pv_yield"]}
    power = {row["month"]: round(row["power_w"]) for row in answer["maximum_power"]}
    models = list(dict.fromkeys(model for model, _ in energy))
    print("\nA mean day: radiation in kWh/m², yield in kWh for each kWp, and the array's maximum power at noon")
    rows = []
    for row in answer["monthly"]:
        month, *resource = row.values()
        yields = [energy[model, month] for model in models]
        rows.append([calendar.month_abbr[month], *resource, poa[system["sky_model"], month], *yields, power.get(month)])
    render.table(["month", "global", "diffuse", "kt", "clear sky", "on plane", *models, "noon W"], rows, digits=2)
    lines = _annual(answer["annual"], poa) if answer["annual"] else []
    lines += map(_normal, answer["normals"][-1:])
    if risk := answer["resource"]:
        if risk["p50_kwh"]:
            basis = "From the normal" if risk["basis"] == "normal" else f"Over {risk['years']} years"
            lines.append(f"{basis}, radiation: P50 {risk['p50_kwh']:.0f}, P90 {risk['p90_kwh']:.0f} kWh/m²")
        if risk["dull_spell_days"]:
            lines.append(f"Longest dull spell: {risk['dull_spell_days']} days from {risk['dull_spell_start']}")
    for name, means in answer["clear_sky"].items():
        kwh, watts = means["ghi_mj"] / 3.6, means["dni_mj"] / 0.0864
        lines.append(f"Clear sky, {name}: global {kwh:.2f} kWh/m² a day, mean DNI {watts:.1f} W/m²")
    print("", *lines, sep="\n")
    if answer["clear_sky_fit"]:
        print("\nClear sky against the data")
        names = ["model", "variable", "bias_percent", "mean_error_percent", "slope", "intercept_mj", "factor"]
        render.table(names, [[row[name] for name in names] for row in answer["clear_sky_fit"]], digits=2)
    if one := answer["day"]:
        print(
            f"\nDay {one['day_of_year']}: {one['ghi_wh']:.1f} Wh/m², noon altitude {one['noon_altitude']:.2f}°,",
            end=" ",
        )
        print(f"sunrise at {one['sunrise_solar_h']:.2f} h solar time, {one['day_length_h']:.2f} h long")
        names = ["solar hour", "paper's shape", "Collares-Pereira-Rabl", "diffuse"]
        render.table(names, [list(hour.values()) for hour in one["hours"] if hour["paper_wh"]], digits=1)


def _normal(year: dict[str, Any]) -> str:
    if year["reason"]:
        return f"No normal. {year['reason']}"
    made = "" if year["method"] == "observed" else f", the rest by the {year['method'].replace('_', ' ')}"
    return (
        f"Normal for {year['first_year']} to {year['last_year']}: {year['ghi_kwh']:.2f} kWh/m² a day, 90% interval "
        f"{year['ghi_low_mj'] / 3.6:.2f} to {year['ghi_high_mj'] / 3.6:.2f}; "
        f"years observed in every month: {year['years_observed']}{made}"
    )


def _annual(year: dict[str, Any], poa: dict[tuple[str, int], float]) -> list[str]:
    totals: dict[str, float] = {}
    for (model, month), kwh in poa.items():
        totals[model] = totals.get(model, 0) + kwh * calendar.monthrange(2001, month)[1]
    gains = {
        key.removesuffix("_gain_percent").replace("_", " "): value for key, value in year.items() if "_gain_" in key
    }
    lines = {
        "Mean: {mean_kwh:.2f} kWh/m² a day": True,
        "A year: {ghi_kwh:.0f} kWh/m² level, {poa_kwh:.0f} on the plane; {kwh_per_kwp:.0f} kWh/kWp by pvwatts": True,
        "90% interval, for the long-term level: {ghi_low_kwh:.0f} to {ghi_high_kwh:.0f} kWh/m², "
        "{kwh_per_kwp_low:.0f} to {kwh_per_kwp_high:.0f} kWh/kWp": year["ghi_high_kwh"],
        "These figures rest on adjusted or suspect readings: see the caveat above": (
            year["adjusted_fraction"] or year["suspect_fraction"]
        ),
        "By sky model: " + ", ".join(f"{model} {kwh:.0f}" for model, kwh in totals.items()): True,
        "Best plane: tilt {best_tilt:g}°, azimuth {best_azimuth:g}°, {best_poa_kwh:.0f} kWh/m²": True,
        "90% of that: tilt {tilt_90_from:g} to {tilt_90_to:g}°, "
        "or azimuth {azimuth_90_from:g} to {azimuth_90_to:g}°": True,
        "Gain from moving it: " + ", ".join(f"{name} {gain:+.1f}%" for name, gain in gains.items()): True,
        f"Worst month for yield: {calendar.month_name[year['worst_month']]}": True,
        "Array that meets the load in that month: {array_kwp:.2f} kWp": year["array_kwp"],
        "Yield: P50 {p50_kwh_per_kwp:.0f}, P90 {p90_kwh_per_kwp:.0f} kWh/kWp": year["p50_kwh_per_kwp"],
        "The land holds {land_capacity_mw:.1f} MW": year["land_capacity_mw"],
        "That is {peak_share_percent:.1f}% of the peak load": year["peak_share_percent"],
    }
    return [line.format(**year) for line, known in lines.items() if known]
