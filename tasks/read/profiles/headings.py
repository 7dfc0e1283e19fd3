"""Matching a profile's names to a file's headings."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from sunledger.models.config import Column
from sunledger.models.data.units import fold


@lru_cache(maxsize=8192)
def plain(heading: str) -> str:
    """A heading without case, accents, spaces or underscores."""
    return fold(heading).replace(" ", "").replace("_", "")


@lru_cache(maxsize=2048)
def _patterns(name: str) -> list[re.Pattern[str]]:
    return [re.compile(re.escape(plain(option)).replace(r"\*", ".*")) for option in name.split("|")]


@lru_cache(maxsize=1024)
def may_hold(words: str, names: tuple[str, ...]) -> bool:
    """A quick first test of whether each name is among these plain headings, joined."""
    return all(any(plain(option).split("*")[0] in words for option in name.split("|")) for name in names)


def find(name: str, headings: Sequence[str], among: Iterable[int] | None = None) -> int | None:
    """The first column so headed. In a name, `*` is any text and `|` parts alternatives, the best first."""
    places = range(len(headings)) if among is None else list(among)
    return next((n for pattern in _patterns(name) for n in places if _fits(pattern, plain(headings[n]))), None)


def locate(column: Column, headings: Sequence[str], among: Sequence[int] | None = None) -> int | None:
    """Where a profile's column is: at its position, or else under its name."""
    if column.position:
        return column.position - 1 if among is None or column.position - 1 in among else None
    return find(column.name or "", headings, among)


def _fits(pattern: re.Pattern[str], heading: str) -> bool:
    """The first heading may carry the mark that makes its line a comment."""
    return bool(pattern.fullmatch(heading) or pattern.fullmatch(heading.lstrip("#@")))
