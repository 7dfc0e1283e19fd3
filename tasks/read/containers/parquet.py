"""Parquet. A line is a row's number, counted from 1."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from sunledger.models.errors import RefusedError
from sunledger.tasks.read.cells.grid import Grid
from sunledger.tasks.read.containers.records import Field, as_grid, check_size, with_zone
from sunledger.tasks.read.content import Content, check_unpacked_size

BATCH_ROWS = 4096  # a long text is stored once however often it repeats, so the size is checked as it unpacks
_LIBRARY_KEYS = re.compile(rb"pandas$|ARROW:|org\.apache|geo$")
_UNNAMED_INDEX = re.compile(r"|index|__index_level_\d+__")  # as pandas writes it


def kind(content: Content) -> str | None:
    return (
        "parquet" if content.data.startswith(b"PAR1\x15") or content.data[:4] == content.data[-4:] == b"PAR1" else None
    )


def sheets(content: Content) -> list[Grid]:
    try:
        table = _load(pq.ParquetFile(pa.BufferReader(content.data), page_checksum_verification=True))
        fields = [_field(field, column.combine_chunks()) for field, column in zip(table.schema, table, strict=True)]
    except MemoryError:
        raise
    except (pa.ArrowException, OSError, UnicodeError):
        raise RefusedError("the Parquet file is cut short, damaged or encrypted. Copy or export it again.") from None
    notes = (table.schema.metadata or {}).items()
    titles = [(key + b": " + text).decode(errors="replace") for key, text in notes if not _LIBRARY_KEYS.match(key)]
    return [as_grid(titles, fields, np.arange(1, len(table) + 1))] if fields and len(table) else []


def _load(file: pq.ParquetFile) -> pa.Table:
    groups = [file.metadata.row_group(n) for n in range(file.num_row_groups)]
    check_size(sum(group.column(n).num_values for group in groups for n in range(group.num_columns)))
    check_unpacked_size(sum(group.total_byte_size for group in groups))
    batches, size = [], 0
    for batch in file.iter_batches(BATCH_ROWS, use_threads=False):
        check_unpacked_size(size := size + batch.nbytes)
        batches.append(batch)
    return pa.Table.from_batches(batches, file.schema_arrow)


def _field(field: pa.Field, values: pa.Array) -> Field:
    notes = {key.lower(): text.decode(errors="replace") for key, text in (field.metadata or {}).items()}
    is_index = pa.types.is_temporal(field.type) and _UNNAMED_INDEX.fullmatch(field.name)
    return Field("timestamp" if is_index else field.name, notes.get(b"units", notes.get(b"unit", "")), _text(values))


def _text(values: pa.Array) -> pa.Array:
    if pa.types.is_timestamp(values.type):
        seconds = pc.round_temporal(values.cast(pa.timestamp(values.type.unit)), unit="second")
        stamps = seconds.cast(pa.timestamp("s", values.type.tz))
        if values.type.tz:
            local = pc.local_timestamp(stamps)
            return with_zone(local, pc.subtract(local.cast(pa.int64()), stamps.cast(pa.int64())))
        only_dates = pc.all(pc.equal(stamps, pc.floor_temporal(stamps, unit="day"))).as_py()
        return (stamps.cast(pa.date32()) if only_dates else stamps).cast(pa.string())
    if pa.types.is_floating(values.type):
        values = pc.if_else(pc.is_nan(values), None, values)
    try:
        if pa.types.is_list(values.type) or pa.types.is_large_list(values.type):
            return pc.binary_join(values.cast(pa.list_(pa.string())), " ")
        return values.cast(pa.string())
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):  # a structure, or bytes such as a geometry
        return pa.repeat(f"({values.type})"[:20], len(values))
