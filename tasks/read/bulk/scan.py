"""Arrow's pass over a whole table: plain numbers are parsed, and every other text is only told apart from the rest."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from sunledger.models.arrays import Array
from sunledger.tasks.read.bulk.excerpt import Lines
from sunledger.tasks.read.bulk.layout import Layout

BLOCK_ROWS = 2**17
QUOTED_LINES = 12  # as many as an open quote can join into one record
LOWEST_PLAIN = -90  # the codes for a missing value lie below
_CLOCK = r"[ T]\d\d?:\d\d"
_CODE = r"^-?(\d?9{2,}([.,]\d*)?|1([.,]0*)?)$"  # 999 and 7999 are often codes, and -1 is a trace
_THOUSANDS = r"^-?[1-9]\d{0,2}[.,]\d{3}$"


class Keys:
    """A number for each row, the same where the text is the same. 0 is for rows that have no such text."""

    def __init__(self, rows: int, kind: type = np.int32) -> None:
        self.of_row: Array = np.zeros(rows, kind)
        self.known: dict[bytes, int] = {}

    def __len__(self) -> int:
        return len(self.known) + 1

    def number(self, texts: pa.Array, wanted: Array) -> Array:
        numbers = np.zeros(len(texts), np.int32)
        numbers[wanted] = [self.known.setdefault(text, len(self)) for text in texts.filter(wanted).to_pylist()]
        if len(self) > np.iinfo(self.of_row.dtype).max:
            self.of_row = self.of_row.astype(np.int32)
        return numbers


class Scan:
    """Arrays over all lines. `odd` rows are for the ordinary readers alone; `telling` ones stand for their like."""

    def __init__(self, lines: Lines, layout: Layout, markers: Sequence[str]) -> None:
        self.lines, self.layout, count = lines, layout, len(lines)
        self.markers = _floats(markers)
        self.odd, self.telling = np.zeros(count, bool), np.zeros(count, bool)
        self.days, self.clocks = Keys(count), Keys(count, np.uint16)
        self.numbers = [np.empty(count) for _ in layout.values]
        self.words = [Keys(count, np.uint16) for _ in layout.values]
        for first in range(0, count, BLOCK_ROWS):
            self._block(first, min(first + BLOCK_ROWS, count))
        self.odd |= (self.days.of_row == 0) | (self.clocks.of_row == 0)

    def _block(self, first: int, end: int) -> None:
        starts = self.lines.starts[first : end + 1]
        text, rows = self.lines.data[starts[0] : starts[-1]], np.arange(first, end)
        block = np.frombuffer(text, np.uint8)

        def per_line(mark: str) -> Array:
            return np.asarray(np.diff(np.searchsorted(np.flatnonzero(block == ord(mark)), starts - starts[0])))

        if b'"' in text:
            open_quotes = rows[per_line('"') % 2 == 1]
            self.odd[np.minimum(open_quotes[:, None] + np.arange(QUOTED_LINES), len(self.odd) - 1)] = True
        if not text.isascii():  # it bears on the file's encoding
            self.telling[first + np.searchsorted(starts - starts[0], np.argmax(block > 127), "right") - 1] = True
        try:
            table = self._parse(text)
        except pa.ArrowInvalid:
            rows = rows[per_line(self.layout.delimiter) == self.layout.width - 1]
            if not len(rows):
                return
            table = self._parse(self.lines.text(rows))
        if len(table) != len(rows):
            raise pa.ArrowInvalid("a carriage return breaks a line")
        cells = {int(name): table[name].combine_chunks() for name in table.column_names}
        at = slice(first, end) if len(rows) == end - first else rows  # a slice is quicker to write to
        self._stamps(cells, at)
        for column, numbers, words in zip(self.layout.values, self.numbers, self.words, strict=True):
            self.telling[rows[self._values(cells[column], at, numbers, words)]] = True

    def _parse(self, text: bytes) -> pa.Table:
        layout = self.layout
        wanted = [str(n) for n in {*layout.day, *layout.clock, layout.stamp, *layout.values} if n is not None]
        return csv.read_csv(
            pa.py_buffer(text),
            csv.ReadOptions(column_names=list(map(str, range(layout.width))), use_threads=False),
            csv.ParseOptions(delimiter=layout.delimiter, quote_char=False, ignore_empty_lines=False),
            csv.ConvertOptions(include_columns=wanted, column_types=dict.fromkeys(wanted, pa.binary())),
        )

    def _stamps(self, cells: dict[int, pa.Array], rows: Array | slice) -> None:
        layout = self.layout
        day, clock = [cells[n] for n in layout.day], [cells[n] for n in layout.clock]
        if layout.stamp is not None and layout.clock_at is not None:
            day.append(pc.binary_slice(cells[layout.stamp], 0, layout.clock_at))
            clock.append(pc.binary_slice(cells[layout.stamp], layout.clock_at, 2**20))
        elif layout.stamp is not None:
            parts = pc.extract_regex(cells[layout.stamp], rf"^(?P<day>.*?)(?P<clock>{_CLOCK}.*)")
            day.append(pc.struct_field(parts, "day").fill_null(b""))
            clock.append(pc.struct_field(parts, "clock").fill_null(b""))
        clock_form = "" if layout.stamp is None else f"^{_CLOCK}"
        for keys, texts, form in ((self.days, day, ""), (self.clocks, clock, clock_form)):
            joined = texts[0] if len(texts) == 1 else pc.binary_join_element_wise(*texts, b"\n")
            encoded = joined.dictionary_encode()
            numbers = keys.number(encoded.dictionary, _matches(encoded.dictionary, form))
            keys.of_row[rows] = numbers.take(encoded.indices.to_numpy())

    def _values(self, cells: pa.Array, rows: Array | slice, numbers: Array, words: Keys) -> Array:
        """Parse one column, and give the positions of the cells that stand for the rest."""
        encoded = cells.dictionary_encode()
        index = encoded.indices.to_numpy()
        texts = encoded.dictionary
        if any(mark in texts.buffers()[2].to_pybytes() for mark in (b'"', b" ")):
            texts = pc.replace_substring_regex(texts, r'^ *"([^"]*)" *$|^ +(.*)$', r"\1\2")
        is_number = _matches(texts, rf"^-?\d{{1,9}}([{self.layout.decimal}]\d+)?([eE][-+]?\d\d?)?$")
        figures = np.full(len(texts), np.nan)
        pointed = pc.replace_substring(texts.filter(is_number), ",", ".")
        figures[is_number] = pointed.cast(pa.string()).cast(pa.float64()).to_numpy() + 0.0
        plain = (figures > LOWEST_PLAIN) & ~np.isin(figures, self.markers) & ~_matches(texts, _CODE)
        numbers[rows] = figures.take(index)
        if not plain.all():
            numbered = words.number(encoded.dictionary, ~plain)
            words.of_row[rows] = numbered.take(index)
        telling = ~plain
        if plain.any():  # the extremes, and a number that could be thousands, test how plain numbers are read
            telling[np.flatnonzero(plain)[[figures[plain].argmin(), figures[plain].argmax()]]] = True
            telling[np.flatnonzero(_matches(texts, _THOUSANDS))[:1]] = True
        return np.searchsorted(np.maximum.accumulate(index), np.flatnonzero(telling).astype(index.dtype))


def _matches(texts: pa.Array, pattern: str) -> Array:
    return np.asarray(pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False))


def _floats(markers: Sequence[str]) -> list[float]:
    """Those of a source's missing markers that are numbers."""
    found = []
    for marker in markers:
        try:
            found.append(float(marker.replace(",", ".")))
        except ValueError:
            continue
    return found
