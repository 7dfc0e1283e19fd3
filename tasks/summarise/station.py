"""Summarising: one checked and filled record to its rows of every table."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.config import Config, Station
from sunledger.models.config.sites import ONE_DAY, PLACE
from sunledger.models.data.logged import Logged
from sunledger.models.data.record import Record
from sunledger.models.data.references import References
from sunledger.models.data.rows import NO_ROWS, Rows, Tables, stack
from sunledger.models.data.schema import ORIGINS, TABLES, VERDICTS
from sunledger.models.data.stages import Checked, Filled, Received
from sunledger.models.evidence.diffuse_fraction import DiffuseFit
from sunledger.models.sun import hargreaves
from sunledger.tasks.summarise import days, diffuse, hours, means, months, sensor

if TYPE_CHECKING:
    import pandas as pd


def learn_diffuse(checked: Checked, received: Received, taught: DiffuseFit) -> DiffuseFit:
    """The station's own relations. `taught` was learnt from the closed years."""
    record = checked.record
    logged = received.logged and received.logged.within(record.first, len(record))
    if not record.has("dhi") and (not logged or (np.isnan(logged.dhi).all() and np.isnan(logged.dni).all())):
        return taught
    return diffuse.learn(record, _hours(checked, Filled.nowhere(record.ghi), logged), taught)


def era(checked: Checked, filled: Filled, received: Received, config: Config, fit: DiffuseFit) -> Tables:
    """The rows of the closed years, or of the open period."""
    record, history, key = checked.record, checked.sensor, checked.record.station.id
    own_hours, bounds = _hours(checked, filled, received.logged), days.bounds(record, history, filled)
    classic = config.method == "classic"
    sky = diffuse.classic(record, filled) if classic else diffuse.adaptive(record, filled, bounds, own_hours, fit)
    averaged = None if classic else sky.dhi  # Page's formula belongs on the monthly mean
    of_months, of_years = means.of_months_and_years(record, history, filled)
    return {
        "daily": days.daily(record, history, filled, bounds, sky, received),
        "hourly": hours.hourly(record, own_hours, sky.dhi) if own_hours else NO_ROWS,
        "readings": Rows.of(received.readings.columns, station_id=key),
        "checks": days.checks(record),
        "monthly": months.monthly(record, filled, averaged, of_months),
        "annual": means.annual(record, of_years),
        "mass_curves": months.mass_curves(record, checked.double_curve),
        "breaks": sensor.breaks(record, history),
        "sensor_levels": sensor.levels(record, history),
        "fill_skill": Rows.listing([vars(skill) for skill in filled.skill], station_id=key),
    }


def whole_record(converted: Record, daily: Rows, references: References, config: Config) -> Tables:
    """The rows that draw on every day of a station."""
    key, origins = converted.station.id, daily.among("origin", ORIGINS)
    dhi = None if config.method == "classic" else daily.array("dhi_mj")
    filled = origins == ORIGINS.index("filled")
    climatology = months.climatology(converted, daily.array("ghi_mj"), filled, dhi, references)
    return {
        "stations": Rows.of(_station(converted, daily, origins).columns, **months.station_mean(climatology)),
        "station_sites": _sites(converted.station),
        "climatology": climatology,
        "sensor_events": sensor.events(converted.station),
        "corrections": _corrections(converted),
        **{
            f"reference_{grain}": _references(f"reference_{grain}", frames, key)
            for grain in ("hourly", "daily", "monthly")
            if (frames := getattr(references, grain))
        },
    }


def _hours(checked: Checked, filled: Filled, logged: Logged | None) -> hours.Hours | None:
    if not logged:
        return None
    record, history = checked.record, checked.sensor
    rescaled = record.ruled("scale", "set") | (history.adjustment is not None and history.adjustment.scaled)
    return hours.of_days(record, logged, filled.ghi, days.origins(record, history, filled), rescaled)


def _station(record: Record, daily: Rows, origins: Array) -> Rows:
    station, dates = record.station, record.calendar.dates
    counts = np.bincount(origins, minlength=len(ORIGINS))
    verdicts, read = daily.among("qc", VERDICTS), dates[record.read]
    ghi = np.where(origins == ORIGINS.index("filled"), np.nan, daily.array("ghi_mj"))
    spread = daily.array("tmax_c") - daily.array("tmin_c")
    row = {
        "station_id": station.id,
        "name": station.name or station.id,
        **station.model_dump(include={"latitude", "longitude", "elevation_m", "coastal", "simulated"}),
        "aliases": list(dict.fromkeys(station.aliases)),
        "first_date": dates[0].item() if len(dates) else None,
        "last_date": dates[-1].item() if len(dates) else None,
        "last_reading_date": read[-1].item() if len(read) else None,
        "read_days": len(read),
        "suspect_days": int((verdicts == VERDICTS.index("suspect")).sum()),
        "rejected_days": int((verdicts == VERDICTS.index("rejected")).sum()),
        **{f"{name}_days": int(counts[ORIGINS.index(name)]) for name in ("adjusted", "filled", "missing")},
        "hargreaves_k": hargreaves.published_k(station.coastal),
        "hargreaves_k_fitted": hargreaves.fit_k(ghi, record.h0, spread, record.elevation_m),
    }
    return Rows.listing([row])


def _sites(station: Station) -> Rows:
    starts = [move.date for move in station.moves]
    spans = zip(station.sites or [station], [None, *starts], [*(day - ONE_DAY for day in starts), None], strict=True)
    rows = [{"start_date": start, "end_date": end, **site.model_dump(include=set(PLACE))} for site, start, end in spans]
    return Rows.listing(rows, station_id=station.id)


def _corrections(record: Record) -> Rows:
    rows = []
    for n, one in enumerate(record.station.corrections):
        values = getattr(record, one.variable)[record.ruling(one.variable) == n]
        set_to = float(values.mean()) if one.action == "set" and len(values) else None
        found = {"end_date": one.last_date, "days": len(values), "set_to": set_to}
        rows.append(
            one.model_dump(exclude={"file"}) | found | {"source_file": one.file if one.line else "sunledger.yaml"}
        )
    return Rows.listing(rows, station_id=record.station.id)


def _references(name: str, frames: Sequence["pd.DataFrame"], key: str) -> Rows:
    """The frames' columns that the table has."""
    names = [field.name for field in TABLES[name].fields]
    columns = ({column: frame[column].to_numpy() for column in names if column in frame} for frame in frames)
    return stack([Rows.of(own, station_id=key) for own in columns])
