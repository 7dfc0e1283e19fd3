"""Building Arrow tables to the schema, and writing them as Parquet."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sunledger.models.arrays import Array, Coded
from sunledger.models.data.parsed import Problem
from sunledger.models.data.rows import Column, Rows
from sunledger.models.data.schema import TABLES

_TYPES = {
    "VARCHAR": pa.string(),
    "VARCHAR[]": pa.list_(pa.field("element", pa.string())),
    "DOUBLE": pa.float64(),
    "INTEGER": pa.int32(),
    "BOOLEAN": pa.bool_(),
    "DATE": pa.date32(),
}
_CODED = pa.dictionary(pa.int32(), pa.string())
_SELDOM_REPEATED = {"date", "source_line", "ghi_mj", "ghi_kwh", "kt", "dhi_mj", "diffuse_fraction", "ghi_observed_mj"}
_SELDOM_REPEATED |= {
    "ghi_low_mj",
    "ghi_high_mj",
    "dhi_low_mj",
    "dhi_high_mj",
    "raw_value",
    "ghi_wm2",
    "dhi_wm2",
    "dni_wm2",
}  # a Parquet dictionary only slows these down


@cache
def arrow_schema(name: str) -> pa.Schema:
    """The long tables keep their text as codes. In Parquet it is plain text all the same."""
    types = _TYPES | ({"VARCHAR": _CODED} if name in ("daily", "hourly", "readings") else {})
    return pa.schema([(field.name, types[field.type]) for field in TABLES[name].fields])


def build(name: str, columns: Mapping[str, Any], **constants: Any) -> pa.Table:
    """A table from columns and from values that every row shares. NaN and absent columns become NULL."""
    schema = arrow_schema(name)
    types = dict(zip(schema.names, schema.types, strict=True))
    if unknown := {*columns, *constants} - types.keys():
        raise KeyError(f"{name} has no column {sorted(unknown)}")
    if not columns:
        return pa.Table.from_arrays([pa.nulls(0, kind) for kind in types.values()], schema=schema)
    given = {key: _array(values, types[key]) for key, values in columns.items()}
    size = len(next(iter(given.values())))
    arrays = [given[key] if key in given else _constant(constants.get(key), kind, size) for key, kind in types.items()]
    return pa.Table.from_arrays(arrays, schema=schema)


def from_rows(name: str, rows: Sequence[Mapping[str, Any]], **constants: Any) -> pa.Table:
    return build(name, {key: [row.get(key) for row in rows] for row in rows[:1] for key in row}, **constants)


def from_problems(problems: Sequence[Problem]) -> pa.Table:
    return from_rows("problems", [asdict(problem) for problem in problems])


def read(name: str, path: Path, columns: Sequence[str] | None = None) -> pa.Table:
    """Some columns of a file; or all, in today's schema. Those that an older release lacks are then NULL."""
    with pa.OSFile(os.fsencode(path)) as file:
        footer = pq.read_metadata(file)
        stored = set(footer.schema.names)
        coded = [field.name for field in arrow_schema(name) if field.type == _CODED and field.name in stored]
        table = pq.ParquetFile(file, metadata=footer, read_dictionary=coded, pre_buffer=False).read(
            columns, use_threads=False
        )
    return table if columns else build(name, {key: table[key] for key in table.column_names})


def to_rows(table: pa.Table) -> Rows:
    return Rows({name: _column(table[name].combine_chunks()) for name in table.column_names})


def _column(values: pa.Array) -> Column:
    if pa.types.is_list(values.type):  # most are empty, so only the others are looked at
        listing = np.flatnonzero(np.diff(values.offsets.to_numpy()))
        lists = values.take(listing)
        distinct = pc.binary_join(lists, "\n").dictionary_encode()
        codes = np.zeros(len(values), np.int32)
        codes[listing] = distinct.indices.to_numpy() + 1
        return Coded(codes, [[], *(joined.split("\n") for joined in distinct.dictionary.to_pylist())])
    if pa.types.is_string(values.type) or pa.types.is_dictionary(values.type):
        coded = values.dictionary_encode()
        return Coded(coded.indices.fill_null(-1).to_numpy(), coded.dictionary.to_pylist())
    return np.asarray(values.to_numpy(zero_copy_only=False))


def write(table: pa.Table, path: Path) -> None:
    """Equal tables give equal bytes, which pyarrow grants only once their chunks are combined."""
    path.parent.mkdir(parents=True, exist_ok=True)
    repeated = [name for name in table.column_names if name not in _SELDOM_REPEATED]
    counted = {name: "DELTA_BINARY_PACKED" for name in ("date", "source_line") if name in table.column_names}
    with pa.OSFile(os.fsencode(path), "wb") as file:
        pq.write_table(
            pa.table([_canonical(column) for column in table.columns], table.column_names),
            file,
            compression="snappy",
            store_schema=False,
            write_batch_size=16384,
            use_dictionary=repeated,
            column_encoding=counted,
            write_statistics=[name for name in ("station_id", "date") if name in table.column_names],
        )


def _canonical(column: pa.ChunkedArray) -> pa.Array:
    """One chunk; and for codes, only the labels in use, in order."""
    whole = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    if whole.type != _CODED:
        return whole
    if len(whole.dictionary) == 1 and whole.null_count < len(whole):
        return whole
    used = np.flatnonzero(np.bincount(whole.indices.drop_null().to_numpy()))
    used = used[pc.sort_indices(whole.dictionary.take(used)).to_numpy()]
    recoded = np.zeros(len(whole.dictionary), np.int32)
    recoded[used] = np.arange(len(used))
    codes = whole.indices if (used == np.arange(len(used))).all() else pa.array(recoded).take(whole.indices)
    return pa.DictionaryArray.from_arrays(codes, whole.dictionary.take(used), safe=False)


def _constant(value: Any, kind: pa.DataType, size: int) -> pa.Array:
    if value is None:
        return pa.nulls(size, kind)
    if kind == _CODED:
        return pa.DictionaryArray.from_arrays(
            _masked(np.zeros(size, np.int32)), pa.array([value], pa.string()), safe=False
        )
    return pa.repeat(pa.scalar(value, kind), size)


def _array(values: Any, kind: pa.DataType) -> pa.Array:
    if isinstance(values, pa.ChunkedArray):
        return values
    if isinstance(values, Coded) and kind == _CODED:
        labels = sorted({label for label in values.labels if label is not None})
        place = {label: n for n, label in enumerate(labels)}
        codes = np.array([*(place.get(label, -1) for label in values.labels), -1], np.int32).take(values.codes)
        return pa.DictionaryArray.from_arrays(
            _masked(np.maximum(codes, 0), codes >= 0), pa.array(labels, pa.string()), safe=False
        )
    if isinstance(values, Coded):
        return pa.array(values.labels, kind, from_pandas=True).take(_masked(values.codes, values.codes >= 0))
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        numbers = _masked(values, ~np.isnan(values))
        return numbers if numbers.type == kind else numbers.cast(kind)
    if isinstance(values, np.ndarray) and values.dtype == "M8[D]" and kind == pa.date32():
        return _masked(values.view(np.int64).astype(np.int32), ~np.isnat(values)).view(kind)
    return pa.array(values, kind, from_pandas=True)


def _masked(values: Array, present: Array | None = None) -> pa.Array:
    """The same as pa.array with a mask, in a fraction of the time."""
    valid = None if present is None else pa.py_buffer(np.packbits(present, bitorder="little"))
    buffers = [valid, pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(_arrow_type(values.dtype), len(values), buffers)


_arrow_type = cache(pa.from_numpy_dtype)


def read_all(name: str, paths: list[Path]) -> pa.Table:
    return pa.concat_tables([build(name, {}), *(read(name, path) for path in paths if path.is_file())])
