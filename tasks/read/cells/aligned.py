"""Space-aligned text. A blank cell leaves no trace but its position, so short rows are placed by column."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array

_WORD, _PHRASE = r"\S+", r"\S+(?: \S+)*"
_SAMPLE = 400


def to_tabs(lines: pa.Array) -> pa.Array:
    """The same lines with one tab between cells. A row whose blanks cannot be placed stays short."""
    lines = pc.replace_substring(lines, "\t", "    ")
    trimmed = pc.utf8_trim_whitespace(lines)
    figures = pc.count_substring_regex(trimmed, r"[-+]?\d\S*").to_numpy()
    words = pc.count_substring_regex(trimmed, _WORD).to_numpy()
    if not figures.any():
        return trimmed
    data = (figures > 0) & ((3 * figures >= words) | (figures >= np.median(figures[figures > 0])))
    data &= ~pc.match_substring_regex(trimmed, r"[(\[]|^[#@*!]|[a-zA-Z]:").to_numpy(zero_copy_only=False)
    if not data.any():
        return trimmed
    crowded = pc.match_substring_regex(trimmed, r"(^|  )[^ :]*\d [-+]?[\d.,]+( |$)|  \S+ \S+ \S+ \S+ \S")
    wide = pc.match_substring(trimmed, "  ").to_numpy(zero_copy_only=False)
    phrases = wide[data].any() and not pc.any(crowded.filter(data & wide)).as_py()  # gaps of two or more part cells
    cell = _PHRASE if phrases else _WORD

    counts = pc.count_substring_regex(trimmed, cell).to_numpy()
    tally = np.bincount(counts[data])
    width = int(np.flatnonzero(tally >= min(tally.max(), max(2, 0.01 * data.sum())))[-1])
    full = lines.filter(data & (counts == width))
    sample = full[:: max(len(full) // _SAMPLE, 1)].to_pylist()
    spans = np.array([[found.span() for found in re.finditer(cell, line)] for line in sample])
    padded = any("  " in line for line in sample)

    odd = (words > 0) & (~data | (counts < width))
    mended = [
        _place_values(line, cell, spans if padded else None) if is_data else _place_heading(line, spans)
        for line, is_data in zip(lines.filter(odd).to_pylist(), data[odd], strict=True)
    ]
    tabbed = pc.replace_substring_regex(trimmed, "  +" if phrases else " +", "\t")
    return pc.replace_with_mask(tabbed, pa.array(odd), pa.array(mended, pa.string()))


def _place_values(line: str, cell: str, spans: Array | None) -> str:
    """Put each value in the one column whose left or right edge it shares."""
    found = list(re.finditer(cell, line))
    unplaced = "\t".join(value[0] for value in found)
    if spans is None:
        return unplaced
    edges = np.median(spans, axis=0)
    steady = (spans == edges).mean(axis=0) >= 0.9
    cells = [""] * len(edges)
    for value in found:
        columns = np.flatnonzero(((edges == value.span()) & steady).any(axis=1))
        if len(columns) != 1 or cells[columns[0]]:
            return unplaced
        cells[columns[0]] = value[0]
    return "\t".join(cells)


def _place_heading(line: str, spans: Array) -> str:
    """Split a heading into as many cells as the data have, by its gaps or else by position."""
    line = re.sub(r"^\s*[#@]", lambda mark: " " * len(mark[0]), line)
    phrases, words = (list(re.finditer(p, line)) for p in (_PHRASE, r"\S+(?: [(\[][^)\]]*[)\]])?"))
    if line.lstrip().startswith("("):  # a row of units, in which no bracket belongs to the one before
        words = list(re.finditer(r"\([^)]*\)|\S+", line))
    for parts in (phrases, words):
        if len(parts) == spans.shape[1]:
            return "\t".join(part[0] for part in parts)
    if len(phrases) > spans.shape[1] or len(phrases) == 1:
        return "\t".join(part[0] for part in (phrases if len(phrases) > 1 else words))
    left, right = np.median(spans, axis=0).T
    cells = [""] * len(left)
    for word in words:
        nearest = int(np.argmax(np.minimum(right, word.end()) - np.maximum(left, word.start())))
        if word.start() > right[nearest] and cells[nearest] and nearest + 1 < len(cells):
            nearest += 1  # past the end of a column that has its heading, so it opens the next one's
        cells[nearest] = f"{cells[nearest]} {word[0]}".strip()
    return "\t".join(cells)
