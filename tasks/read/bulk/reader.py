"""Reading a large logger table without looking at each cell.

Nothing here interprets a heading, a date or a word. Millions of rows hold only a few thousand days, times of day
and words. Arrow tells those apart and parses the plain numbers; the ordinary readers read an excerpt with an example
of each, and every row that is out of the ordinary. If the two disagree on any row, the file is read the ordinary way.
"""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from sunledger.models.arrays import Array, first_of_each
from sunledger.models.data.parsed import Parsed
from sunledger.models.errors import RefusedError
from sunledger.tasks.read import limits
from sunledger.tasks.read.bulk.excerpt import Lines, Reader
from sunledger.tasks.read.bulk.layout import find_layout
from sunledger.tasks.read.bulk.meanings import Meanings
from sunledger.tasks.read.bulk.scan import Scan
from sunledger.tasks.read.content import Content

LEAST_BYTES = 2**20  # below this, reading twice saves nothing
HEAD_ROWS, SAMPLE_ROWS = 100, 2000
AROUND_MIDNIGHT = np.arange(-2, 4)  # rows kept about each change of day: more than a stray date may have
PASSES = 3


def read_large(content: Content, reader: Reader) -> Parsed | None:
    """What `reader` would make of the file; or None if it is small, or is not such a table."""
    if len(content.data) < LEAST_BYTES or b"\0" in content.data[:1000]:  # a workbook, or UTF-16
        return None
    lines = Lines(content)
    if len(lines) < SAMPLE_ROWS or np.diff(lines.starts).max() > limits.MAX_LINE_CHARS:
        return None
    try:
        return _read(lines, reader)
    except MemoryError:
        raise
    except (RefusedError, pa.ArrowException, ValueError, LookupError):
        return None  # an excerpt of another format, or one that lacks the evidence: the whole file decides


def _read(lines: Lines, reader: Reader) -> Parsed | None:
    sample = lines.read(np.union1d(np.arange(HEAD_ROWS), lines.spread(SAMPLE_ROWS)), reader)
    layout = find_layout(sample, lines)
    if layout is None:
        return None
    scan = Scan(lines, layout, lines.content.source.missing)
    odd, sampled = scan.odd, _examples(scan)
    odd[:HEAD_ROWS] = odd[-1] = True
    for _ in range(PASSES):
        sampled |= odd
        sampled[1:] |= odd[:-1]
        sampled[:-1] |= odd[1:]
        sampled[lines.spread(min(len(lines), SAMPLE_ROWS + 2 * int(odd.sum())))] = True  # sound rows stay the most
        if sampled.mean() > 0.8:
            return None
        excerpt = lines.read(np.flatnonzero(sampled), reader)
        if _reading(excerpt) != _reading(sample) or not _in_step(excerpt):
            return None
        meanings = Meanings(scan, excerpt)
        odd |= meanings.unknown()
        if sampled[odd].all():
            break
    else:
        return None
    if not meanings.agrees(sampled, odd):
        return None
    line, time, values = meanings.columns(odd)
    series = [
        replace(own, time=time, value=value, line=line) for own, value in zip(excerpt.series, values, strict=True)
    ]
    return replace(excerpt, series=series)


def _examples(scan: Scan) -> Array:
    """The rows about each change of day, the first and last at each time of day, and those that the scan chose."""
    sampled, count = scan.telling, len(scan.telling)
    new_days = np.flatnonzero(first_of_each(scan.days.of_row))
    sampled[np.clip(new_days[:, None] + AROUND_MIDNIGHT, 0, count - 1)] = True
    rows = np.arange(count, dtype=np.int32)
    first, last = np.full(len(scan.clocks), count - 1, np.int32), np.zeros(len(scan.clocks), np.int32)
    np.minimum.at(first, scan.clocks.of_row, rows)
    np.maximum.at(last, scan.clocks.of_row, rows)
    sampled[first] = sampled[last] = True
    return sampled


def _reading(parsed: Parsed) -> list[object]:
    """All that is said of a table as a whole. It must not depend on which of its rows were read."""
    kinds = [(vars(own) | {"time": own.time.dtype, "value": None, "line": None}) for own in parsed.series]
    remarks = [problem for problem in parsed.problems if (problem.source_line or 0) <= HEAD_ROWS]
    return [parsed.format, parsed.mapping, parsed.columns, parsed.sites, kinds, remarks]


def _in_step(parsed: Parsed) -> bool:
    """Whether all series have the same rows, in the file's order."""
    first = parsed.series[0]
    alike = all(np.array_equal(own.line, first.line) and np.array_equal(own.time, first.time) for own in parsed.series)
    return alike and bool((np.diff(first.line) > 0).all())
