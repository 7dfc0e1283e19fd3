"""A variable's values, less those that their provider marks as estimated, replaced or bad."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array
from sunledger.models.config import Source
from sunledger.models.config.profile import Profile
from sunledger.models.config.source import Codes
from sunledger.tasks.read.cells.grid import Grid
from sunledger.tasks.read.profiles import headings
from sunledger.tasks.read.profiles.blocks import Block, Chosen
from sunledger.tasks.read.table.values import read_variable
from sunledger.tasks.read.vocabulary import Meaning


def flag_column(block: Block, at: Chosen) -> int | None:
    flag = at.column.flag
    if flag is None:
        return None
    own = [n for n, owner in enumerate(block.owners) if owner == block.owners[at.index]]
    beside = {"before": [at.index - 1], "after": [at.index + 1], None: own}[flag.side]
    return headings.find(flag.name.replace("{}", block.names[at.index]), block.names, (n for n in beside if n in own))


def observations(block: Block, key: str, at: Chosen, profile: Profile, source: Source) -> Array:
    name, what = block.names[at.index], Meaning(key, at.column.unit, at.column.scale)
    verdicts: list[tuple[pa.Array, Array]] = []  # each row's code, and whether that is a bad one
    if profile.marks:
        figures, marks = _part_marks(block, at.index, profile.marks)
        values = read_variable(figures, np.arange(len(figures)), 0, name, what, source)
        verdicts.append((marks, _among(marks, profile.marks.bad)))
    else:
        values = read_variable(block.grid, block.rows, at.index, name, what, source)
    if at.column.flag and (index := flag_column(block, at)) is not None:
        verdicts.append((block.cells(index), _is_bad(block.cells(index), at.column.flag)))
    if profile.flag_rows:
        above = block.grid.column(block.rows - 1, at.index)
        verdicts.append((above, np.isin(block.rows - 1, block.flag_rows) & _is_bad(above, profile.flag_rows)))

    for codes, bad in verdicts:
        if (lost := bad & ~np.isnan(values)).any():
            shown = ", ".join(sorted(code or "blank" for code in codes.filter(lost).unique().to_pylist())[:8])
            count = "1 value" if lost.sum() == 1 else f"{lost.sum():,} values"
            message = f'the provider marks {count} in column "{name}" as estimated, replaced or bad (code {shown}).'
            block.grid.note(block.rows[lost.argmax()], f"{message} Such values are not read as observations.")
            values = np.where(lost, np.nan, values)
    return values


def _part_marks(block: Block, index: int, marks: Codes) -> tuple[Grid, pa.Array]:
    """Cells such as 21.7E: the figures as a grid of one column, and the marks."""
    options = "|".join(re.escape(mark) for mark in (*marks.good, *marks.bad))
    figure = pc.replace_substring_regex(block.cells(index), rf"(\d\.?) *(?:{options})$", r"\1")
    mark = pc.struct_field(pc.extract_regex(block.cells(index), rf"\d\.? *(?P<mark>{options})$"), "mark")
    grid, cells = block.grid, pa.concat_arrays([figure, pa.array([""])])
    figures = Grid(cells, np.arange(len(cells)), grid.lines[block.rows], grid.delimiter, grid.sheet, grid.problems)
    return figures, mark.fill_null("")


def _is_bad(cells: pa.Array, codes: Codes) -> Array:
    return _among(cells, codes.bad) | (~_among(cells, codes.good) if codes.good else False)


def _among(cells: pa.Array, codes: Sequence[str]) -> Array:
    """A spreadsheet may have made 8.0 of the code 8."""
    whole = pc.replace_substring_regex(cells, r"^(-?\d+)[.,]0*$", r"\1")
    return np.asarray(pc.is_in(whole, pa.array(codes, pa.string())).to_numpy(zero_copy_only=False))
