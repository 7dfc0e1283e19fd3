"""Reading a large text file a slice at a time, so that only its bytes and its values are ever held whole.

Nothing here interprets a heading, a date or a number. The ordinary readers read each slice, together with the head of
the file and a spread of its rows, which give every slice the same evidence. Neighbouring slices overlap. If two of
them differ on a row that both read, or on the table as a whole, the file is read whole after all.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from sunledger.models.arrays import Array, first_of_each, rises
from sunledger.models.data.parsed import Parsed, Problem, Series, Site
from sunledger.models.errors import RefusedError
from sunledger.tasks.read import limits
from sunledger.tasks.read.containers import is_container
from sunledger.tasks.read.content import HEAD_CHARS, Content, has_lone_return

Reader = Callable[[Content], tuple[Parsed, str]]  # what a file holds, and its dataset
_Key = tuple[str | None, str]  # a series' station and variable

LEAST_BYTES = 2**23  # a smaller file takes little memory when it is read whole
SLICE_BYTES, LEAST_SLICE_ROWS = 2**21, 20_000
HEAD_ROWS = 500  # as far down as a header is sought
OVERLAP_ROWS = 100  # more than a header with its titles, or a quoted cell, can take
RUNS, RUN_ROWS = 100, 10  # rows are sampled in runs, which show the interval
REPEATED_SHARE = 0.01  # of a logger's stamps: downloads that overlap. More may be a second station
_PARTICULARS = re.compile(r'^"[^"]*"|[\d,]+')  # the cell that a message quotes, and its figures
_PARTIAL = "The file is large, and this describes only a part of it."


class Lines:
    """Where each line of a file starts. A row is a line's position, from 0."""

    def __init__(self, content: Content) -> None:
        self.content, self.data = content, content.data
        characters = np.frombuffer(self.data, np.uint8)
        breaks = (
            (np.flatnonzero(characters[at : at + SLICE_BYTES] == ord("\n")) + (at + 1)).astype(np.int32)
            for at in range(0, len(self.data), SLICE_BYTES)
        )
        unterminated = [] if self.data.endswith(b"\n") else [len(self.data)]
        self.starts = np.concatenate([np.zeros(1, np.int32), *breaks, np.array(unterminated, np.int32)])

    def __len__(self) -> int:
        return len(self.starts) - 1

    def text(self, rows: Array) -> bytes:
        """These rows, which are in order, as a file."""
        runs = np.flatnonzero(np.diff(rows) != 1)
        begins, ends = self.starts[rows[np.append(0, runs + 1)]], self.starts[rows[np.append(runs, -1)] + 1]
        return b"".join(self.data[begin:end] for begin, end in zip(begins.tolist(), ends.tolist(), strict=True))

    def excerpt(self, rows: Array) -> Content:
        """These rows, to be read as if they were the whole file."""
        whole, text = self.content, self.text(rows)
        if b"\r" in text and has_lone_return(text):
            raise RefusedError("a lone carriage return breaks a line.")
        return Content(whole.path, text, whole.source, whole.stations, whole.profiles)


def renumber(parsed: Parsed, rows: Array) -> None:
    """Give what was read from an excerpt of these rows its true line numbers."""
    numbers = np.concatenate([[0], rows + 1, [rows[-1] + 2]])
    parsed.series = [replace(own, line=numbers.take(own.line).astype(own.line.dtype)) for own in parsed.series]
    parsed.problems = [
        replace(problem, source_line=int(numbers[problem.source_line])) if problem.source_line else problem
        for problem in parsed.problems
    ]


def description(series: Series) -> dict[str, Any]:
    """All that is said of a series but its rows."""
    return vars(series) | {"time": series.time.dtype, "value": series.value.dtype, "line": series.line.dtype}


def rows_on(series: Series, lines: Array) -> list[bytes]:
    """The first row that a series has on each of these lines, for comparing."""
    lines = lines.astype(series.line.dtype)
    at = series.line.searchsorted(lines)
    at = at[at < series.line.searchsorted(lines, "right")]
    return [column[at].tobytes() for column in (series.line, series.time, series.value)]


def read_large(content: Content, reader: Reader) -> tuple[Parsed, str] | None:
    """What `reader` would make of the file; or None if it is small, or only the whole can tell."""
    if len(content.data) < LEAST_BYTES or is_container(content) or b"\0" in content.data[:HEAD_CHARS]:  # or UTF-16
        return None
    series, problems = _JoinedSeries(), _JoinedProblems()
    datasets: set[str] = set()
    sites: dict[str | None, Site] = {}
    try:
        for parsed, dataset, own_lines in _slices(Lines(content), reader):
            datasets.add(dataset)
            series.add(parsed.series, own_lines)
            problems.add(parsed.problems, own_lines)
            _require(all(sites.setdefault(label, site) == site for label, site in parsed.sites.items()))
        _require(len(datasets) == 1)
        return replace(parsed, series=series.whole(), problems=problems.whole(), sites=sites), dataset
    except (RefusedError, ValueError, LookupError):  # a slice may lack the evidence, or be of no table at all
        return None


def _require(condition: object) -> None:
    if not condition:
        raise RefusedError("its slices do not stand for the whole file.")


def _slices(lines: Lines, reader: Reader) -> Iterator[tuple[Parsed, str, range]]:
    """Each slice as read, its dataset, and the lines for which it answers. It agrees with the slice before."""
    count = len(lines)
    size = max(LEAST_SLICE_ROWS, count * SLICE_BYTES // len(lines.data))
    _require(count > size + HEAD_ROWS)
    head = np.arange(max(HEAD_ROWS, int(lines.starts.searchsorted(np.int32(HEAD_CHARS)))))
    common = np.union1d(head, np.linspace(0, count - RUN_ROWS, RUNS).astype(int)[:, None] + np.arange(RUN_ROWS))
    before: Parsed | None = None
    for first in range(0, count, size):
        low, high = max(first - OVERLAP_ROWS, 0), min(first + size + OVERLAP_ROWS, count)
        rows = np.concatenate([common[common < low], np.arange(low, high), common[common >= high]])
        parsed, dataset = reader(lines.excerpt(rows))
        renumber(parsed, rows)
        _require(not parsed.references and all(rises(own.line, strictly=False) for own in parsed.series))
        in_both = np.union1d(common, np.arange(low, first + OVERLAP_ROWS)) + 1
        _require(before is None or _reading(before, in_both) == _reading(parsed, in_both))
        yield parsed, dataset, range(first + 1, first + size + 1)
        before = parsed


def _reading(parsed: Parsed, lines: Array) -> list[object]:
    rows = {(own.label, own.variable): rows_on(own, lines) for own in parsed.series}
    _require(len(rows) == len(parsed.series))  # or else there are several tables, which a slice may have cut
    return [parsed.format, parsed.mapping, parsed.columns, {key: own for key, own in rows.items() if any(own)}]


class _JoinedSeries:
    """Columns grow in place. A series with the same rows as its station's first shares their lines and times."""

    def __init__(self) -> None:
        self.descriptions: dict[_Key, tuple[dict[str, Any], _Key]] = {}  # and whose lines and times it has
        self.columns: dict[tuple[_Key, str], bytearray] = defaultdict(bytearray)

    def add(self, series: list[Series], own_lines: range) -> None:
        firsts: dict[str | None, Series] = {}
        for own in series:
            key, first = (own.label, own.variable), firsts.setdefault(own.label, own)
            in_step = own.line.tobytes() == first.line.tobytes() and own.time.tobytes() == first.time.tobytes()
            described = description(own), ((first.label, first.variable) if in_step else key)
            _require(self.descriptions.setdefault(key, described) == described)
            at = slice(*own.line.searchsorted(np.array([own_lines.start, own_lines.stop], own.line.dtype)))
            for name in ("value", "line", "time") if described[1] == key else ("value",):
                self.columns[key, name] += getattr(own, name)[at].tobytes()

    def whole(self) -> list[Series]:
        @cache
        def column(key: _Key, name: str) -> Array:
            return np.frombuffer(self.columns[key, name], self.descriptions[key][0][name])

        series = [
            replace(Series(**fields), value=column(key, "value"), line=column(lead, "line"), time=column(lead, "time"))
            for key, (fields, lead) in self.descriptions.items()
        ]
        for own in series:  # what repeated stamps mean is judged from all of them, and no slice saw them all
            if not rises(own.time):
                repeats = np.count_nonzero(~first_of_each(np.sort(own.time.view(np.int64))))
                _require(repeats <= (REPEATED_SHARE * len(own.time) if own.sub_daily else 0))
        first_lines = {own.label: own.line[0] for own in sorted(series, key=lambda own: own.line[0], reverse=True)}
        return sorted(series, key=lambda own: first_lines[own.label])  # stations as they come in the file


class _JoinedProblems:
    """Each slice's problems on its own lines, counted once past the limit; and one of any kind that these lack."""

    def __init__(self) -> None:
        self.listed: dict[str, list[Problem]] = defaultdict(list)  # with the first beyond the limit
        self.counts: Counter[str] = Counter()
        self.elsewhere: dict[str, dict[Problem, None]] = defaultdict(dict)

    def add(self, problems: list[Problem], own_lines: range) -> None:
        for problem in problems:
            kind = _PARTICULARS.sub("", problem.message)
            if (problem.source_line or 1) not in own_lines:
                self.elsewhere[kind][problem] = None
                continue
            if self.counts[kind] <= limits.MAX_PROBLEMS:
                self.listed[kind].append(problem)
            self.counts[kind] += 1

    def whole(self) -> list[Problem]:
        for kind, own in self.listed.items():
            if (more := self.counts[kind] - limits.MAX_PROBLEMS) > 0:
                own[-1] = replace(own[-1], message=limits.MORE_ROWS.format(more))
        for kind, others in self.elsewhere.items():
            own = self.listed.setdefault(kind, [next(iter(others))])
            places = {problem.source_line for problem in (*own, *others)}
            if len({*own, *others}) > len(places) and self.counts[kind] <= limits.MAX_PROBLEMS:  # slices count apart
                own[:] = [replace(problem, message=f"{problem.message} {_PARTIAL}") for problem in own]
        return [problem for own in self.listed.values() for problem in own]
