"""What a heading or a line of a legend says: its concepts, its unit, and the words that are not understood."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib import resources
from typing import Any

import yaml

from sunledger.models.data.units import fold, parse_unit

STEM_LETTERS, ENDING_LETTERS = 5, 4  # a word this long may take an ending of up to this many letters
LETTER_COST = 0.8  # of a letter left over, where a word costs 1: "solaruv" is two words, and "solare" one
LONGEST_COMPOUND = 40
SCREEN_CM = 100  # a thermometer lower than this is in the soil or on the grass
WHOLE_DAY_H = 12  # a heading such as "08.00-16.00" that spans less is only a part of the day

_UNSPACED = "\u0e00-\u0e7f\u3040-\u9fff\uac00-\ud7af"  # scripts in which one character may be a word
_HEIGHT = re.compile(r"(?<![\d.,/])(\d+(?:[.,]\d+)?) ?(cm|m)(?![a-z\d])")
_SERIAL_NUMBERS = re.compile(r"\((?:,? ?(?:\w+ )?S/N:? ?[\d-]+)+\)")
_HOURS = re.compile(r"(\d\d?)(?:[.:]00)?h? ?[-_] ?(\d\d?)(?:[.:]00)?")
_FACTOR = r"(?:(0[.,]0*1|1/10+|tenths?(?: of)?) ?)?"
_OTHER_FACTOR = re.compile(r"%|(?<![a-z])[x*×/] ?10+\b|\b10+ ?[x*×^]|\b0[.,]0*1\b")
_ALSO_WORDS = {"c", "f", "k", "h", "s", "in", "min", "of", "ok", "count", "counts", "hour", "hours", "horas", "sd"}


@dataclass(frozen=True)
class Unit:
    name: str
    scale: float = 1.0

    def __str__(self) -> str:
        return self.name if self.scale == 1 else f"{self.scale:g} {self.name}"


@dataclass(frozen=True)
class Sense:
    concepts: frozenset[str] = frozenset()
    unknown: tuple[str, ...] = ()
    unit: Unit | None = None

    def has(self, *concepts: str) -> bool:
        return not self.concepts.isdisjoint(concepts)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFC", fold(text)).translate(str.maketrans("ıłđ", "ild"))


@cache
def _lexicon() -> dict[str, Any]:
    text = (resources.files("sunledger.tasks.adopt") / "lexicon.yaml").read_text("utf-8")
    return dict(yaml.load(text, yaml.BaseLoader))


def listed(name: str) -> list[str]:
    return list(_lexicon()[name].split())


@cache
def _meanings(part: str) -> dict[str, frozenset[str]]:
    found: dict[str, frozenset[str]] = {}
    for meaning, words in _lexicon()[part].items():
        for word in _plain(words).split():
            found[word] = found.get(word, frozenset()) | {meaning}
    return found


@lru_cache(maxsize=8192)
def sense(text: str) -> Sense:
    text = _SERIAL_NUMBERS.sub("", text)
    unit, rest, concepts = None, _plain(text), set()
    for height, measure in _HEIGHT.findall(rest):
        if float(height.replace(",", ".")) * (100 if measure == "m" else 1) < SCREEN_CM:
            concepts.add("not_air")
    if found := _find_unit(_HEIGHT.sub(" ", rest)):
        unit, written = found
    spaced = _plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text))
    if found:  # a capital within the unit, as in degC, may have split it
        spaced = re.sub(rf"(?<![a-z])(in )?{' ?'.join(map(re.escape, written))}(?![a-z])", " ", spaced, count=1)
    rest = _HEIGHT.sub(" ", spaced)
    if _OTHER_FACTOR.search(rest) and not (unit and unit.scale != 1):
        concepts.add("other")
    if (hours := _HOURS.search(rest)) and 0 < int(hours[2]) - int(hours[1]) < WHOLE_DAY_H:
        concepts.add("part_of_day")
    if re.search(r"\d", rest):
        concepts.add("numbered")
    unknown = []
    for token in re.findall(rf"[{_UNSPACED}]+|[^\W\d_{_UNSPACED}]+", rest):
        words, understood = _split(token)
        concepts.update(*(_meanings("words")[word] for word in words))
        unknown += [] if understood else [token]
    return Sense(frozenset(concepts), tuple(unknown), unit)


def _find_unit(text: str) -> tuple[Unit, str] | None:
    """The unit and its spelling: a whole bracket or cell, or else the longest run of words that is one."""
    for inside in (*re.findall(r"[(\[](.*?)[)\]]", text), *re.findall(r"[(\[](.*)[)\]]", text), text):
        if unit := _unit(inside.strip().removeprefix("in ")):
            return unit, inside.strip()
    words = list(re.finditer(r"[^\s_()\[\];:=]+", text))
    for size in range(5, 0, -1):
        for first, last in zip(words, words[size - 1 :], strict=False):
            written = text[first.start() : last.end()].strip(",.")
            if written not in _ALSO_WORDS and not written.startswith("of ") and (unit := _unit(written)):
                return unit, written
    return None


def _unit(text: str) -> Unit | None:
    found = re.fullmatch(rf"{_FACTOR}(\D.*)", text)
    if not found:
        return None
    factor = (found[1] or "1").replace(",", ".")
    scale = 0.1 if factor[0] == "t" else 1 / float(factor[2:]) if "/" in factor else float(factor)
    name = next(iter(_meanings("units").get(found[2], ())), None) or parse_unit(found[2])
    return Unit(name, scale) if name else None


def _split(token: str) -> tuple[tuple[str, ...], bool]:
    """The known words that make up a token, and whether they account for all of it."""
    known = _meanings("words")
    if token in known:
        return (token,), True
    if re.match(f"[{_UNSPACED}]", token):
        words = re.findall("|".join(sorted((word for word in known if word in token), key=len, reverse=True)), token)
        words = [word for word in words if word]
        return (*words, *(word for word in known if len(word) > 1 and word in token)), "".join(words) == token
    if len(token) <= LONGEST_COMPOUND and (best := _cheapest(token, short_allowed=True)):
        return best[1], True
    if len(token) > 3 and token[:-1] in known:  # a code with a letter of its own, such as GLOT
        return (token[:-1],), False
    if "global" in known.get(token[1:], ()):  # such as RGLB. No other word is safe so, for NRAD is net radiation
        return (token[1:],), False
    return tuple(word for word in known if len(word) > STEM_LETTERS and word in token), False


@lru_cache(maxsize=8192)
def _cheapest(rest: str, short_allowed: bool) -> tuple[float, tuple[str, ...]] | None:
    """The split into fewest words. Any letters can be made of very short words, so only one is allowed."""
    if not rest:
        return 0.0, ()
    options = []
    for size in range(1 if short_allowed else 3, len(rest) + 1):
        word = rest[:size]
        if word not in _meanings("words") or (len(rest) == 1 and _meanings("words")[word] != {"neutral"}):
            continue
        for ending in range(min(ENDING_LETTERS if size >= STEM_LETTERS else 0, len(rest) - size) + 1):
            if after := _cheapest(rest[size + ending :], short_allowed and size > 2):
                options.append((after[0] + 1 + 0.5 * (size < 3) + LETTER_COST * ending, (word, *after[1])))
    return min(options, default=None)
