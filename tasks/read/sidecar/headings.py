"""Which column of a side table is which, and which of the others must not be passed over in silence."""

import difflib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from sunledger.models.config.correction import unit_named
from sunledger.models.data.units import fold
from sunledger.models.errors import RefusedError
from sunledger.tasks.read.sidecar.layouts import LAST_RESORT, NUMERIC, Field, Layout

CLOSE_SPELLING = 0.8  # difflib's ratio: one slip in a word of five letters
SHORTEST_MISSPELT = 4  # letters; a slip in a shorter word makes another word
FEET, METRES = {"ft", "feet", "foot"}, {"m", "metre", "metres", "meter", "meters", "masl", "mamsl", "msnm", "м"}
HEMISPHERES = {
    "latitude": ({"n", "north", "nord", "norte"}, {"s", "south", "sud", "sur", "sul"}),
    "longitude": ({"e", "east", "est", "este", "leste", "ost", "oost"}, {"w", "west", "oeste", "ouest", "ovest"}),
}
_DEGREES = {"deg", "degree", "degrees", "dec", "decimal", "dd", "dms", "wgs84", "wgs", "84"}
_QUALIFIERS = {  # the words that may follow a name, as in "Altitude (m a.s.l.)"
    **{kind: _DEGREES | positive | negative for kind, (positive, negative) in HEMISPHERES.items()},
    "height": FEET | METRES | {"asl", "amsl", "msl", "a", "s", "l", "above", "mean", "sea", "level"},
    "hours": {"h", "hr", "hrs", "hours"},
    "yes_no": {"y", "n", "yes", "no"},
    "number": {"mj", "m2", "m", "2", "day"},
    "date": {"date", "inclusive"},
    "text": set(),
}
_PARTS_OF_A_DEGREE = {"min", "mins", "minute", "minutes", "sec", "secs", "second", "seconds"}
KEEP_AS_NOTE = 'If it is only a note, begin its heading with "note".'


@dataclass(frozen=True)
class Column:
    position: int  # from 0
    heading: str
    field: Field
    qualifiers: frozenset[str]

    @property
    def unit(self) -> str | None:
        """The unit that ends the heading, as in "value (kWh/m2)"."""
        endings = (self.heading[gap.end() :] for gap in re.finditer(r"[\s_(\[,]+(in )?", self.heading))
        return next(filter(None, map(unit_named, endings)), None)


def words(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+", fold(heading.replace("º", "°")))


@cache
def _names(layout: Layout) -> dict[str, Field]:
    """Headings without their spaces, so that `StationID` and `station id` are one."""
    return {"".join(words(heading)): field for field in layout.fields for heading in field.headings}


def _named(heading: str, layout: Layout) -> Iterator[tuple[Field, frozenset[str]]]:
    """Each field whose name begins the heading, the longest first, with the words left over."""
    whole = words(heading)
    for own in (whole, whole[1:]) if whole[:1] in (["station"], ["site"]) else (whole,):
        for size in range(len(own), 0, -1):
            if field := _names(layout).get("".join(own[:size])):
                yield field, frozenset(own[size:])


def recognise(header: Sequence[str], layout: Layout) -> list[Column]:
    found = []
    for position, heading in enumerate(header):
        for field, rest in _named(heading, layout):
            column = Column(position, heading, field, rest)
            if _is_in_a_unit(column) or rest <= _QUALIFIERS[field.kind] | {"in"}:
                found.append(column)
                break
    return found


def _is_in_a_unit(column: Column) -> bool:
    """Whether all that follows a number's name is its unit."""
    rest = " ".join(word for word in words(column.heading) if word in column.qualifiers - {"in"})
    return column.field.kind == "number" and column.unit is not None and unit_named(rest) == column.unit


def is_unit_row(cells: Sequence[str]) -> bool:
    """A second line of the header, such as `,deg,deg,ft`."""
    known = _DEGREES | FEET | METRES | _QUALIFIERS["height"] | _QUALIFIERS["hours"] | {"n", "e", "w"}
    return any(cells) and not cells[0] and all(set(words(cell)) <= known for cell in cells)


def choose(found: list[Column], cells: Sequence[Sequence[str]], warnings: list[str]) -> list[Column]:
    """One column for each field. `cells` are the table's, column by column."""
    chosen = []
    found = [column for column in found if not _holds_words_for_dates(column, cells[column.position])]
    for field in dict.fromkeys(column.field for column in found):
        rivals = [column for column in found if column.field == field]
        rivals = [column for column in rivals if any(cells[column.position])] or rivals
        rivals = [column for column in rivals if not _is_last_resort(column)] or rivals
        best, *others = sorted(rivals, key=lambda column: not _is_key(column))
        for other in others:
            if field.spare or cells[other.position] == cells[best.position]:
                continue
            if _is_key(other) or not _is_key(best):
                fault = f'columns "{best.heading}" and "{other.heading}" could each be {field.key}.'
                raise RefusedError(f'{fault} Head the right one {field.key}, and begin the other with "note".')
            warnings.append(f'column "{other.heading}" is not read, since there is a {field.key}. {KEEP_AS_NOTE}')
        chosen.append(best)
    return chosen


def _holds_words_for_dates(column: Column, cells: Sequence[str]) -> bool:
    """A note headed `from` may say who sent the row. Under `to`, a word such as "present" must be refused."""
    is_synonym = column.field.kind == "date" and not _is_key(column)
    return is_synonym and not column.field.strict and not re.search(r"\d", "".join(cells))


def _is_last_resort(column: Column) -> bool:
    """X and Y may be projected."""
    return re.sub(r"(coord\w*|(?<=point)[xy])$", "", words(column.heading)[0]) in LAST_RESORT


def _is_key(column: Column) -> bool:
    return words(column.heading) == words(column.field.key)


def question(heading: str, cells: Sequence[str], layout: Layout, read: set[str]) -> str | None:
    """Refuse, or give a warning of, an unread column that looks as if it matters. `read` are the keys in hand."""
    own, filled = words(heading), [cell for cell in cells if cell]
    if not filled or own[:1] in (["note"], ["notes"]):
        return None
    if any(field.kind in HEMISPHERES for field in layout.fields) and _is_part_of_a_coordinate(own, filled):
        remedy = "Write each coordinate in one cell, as -1.30 or 1°18'S."
        raise RefusedError(f'column "{heading}" seems to hold part of a coordinate. {remedy} {KEEP_AS_NOTE}')

    has_figures = any(re.search(r"\d", cell) for cell in filled)
    lacking = [field for field in layout.fields if field.key not in read and not field.spare]
    lacking = [field for field in lacking if has_figures or field.kind not in (*NUMERIC, "date")]
    begun = [field for field, _ in _named(heading, layout) if field.kind != "text"]
    for field in lacking:
        if field.strict and (field in begun or _misspelt(own, field)):
            unit = " and give it in metres" if field.kind == "height" else ""
            raise RefusedError(
                f'column "{heading}" is not known. If it is {field.key}, head it so{unit}. {KEEP_AS_NOTE}'
            )
    all_dates = all(re.fullmatch(r"\d{1,4}[-/.]\w+[-/.]\d{1,4}", cell) for cell in filled)
    for field in lacking:
        shares_a_word = any(_names(layout).get(word) == field for word in own)
        if _misspelt(own, field) or (field.strict and (shares_a_word or (all_dates and field.kind == "date"))):
            return f'column "{heading}" is not read. If it is {field.key}, head it so. {KEEP_AS_NOTE}'
    return None


def _misspelt(own: list[str], field: Field) -> bool:
    names = ["".join(words(heading)) for heading in field.headings if len(heading) >= SHORTEST_MISSPELT]
    bare = [word for word in own if word not in _QUALIFIERS[field.kind]]
    return any(difflib.get_close_matches("".join(form), names, 1, CLOSE_SPELLING) for form in (own, bare))


def _is_part_of_a_coordinate(own: list[str], filled: list[str]) -> bool:
    """Minutes in a column of their own, or hemispheres. Only south and west would change anything."""
    marks = {fold(cell).strip(".") for cell in filled}
    if any(marks <= {"o", *positive, *negative} and marks - positive for positive, negative in HEMISPHERES.values()):
        return True
    angle = r"(lat|lon|long|latitude|longitude)?(" + "|".join(_PARTS_OF_A_DEGREE) + r")\d?"
    return bool(re.fullmatch(angle, "".join(own)))
