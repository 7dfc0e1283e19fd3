"""Station records as delimited or space-aligned text, Campbell TOA5 included."""

import datetime

import numpy as np

from sunledger.models.data.parsed import ColumnUse, Parsed, Problem
from sunledger.models.errors import RefusedError
from sunledger.tasks.read import advice
from sunledger.tasks.read.cells import grid as grids
from sunledger.tasks.read.containers import Opened, open_container
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.table.accounting import account
from sunledger.tasks.read.table.block import Block
from sunledger.tasks.read.table.coordinates import locate
from sunledger.tasks.read.table.header import find_blocks
from sunledger.tasks.read.table.rows import read_rows
from sunledger.tasks.read.table.sheets import read_sheet

CLOCK_SLACK_DAYS = 2  # zones, and a total stamped at the end of its day


def recognise(content: Content) -> bool:
    """Any text may be a station table, so this reader comes last."""
    return True


def read(content: Content) -> Parsed:
    if opened := open_container(content):
        return _read_sheets(opened, content)
    tried = []
    for delimiter in grids.delimiters(content.head):
        tried.append(grids.from_lines(content.lines, delimiter))
        if blocks := find_blocks(tried[-1], content.source):
            return read_blocks(blocks, content, "toa5" if blocks[0].is_toa5 else blocks[0].header.layout)
    raise no_header(tried[0], content)


def _read_sheets(opened: Opened, content: Content) -> Parsed:
    found = [(grid, find_blocks(grid, content.source)) for grid in opened.sheets]
    blocks = [block for _, own in found for block in own]
    if not blocks:
        if not found:
            raise RefusedError("there is nothing to read: every sheet is empty. Fill it in, or remove it.")
        raise no_header(max((grid for grid, _ in found), key=len), content)
    parsed = read_blocks(blocks, content, opened.kind)
    for grid, own in found:
        if not own and (grid.numeric_counts > 1).any():
            parsed.problems.append(Problem("warning", f"not read: {no_header(grid, content)}"))
            parsed.columns.append(
                ColumnUse(None, None, reason="the sheet has no known header", source_sheet=grid.sheet)
            )
    return parsed


def read_blocks(blocks: list[Block], content: Content, name: str) -> Parsed:
    parsed = Parsed(name)
    for block in blocks:
        (read_rows if block.header.layout == "rows" else read_sheet)(block, content, parsed)
        locate(block, content, parsed)
        account(block, content, parsed)
    parsed.problems = [problem for grid in {id(b.grid): b.grid for b in blocks}.values() for problem in grid.problems]
    parsed.problems += _in_the_future(parsed)
    return parsed


def _in_the_future(parsed: Parsed) -> list[Problem]:
    """A warning only: no value may depend on the day on which a file is read."""
    limit = np.datetime64(datetime.date.today()) + CLOCK_SLACK_DAYS
    for series in parsed.series:
        if len(ahead := np.flatnonzero((series.time > limit) & ~np.isnan(series.value))):
            fault = f"{series.time[ahead[0]].astype('M8[D]')} is in the future, yet has a value."
            remedy = "Check the logger's clock and the order of day and month, and write years with four digits."
            return [Problem("warning", f"{fault} {remedy}", source_line=int(series.line[ahead[0]]))]
    return []


def no_header(grid: grids.Grid, content: Content) -> RefusedError:
    """The refusal for a table with no heading that we know, quoting the row that looks most like its header."""
    figures = np.flatnonzero(grid.numeric_counts >= max(2, np.median(grid.numeric_counts) if len(grid) else 0))
    above = [row for row in range(figures[0] if len(figures) else 0) if grid.row_text(row)]
    remedy = advice.mend(content.path, columns={"date": "COLUMN", "ghi": {"name": "COLUMN", "unit": "UNIT"}})
    if not above and len(figures):
        placed = {"date": {"position": "NUMBER"}, "ghi": {"position": "NUMBER", "unit": "UNIT"}}
        fault = "there is nothing to read: the table has no header. Add one, such as date,ghi_mj."
        return RefusedError(f"{fault} Or count its columns from 1. {advice.mend(content.path, columns=placed)}")
    if not above:
        fault = "there is nothing to read: no header with rows of figures under it. Add one, such as date,ghi_mj."
        return RefusedError(f"{fault} Or name its own headings. {remedy}")
    row = max(reversed(above[-3:]), key=lambda row: sum(map(bool, grid.row(row))))
    wanted = [f'"{column.name}"' for column in content.source.columns.values() if column.name]
    sought = f"Its `sources` entry names {', '.join(wanted)}. " if wanted else ""
    headings = ", ".join(grid.row(row))[:400]
    return grid.refusal(
        row, f"there is nothing to read: no date and variable are known among {headings}. {sought}{remedy}"
    )
