"""One station's pieces of one file as bytes, and back, bit for bit.

The bytes are a line of JSON that describes the pieces, and then their arrays, each compressed with Zstandard.
Times and line numbers are stored as steps, and decimal readings as whole numbers. That takes a seventh of the
room, and less time than compressing them as they are.
"""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from sunledger.models.arrays import Array
from sunledger.models.config import Source, Station
from sunledger.models.data.parsed import Piece, Reference, Series, Site

MIN_PACKED_VALUES = 64  # fewer take little room as they are
MAX_DECIMALS = 6
SAMPLE_VALUES = 64  # enough to guess a column's decimals; the guess is then tested on all of it
_CODEC = pa.Codec("zstd", compression_level=1)
_SERIES_ARRAYS = ("time", "value", "line")
_POWERS_OF_TEN = 10.0 ** np.arange(MAX_DECIMALS + 1)


class _Packed(NamedTuple):
    """How one array is stored."""

    dtype: str
    stored_as: str | None  # None if it is stored as it is
    length: int
    size: int  # in bytes, compressed
    first: int | None  # given if the steps from it are stored
    scale: float | None  # given if whole numbers are stored, to be divided by it


def pack(pieces: Sequence[Piece]) -> bytes:
    arrays: list[Array] = []
    latest: dict[str, int] = {}

    def place(name: str, values: Array) -> int:
        """The series of a table have the same times and lines, which are stored once."""
        if name == "value" or name not in latest or not _identical(arrays[latest[name]], values):
            latest[name] = len(arrays)
            arrays.append(values)
        return latest[name]

    def describe_series(series: Series) -> dict[str, Any]:
        return vars(series) | {name: place(name, getattr(series, name)) for name in _SERIES_ARRAYS}

    def describe_reference(reference: Reference) -> dict[str, Any]:
        columns = {name: place("value", values) for name, values in reference.columns.items()}
        return vars(reference) | {"site": vars(reference.site), "columns": columns}

    described = [
        {
            "kept_version": piece.kept_version,
            "site": piece.site and vars(piece.site),
            "series": [describe_series(series) for series in piece.series],
            "references": [describe_reference(reference) for reference in piece.references],
        }
        for piece in pieces
    ]
    packed = [_pack_array(values) for values in arrays]
    header = json.dumps([described, [form for form, _ in packed]], default=np.generic.item)
    return b"".join([header.encode(), b"\n", *(data for _, data in packed)])


def unpack(data: bytes, path: str, source: Source, station: Station) -> list[Piece]:
    start = data.index(b"\n") + 1
    described, forms = json.loads(data[:start])
    arrays = []
    for form in map(_Packed._make, forms):
        arrays.append(_unpack_array(form, memoryview(data)[start : start + form.size]))
        start += form.size

    def series(stored: dict[str, Any]) -> Series:
        return Series(**stored | {name: arrays[stored[name]] for name in _SERIES_ARRAYS})

    def reference(stored: dict[str, Any]) -> Reference:
        columns = {name: arrays[at] for name, at in stored["columns"].items()}
        return replace(Reference(**stored), site=Site(**stored["site"]), columns=columns)

    return [
        Piece(
            path,
            piece["kept_version"],
            source,
            station,
            [series(stored) for stored in piece["series"]],
            [reference(stored) for stored in piece["references"]],
            piece["site"] and Site(**piece["site"]),
        )
        for piece in described
    ]


def _identical(one: Array, other: Array) -> bool:
    return one is other or (one.dtype == other.dtype and np.array_equal(_bits(one), _bits(other)))


def _bits(values: Array) -> Array:
    return values.view(f"i{values.itemsize}")


def _pack_array(values: Array) -> tuple[_Packed, bytes]:
    stored, first, scale = np.ascontiguousarray(values), None, None
    if len(values) < MIN_PACKED_VALUES:
        return _Packed(values.dtype.str, None, len(values), stored.nbytes, None, None), stored.tobytes()
    if values.dtype.kind in "iM":
        numbers = _bits(stored).astype(np.int64, copy=False)
        steps = np.diff(numbers)
        stored, first = steps.astype(_narrowest(steps)), int(numbers[0])
    elif values.dtype == np.float64 and (decimal := _as_whole_numbers(stored)):
        stored, scale = decimal
    data = _CODEC.compress(stored.view(np.uint8), asbytes=True)
    return _Packed(values.dtype.str, stored.dtype.str, len(stored), len(data), first, scale), data


def _unpack_array(form: _Packed, data: memoryview) -> Array:
    if form.stored_as is None:
        return np.frombuffer(data, form.dtype).copy()
    size = form.length * np.dtype(form.stored_as).itemsize
    stored = np.frombuffer(_CODEC.decompress(data, size), form.stored_as)
    if form.scale is not None:
        return _as_decimals(stored, form.scale)
    if form.first is None:
        return stored
    values = np.empty(form.length + 1, form.dtype)
    numbers = _bits(values)
    numbers[0], numbers[1:] = form.first, stored
    np.cumsum(numbers, out=numbers)
    return values


def _narrowest(numbers: Array) -> str:
    """The smallest type of integer that holds these, and has its lowest value to spare."""
    largest = max(int(numbers.max(initial=0)), -int(numbers.min(initial=0)))
    return next((f"i{size}" for size in (1, 2, 4) if largest < 2 ** (8 * size - 1)), "i8")


def _as_whole_numbers(values: Array) -> tuple[Array, float] | None:
    """The values times a power of ten, with the lowest integer for NaN; or None unless that loses nothing."""
    sample = values[:: len(values) // SAMPLE_VALUES + 1, None]
    with np.errstate(all="ignore"):
        suits = ((np.rint(sample * _POWERS_OF_TEN) / _POWERS_OF_TEN == sample) | np.isnan(sample)).all(axis=0)
        for scale in _POWERS_OF_TEN[suits][:2].tolist():
            scaled = values * scale
            np.rint(scaled, out=scaled)
            largest = max(np.fmax.reduce(scaled, initial=0), -np.fmin.reduce(scaled, initial=0))
            size = 2 if largest < 2**15 else 4
            scaled[np.isnan(scaled)] = _lowest(size)
            whole = scaled.astype(f"i{size}")
            if _identical(_as_decimals(whole, scale), values):
                return whole, scale
    return None


def _as_decimals(whole: Array, scale: float) -> Array:
    values: Array = whole / scale
    values[whole == _lowest(whole.itemsize)] = np.nan
    return values


def _lowest(size: int) -> int:
    return -(1 << (8 * size - 1))
