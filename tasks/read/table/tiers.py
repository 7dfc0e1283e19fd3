"""Merged cells: a heading that spans several columns, and a label that spans several rows."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array
from sunledger.tasks.read.cells.grid import Grid


def join_tiers(grid: Grid, row: int) -> list[str]:
    """A row's headings. One that spans columns is joined to each below it: Temperature over Max and Min."""
    upper, lower = grid.row(row), grid.row(row + 1)
    if not upper or not lower or not upper[0] or lower[0] not in ("", upper[0]) or grid.numeric_counts[row + 1]:
        return upper
    width = max(len(upper), len(lower))
    names, below = (cells + [""] * (width - len(cells)) for cells in (upper, lower))
    for index in range(2, width):
        if not names[index] and below[index] and below[index - 1]:
            names[index] = names[index - 1]
    joined = [
        f"{name} {under}".strip() if name and under != name and names.count(name) > 1 else name
        for name, under in zip(names, below, strict=True)
    ]
    return upper if joined == names else joined


def fill_down(cells: pa.Array, inner: Array) -> pa.Array:
    """Give blank cells the label above, for as long as `inner` does not fall: a month holds until its days restart."""
    blank = pc.equal(cells, "").to_numpy(zero_copy_only=False)
    if not blank.any():
        return cells
    position = np.arange(len(cells))
    latest = inner[np.maximum.accumulate(np.where(np.isnan(inner), 0, position))]
    falls = np.append(False, inner[1:] < latest[:-1])
    return cells.take(np.maximum.accumulate(np.where(~blank | falls, position, 0)))
