"""The base of every block of settings, and the types that they share."""

import calendar
import datetime
import difflib
import re
from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

FIRST_YEAR, LAST_YEAR = 1850, 2099


def _iso_date(given: Any) -> Any:
    either = re.fullmatch(r"(0?[1-9]|1[0-2])[-/. ](0?[1-9]|1[0-2])[-/. ](\d{4}|\d\d)( .*)?", str(given))
    if either and (first := int(either[1])) != (second := int(either[2])):
        year = either[3] if len(either[3]) == 4 else "YYYY"
        raise ValueError(
            f'"{given}" is ambiguous. Write {year}-{second:02}-{first:02} for {first} {calendar.month_name[second]}, '
            f"or {year}-{first:02}-{second:02} for {second} {calendar.month_name[first]}."
        )
    if not re.fullmatch(r"\d{4}-\d\d-\d\d", str(given)):  # pydantic would read 1990 as seconds since 1970
        raise ValueError(f'"{given}" is not a date. Write it as 1990-01-31.')
    return given


def _cron(given: Any) -> Any:
    if not re.fullmatch(r"\s*@\w+|\s*[\d*][^\s]*(\s+\S+){4}\s*", str(given)):
        raise ValueError(f'"{given}" is not a cron line. Write minute, hour, day, month and weekday: "0 6 * * *".')
    return given


Cron = Annotated[str, BeforeValidator(_cron)]
IsoDate = Annotated[datetime.date, BeforeValidator(_iso_date)]
Positive = Annotated[float, Field(gt=0)]
UtcOffset = Annotated[float, Field(ge=-12, le=14)]


class UnknownKeyError(ValueError):
    def __init__(self, key: str, known: Iterable[str]) -> None:
        super().__init__(f'unknown key "{key}". {suggest(key, known)}')
        self.key = key


def suggest(word: str, known: Iterable[str]) -> str:
    names = list(known)
    close = difflib.get_close_matches(word.lower(), names, 1) or [n for n in names if n.startswith(word.lower())]
    return f'Did you mean "{close[0]}"?' if close else f"Use one of: {', '.join(names[:30])}."


class Settings(BaseModel):
    """A block of settings that refuses unknown keys. A key left empty takes its default."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        for key in given:
            if key not in cls.model_fields:
                raise UnknownKeyError(str(key), cls.model_fields)
        return {key: value for key, value in given.items() if value is not None}


def refuse_repeats(what: str, names: Iterable[str]) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f'the {what} "{repeated[0]}" is given twice. Keep one.')
