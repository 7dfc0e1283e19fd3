"""Profiles that only say what headings mean. The general table reader does the rest."""

import copy
from dataclasses import replace

from sunledger.models.config import Column
from sunledger.models.config.profile import STAMP_KEYS
from sunledger.models.data.parsed import Parsed
from sunledger.models.data.units import UNITS_OF
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.profiles import headings
from sunledger.tasks.read.profiles.recognition import Match, Table
from sunledger.tasks.read.table import reader as table
from sunledger.tasks.read.vocabulary import stated_unit


def read_with_headings(match: Match, content: Content) -> Parsed:
    given = content.source
    first, *others = (_columns(found, match, content) for found in match.tables)
    # A name in `sources` must be on every sheet, so one that some lack is left for the general reader to find.
    shared = {key: column for key, column in first.items() if all(other.get(key) == column for other in others)}
    shared = {} if any((sheet.numeric_counts > 1).any() for sheet in match.other_sheets) else shared
    if given.columns.keys() & set(STAMP_KEYS):  # such an entry describes the file in full
        shared = {key: column for key, column in shared.items() if key in given.columns}
    prepared = copy.copy(content)
    changes = {"columns": given.columns | shared, "missing": (*given.missing, *match.profile.missing)}
    prepared.source = given.model_copy(update=changes)
    parsed = table.read(prepared)
    reason = f"the profile {match.profile.name} names it"
    parsed.columns = [replace(use, reason=reason) if use.read_as in shared else use for use in parsed.columns]
    return parsed


def _columns(found: Table, match: Match, content: Content) -> dict[str, Column]:
    """The profile's columns that the table has, other than those that `sources` has chosen."""
    given, grid = content.source.columns, found.grid
    names = grid.row(found.row)
    below = grid.row(found.row + 1) + [""] * len(names)
    taken = {headings.plain(column.name) for column in given.values() if column.name}
    positions = {column.position for column in given.values()}
    free = [n for n, name in enumerate(names) if headings.plain(name) not in taken and n + 1 not in positions]
    columns = {}
    for key, options in match.profile.columns.items():
        own = given.get(key, Column())
        places = ((headings.find(option.name or "", names, free), option) for option in options)
        index, option = next(((n, option) for n, option in places if n is not None), (None, None))
        if index is None or option is None or own.name or own.position:
            continue
        has_unit = stated_unit(below[index])[0] in UNITS_OF.get(key, ())  # the file's own row of units comes first
        usual = {} if has_unit else option.model_dump(include={"unit", "scale", "running_total"}, exclude_defaults=True)
        columns[key] = Column(**usual | own.model_dump(exclude_unset=True) | {"name": names[index]})
    return columns
