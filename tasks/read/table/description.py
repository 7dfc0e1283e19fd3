"""What a grid holds. `sources` has the last word, then the profile, and then the headings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sunledger.models.config import Column, Source
from sunledger.models.config.profile import STAMP_KEYS, Profile
from sunledger.models.data.units import UNITS_OF, fold
from sunledger.tasks.read.profiles import headings
from sunledger.tasks.read.vocabulary import meaning, qualified_clock, stated_unit

BY_SOURCES = "`sources` says so"
_FROM_PROFILE = ("sheets", "marks", "where", "date_format", "decimal", "interval_minutes")  # unless `sources` sets them


@dataclass(frozen=True)
class Described:
    """A column that someone vouches for."""

    index: int
    column: Column
    reason: str


@dataclass(frozen=True)
class Description:
    source: Source
    profile: Profile | None = None

    @classmethod
    def of(cls, source: Source, profile: Profile | None) -> "Description":
        if profile is None:
            return cls(source)
        added = {name: getattr(profile, name) for name in _FROM_PROFILE if not getattr(source, name)}
        return cls(source.model_copy(update=added | {"missing": (*source.missing, *profile.missing)}), profile)

    @property
    def format(self) -> Profile | None:
        """The profile, if it describes the whole table and leaves nothing to the headings."""
        return self.profile if self.profile and not self.profile.headings_only else None

    def wants(self, sheet: str | None) -> bool:
        return not self.source.sheets or sheet is None or fold(sheet) in map(fold, self.source.sheets)

    def columns(
        self, names: list[str], upper: Sequence[str] = (), units: Sequence[str] = (), among: Sequence[int] | None = None
    ) -> tuple[dict[str, list[int]], dict[str, Described]]:
        """The columns that could be each key, and those of them that are described.

        `upper` is the first of two tiers of headings, which will do as a name; `among` are the columns to look at.
        """
        free = list(range(len(names)) if among is None else among)
        described: dict[str, Described] = {}
        for key, found in self._described(names, upper, units, free):
            described[key] = found
            free.remove(found.index)
        columns = {key: [found.index] for key, found in described.items()}
        located = described.keys() | {key for key, column in self.source.columns.items() if column.located}
        for index in () if self.format else free:
            if (own := meaning(names[index])) and own.key not in located:
                columns.setdefault(own.key, []).append(index)
            elif own and own.key in described and headings.plain(names[index]) == self._named(own.key):
                columns[own.key].append(index)  # a second column of the same name
        for key in columns.keys() & {"date", "time", "hour"}:  # "Time" goes with "Date" sooner than "UTC" does
            columns[key].sort(key=lambda index: bool(qualified_clock(re.sub(r"\(.*\)", "", fold(names[index])))))
        return dict(sorted(columns.items(), key=lambda item: item[1][0])), described

    def _named(self, key: str) -> str | None:
        column = self.source.columns.get(key, Column())
        return headings.plain(column.name) if column.name and not column.position else None

    def _described(
        self, names: list[str], upper: Sequence[str], units: Sequence[str], free: list[int]
    ) -> Iterator[tuple[str, Described]]:
        """`free` loses each column as it is taken."""
        given, options = self.source.columns, self.profile.columns if self.profile else {}
        for key, column in sorted(given.items(), key=lambda item: not item[1].position):
            named = self._named(key)
            tiers = (n for row in (names, upper) for n in free if n < len(row) and headings.plain(row[n]) == named)
            index = column.position - 1 if column.position else next(tiers, None)
            if index is not None and index in free:
                known = (one for one in options.get(key, ()) if headings.locate(one, names, [index]) is not None)
                yield key, Described(index, _overridden(next(known, Column()), column), BY_SOURCES)

        in_full = bool(given.keys() & set(STAMP_KEYS))  # such an entry leaves the profile no variable to add
        for key, own in options.items():
            column = given.get(key, Column())
            places = ((at, one) for one in own if (at := headings.locate(one, names, free)) is not None)
            if column.located or not (found := next(places, None)):
                continue
            index, option = found
            headed = meaning(names[index])
            if in_full and key in UNITS_OF and key not in given and not (self.format and headed and headed.key == key):
                continue
            if not self.format and index < len(units) and stated_unit(units[index])[0] in UNITS_OF.get(key, ()):
                option = Column(flag=option.flag)  # the file's own row of units comes first
            reason = f"the profile {self.profile and self.profile.name} names it"
            yield key, Described(index, _overridden(option, column), reason)


def _overridden(usual: Column, given: Column) -> Column:
    """A unit that is given comes with its own scale."""
    changes = {name: getattr(given, name) for name in given.model_fields_set}
    return usual.model_copy(update=({"scale": 1.0} if given.unit else {}) | changes)
