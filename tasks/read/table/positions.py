"""Finding the rows of a table whose columns `sources` gives by position. It may have no header at all."""

import re

from sunledger.models.config import Source
from sunledger.models.config.source import DATE_KEYS
from sunledger.models.data.units import fold
from sunledger.tasks.read.cells.grid import Grid
from sunledger.tasks.read.vocabulary import meaning, stated_unit

HEADER_ROWS = 4  # a logger puts names, units and kinds above its data


def positions(source: Source) -> dict[int, str]:
    """The key that is configured for each column, counted from 0."""
    return {column.position - 1: key for key, column in source.columns.items() if column.position}


def first_data_row(grid: Grid, source: Source, within: int) -> int | None:
    """The first row with a figure in each column of the date or, if those are not placed, with two figures."""
    placed = positions(source)
    keys = [index for index, key in placed.items() if key in DATE_KEYS and key != "month"]
    for row in range(min(len(grid), within)):
        cells = grid.row(row)
        if len(cells) < 2 or len(cells) <= max(keys, default=0) or cells[0].startswith(("#", "!")):
            continue
        dated = all(re.match(r"'?\d|[^\W\d]{3,}\W+\d+\W+\d", cells[index]) for index in keys)
        if dated and grid.numeric_counts[row] >= (1 if keys else 2):
            return row
    return None


def heading_row(grid: Grid, source: Source, first: int) -> int | None:
    """Of the rows just above the data that are about as wide, the one with the most known names."""
    named = {fold(column.name) for column in source.columns.values() if column.name}
    width = sum(map(bool, grid.row(first)))
    above = [row for row in range(first) if grid.row_text(row)][-HEADER_ROWS:]
    wide = [row for row in above if sum(map(bool, grid.row(row))) >= max(2, width / 2)]

    def merit(row: int) -> tuple[int, int, int]:
        cells = [cell for cell in grid.row(row) if cell]
        known = sum(fold(cell) in named or bool(meaning(cell)) for cell in cells)
        return known, min(sum(not stated_unit(cell)[0] for cell in cells), width), row

    return max(wide, key=merit, default=None)
