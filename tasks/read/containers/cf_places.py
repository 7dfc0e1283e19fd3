"""Whose each record of a NetCDF file is: one station's, several stations' (CF chapter 9), or a grid's cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.config import Station
from sunledger.models.errors import RefusedError
from sunledger.tasks.read.containers.cf_time import Axis, attribute
from sunledger.tasks.read.containers.records import check_size
from sunledger.tasks.read.content import check_unpacked_size

SLAB_VALUES = 2_000_000  # read from a grid at one time
VERSIONS = "expver"  # ERA5 and its preliminary ERA5T, of which each time has one


@dataclass
class Places:
    """The stations, and the records that belong to each."""

    names: Array | None
    latitude: Array
    longitude: Array
    index: dict[str, Array]  # each record's position along each of the file's dimensions
    owner: Array  # each record's station
    is_grid: bool = False
    one_cell: bool = False  # cut from a grid, by its shape; some stations write that shape too

    def read(self, variable: Any) -> Array | None:
        """A variable's value in each record; None if it has other dimensions, such as depth."""
        sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
        spare = {name for name, size in sizes.items() if size > 1} - {*self.index, VERSIONS}
        if spare or any(name not in sizes and at.any() for name, at in self.index.items()):
            return None
        merged = None
        for version in range(sizes.get(VERSIONS, 1)):
            fixed = {name: np.full(len(self.owner), version * (name == VERSIONS)) for name in sizes.keys() - self.index}
            values = _gather(variable, np.array([(self.index | fixed)[name] for name in sizes]))
            if merged is not None:
                present = ~np.ma.getmaskarray(merged)
                values[present] = merged[present]
            merged = values
        return merged


def _gather(variable: Any, points: Array) -> Array:
    """Read only the box around the points in each tile, so that a stored chunk is unpacked once."""
    shape = np.array(variable.shape)
    tile = np.array(chunks) if isinstance(chunks := variable.chunking(), list) else np.ones_like(shape)
    check_unpacked_size(int(np.prod(tile, dtype=float)) * variable.dtype.itemsize)
    longest = np.argmax(np.ptp(points, axis=1))
    tile[longest] *= max(1, SLAB_VALUES // tile.prod())
    tiles = np.ravel_multi_index(tuple(points // tile[:, None]), -(-shape // tile))
    order = np.argsort(tiles, kind="stable")
    parts = []
    for group in np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1):
        low, high = points[:, group].min(axis=1), points[:, group].max(axis=1)
        box = np.ma.asarray(variable[tuple(map(slice, low, high + 1))])
        parts.append(box[tuple(points[:, group] - low[:, None])])
    values: Array = np.ma.concatenate(parts)  # type: ignore[no-untyped-call]
    return values[np.argsort(order)]


def find_places(file: Any, time: Axis, stations: Sequence[Station]) -> Places:
    north, east = _coordinate(file, "latitude", "north"), _coordinate(file, "longitude", "east")
    latitude, longitude = (np.array([np.nan]) if one is None else _numbers(one) for one in (north, east))
    longitude = _around(longitude)
    on_axes = north is not None and east is not None and north.ndim == east.ndim == 1
    is_grid = on_axes and north.dimensions != east.dimensions
    if is_grid and latitude.size * longitude.size > 1:
        inside, rows, columns = _nearest_cells(latitude, longitude, [at for one in stations for at in one.stays()])
        owner, index = _while_there(inside, stations, time)
        index |= {north.dimensions[0]: rows[owner], east.dimensions[0]: columns[owner]}
        unknown = np.full(len(inside), np.nan)  # the place is the station's, not the cell's
        return Places(np.array([one.id for one in inside]), unknown, longitude[columns], index, owner, is_grid=True)
    if on_axes and north.dimensions == time.dimensions and len({*latitude.round(2)}) == len({*longitude.round(2)}) == 1:
        latitude, longitude = latitude[:1], longitude[:1]  # repeated in every record
    if latitude.size > 1 and not (on_axes and north.dimensions != time.dimensions):
        fault = "its places are neither fixed stations nor a grid of latitude and longitude."
        raise RefusedError(f"{fault} Regrid it, or cut out each station's series.")

    names = _names(file)
    count = max(latitude.size, 1 if names is None else names.size)
    owner, index = _records_of_stations(file, time, count)
    if names is None and count > 1:
        names = np.array([f"at {lat:g} {lon:g}" for lat, lon in zip(latitude, longitude, strict=True)])
    one_cell = is_grid and not attribute(file, "featureType")
    latitude, longitude = np.broadcast_to(latitude, count), np.broadcast_to(longitude, count)
    return Places(names, latitude, longitude, index, owner, one_cell=one_cell)


def _while_there(stays: list[Station], stations: Sequence[Station], time: Axis) -> tuple[Array, dict[str, Array]]:
    """The records of each site's cell: those of the days that its station stood there."""
    owner, index = _each_at_all_times(len(stays), time)
    if not (moved := {one.id: one for one in stations if one.sites}):
        return owner, index
    dates = np.nan_to_num(time.stamps.ravel()).astype("M8[s]").astype("M8[D]")
    there = np.concatenate([moved.get(one.id, one).site_numbers(dates) == len(one.moves) for one in stays])
    if not there.any():
        raise RefusedError("the grid covers no station on its dates. Check the stations' `sites`.")
    return owner[there], {name: at[there] for name, at in index.items()}


def _records_of_stations(file: Any, time: Axis, count: int) -> tuple[Array, dict[str, Array]]:
    if (indexed := _having(file, "instance_dimension")) is not None:
        return np.asarray(indexed[:]), {time.dimensions[0]: np.arange(time.stamps.size)}
    if (counted := _having(file, "sample_dimension")) is not None:
        check_size(int(counted[:].sum()))
        return np.repeat(np.arange(count), counted[:]), {time.dimensions[0]: np.arange(time.stamps.size)}
    listed = (_having(file, "cf_role", "timeseries_id"), _coordinate(file, "latitude", "north"))
    along = next((one.dimensions[0] for one in listed if one is not None and count > 1), "")
    if along in time.dimensions:  # each station has its own times
        index = dict(zip(time.dimensions, np.indices(time.stamps.shape).reshape(time.stamps.ndim, -1), strict=True))
        return index[along], index
    owner, index = _each_at_all_times(count, time)
    return owner, index | ({along: owner} if along else {})


def _each_at_all_times(count: int, time: Axis) -> tuple[Array, dict[str, Array]]:
    check_size(count * time.stamps.size)
    owner, *steps = np.indices((count, *time.stamps.shape), np.int32).reshape(time.stamps.ndim + 1, -1)
    return owner, dict(zip(time.dimensions, steps, strict=True))


def _nearest_cells(
    latitude: Array, longitude: Array, stations: Sequence[Station]
) -> tuple[list[Station], Array, Array]:
    """The stations that a grid covers, with the row and column of each. One row or column has square cells."""
    steps = [abs(_around(np.diff(axis))) for axis in (latitude, longitude)]
    height, width = (np.median(own if len(own) else np.concatenate(steps)) for own in steps)
    found = []
    for station in stations:
        north, east = abs(latitude - station.latitude), abs(_around(longitude - station.longitude))
        if north.min() <= 0.501 * height and east.min() <= 0.501 * width:  # half a cell, and float32's error
            found.append((station, north.argmin(), east.argmin()))
    if not found:
        span = f"latitude {latitude[0]:g} to {latitude[-1]:g}, longitude {longitude[0]:g} to {longitude[-1]:g}"
        raise RefusedError(f"the grid ({span}) covers no configured station. Add a station inside it to use it.")
    inside, rows, columns = zip(*found, strict=True)
    return list(inside), np.array(rows), np.array(columns)


def _around(degrees: Array) -> Array:
    return np.asarray((degrees + 180) % 360 - 180)


def _having(file: Any, key: str, text: str | None = None) -> Any:
    return next((one for one in file.variables.values() if (own := attribute(one, key)) and text in (None, own)), None)


def _coordinate(file: Any, name: str, side: str) -> Any:
    for one in file.variables.values():
        units = attribute(one, "units").lower().replace("degrees", "degree").replace("_", "")
        marked = attribute(one, "standard_name") == name or units in (f"degree{side}", f"degree{side[0]}")
        if (marked or one.name.lower() in (name, name[:3])) and not one.name.endswith(("bnds", "bounds")):
            return one
    return None


def _numbers(variable: Any) -> Array:
    check_size(variable.size)
    return np.asarray(np.ma.filled(np.ma.asarray(variable[...]).astype(float), np.nan)).ravel()


def _names(file: Any) -> Array | None:
    if (variable := _having(file, "cf_role", "timeseries_id")) is None:
        return None
    check_size(variable.size)
    names = np.asarray(variable[...])
    if names.dtype == "S1":
        names = np.char.decode(np.ascontiguousarray(names).view(f"S{names.shape[-1]}"), "utf-8", "replace")
    return np.asarray(names.astype(str).ravel())
