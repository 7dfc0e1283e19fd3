"""CF NetCDF, classic or NetCDF-4, alone or in a zip. A line is a record's number, or a grid's time step."""

import io
import re
import struct
import threading
import warnings
import zipfile
import zlib
from collections import Counter
from typing import Any

import numpy as np
import pyarrow as pa

from sunledger.models.arrays import Array
from sunledger.models.errors import RefusedError
from sunledger.tasks.read.cells.grid import Grid
from sunledger.tasks.read.containers import cf_variables, era5
from sunledger.tasks.read.containers.cf_places import Places, find_places
from sunledger.tasks.read.containers.cf_time import Axis, attribute, time_axis
from sunledger.tasks.read.containers.records import Field, as_grid, as_text, check_size
from sunledger.tasks.read.content import Content, check_unpacked_size
from sunledger.tasks.read.route import Directory

GRIDDED = "Values of cells"  # the first title of a sheet that can never be a station's
_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
_DESCRIPTIONS = ("title", "source", "institution", "summary", "comment", "history", "product", "project", "dataset")
_DAMAGED = "it is cut short or damaged, or is HDF5 that is not NetCDF. Copy or download it again."
_ONE_AT_A_TIME = threading.Lock()  # the NetCDF library is not safe in threads


def kind(content: Content) -> str | None:
    return "netcdf" if content.data.startswith(_SIGNATURES) or _members(content.data) else None


def _members(data: bytes) -> list[zipfile.ZipInfo]:
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist() if data.startswith(b"PK") else []
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return []
    return [one for one in members if one.filename.endswith((".nc", ".nc4")) and "__MACOSX" not in one.filename]


def sheets(content: Content) -> list[Grid]:
    try:
        if not (members := _members(content.data)):
            return [_open(content.data, content, None)]
        check_unpacked_size(sum(member.file_size for member in members))
        grids = []
        with zipfile.ZipFile(io.BytesIO(content.data)) as archive:
            for member in members:
                try:
                    grids.append(_open(archive.read(member), content, member.filename))
                except RefusedError as refusal:
                    raise RefusedError(f'in "{member.filename}", {refusal}') from None
                check_size(sum(len(grid.cells) for grid in grids))
        return grids
    except (OSError, RuntimeError, UnicodeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise RefusedError(_DAMAGED) from None


def _open(data: bytes, content: Content, sheet: str | None) -> Grid:
    try:
        import netCDF4
    except ImportError:
        raise RefusedError(
            "NetCDF needs the extra `netcdf`. In Sunledger's folder, run: pip install '.[netcdf]'"
        ) from None
    _check_heaps(data)
    with _ONE_AT_A_TIME, warnings.catch_warnings(action="ignore"), netCDF4.Dataset("memory", memory=data) as file:
        return _sheet(file, content, sheet)


def _check_heaps(data: bytes) -> None:
    """HDF5's global heaps have no checksum, and the library loops for ever on a damaged one (its format, III.E)."""
    for heap in re.finditer(rb"GCOL\x01\0\0\0(.{8})", data, re.DOTALL):
        at, end = heap.end(), heap.start() + int.from_bytes(heap[1], "little")
        while at + 16 <= end <= len(data):
            index, size = struct.unpack_from("<H6xQ", data, at)
            if not index and at + size != end:  # free space, which must come last
                raise RefusedError(_DAMAGED)
            at += 16 + -(-size // 8) * 8 if index else size
        if at > end or end > len(data):
            raise RefusedError(_DAMAGED)


def _sheet(file: Any, content: Content, sheet: str | None) -> Grid:
    time = time_axis(file)
    owner = Directory(content.stations).find(content.source.station)
    places = find_places(file, time, [owner] if owner else content.stations)
    variables = [one for one in file.variables.values() if _holds_values(one, time)]
    check_size(len(places.owner) * (len(variables) + 1))
    if from_ecmwf := any(map(era5.is_ecmwf, variables)):
        era5.check_period(variables, time)
    columns = {one: values for one in variables if (values := places.read(one)) is not None}
    left_out = ", ".join(f"{one.name}({', '.join(one.dimensions)})" for one in variables if one not in columns)
    unread = (
        f"a variable needs one value for each time and place, with no levels or ensemble members: {left_out[:300]}."
    )
    if not columns:
        raise RefusedError(f"there is nothing to read: {unread} Cut out one level or member.")

    steps = np.ravel_multi_index([places.index[name] for name in time.dimensions], time.stamps.shape)
    stamps = time.stamps.ravel()[steps]
    if from_ecmwf:
        columns |= _own_hours({one: values for one, values in columns.items() if era5.is_accumulated(one)}, stamps)
    filled = np.any([~np.ma.getmaskarray(np.ma.masked_invalid(values)) for values in columns.values()], axis=0)
    kept = np.flatnonzero(filled & ~np.isnan(stamps))
    if not len(kept):
        raise RefusedError("there is nothing to read: all its values are missing here, as over the sea in a land grid.")

    methods = {cf_variables.method(one, time) for one in columns} - {""}
    label = "end" if from_ecmwf else "middle" if methods == {"point"} else ""
    fields = [time.field(steps[kept], places.longitude[places.owner[kept]], label, bool(methods - {"point"}))]
    fields += _place_fields(places, kept)
    fields += _value_fields({one: values[kept] for one, values in columns.items()}, time)
    titles = [GRIDDED] * (places.is_grid or from_ecmwf) + ["One gridded cell"] * places.one_cell + _titles(file, places)
    grid = as_grid(titles, fields, 1 + (steps[kept] if places.is_grid else kept), sheet)
    if left_out:
        grid.note(0, f"Not read, since {unread}")
    if places.names is not None and len(empty := np.delete(places.names, np.unique(places.owner[kept]))):
        grid.note(0, f"all its values are missing at {', '.join(empty[:20])}.")
    return grid


def _holds_values(variable: Any, time: Axis) -> bool:
    structural = variable.name in variable.dimensions or {"instance_dimension", "cf_role"} & {*variable.ncattrs()}
    is_time = " since " in attribute(variable, "units") or variable.name.endswith(("bnds", "bounds"))
    numeric = isinstance(variable.datatype, np.dtype) and variable.dtype.kind in "iuf"
    return numeric and {*time.dimensions} <= {*variable.dimensions} and not (structural or is_time)


def _own_hours(accumulated: dict[Any, Array], stamps: Array) -> dict[Any, Array]:
    """Radiation shows which way the file accumulates. Packing leaves small negative amounts."""
    radiation = next((values for one, values in accumulated.items() if attribute(one, "units") != "m"), None)
    if radiation is None:
        return {}  # rain alone stays as written, and a gridded series keeps no hourly rain
    running = era5.runs_from_midnight(radiation, stamps)
    return {one: np.maximum(era5.own_hours(own, stamps) if running else own, 0) for one, own in accumulated.items()}


def _place_fields(places: Places, kept: Array) -> list[Field]:
    columns = {} if places.names is None else {"station": pa.array(places.names.tolist(), pa.string())}
    if len(places.latitude) > 1 and not np.isnan(places.latitude).all():
        columns |= {"latitude": as_text(places.latitude.round(5)), "longitude": as_text(places.longitude.round(5))}
    return [Field(heading, "", cells.take(places.owner[kept])) for heading, cells in columns.items()]


def _value_fields(columns: dict[Any, Array], time: Axis) -> list[Field]:
    """A variable's own name tells it from another with the same heading, and a flag is headed by what it judges."""
    fields = {one.name: cf_variables.as_field(one, values, time) for one, values in columns.items()}
    counts = Counter(field.heading for field in fields.values())
    for name, field in fields.items():
        field.heading += f" {name}" * (counts[field.heading] > 1)
    flags = {one.name for one in columns if "flag" in " ".join([*one.ncattrs(), attribute(one, "standard_name")])}
    flags |= {f"qc_{name}" for name in fields} & fields.keys()  # ARM's custom, which is older than the attribute
    flags -= {"origin", "fill_method"}  # Sunledger's own, which the reader knows by these names
    judged = {one.name: [*attribute(one, "ancillary_variables").split(), f"qc_{one.name}"] for one in columns}
    attached = flags.intersection(flag for own in judged.values() for flag in own)
    laid_out = []
    for name in (name for name in fields if name not in attached):
        laid_out.append(fields[name])
        for n, flag in enumerate(dict.fromkeys(flag for flag in judged[name] if flag in flags), 1):
            laid_out.append(Field(f"{fields[name].heading} flag" + f" {n}" * (n > 1), "", fields[flag].cells))
    return laid_out


def _titles(file: Any, places: Places) -> list[str]:
    titles = [f"{key}: {attribute(file, key)}" for key in file.ncattrs() if key.lower() in _DESCRIPTIONS]
    if len(places.latitude) == 1 and not np.isnan(places.latitude[0]):
        titles.append(f"Latitude: {places.latitude[0]:.4f}; Longitude: {places.longitude[0]:.4f}")
    return titles
