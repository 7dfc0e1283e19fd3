"""Stations' days as CF NetCDF: a `timeSeries` of the discrete sampling geometries, on one shared time axis."""

import datetime
from collections.abc import Sequence
from importlib import metadata
from typing import Any

import numpy as np

from sunledger.models.data.flags import FLAGS
from sunledger.models.errors import ConfigError, SunledgerError
from sunledger.tasks.release.export.cf_variables import NO_NUMBER, Variable, flag_attributes, variables
from sunledger.tasks.release.export.coverage import Covered, covered
from sunledger.tasks.release.export.request import Request, Written, counted
from sunledger.tasks.store import disk, query

EPOCH = datetime.date(1970, 1, 1)
STATIONS_AT_ONCE = 32  # with 30 years each, about 50 MB of values
_DAYS = "daily WHERE station_id IN (SELECT unnest($ids)) AND date BETWEEN $first AND $last"
_LOCAL_DAYS = (
    "Each step is the station's own local day, stamped at its middle. The clock is local, not UTC, "
    "so the same step covers different instants at stations in different time zones."
)


def write(request: Request) -> Written:
    try:
        import netCDF4
    except ImportError as error:
        raise ConfigError(
            f"NetCDF needs the extra `netcdf` ({error}). In Sunledger's folder, run: pip install '.[netcdf]'"
        ) from None
    assert request.output is not None  # `choose_format` sees to it
    stations = covered(request)
    first, last = min(station.first for station in stations), max(station.last for station in stations)
    with disk.replacing(request.output) as partial:
        try:
            with netCDF4.Dataset(partial, "w") as file:
                file.setncatts(_description(request.release_id, stations))
                _add_stations(file, stations)
                _add_time(file, first, last)
                _add_days(file, request, stations, first, last)
        except RuntimeError as error:  # the library's word for a failed write
            raise SunledgerError(f"{request.output}: {error}. Check the disk's free space.") from None
    days = counted((last - first).days + 1, "day")
    return Written(f"{counted(len(stations), 'station')} and {days} ({first} to {last})")


def _description(release_id: str, stations: Sequence[Covered]) -> dict[str, str]:
    simulated = sum(station.simulated for station in stations)
    label = f" (SIMULATED at {simulated:,} of {counted(len(stations), 'station')})" if simulated else ""
    return {
        "Conventions": "CF-1.9",
        "featureType": "timeSeries",
        "title": f"Daily solar radiation{label}",
        "source": f"Station records{label}, checked, adjusted and filled by Sunledger",
        "history": f"Exported from release {release_id} by Sunledger {metadata.version('sunledger')}",
        "comment": "The variable origin tells readings from estimates, and simulated tells made-up stations from real.",
        "release_id": release_id,
    }


def _add_stations(file: Any, stations: Sequence[Covered]) -> None:
    def add(name: str, dtype: Any, values: Sequence[Any], fill: float | None = None, **attributes: Any) -> None:
        variable = file.createVariable(name, dtype, ("station",), fill_value=fill)
        variable.setncatts(attributes)
        variable[:] = np.array(values, dtype=object if dtype is str else dtype)

    file.createDimension("station", len(stations))
    add("station_id", str, [each.id for each in stations], long_name="station id", cf_role="timeseries_id")
    add("station_name", str, [each.name for each in stations], long_name="station name", standard_name="platform_name")
    add("latitude", "f8", [each.latitude for each in stations], standard_name="latitude", units="degrees_north")
    add("longitude", "f8", [each.longitude for each in stations], standard_name="longitude", units="degrees_east")
    elevations = [NO_NUMBER if each.elevation_m is None else each.elevation_m for each in stations]
    add("elevation_m", "f8", elevations, NO_NUMBER, standard_name="surface_altitude", units="m")
    simulated, kinds = [each.simulated for each in stations], flag_attributes(["real", "simulated"])
    add("simulated", "i1", simulated, long_name="whether the station's records are simulated", **kinds)


def _add_time(file: Any, first: datetime.date, last: datetime.date) -> None:
    starts = np.arange((first - EPOCH).days, (last - EPOCH).days + 1, dtype="f8")
    file.createDimension("time", len(starts))
    file.createDimension("bounds", 2)
    time = file.createVariable("time", "f8", ("time",))
    time.setncatts(
        {
            "standard_name": "time",
            "long_name": "middle of the station's local day",
            "units": f"days since {EPOCH} 00:00:00",
            "calendar": "standard",
            "axis": "T",
            "bounds": "time_bounds",
            "comment": _LOCAL_DAYS,
        }
    )
    time[:] = starts + 0.5
    file.createVariable("time_bounds", "f8", ("time", "bounds"))[:] = np.column_stack([starts, starts + 1])


def _add_days(
    file: Any, request: Request, stations: Sequence[Covered], first: datetime.date, last: datetime.date
) -> None:
    ids, length = [station.id for station in stations], len(file.dimensions["time"])
    wanted = _variables(request, ids=ids, first=first, last=last)
    for each in wanted:
        variable = file.createVariable(
            each.name, each.dtype, ("station", "time"), fill_value=each.fill, zlib=True, chunksizes=(1, length)
        )
        variable.setncatts(each.attributes | {"coordinates": "time latitude longitude station_id"})

    columns = ", ".join(f"coalesce({each.sql}, {each.fill or 0}) AS {each.name}" for each in wanted)
    sql = f"SELECT list_position($ids, station_id) - 1 AS place, date - $first AS step, {columns} FROM {_DAYS}"
    parameters = {name: value for each in wanted for name, value in each.parameters.items()}
    for start in range(0, len(ids), STATIONS_AT_ONCE):
        batch = ids[start : start + STATIONS_AT_ONCE]
        days = query.arrow(request.connection, sql, ids=batch, first=first, last=last, **parameters)
        cells = days["place"].to_numpy(), days["step"].to_numpy()
        for each in wanted:
            block = np.full((len(batch), length), each.fill or 0, dtype=each.dtype)
            block[cells] = days[each.name].to_numpy()
            file[each.name][start : start + len(batch)] = block


def _variables(request: Request, **days: Any) -> list[Variable]:
    """The names of methods and checks come from the release, which another version may have made."""

    def distinct(expression: str) -> list[str]:
        rows = request.connection.execute(f"SELECT DISTINCT {expression} FROM {_DAYS}", days).fetchall()
        return sorted(name for (name,) in rows if name is not None)

    checks = list(dict.fromkeys([*FLAGS, *distinct("unnest(qc_flags)")]))
    return variables(request.kwh, distinct("fill_method"), checks)
