"""Columns that nothing reads, but that would change what a row means. Each is refused, never taken for a note."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sunledger.models.data.units import fold
from sunledger.models.errors import RefusedError
from sunledger.tasks.read.sidecar.headings import KEEP_AS_NOTE, words

_NOTE = re.compile(  # a heading with one of these words only records something
    r"notes?|comments?|remarks?|reason|by|old|original|previous|before|observed|raw|source|qc|serial|model|on|at"
)


@dataclass(frozen=True)
class Meaning:
    """Patterns for whole words of a heading, and for a whole cell in lower case."""

    heading: str
    cell: str  # what would change the row
    remedy: str
    unless: str = ""  # the key that says the same, in the rows that have it


_FIGURE = r"\W*\d+([.,]\d+)?\W*\w*"
_OTHER_VARIABLES = r"(t_?m(ax|in)|(m\w+ )?temp|dhi|diffuse|sunshine|precip|rain|rh|humidity|cloud)\w*"
_KEEP_ROWS = "Remove the column, with the rows that should not apply."
_LENGTH = Meaning(
    "n?days|duration|length|period|span|weeks|months|years|dias|jours|tage",
    r"(?!1( days?)?$)(\d.*|.*\b(day|week|month|year)s?)",
    "Give the last day under end_date.",
    "end_date",
)
_SWITCHES = (
    Meaning(
        "status|state|apply|applied|active|enabled?|approved|confirmed|valid|use|include|done",
        r"no?|false|0|off|non|nein|not .*|inactive|disabled|cancell?ed|withdrawn|superseded|deleted|void|draft"
        r"|proposed|pending|planned|scheduled|postponed",
        _KEEP_ROWS,
    ),
    Meaning(
        "ignored?|skip|disabled?|inactive|cancell?ed|withdrawn|superseded|deleted|undo|undone|draft|planned",
        r"y|yes|true|1|x|oui|si|ja",
        _KEEP_ROWS,
    ),
)
MEANINGS = {  # by the layout's anchor
    "action": (
        _LENGTH,
        *_SWITCHES,
        Meaning(
            "corrected|correct|correction|new|true|right|replacement|factor|multiplier|divisor|offset|percent"
            "|percentage|adjustment|amount|values?|scale|shift|add|subtract",
            _FIGURE,
            "Put the figure that the action needs under value.",
        ),
        Meaning("units?|unidad|unite|einheit", r"(?!mj).*", 'Head it "unit".'),
        Meaning(
            "variables?|elements?|parameters?|quantity|column|field",
            r"(?!.*(ghi|global|radiation|solar)).*",
            'Head it "variable".',
        ),
        Meaning("instruments?|sensors?|device", r"(?!.*(\d|pyran)).*", 'Head it "instrument".'),
        Meaning("type|measurement|channel|what|of|for", _OTHER_VARIABLES, 'Head it "variable".'),
        Meaning("tmax|tmin|dhi|diffuse|sunshine|precip|rain(fall)?", _FIGURE, "Give it a row, with its variable."),
        Meaning("except|excluding|only", r".*", "Give a row for each run of days."),
        Meaning("hours?", r"\d.*", "A correction covers whole days. Remove the column."),
    ),
    "event": (
        _LENGTH,
        *_SWITCHES,
        Meaning(
            "instruments?|sensors?|device|equipment|variables?|elements?|parameters?",
            r"(?!.*(\d|pyran)).*",
            'Head it "instrument".',
            "instrument",
        ),
    ),
    "latitude": (
        Meaning(
            "units?|uom",
            r"ft\.?|feet|foot|km|rad|radians?|grads?|gon",
            'Give coordinates in degrees, and head a column of feet or metres "elevation unit".',
        ),
    ),
}


def refuse_meaning(
    heading: str, cells: Sequence[str], lines: Sequence[int], anchor: str, read: Mapping[str, Sequence[str]]
) -> None:
    """Refuse an unread column at the first cell that would change its row. `read` are the other columns, by key."""
    own = words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))
    if any(map(_NOTE.fullmatch, own)):
        return
    for meaning in MEANINGS[anchor]:
        if not any(re.fullmatch(meaning.heading, word) for word in own):
            continue
        for line, cell, settled in zip(lines, cells, read.get(meaning.unless, [""] * len(cells)), strict=True):
            if cell and not settled and re.fullmatch(meaning.cell, fold(cell)):
                fault = f'"{cell[:60]}" in column "{heading}" may change what the row means, but is not read.'
                raise RefusedError(f"{fault} {meaning.remedy} {KEEP_AS_NOTE}", line)
