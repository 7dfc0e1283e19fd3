"""A profile: the declarative description of one provider's format."""

import datetime
import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from sunledger.models.config.settings import Settings, UnknownKeyError, UtcOffset
from sunledger.models.config.source import DATE_KEYS, Codes, Column, Described, Words, listed
from sunledger.models.data import units

NO_PROFILE = "table"  # as a `format`, it leaves a file to the general table reader
STAMP_KEYS = (*DATE_KEYS, "year_and_day")
PLACE_KEYS = ("station", "station_name", "latitude", "longitude", "elevation")
SITE_GROUPS = (*PLACE_KEYS, "west")
_DATE_SETS = ({"date"}, {"year_and_day"}, {"year", "day_of_year"}, {"year", "month", "day"})


def _pattern(given: str) -> str:
    try:
        re.compile(given)
    except re.error as error:
        raise ValueError(f'"{given}" is not a regular expression ({error}). Put \\ before ( [ * + or ?.') from None
    return given


def _encoding(given: str) -> str:
    try:
        "a".encode(given)
    except LookupError:
        raise ValueError(f'"{given}" is not a text encoding. Try cp1252 or cp932.') from None
    return given


def dates_rows(keys: set[str]) -> bool:
    """Whether columns with these keys make a date."""
    return any(needed <= keys for needed in _DATE_SETS)


Pattern = Annotated[str, AfterValidator(_pattern)]
Patterns = Annotated[tuple[Pattern, ...], BeforeValidator(listed)]


class FlagRows(Codes):
    starts: str  # the first cell of a row that holds the codes of the row below
    repeated: bool = False  # whether a row of small whole numbers, dated as the row below, holds such codes too


class EarlierClock(Settings):
    before: datetime.date
    utc_offset: UtcOffset


class Profile(Described):
    name: Annotated[str, Field(pattern=r"^[\w.-]+$")]
    # Recognising a file
    headings: Words = ()
    says: Patterns = ()
    fields: Words = ()
    first_row: Pattern | None = None
    encodings: Annotated[tuple[Annotated[str, AfterValidator(_encoding)], ...], BeforeValidator(listed)] = ()
    # Its table
    columns: dict[str, Annotated[tuple[Column, ...], BeforeValidator(listed)]]
    headings_only: bool = False
    fixed_width: bool = False
    subheadings: bool = False
    stations_above: bool = False
    comment: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    # Its clock
    sub_daily: bool = False
    earlier_clock: EarlierClock | None = None
    # What is no observation
    flag_rows: FlagRows | None = None
    dataset: Literal["station", "gridded"] = "station"
    dataset_if: dict[Pattern, Literal["gridded", "nasa_power"]] = Field(default_factory=dict)
    # Its place
    site: Patterns = ()

    @field_validator("columns")
    @classmethod
    def _known_columns(cls, given: dict[str, tuple[Column, ...]]) -> dict[str, tuple[Column, ...]]:
        known = (*PLACE_KEYS, *STAMP_KEYS, *units.UNITS_OF)
        for key, options in given.items():
            if key not in known:
                raise UnknownKeyError(key, known)
            if not all(column.located for column in options):
                raise ValueError(f"give the name or the position of the column for {key}.")
            allowed = units.UNITS_OF.get(key, ())
            if wrong := [column.unit for column in options if column.unit and column.unit not in allowed]:
                raise ValueError(f"{key} cannot be in {wrong[0]}. Use {', '.join(allowed) or 'no unit'}.")
        if not given.keys() & units.UNITS_OF.keys():
            raise ValueError(f"name a variable to read, one of: {', '.join(units.UNITS_OF)}.")
        return given

    @field_validator("site")
    @classmethod
    def _known_groups(cls, given: tuple[str, ...]) -> tuple[str, ...]:
        for pattern in given:
            if unknown := re.compile(pattern).groupindex.keys() - set(SITE_GROUPS):
                raise UnknownKeyError(min(unknown), SITE_GROUPS)
        return given

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.name == NO_PROFILE:
            raise ValueError(f'the name "{NO_PROFILE}" stands for no profile. Choose another.')
        if bool(self.fields) != bool(self.first_row):
            raise ValueError('a file with no header needs both "fields" and "first_row".')
        if not self.headings and not self.fields:
            raise ValueError('give "headings", a list of the headings by which such a file is known.')
        if not self.headings_only and not dates_rows(set(self.columns)):
            raise ValueError('"columns" needs date, or year with month and day, or year with day_of_year.')
        if not self.sub_daily and (self.interval_minutes or self.columns.keys() & {"time", "hour"}):
            raise ValueError('its rows have a time of day, so add "sub_daily: true".')
        return self
