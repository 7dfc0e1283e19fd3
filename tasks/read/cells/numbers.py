"""Cells to numbers: missing markers, decimal commas, thousands separators and traces."""

import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array
from sunledger.models.config import Source
from sunledger.models.data.units import parse_share, parse_unit
from sunledger.tasks.read.cells.grid import WORKBOOK, Grid
from sunledger.tasks.read.cells.text import bounds, distinct, joined, matches

MISSING_WORDS = ("", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "m", "missing", "nd", "n.d.")
SENTINELS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999)
TRACE_WORDS = ("t", "tr", "trace", "0t", "0.0t", "0.00t", "<0.1", "<0,1", "<0.05", "<0,05")

_TRIAL_CELLS = 200
_MOST_WHOLE_DIGITS = 9
_NO_TEXT = pa.scalar(None, pa.string())
_SIMPLE = r"^-?\d{1,15}([.,]\d+)?$"
_DASHES = re.compile(r"[-–—−*.]+")
_FLAGGED = re.compile(
    r"[-+]?[\d.,]*\d ?(?:[a-hj-kmnp-z]|[*#?)\]]+)|[(\[*~][-+]?[\d.,]*\d[)\]]?"
)  # not o, l or i: slips
_WITH_UNIT = re.compile(
    r"([-+]?[\d.,]*\d)( [^\W\d].*| ?°.| ?%|[a-z]{2}.*)"
)  # a letter that touches the figure is a flag
_HOURS_MINUTES = re.compile(r"(\d\d?)[:h]([0-5]\d)(?::([0-5]\d))?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234: a decimal or a thousand
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


def read_numbers(
    grid: Grid,
    rows: Array,
    columns: Array | int,
    name: str,
    source: Source,
    *,
    ceiling: float = 999,
    sentinels: Sequence[float] = SENTINELS,
    trace: bool = False,
    whole: bool = False,
    clock: bool = False,
    unit: str | None = None,
) -> Array:
    """Read cells as numbers, noting each that is none. `ceiling` is the most that a real value could be.

    With `clock`, 8:30 is eight and a half hours. A cell may repeat the `unit` of its column.
    """
    cells = grid.column(rows, columns)
    may_group = ceiling >= 1000 or source.decimal == ","
    values = None if may_group and _any_three_decimals(cells) else _plain(cells, source)
    if values is None:
        written, index = distinct(cells)
        simple = matches(written, _SIMPLE) & ~matches(written, f"^{_EITHER.pattern}$")
        unmistakable = written.filter(simple)
        markers = {*MISSING_WORDS, *map(_tidy, source.missing)}
        texts = [_without_unit(_tidy(text), unit) for text in written.filter(~simple).to_pylist()]
        texts = [
            "" if t in markers or _DASHES.fullmatch(t) else "0" if trace and t in TRACE_WORDS else t for t in texts
        ]

        def cells_where(test: Callable[[str], object]) -> Array:
            passes = np.zeros(len(written), bool)
            passes[~simple] = [bool(test(text)) for text in texts]
            return np.flatnonzero(passes[index])

        stated = None if grid.delimiter == WORKBOOK else source.decimal  # a workbook's numbers come with a point
        mark = stated or _decimal_mark(grid, texts, unmistakable, ceiling, whole)
        if mark is None:
            at = cells_where(_EITHER.fullmatch)[0]
            remedy = 'Give the file a `sources` entry with `decimal: ","` or `decimal: "."`.'
            raise grid.refusal(rows[at], f'"{cells[at]}" in column "{name}" may be a decimal or thousands. {remedy}')
        numbers = np.empty(len(written))
        numbers[simple] = pc.replace_substring(unmistakable, ",", ".").cast(pa.float64()).to_numpy()
        numbers[~simple] = [_hours(t) if clock and _HOURS_MINUTES.fullmatch(t) else _number(t, mark) for t in texts]
        values = numbers[index]
        marked, bad = cells_where(_FLAGGED.fullmatch), cells_where(lambda text: text and not _FLAGGED.fullmatch(text))
        doubt = "carries a flag, so may be an estimate. It is left empty; remove the flag if it was measured."
        grid.complain(rows[marked], lambda n: f'"{str(cells[marked[n]])[:40]}" in column "{name}" {doubt}')
        bad = bad[~np.isfinite(values[bad])]
        remedy = "The value is left empty. Correct it, or list it under `missing`."
        grid.complain(rows[bad], lambda n: f'"{str(cells[bad[n]])[:40]}" in column "{name}" is not a number. {remedy}')
    listed = [_number(_tidy(marker), source.decimal or ".") for marker in source.missing]
    values = values + 0.0  # a copy, with no negative zero
    codes = [*sentinels, *listed, np.inf, -np.inf]
    least_positive = min(code for code in codes if code >= 0)
    if len(suspect := np.flatnonzero((values < 0) | (values >= least_positive))):
        values[suspect[np.isin(values[suspect], codes)]] = np.nan
    return values


def whole_numbers(cells: pa.Array) -> Array:
    """Cells such as a year or a day; anything else is NaN."""
    if any(mark in joined(cells)[0] for mark in b".,"):
        cells = pc.replace_substring_regex(cells, "[.,]0*$", "")
    whole = pc.and_(pc.ascii_is_decimal(cells), pa.array(np.diff(bounds(cells)) <= _MOST_WHOLE_DIGITS))
    return np.asarray(pc.if_else(whole, cells, _NO_TEXT).cast(pa.float64()).to_numpy(zero_copy_only=False))


def _any_three_decimals(cells: pa.Array) -> bool:
    """Whether any cell is as long as 1.234 and ends like it, and so may be thousands."""
    text, at = joined(cells)
    ends = at[1:][np.diff(at) >= len("1.234")]
    return b"." in text and bool((np.frombuffer(text, np.uint8).take(ends - len(".234")) == ord(".")).any())


def _plain(cells: pa.Array, source: Source) -> Array | None:
    """The quick way, for a column that holds only plain numbers and blanks."""
    at = bounds(cells)
    filled = at[1:] > at[:-1]
    if source.missing:
        filled &= ~pc.is_in(cells, pa.array(source.missing)).to_numpy(zero_copy_only=False)
    validity = pa.py_buffer(np.packbits(filled, bitorder="little"))
    cells = pa.Array.from_buffers(pa.string(), len(cells), [validity, *cells.buffers()[1:]])
    try:
        if len(cells) > _TRIAL_CELLS:  # Arrow takes long over each cell that it cannot cast
            cells[:_TRIAL_CELLS].cast(pa.float64())
        values = cells.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    return None if np.isinf(values).any() else values


def _tidy(text: str) -> str:
    if not text.isascii():
        text = text.replace("−", "-").replace("–", "-").replace("٫", ".").replace("．", ".")
        text = "".join(" " if c.isspace() else str(unicodedata.decimal(c, c)) for c in text)
    return text.lower().removeprefix("'")


def _without_unit(text: str, unit: str | None) -> str:
    found = _WITH_UNIT.fullmatch(text) if unit else None
    return found[1] if found and unit in (parse_unit(found[2]), parse_share(found[2])) else text


def _hours(text: str) -> float:
    return sum(int(part) / 60**n for n, part in enumerate(re.split("[:h]", text)))


def _number(text: str, mark: str) -> float:
    """A number with this decimal mark, or with the other where the text allows nothing else."""
    for decimal in (mark, "," if mark == "." else "."):
        if _FORMS[decimal].fullmatch(text):
            return float(re.sub(rf"[^-+e\d{decimal}]", "", text).replace(",", "."))
    return float("nan")


def _shown_mark(texts: pa.Array) -> str | None:
    """The decimal mark that most of the unmistakable numbers use."""
    votes = matches(texts, f"^{_FORMS['.'].pattern}$").sum() - matches(texts, f"^{_FORMS[','].pattern}$").sum()
    return "." if votes > 0 else "," if votes < 0 else None


def _decimal_mark(grid: Grid, texts: list[str], unmistakable: pa.Array, ceiling: float, whole: bool) -> str | None:
    """How to read the likes of 1,234: by what is physical, then by the column, then by the whole table."""
    doubtful = [found for text in texts if (found := _EITHER.fullmatch(text))]
    if not doubtful:
        return "."
    mark = doubtful[0][1]
    other = "," if mark == "." else "."
    if np.median([abs(float(found[0].replace(found[1], ""))) for found in doubtful]) > ceiling:
        return mark
    if shown := _shown_mark(pa.concat_arrays([unmistakable, pa.array(texts, pa.string())])):
        return shown
    if whole:  # counts have no decimals
        return other
    if shown := _shown_mark(grid.cells.filter(grid.numeric)[:5000]):
        return shown
    return "." if grid.delimiter == "," or (mark == "." and grid.delimiter != ";") else None
