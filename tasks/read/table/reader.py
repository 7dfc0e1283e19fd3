"""Finding a file's tables, in text or in a container, and reading each by its description."""

import datetime
import re

import numpy as np

from sunledger.models.data.parsed import ColumnUse, Parsed, Problem
from sunledger.models.errors import RefusedError
from sunledger.tasks.read import advice
from sunledger.tasks.read.cells import grid as grids
from sunledger.tasks.read.containers import open_container
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.products import product
from sunledger.tasks.read.profiles.recognition import Match
from sunledger.tasks.read.qualifiers import TILT
from sunledger.tasks.read.table.accounting import account
from sunledger.tasks.read.table.block import Block
from sunledger.tasks.read.table.description import Description
from sunledger.tasks.read.table.header import blocks_of_format, find_blocks
from sunledger.tasks.read.table.rows import read_rows
from sunledger.tasks.read.table.sheets import read_sheet
from sunledger.tasks.read.vocabulary import not_understood, stated_unit

CLOCK_SLACK_DAYS = 2  # zones, and a total stamped at the end of its day
_HOURS_ACROSS = re.compile(r",0?7,0?8,0?9,10,11,12,13,14,(?!.*,25,)")


def read(content: Content, match: Match | None) -> tuple[Parsed, str]:
    """What the file holds, and the dataset to which it belongs. `match` is the profile that fits it, if any."""
    description = Description.of(content.source, match.profile if match else None)
    name, blocks, passed_over = _find(content, match, description)
    parsed = Parsed(name)
    for block in blocks:
        (read_rows if block.header.layout == "rows" else read_sheet)(block, parsed)
        account(block, parsed)
    parsed.problems = [problem for grid in {id(b.grid): b.grid for b in blocks}.values() for problem in grid.problems]
    parsed.problems += _in_the_future(parsed)
    for sheet in (sheet for sheet in passed_over if (sheet.numeric_counts > 1).any()):
        _pass_over(sheet, content, description, parsed)
    return parsed, _dataset(blocks[0], parsed)


def _find(content: Content, match: Match | None, description: Description) -> tuple[str, list[Block], list[grids.Grid]]:
    """The format's name, the tables, and the sheets that have none."""
    if match and (profile := description.format):
        tables = [table for table in match.tables if description.wants(table.grid.sheet)]
        if blocks := [block for table in tables for block in blocks_of_format(table, content, description)]:
            return profile.name, blocks, [sheet for sheet in match.other_sheets if description.wants(sheet.sheet)]
    if opened := open_container(content):
        if not opened.sheets:
            raise RefusedError("there is nothing to read: every sheet is empty. Fill it in, or remove it.")
        if not (sheets := [sheet for sheet in opened.sheets if description.wants(sheet.sheet)]):
            present = ", ".join(str(sheet.sheet) for sheet in opened.sheets)
            raise RefusedError(f"it has none of the `sheets` that are asked for, but {present}. Correct the setting.")
        found = [(sheet, find_blocks(sheet, content, description)) for sheet in sheets]
        if blocks := [block for _, own in found for block in own]:
            return opened.kind, blocks, [sheet for sheet, own in found if not own]
        raise _no_header(max(sheets, key=len), content)
    tried = []
    for delimiter in grids.delimiters(content.head):
        tried.append(grids.from_lines(content.lines, delimiter))
        if blocks := find_blocks(tried[-1], content, description):
            return "toa5" if blocks[0].is_toa5 else blocks[0].header.layout, blocks, []
    raise _no_header(tried[0], content)


def _pass_over(sheet: grids.Grid, content: Content, description: Description, parsed: Parsed) -> None:
    if description.format:
        fault = f'sheet "{sheet.sheet}" is not read: the others are in the format {parsed.format}, and it is not.'
        parsed.problems.append(Problem("warning", f"{fault} Save it as a file of its own."))
    else:
        parsed.problems.append(Problem("warning", f"not read: {_no_header(sheet, content)}"))
        parsed.columns.append(ColumnUse(None, None, reason="the sheet has no known header", source_sheet=sheet.sheet))


def _dataset(block: Block, parsed: Parsed) -> str:
    """A grid is never a station's. Else as `sources` or the profile has it; or as the file's own words show it."""
    profile, path = block.description.profile, block.content.path
    if (opened := open_container(block.content)) and opened.gridded:
        return "gridded"
    if given := block.source.dataset:
        return given
    if profile:
        matching = (name for words, name in profile.dataset_if.items() if re.search(words, block.preamble, re.I))
        if (name := next(matching, profile.dataset)) != "station":
            return name
    if not (found := product(path, block.preamble, block.header.names)):
        return "station"
    fault = f'"{found[1]}" shows a model or satellite product, so it is read as {found[0]} and not as observations.'
    parsed.problems.append(
        Problem("info", f"{fault} If it was measured, say so. {advice.mend(path, dataset='station')}")
    )
    return found[0]


def _in_the_future(parsed: Parsed) -> list[Problem]:
    """A warning only: no value may depend on the day on which a file is read."""
    limit = np.datetime64(datetime.date.today()) + CLOCK_SLACK_DAYS
    for series in parsed.series:
        if len(ahead := np.flatnonzero((series.time > limit) & ~np.isnan(series.value))):
            fault = f"{series.time[ahead[0]].astype('M8[D]')} is in the future, yet has a value."
            remedy = "Check the logger's clock and the order of day and month, and write years with four digits."
            return [Problem("warning", f"{fault} {remedy}", source_line=int(series.line[ahead[0]]))]
    return []


def _no_header(grid: grids.Grid, content: Content) -> RefusedError:
    """The refusal for a table with no heading that we know, quoting the row that looks most like its header."""
    for row in (row for row in range(min(len(grid), 20)) if _HOURS_ACROSS.search(",".join(grid.row(row)))):
        total = {"VARIABLE": {"name": "COLUMN", "unit": "UNIT"}}
        fault = "its columns seem to be the hours of the day, which are not added up. Name a column of daily totals."
        return grid.refusal(row, f"{fault} {advice.mend(content.path, columns=total)}")
    figures = np.flatnonzero(grid.numeric_counts >= max(2, np.median(grid.numeric_counts) if len(grid) else 0))
    above = [row for row in range(figures[0] if len(figures) else 0) if grid.row_text(row)]
    remedy = advice.adopt_or_mend(content.path, columns={"date": "COLUMN", "ghi": {"name": "COLUMN", "unit": "UNIT"}})
    if not above and len(figures):
        placed = {"date": {"position": "NUMBER"}, "ghi": {"position": "NUMBER", "unit": "UNIT"}}
        fault = "there is nothing to read: the table has no header. Add one, such as date,ghi_mj."
        return RefusedError(f"{fault} Or count its columns from 1. {advice.mend(content.path, columns=placed)}")
    if not above:
        fault = "there is nothing to read: no header with rows of figures under it. Add one, such as date,ghi_mj."
        return RefusedError(f"{fault} Or name its own headings. {remedy}")
    row = max(reversed(above[-3:]), key=lambda row: sum(not stated_unit(cell)[0] for cell in grid.row(row) if cell))
    doubted = (f'"{unknown}" in "{cell}"' for cell in grid.row(row) if (unknown := not_understood(cell)))
    cause = f"{words} is not understood, and may make it another quantity. " if (words := next(doubted, "")) else ""
    if tilt := TILT.search("\n".join(map(grid.row_text, above)).lower()):
        cause = f'"{tilt[0]}" shows that its radiation is on a tilted plane, and so is not global. '
    wanted = [f'"{column.name}"' for column in content.source.columns.values() if column.name]
    sought = f"Its `sources` entry names {', '.join(wanted)}. " if wanted else ""
    headings = ", ".join(grid.row(row))[:400]
    return grid.refusal(
        row, f"there is nothing to read: no date and variable are known among {headings}. {cause}{sought}{remedy}"
    )
