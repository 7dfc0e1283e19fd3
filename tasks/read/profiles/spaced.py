"""Lines whose cells are parted by spaces."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.config.profile import Profile
from sunledger.tasks.read.cells import grid as grids


def spaced_grid(lines: pa.Array, profile: Profile | None = None, header_line: int | None = None) -> grids.Grid:
    """Split at spaces, or by position under a header where the profile says that a cell may be blank."""
    lines = pc.replace_substring_regex(lines, r'^"|"?[,;\t]*$', "")  # as a spreadsheet saves one column
    words = lines = _without_remarks(lines, profile)
    if profile and profile.fixed_width:  # a value that fills its field touches the one before
        words = pc.replace_substring_regex(words, r"(\.\d+[A-Za-z]?|^ *\d{5,7})-(\d)", r"\1 -\2")
        words = pc.replace_substring_regex(words, r"(\.\d+[A-Za-z]?)-(\d)", r"\1 -\2")
        words = pc.replace_substring_regex(words, r"(\.\d+[A-Za-z])(\d+\.)", r"\1 \2")
    tabbed = _tabbed(pc.replace_substring_regex(words, r"^\s*([#@]) +", r"\1"))
    if profile and profile.fixed_width and header_line:
        tabbed = _with_blanks(lines, tabbed, header_line - 1)
    return grids.from_lines(tabbed, "\t")


def unindented(grid: grids.Grid, profile: Profile) -> grids.Grid:
    """Space-separated text that a spreadsheet has split: an indent became an empty cell, and a remark several."""
    if not profile.fields and not profile.comment:
        return grid
    rows = np.arange(len(grid))
    lines = pc.binary_join_element_wise(*(grid.column(rows, n) for n in range(grid.widths.max())), "\t")
    moved = grids.from_lines(_without_remarks(pc.utf8_ltrim(lines, "\t"), profile), "\t")
    moved.lines, moved.sheet, moved.delimiter = grid.lines, grid.sheet, grid.delimiter
    return moved


def _without_remarks(lines: pa.Array, profile: Profile | None) -> pa.Array:
    if not profile or not profile.comment:
        return lines
    return pc.replace_substring_regex(lines, rf"^(\s*\d.*?)\x{{{ord(profile.comment):x}}}.*", r"\1")


def _tabbed(lines: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(pc.utf8_trim_whitespace(lines), r"\s+", "\t")


def _with_blanks(lines: pa.Array, tabbed: pa.Array, header: int) -> pa.Array:
    """Cut the short rows where their headings end. A row that this would cut through a value stays short."""
    ends = np.array([word.end() for word in re.finditer(r"[^\s#@]+", lines[header].as_py())])
    first = pc.struct_field(pc.extract_regex(lines, r"^(?P<first> *\d+)"), "first").fill_null("")
    first_ends = pc.binary_length(first).to_numpy()
    counts = pc.count_substring(tabbed, "\t").to_numpy() + 1
    is_row = (first_ends > 0) & (np.arange(len(lines)) > header)
    short = is_row & (counts < len(ends))
    if not short.any():
        return tabbed
    ends += np.bincount(first_ends[is_row]).argmax() - ends[0]  # seven-digit dates under a five-letter heading
    cells = []
    for start, end in zip([0, *ends[:-1]], ends, strict=True):
        with_mark = pc.utf8_slice_codeunits(lines, int(start), int(end) + 1)  # a flag follows its field
        field = pc.replace_substring_regex(with_mark, rf"^(.{{{end - start}}})[^A-Za-z]$", r"\1")
        cells.append(pc.utf8_trim_whitespace(pc.replace_substring_regex(field, "^[A-Za-z]", "")))
    placed = pc.binary_join_element_wise(*cells, "\t")
    whole = pc.and_(pc.equal(_tabbed(placed), tabbed), pc.invert(pc.match_substring(placed, " ")))
    return pc.if_else(pc.and_(whole, pa.array(short)), placed, tabbed)
