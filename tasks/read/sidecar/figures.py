"""The figures of a side table as people type them: 1,500 ft, 1°18'S, UTC+05:30. What is in doubt is refused."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from sunledger.models.data.units import fold
from sunledger.models.errors import RefusedError
from sunledger.tasks.read.sidecar.headings import FEET, HEMISPHERES, METRES, Column, words

METRES_PER_FOOT = 0.3048
_MISSING = re.compile(r"[-?]+|#?n/?a|n\.a\.|nan|null|none|unknown")
_YES = {"x", "ja", "oui", "si", "sim", "wahr", "vrai", "verdadero", "verdadeiro"}  # besides yes, true and 1
_NO = {"nein", "non", "nao", "falsch", "faux", "falso"}
_EITHER = re.compile(r"[-+]?[1-9]([.,])\d{3}")  # 1,500: decimals or thousands. No height or value has five digits
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?")
_GROUPED = re.compile(r"(?P<whole>[-+]?[1-9](?P<gap>[., '])\d{3})(?:(?!(?P=gap))[.,](?P<part>\d*))?")
_PART = r"\d+(?:[.,]\d*)?"
_ANGLE = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<d>{_PART})(?:(?: ?[°:] ?|[ -])(?P<m>{_PART})"
    rf"(?:(?: ?[':] ?|[ -])(?P<s>{_PART}) ?(?:\"|'')?| ?')?| ?°)?"
)
_SIGNS = str.maketrans("−–—º˚’‘′´`”“″", "---°°'''''\"\"\"")


@dataclass(frozen=True)
class Habits:
    """How a table writes its numbers, which is the evidence on the likes of 1,500."""

    delimiter: str
    in_table: set[str]  # the decimal marks of its unmistakable numbers
    in_column: set[str]  # the same, of this column's numbers with three decimals


def decimal_marks(cells: Sequence[str], column: Column, decimals: str = "+") -> set[str]:
    figures = [found[0] for cell in cells for found in re.finditer(r"[\d.,]+", cell)]
    if column.field.kind in ("height", "number"):
        figures = [figure for figure in figures if not _EITHER.fullmatch(figure)]
    return {found[1] for figure in figures if (found := re.search(rf"\d([.,])\d{decimals}$", figure))}


def standard(cell: str, column: Column, habits: Habits) -> str | None:
    """The cell as the configuration would have it, or None if it says that there is no value."""
    kind, text = column.field.kind, fold(cell.translate(_SIGNS)).removeprefix("'")
    if _MISSING.fullmatch(text):
        return None
    if kind == "yes_no":
        return "yes" if text in _YES else "no" if text in _NO else cell
    try:
        if kind in HEMISPHERES:
            return repr(_angle(text, column))
        if kind == "height":
            return repr(_height(text, column, habits))
        return repr(_hours(text) if kind == "hours" else _number(text, habits, may_be_thousands=False))
    except ValueError as fault:
        raise RefusedError(f'"{cell[:60]}" in column "{column.heading}" {fault}') from None


def _decimal(text: str) -> float:
    return float(text.replace(",", "."))


def _number(text: str, habits: Habits, may_be_thousands: bool) -> float:
    if either := _EITHER.fullmatch(text):
        mark = either[1]
        if _is_decimal(mark, habits, may_be_thousands):
            return _decimal(text)
        if may_be_thousands and habits.in_table == {".", ","} - {mark}:
            return float(text.replace(mark, ""))
        decimal = f"{_decimal(text):.4f}".replace(".", mark)
        raise ValueError(f"may be decimals or thousands. Write {text.replace(mark, '')} or {decimal}.")
    if _PLAIN.fullmatch(text):
        return _decimal(text)
    if grouped := _GROUPED.fullmatch(text):
        return float(f"{grouped['whole'].replace(grouped['gap'], '')}.{grouped['part'] or 0}")
    raise ValueError("is not a number. Correct it, or leave the cell empty.")


def _is_decimal(mark: str, habits: Habits, may_be_thousands: bool) -> bool:
    if habits.in_column == {mark}:
        return True
    if mark == ".":
        commas = "," in habits.in_table or (not habits.in_table and habits.delimiter == ";")
        return not (commas and may_be_thousands)
    # A height to the millimetre is rarer than a stray separator, so a table's decimal commas do not settle one.
    return not may_be_thousands and (habits.in_table == {","} or (not habits.in_table and habits.delimiter == ";"))


def _height(text: str, column: Column, habits: Habits) -> float:
    figure = re.split(r" ?(?!e[-+\d])(?=[^\W\d])", text, maxsplit=1)[0]
    unit = set(words(text[len(figure) :]))
    if not figure or not unit <= FEET | METRES | {"asl", "amsl", "a", "s", "l"}:
        raise ValueError("is not a height. Write it as 1500, 1500 m or 4921 ft, or leave the cell empty.")
    stated = unit | column.qualifiers | set(words(column.heading))
    if stated & FEET and stated & METRES:
        raise ValueError("is said to be in both feet and metres. Keep one unit.")
    height = _number(figure, habits, may_be_thousands=True)
    return round(height * METRES_PER_FOOT, 2) if stated & FEET else height


def _hours(text: str) -> float:
    text = re.sub(r"^(utc|gmt) ?| ?h(ours?|rs?)?$", "", text)
    if clock := re.fullmatch(r"([-+]?)(\d\d?):([0-5]\d)(:00)?", text):
        return (-1 if clock[1] == "-" else 1) * (int(clock[2]) + int(clock[3]) / 60)
    if text and not _PLAIN.fullmatch(text):
        raise ValueError("is not a number of hours ahead of UTC. Write it as 3, -4 or +05:30.")
    return _decimal(text or "0")


def _angle(text: str, column: Column) -> float:
    """Degrees north or east. The hemisphere is given by a sign, a letter or the heading, and they must agree."""
    positive, negative = HEMISPHERES[column.field.kind]
    example = "-1.30 or 1°18'S" if column.field.kind == "latitude" else "-36.75 or 36°45'W"
    letters = "|".join(sorted(positive | negative, key=len, reverse=True))
    letter = re.search(rf"^({letters})(?![a-z]) ?| ?(?<![a-z])({letters})\.?$", text)
    figure = text[: letter.start()] + text[letter.end() :] if letter else text
    degrees = _degrees(figure)
    if degrees is None:
        raise ValueError(f"is not a {column.field.kind}. Write it as {example}.")

    has_minus = figure.startswith("-")
    says = (letter[1] or letter[2]) if letter else None
    heading_negative = bool(column.qualifiers & negative) and not column.qualifiers & positive
    if has_minus and (says in positive or (heading_negative and not says)):
        raise ValueError(f"has a sign that leaves its hemisphere in doubt. Write it as {example}.")
    is_negative = says in negative if says else has_minus or heading_negative
    return (-degrees if is_negative else degrees) + 0.0


def _degrees(figure: str) -> float | None:
    """The size of an angle in decimal degrees, or in degrees, minutes and seconds."""
    if re.match(r"[-+]?\d{4}", figure):  # 0018 is degrees and minutes run together, or else a slip
        return None
    if _PLAIN.fullmatch(figure):
        return abs(_decimal(figure))
    found = _ANGLE.fullmatch(figure)
    parts = [_decimal(part) for part in found.group("d", "m", "s") if part] if found else []
    if not parts or any(part % 1 for part in parts[:-1]) or any(part >= 60 for part in parts[1:]):
        return None
    return round(sum(part / 60.0**n for n, part in enumerate(parts)), 8)
