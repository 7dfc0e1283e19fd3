"""The figures of a side table as people type them: 1,500 ft, 1°18'S, UTC+05:30. What is in doubt is refused."""

import re
import zoneinfo
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache

from sunledger.models.config.correction import unit_named
from sunledger.models.data.units import fold
from sunledger.models.errors import RefusedError
from sunledger.tasks.read.cells import zones
from sunledger.tasks.read.sidecar import periods
from sunledger.tasks.read.sidecar.headings import FEET, HEMISPHERES, METRES, Column, words

METRES_PER_FOOT = 0.3048
_MISSING = re.compile(r"[-?]+|#?n/?a|n\.a\.|nan|null|none|unknown")
_SENTINEL = re.compile(r"-(9{2,}|9[.,]999|8888|7777|3276[78])([.,][09]*)?|(9{4,}|32767)([.,][09]*)?")
_ZONE_YEAR = 2025  # fixed, so that a zone's name reads the same in any year
_PLAIN_ZONES = ("eat", "cat", "wat", "sast", "wet", "cet", "mez", "eet", "jst")  # one meaning, and no summer time
_zone_names = cache(zoneinfo.available_timezones)
_O_IS_WEST = {"longitud", "latitud", "altitud", "nom", "nombre", "nome", "estacion", "estacao", "codigo"}
_O_IS_EAST = {"lange", "laenge", "breite", "hohe", "hoehe", "stationsname", "stationshoehe", "naam", "hoogte"}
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
    if kind in ("height", "hours") and _SENTINEL.fullmatch(text.removesuffix("m").strip()):
        return None
    if column.field.key == "closed" and periods.is_open_end(text):
        return "no"
    if column.field.key == "closed" and (text == "closed" or re.search(r"\d{4}|\d[-/.]\w+[-/.]\d", text)):
        return "yes"
    if kind == "yes_no":
        return "yes" if text in _YES else "no" if text in _NO else cell
    try:
        if kind in HEMISPHERES:
            return repr(_angle(text, column))
        if kind == "height":
            return repr(_height(text, column, habits))
        return repr(_hours(text)) if kind == "hours" else _amount(text, column, habits)
    except ValueError as fault:
        raise RefusedError(f'"{cell[:60]}" in column "{column.heading}" {fault}') from None


def with_units(heights: Sequence[str], units: Sequence[str]) -> list[str]:
    """Heights with the unit that another column gives each."""
    bare = [not height or _SENTINEL.fullmatch(height) or _MISSING.fullmatch(fold(height)) for height in heights]
    return [
        height if skip else f"{height} {unit}".strip() for height, unit, skip in zip(heights, units, bare, strict=True)
    ]


def without_o(longitudes: Sequence[str], header: Sequence[str]) -> list[str]:
    """O is west in Spanish and French, but east in German and Dutch. The other letters, or the headings, may say."""
    letters = {word for cell in longitudes for word in re.findall(r"[a-z]+", fold(cell.translate(_SIGNS)))}
    language = {word for heading in header for word in words(heading)}
    is_west, is_east = "e" in letters or bool(language & _O_IS_WEST), "w" in letters or bool(language & _O_IS_EAST)
    if is_west == is_east:
        return list(longitudes)
    return [re.sub(r"(?i)^o(?![a-z])|(?<![a-z])o\.?$", "W" if is_west else "E", cell) for cell in longitudes]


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


def _amount(text: str, column: Column, habits: Habits) -> str:
    """A number, and after it the unit of its cell or heading."""
    figure = re.split(r" ?(?!e[-+\d])(?=[^\W\d]|[°%×(])", text, maxsplit=1)[0]
    unit = text[len(figure) :].strip()
    if unit and column.unit and unit_named(unit) not in (None, column.unit):
        raise ValueError(f"is not in the heading's unit, {column.unit}. Keep one unit.")
    return f"{_number(figure, habits, may_be_thousands=False)!r} {unit or column.unit or ''}".strip()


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


def _standard_offset(name: str) -> float | None:
    """Hours ahead of UTC, outside summer time, for the likes of Africa/Nairobi."""
    key = next((key for key in _zone_names() if key.lower() == name.replace(" ", "_")), None)
    if key is None:
        return None
    offsets = (datetime(_ZONE_YEAR, month, 15, tzinfo=zoneinfo.ZoneInfo(key)).utcoffset() for month in (1, 7))
    return min(offset or timedelta() for offset in offsets) / timedelta(hours=1)


def _hours(text: str) -> float:
    if "/" in text and (offset := _standard_offset(text)) is not None:
        return offset
    if text in _PLAIN_ZONES:
        return zones.hours_ahead(text)
    text = re.sub(r"^\(((?:utc|gmt).*?)\).*", r"\1", text)  # as Windows has it: (UTC+03:00) Nairobi
    text = re.sub(r"^(utc|gmt) ?| ?h(ours?|rs?)?$", "", text)
    if clock := re.fullmatch(r"([-+]?)(\d\d?):([0-5]\d)(:00)?", text):
        return (-1 if clock[1] == "-" else 1) * (int(clock[2]) + int(clock[3]) / 60)
    if text and not _PLAIN.fullmatch(text):
        raise ValueError("is not a number of hours ahead of UTC. Write it as 3, -4, +05:30 or Africa/Nairobi.")
    return _decimal(text or "0")


def _angle(text: str, column: Column) -> float:
    """Degrees north or east. The hemisphere is given by a sign, a letter or the heading, and they must agree."""
    positive, negative = HEMISPHERES[column.field.kind]
    example = "-1.30 or 1°18'S" if column.field.kind == "latitude" else "-36.75 or 36°45'W"
    letters = "|".join(sorted(positive | negative, key=len, reverse=True))
    letter = re.search(rf"^({letters})(?![a-z]) ?| ?(?<![a-z])({letters})\.?$", text)
    figure = text[: letter.start()] + text[letter.end() :] if letter else text
    degrees = _degrees(figure)
    if re.fullmatch(r"[-+]?[1-9](\d{4,}|\d{0,2}([ ,]\d{3})+)([.,]\d+)?( ?m)?", figure) and (degrees or 999) > 360:
        raise ValueError(f"is not in degrees. If it is projected metres, such as UTM, convert it to WGS 84: {example}.")
    if degrees is None and "o" in re.findall("[a-z]+", figure) and column.field.kind == "longitude":
        raise ValueError(
            "is not a longitude that can be placed: O is west in Spanish, but east in German. Write W or E."
        )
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
