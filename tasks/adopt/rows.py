"""Which rows count, and which station each belongs to."""

import numpy as np
import pandas as pd

from sunledger.models.arrays import Array
from sunledger.models.config import Source, Station
from sunledger.tasks.adopt.findings import Findings, UnsettledError, names_one
from sunledger.tasks.adopt.stamps import Stamps
from sunledger.tasks.adopt.tables import Field, Table
from sunledger.tasks.read.route import Directory

FEW_KINDS = 6  # a column with more different values is a measurement, and no kind of row
MOST = 0.9
REPEATED_SHARE = 0.02  # summer time and overlapping downloads repeat fewer stamps than this with other values

_MEASURES = ("radiation", "temperature", "precipitation", "rain", "sunshine", "quality", "latitude", "longitude")


def counted_rows(findings: Findings, stamps: Stamps, source: Source) -> Array:
    """Leave out totals over another period than the usual one, and versions that were superseded."""
    table, kept = findings.table, ~np.isnat(stamps.time)
    for field in table.fields:
        if field.heading in source.where:
            kept &= np.isin(field.texts, source.where[field.heading])
    for field in table.having("period", "version"):
        kinds = pd.Series(field.texts[kept]).value_counts()
        if not 1 < len(kinds) <= FEW_KINDS or field.sense.has(*_MEASURES) or not names_one(field.heading, table):
            continue
        if field.sense.has("version"):
            wanted, reason = max(kinds.index, key=lambda text: (len(text), text)), "the latest version"
            covered = np.isin(stamps.time[kept], stamps.time[kept & (field.texts == wanted)]).mean()
            if covered < MOST:
                continue
        elif _are_periods(list(kinds.index)):
            wanted, reason = kinds.index[0], "the usual period"
        else:
            continue
        kept &= field.texts == wanted
        findings.keys.setdefault("where", {})[field.heading] = [wanted]
        findings.evidence.append(f'Only rows with {wanted} under "{field.heading}" count: that is {reason}.')
    return np.asarray(kept)


def _are_periods(kinds: list[str]) -> bool:
    """Periods differ by a multiple, as 1 and 24 do. Counts of samples, such as 23 and 24, do not."""
    lengths = np.sort(pd.to_numeric(pd.Series(kinds), errors="coerce").to_numpy(float))
    return bool(np.isnan(lengths).all() or (lengths[0] > 0 and (lengths[1:] >= 2 * lengths[:-1]).all()))


def owners(findings: Findings, stamps: Stamps, kept: Array, home: Station | None, directory: Directory) -> Array:
    """Each row's station, or None for one that is not listed."""
    table = findings.table
    labels = _station_columns(table, stamps, kept)
    for key, field in labels.items():
        findings.use(key, field)
    if len(labels) and all(places := [table.having(key) for key in ("latitude", "longitude")]):
        for key, fields in zip(("latitude", "longitude"), places, strict=True):
            if not fields[0].sense.has("radiation") and np.isfinite(fields[0].numbers).any():
                findings.use(key, fields[0])
    first = next(iter(labels.values()), None)
    codes = pd.factorize(first.texts)[0] if first else np.zeros(len(kept), int)
    _refuse_repeats(table, stamps, kept, codes)

    _, starts = np.unique(codes, return_index=True)
    named = [
        next(filter(None, (directory.find(field.texts[row]) for field in labels.values())), None) for row in starts
    ]
    if len(starts) == 1:
        named = [named[0] or home]
    elif first:
        findings.evidence.append(f'"{first.title}" tells {len(starts)} stations apart. Each keeps its own rows.')
    if not any(named):
        raise UnsettledError("its station is not under `stations`, so its sun is not known.", station="STATION ID")
    return np.array(named, object)[codes]


def _station_columns(table: Table, stamps: Stamps, kept: Array) -> dict[str, Field]:
    """The columns of ids and of names: by their headings, or as the ones that tell repeated stamps apart."""
    found: dict[str, Field] = {}
    repeats = pd.Series(stamps.time[kept]).duplicated().mean() > REPEATED_SHARE
    for field in table.having("station", "identifier", "name"):
        if field.sense.has(*_MEASURES, "other") and not field.sense.has("identifier"):
            continue
        kinds = len(pd.unique(field.texts[kept]))
        separates = repeats and _repeated(stamps.time[kept], field.texts[kept]).mean() <= REPEATED_SHARE
        is_name = field.sense.has("name")
        plainly = field.sense.has("station") and (kinds == 1 or not repeats) and not field.sense.unknown
        if kinds <= max(1, kept.sum() / 2) and (separates or plainly) and not field.sense.has("version", "period"):
            found.setdefault("station_name" if is_name else "station", field)
    return dict(sorted(found.items()))


def _repeated(*keys: Array) -> Array:
    return np.asarray(pd.DataFrame(dict(enumerate(keys))).duplicated().to_numpy())


def _refuse_repeats(table: Table, stamps: Stamps, kept: Array, codes: Array) -> None:
    """Rows that share a station and a stamp but not their values are of different things."""
    keys = (stamps.time[kept], codes[kept])
    if (repeated := _repeated(*keys)).mean() <= REPEATED_SHARE:
        return
    copies = _repeated(*keys, *(field.texts[kept] for field in table.fields))
    if (repeated & ~copies).mean() > REPEATED_SHARE:
        cause = "its dates repeat with other values, and no column is known to tell the rows apart."
        raise UnsettledError(cause, columns={"station": "COLUMN"})
