"""One site's answer, from a station, a file, a clearness table or coordinates alone."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sunledger.models.arrays import MONTH_DAYS, YEAR_DAYS, Array, ratio
from sunledger.models.config import Config, Source, Station
from sunledger.models.config.pv_system import PvSystem
from sunledger.models.config.settings import suggest
from sunledger.models.data import datasets
from sunledger.models.data.parsed import Piece
from sunledger.models.data.references import References
from sunledger.models.data.units import MJ_PER_KWH
from sunledger.models.errors import ConfigError
from sunledger.models.pv import orientation
from sunledger.models.samples import skyline
from sunledger.models.statistics.resource import NOT_ASSESSED, Doubt, LongTerm
from sunledger.models.sun import clearness, geometry
from sunledger.tasks import assess
from sunledger.tasks.assess import systems
from sunledger.tasks.configuration.loading import checked
from sunledger.tasks.convert.reference import gather_references
from sunledger.tasks.inspection.loose_files import read_loose
from sunledger.tasks.release.caveat import caveat
from sunledger.tasks.release.surroundings import Surroundings, surroundings
from sunledger.tasks.store import query
from sunledger.tasks.store.tables import to_rows
from sunledger.tasks.store.workspace import Release, Workspace

CLEAR_SKY_NOTE = "CLEAR-SKY ESTIMATE: with no record, these figures come from a model with no cloud at all."
HORIZON_NOTES = {  # by whether the dataset is shaded
    True: "The horizon is allowed for. The station's record already lacks what it hides, so nothing more is taken off.",
    False: "The horizon shades the clear sky, the plane and the yield. Global and diffuse are those of an open site.",
}
NO_LEVEL_NOTE = (
    "This release has no estimate of the sensor's level, so these figures have no interval and share any error in it. "
    "A run with `method: adaptive` gives one, where the record allows."
)


@dataclass
class Subject:
    station: Station
    found: list[datasets.Dataset] = field(default_factory=list)
    risk: dict[str, Any] | None = None
    notes: list[str] = field(default_factory=list)
    doubt: Doubt = NOT_ASSESSED
    breaks: list[dict[str, Any]] = field(default_factory=list)
    around: Surroundings | None = None
    normals: list[dict[str, Any]] = field(default_factory=list)  # the months, and then the year
    long_term: LongTerm | None = None


def from_station(release: Release, key: str) -> Subject:
    connection = query.open_release(release)
    row = query.station_row(connection, key)
    configured = {station["id"]: station for station in release.manifest()["configuration"].get("stations", [])}
    placed = {"id": row["station_id"], **{name: row[name] for name in ("name", "latitude", "longitude", "elevation_m")}}
    station = Station.model_validate(configured.get(row["station_id"], placed))

    def rows(table: str, order: str) -> Any:
        return query.arrow(connection, f"FROM {table} WHERE station_id = $station ORDER BY {order}", station=station.id)

    def frames(grain: str) -> list[pd.DataFrame]:
        stored = rows(f"reference_{grain}", "ALL").to_pandas().astype({"year": float})
        ranked = Config.model_validate(release.manifest()["configuration"]).source_for
        files = sorted(stored.groupby(["source_file", "dataset"]), key=lambda part: ranked(part[0][0]).priority)
        return [frame for _, frame in files]

    daily = to_rows(rows("daily", "date"))
    hourly = to_rows(rows("hourly", "date, hour").select(datasets.HOURLY_COLUMNS))
    found = datasets.of_station(daily, hourly) + datasets.of_references(
        station, References(*map(frames, ("hourly", "daily", "monthly")))
    )
    notes = ["SIMULATED: this station's records are not measurements."] if station.simulated else []
    if not station.horizon and (points := rows("horizon", "azimuth").to_pylist()):
        estimated = skyline.all_round(tuple((one["azimuth"], one["elevation"]) for one in points))
        station = station.model_copy(update={"horizon": estimated})
        notes.append("The table `horizon` has a skyline estimated from the logger's hours. `horizon` overrides it.")
    if row["filled_days"] > row["read_days"]:
        counts = f"{row['filled_days']:,} of its days are estimates, and {row['read_days']:,} have a reading"
        notes.append(f"ESTIMATED: {counts}. The table `annual` has each year's interval.")
    doubt = assess.level_doubt(daily, to_rows(rows("sensor_levels", "year, month")), to_rows(rows("annual", "year")))
    breaks = rows("breaks", "start_date").drop_columns("station_id").to_pylist()
    subject = Subject(station, found, next(iter(assess.own_risk(daily, doubt)), None), notes, doubt, breaks)
    subject.normals = rows("normals", "month NULLS LAST").drop_columns("station_id").to_pylist()
    for stored in rows("resource", "ALL").select(["p50_kwh", "p90_kwh", "basis"]).to_pylist():
        if subject.risk and stored["basis"] == "normal":
            subject.risk |= stored
            monthly = np.array([one["ghi_mj"] for one in subject.normals[:12]])
            subject.long_term = LongTerm(monthly, stored["p90_kwh"] / stored["p50_kwh"])
    return subject


def from_coordinates(workspace: Workspace, release: str | None, place: Station) -> Subject:
    """From the stations around it, if the workspace has any."""
    around = surroundings(workspace.release(release), place) if release or workspace.current() else None
    return Subject(place, [around.dataset] if around else [], around=around)


def _network_notes(around: Surroundings) -> list[str]:
    named = ", ".join(f"{one['name']} ({one['distance_km']:.0f} km)" for one in around.stations)
    simulated = ["SIMULATED: the records of these stations are not measurements."] * around.simulated
    return [f"ESTIMATED from the stations around this place: {named}.", *simulated]


def from_file(workspace: Workspace, file: Path, place: dict[str, Any]) -> Subject:
    """A grid is sampled at `place`; any other file says where it is."""
    probes = (checked(Station, {"id": "site", **place}),) if place.get("latitude") is not None else ()
    path, parsed = read_loose(workspace, file, Config(stations=probes))
    if not parsed.references:
        remedy = "For a station's record, run first and give --station. For a grid, give --latitude and --longitude."
        raise ConfigError(f"{path} has no satellite or typical-year radiation for one site. {remedy}")
    site = parsed.references[0].site
    elevation = site.elevation_m if place.get("elevation_m") is None else place["elevation_m"]
    station = Station(id=path, name=site.name, latitude=site.latitude, longitude=site.longitude, elevation_m=elevation)
    references = gather_references(station, [Piece(path, None, Source(), station, references=parsed.references)])
    if not (found := datasets.of_references(station, references)):
        raise ConfigError(f"{path} has no whole day of global radiation. Give a file that has.")
    return Subject(station, found, notes=[str(problem) for problem in parsed.problems[:5]])


def from_clearness(station: Station, values: Array, fit: bool, paper_constants: bool) -> Subject:
    if len(values) not in (3, 12) or (fit and len(values) == 3):
        raise ConfigError(
            "--clearness takes twelve monthly values or, without --fit, a quadratic's three coefficients."
        )
    given = clearness.daily_clearness(values, YEAR_DAYS)
    if not ((given > 0) & (given <= 1)).all():
        raise ConfigError("--clearness must lie above 0 and at most 1 on every day of the year.")
    values = clearness.fit_quadratic(values) if fit else values
    constants = clearness.KUWAIT_CONSTANTS if paper_constants else clearness.STANDARD_CONSTANTS
    year = datasets.of_year(
        "clearness", {"ghi_mj": clearness.daily_mj(station.latitude, YEAR_DAYS, values, constants)}, False
    )
    notes = ["Fitted Kt(n) = {:.3e} n² {:+.6f} n {:+.4f}".format(*values)] if fit else []
    return Subject(station, [year], notes=notes)


def estimate(
    subject: Subject, dataset_name: str | None, system_name: str | None, settings: dict[str, Any], day: int | None
) -> dict[str, Any]:
    """`settings` override the station's own system. With no tilt or azimuth, the best is taken."""
    station, notes = (
        subject.station,
        [*subject.notes, *(f"This site: {p.message}" for p in assess.remarks(subject.station))],
    )
    clear, unshaded = assess.clear_skies(station)
    cloudless = datasets.of_year("clear_sky", next(iter(unshaded.values())), daily=True)
    options = {dataset.name: dataset for dataset in subject.found or [cloudless]}
    fullest = max(options.values(), key=lambda one: len(np.unique(one.months)))
    dataset = _pick("--dataset", dataset_name, options | {cloudless.name: cloudless}, fullest)
    around = subject.around if subject.around and dataset is subject.around.dataset else None
    notes[:0] = [CLEAR_SKY_NOTE] * (dataset is cloudless)
    notes += [HORIZON_NOTES[dataset.shaded]] * bool(station.horizon)
    system = _system(station, dataset, system_name, settings)
    doubt, breaks = (subject.doubt, subject.breaks) if dataset.name == "station" else (NOT_ASSESSED, [])
    notes += caveat(doubt, breaks)
    if around:
        doubt, notes = around.doubt, [*_network_notes(around), *notes]
    if dataset.name == "station" and np.isnan(doubt.level_low):
        notes.append(NO_LEVEL_NOTE)
    rows = systems.assess_system(station, system, dataset, subject.found, doubt, subject.long_term)
    if any(row["temperature_source"] == "assumed" for row in rows["pv_yield"]):
        notes.append(f"Air temperature is assumed to be {systems.ASSUMED_AIR_C:g} °C. --air-temperature sets it.")
    if "pv_summary" not in rows:
        notes.append("The data do not cover every month, so there are no annual figures.")

    ghi, dhi = dataset.days.ghi_mj.to_numpy(), dataset.diffuse_mj(station.latitude)
    monthly = {
        "ghi_kwh": dataset.monthly(ghi) / MJ_PER_KWH,
        "dhi_kwh": dataset.monthly(dhi) / MJ_PER_KWH,
        "kt": ratio(
            dataset.monthly(ghi), dataset.monthly(geometry.extraterrestrial_mj(station.latitude, dataset.day_of_year))
        ),
        "clear_sky_kwh": cloudless.monthly(next(iter(clear.values()))["ghi_mj"]) / MJ_PER_KWH,
    }
    total = monthly["ghi_kwh"] @ MONTH_DAYS
    level = {"ghi_kwh": total, "ghi_low_kwh": total * doubt.level_low, "ghi_high_kwh": total * doubt.level_high}
    level["mean_kwh"] = total / MONTH_DAYS.sum()
    return {
        "site": station.model_dump(include={"id", "name", "latitude", "longitude", "elevation_m"}),
        "dataset": dataset.name,
        "notes": notes,
        "system": system.model_dump(mode="json"),
        "monthly": [
            {"month": m, **{key: values[m - 1] for key, values in monthly.items()}} for m in np.unique(dataset.months)
        ],
        "annual": level | rows["pv_summary"][0] if "pv_summary" in rows else None,
        "resource": subject.risk if dataset.name == "station" else None,
        "normals": subject.normals if dataset.name == "station" else [],
        "breaks": breaks,
        "drawn_on": around.stations if around else [],
        "plane_of_array": rows["plane_of_array"],
        "pv_yield": rows["pv_yield"],
        "maximum_power": [point for point in rows["module_curves"] if point.pop("is_maximum")],
        "clear_sky": {name: {key: values.mean() for key, values in columns.items()} for name, columns in clear.items()},
        "clear_sky_fit": [] if dataset.name in ("clear_sky", "station") else assess.clear_sky_fits(unshaded, dataset),
        "day": None if day is None else _day(station.latitude, dataset, dhi, day),
    }


def _pick(option: str, name: str | None, options: dict[str, Any], default: Any) -> Any:
    if name is not None and name not in options:
        raise ConfigError(f'{option}: this site has no "{name}". {suggest(name, options) if options else ""}')
    return default if name is None else options[name]


def _system(station: Station, dataset: datasets.Dataset, name: str | None, settings: dict[str, Any]) -> PvSystem:
    own = _pick("--system", name, {system.name: system for system in station.pv}, next(iter(station.pv), None))
    given = (own.model_dump() if own else {"name": "estimate"}) | settings
    towards_equator = 180 if station.latitude >= 0 else 0
    system = checked(PvSystem, {"tilt": abs(station.latitude), "azimuth": towards_equator} | given)
    if "tilt" in given or "azimuth" in given or len(np.unique(dataset.months)) < 12:
        return system
    best = orientation.survey(systems.sky_of(station, dataset, np.zeros(12)), system.albedo, system.sky_model).figures
    return system.model_copy(update={"tilt": best["best_tilt"], "azimuth": best["best_azimuth"]})


def _day(latitude: float, dataset: datasets.Dataset, dhi: Array, day: int) -> dict[str, Any]:
    chosen = dataset.day_of_year == day
    if not chosen.any():
        raise ConfigError(f"--day: the data have no day {day} of the year.")
    totals = [float(values[chosen].mean()) / 0.0036 for values in (dataset.days.ghi_mj.to_numpy(), dhi)]
    hours = clearness.solar_hours(latitude, day, *totals)
    return {
        "day_of_year": day,
        "ghi_wh": totals[0],
        "noon_altitude": geometry.altitude(latitude, day),
        "sunrise_solar_h": geometry.sunrise_h(latitude, day),
        "day_length_h": geometry.day_length_h(latitude, day),
        "hours": [
            {"solar_hour": hour, **{f"{name}_wh": values[hour] for name, values in hours.items()}} for hour in range(24)
        ],
    }
