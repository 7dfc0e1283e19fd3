"""Saying what each column of a table was read as, and warning of those that perhaps should have been read."""

import re

import numpy as np
import pyarrow.compute as pc

from sunledger.models.config import Column
from sunledger.models.data.parsed import Parsed
from sunledger.models.data.units import RADIATION, UNITS_OF, fold
from sunledger.tasks.read import advice
from sunledger.tasks.read.profiles import headings
from sunledger.tasks.read.table.block import Block
from sunledger.tasks.read.vocabulary import meaning, not_understood, resembles

_NAMES_A_STATION = re.compile(r"station|\bstn|\bsite|estac|locat|localit|\bplace\b|\btown\b|\bcity\b|\bwmo")


def account(block: Block, parsed: Parsed) -> None:
    """List every column of a block, once its reader has noted in `block.uses` those that it took."""
    header, profile = block.header, block.description.format
    for key, described in header.described.items():
        if profile and described.index not in block.uses:
            block.use(described.index, key)
    read = {use.read_as for use in block.uses.values()}
    others = {n for n, owner in enumerate(header.owners) if owner not in ("", block.owner)}
    unread = [index for index in range(header.width) if index not in block.uses and index not in others]
    with_figures = [index for index in unread if block.grid.numeric[block.grid.place(block.sample, index)].any()]
    if read.isdisjoint(RADIATION) and header.layout == "rows" and not profile:
        _mention_figures(block, [index for index in with_figures if not meaning(header.names[index])])
    for index in unread:
        known = None if profile else meaning(header.names[index])
        if not known or known.key not in read:
            if index in with_figures:
                _mention_variable(block, index, read)
            _mention_stations(block, index, read)
        if profile:
            block.skip(index, f"the profile {profile.name} does not use it")
        elif not known:
            block.skip(index, "its heading is not known" if header.names[index] else "it has no heading")
        else:
            block.skip(index, f"another column gives {known.key}" if known.key in read else "it is not needed")
    parsed.mapping |= {} if profile else block.mapping
    listed = [block.uses[index] for index in sorted(block.uses)]
    parsed.columns = list(dict.fromkeys(parsed.columns + listed))


def _mention_figures(block: Block, indexes: list[int]) -> None:
    """With no radiation found, say which columns of figures were passed over: one of them may be it."""
    if indexes:
        names = ", ".join(f'"{block.header.label(index)}"' for index in indexes[:50])
        where = {"name": "COLUMN"} if any(block.header.names) else {"position": "NUMBER"}
        remedy = advice.adopt_or_mend(block.content.path, columns={"ghi": where | {"unit": "UNIT"}})
        fault = f"no radiation was found. These columns were not read: {names}."
        block.note(f"{fault} If one is radiation, name it and its unit, such as J/cm2. {remedy}")


def _mention_variable(block: Block, index: int, read: set[str | None]) -> None:
    header = block.header
    if twin := _twin_element(block, index):
        fault = f'column "{header.label(index)}" is not read, since another of the same kind gives {twin}.'
        block.note(f"{fault} To read this one instead, name it.", columns={twin: header.pointer(index)})
        return
    key, words = resembles(header.heading(index)), not_understood(header.names[index])
    if words and not block.description.format and (key in read or key is None):
        fault = f'column "{header.label(index)}" is not read, since "{words}" may make it another quantity.'
        block.note(f"{fault} If it does not, name it under `columns`.", severity="info" if key else "warning")
    if key is None or key in read or (key == "ghi" and "ghi" in block.source.columns):
        return
    if key in ("tmax", "tmin") and "temperature" in read and block.description.format:
        return
    if key == "ghi" and read.isdisjoint(RADIATION) and not block.description.format:
        return  # already listed among the columns that may be radiation
    fault = f'column "{header.label(index)}" looks like {key}, but is not read.'
    which = f"If it is, give its unit (one of {', '.join(UNITS_OF[key])})."
    if key == "dni":
        fault += " Direct radiation may be given on the horizontal, which is not used."
        which = f"If these are samples taken facing the sun, give its unit (one of {', '.join(UNITS_OF[key])})."
    block.note(f"{fault} {which}", columns={key: header.pointer(index, unit="UNIT")})


def _twin_element(block: Block, index: int) -> str | None:
    """The variable of a column that the profile knows as well as the one that it took."""
    profile = block.description.profile
    for key, options in profile.columns.items() if profile and profile.headings_only else ():
        chosen_by_profile = key in UNITS_OF and not block.source.columns.get(key, Column()).located
        if chosen_by_profile and headings.find(options[0].name or "", block.header.names, [index]) is not None:
            return key if key in block.header.described else None
    return None


def _mention_stations(block: Block, index: int, read: set[str | None]) -> None:
    """A column with several stations' names, if passed over, would join their records into one."""
    if "station" in read or block.source.station or block.description.format:
        return
    grid, header = block.grid, block.header
    headed = _NAMES_A_STATION.search(fold(header.names[index]))
    rows = block.rows[grid.numeric_counts[block.rows] > 0]
    if not headed and np.all(grid.numeric[grid.place(rows, index)]):
        return
    labels = [label for label in pc.unique(grid.column(rows, index))[:1000].to_pylist() if label]
    configured = {fold(name) for station in block.content.stations for name in station.labels}
    if len(labels) > 1 and (headed or sum(fold(label) in configured for label in labels) > len(labels) / 2):
        fault = f'column "{header.label(index)}" seems to name stations ({", ".join(labels[:5])[:200]}).'
        outcome = "It is not read, so all rows go to one station."
        block.note(f"{fault} {outcome}", columns={"station": header.pointer(index)})
