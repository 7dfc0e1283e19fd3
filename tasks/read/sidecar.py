"""Small tables that sit beside the configuration, such as a list of stations."""

import re
from pathlib import Path

import numpy as np
import pyarrow as pa

from sunledger.models.config import Source
from sunledger.models.data.units import fold
from sunledger.models.errors import RefusedError
from sunledger.tasks.read.cells import grid as grids
from sunledger.tasks.read.cells.dates import AmbiguousDatesError, read_stamps
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.station import workbook


def read_sidecar(path: Path, heading: str) -> list[tuple[int, dict[str, str]]]:
    """Each row's line and filled cells, under the first row that has this heading."""
    content = Content(path.name, path.read_bytes(), Source())
    marks = [] if workbook.recognise(content) else grids.delimiters(content.head)
    for grid in (grids.from_lines(content.lines, mark) for mark in marks) if marks else workbook.sheets(content):
        for header in range(min(len(grid), 20)):
            names = [fold(name).replace(" ", "_") for name in grid.row(header)]
            if heading in names:
                _standard_dates(grid, header, names)
                return [
                    (int(grid.lines[row]), cells)
                    for row in range(header + 1, len(grid))
                    if (cells := _cells(grid, row, names))
                ]
    raise RefusedError(f'no header with a column "{heading}" was found. Add one.')


def _cells(grid: grids.Grid, row: int, names: list[str]) -> dict[str, str]:
    """Less the apostrophe that an export puts before the likes of a formula."""
    cells = grid.row(row)
    if any(cells[len(names) :]):
        raise grid.refusal(row, "the row has more cells than the header. Put quotes around text that holds a comma.")
    found = {name: re.sub(r"^'(?=[-=+@])", "", cell) for name, cell in zip(names, cells, strict=False) if name and cell}
    return {} if all(fold(cell).replace(" ", "_") == name for name, cell in found.items()) else found


def _standard_dates(grid: grids.Grid, header: int, names: list[str]) -> None:
    """Rewrite the date columns as ISO, since a spreadsheet saves them its own way. What is unclear is left as typed."""
    columns = np.flatnonzero([name.endswith("date") for name in names])
    places = grid.place(np.arange(header + 1, len(grid))[:, None], columns).ravel()
    try:
        dates = read_stamps(grid.cells.take(places)).dates
    except AmbiguousDatesError:
        return
    cells = grid.cells.to_numpy(zero_copy_only=False)
    cells[places[~np.isnat(dates)]] = dates[~np.isnat(dates)].astype(str)
    grid.cells = pa.array(cells, pa.string())
