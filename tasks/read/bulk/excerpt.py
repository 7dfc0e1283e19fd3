"""Some of a file's lines, read by the ordinary readers as if they were the whole, under their true line numbers."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.parsed import Parsed
from sunledger.tasks.read.content import Content

Reader = Callable[[Content], Parsed]

RUN_ROWS = 10  # rows are sampled in runs, which show the interval
_SCAN_BYTES = 2**22


class Lines:
    """Where each line of a file starts. A row is a line's position, from 0."""

    def __init__(self, content: Content) -> None:
        self.content, self.data = content, content.data
        self.bytes = np.frombuffer(self.data, np.uint8)
        breaks = (
            (np.flatnonzero(self.bytes[at : at + _SCAN_BYTES] == ord("\n")) + at + 1).astype(np.int32)
            for at in range(0, len(self.data), _SCAN_BYTES)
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

    def spread(self, count: int) -> Array:
        """About this many rows, in runs evenly through the file."""
        firsts = np.linspace(0, len(self) - RUN_ROWS, count // RUN_ROWS + 2).astype(int)
        return np.unique(firsts[:, None] + np.arange(RUN_ROWS))

    def read(self, rows: Array, reader: Reader) -> Parsed:
        whole = self.content
        parsed = reader(Content(whole.path, self.text(rows), whole.source, whole.stations, whole.profiles))
        numbers = np.concatenate([[0], rows + 1, [rows[-1] + 2]])
        parsed.series = [replace(own, line=numbers[own.line].astype(own.line.dtype)) for own in parsed.series]
        parsed.problems = [
            replace(problem, source_line=int(numbers[problem.source_line])) if problem.source_line else problem
            for problem in parsed.problems
        ]
        return parsed
