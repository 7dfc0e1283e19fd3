"""A `sources` entry: help for files that do not explain themselves."""

import re
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from sunledger.models.config.settings import Positive, Settings, UnknownKeyError, UtcOffset, suggest
from sunledger.models.data import units

DATE_KEYS = ("date", "time", "year", "month", "day", "day_of_year", "hour", "minute")
COLUMN_KEYS = ("station", *DATE_KEYS, *units.UNITS_OF)
_SUMMED = (*units.RADIATION, *units.COMPONENTS, "sunshine", "precip")


def listed(given: Any) -> Any:
    return ["" if item is None else item for item in given] if isinstance(given, list | tuple) else [given]


Words = Annotated[tuple[str, ...], BeforeValidator(listed)]
Position = Annotated[int, Field(ge=1)]


class Codes(Settings):
    """Which quality codes leave a value an observation: none of `bad`, and one of `good` if that is given."""

    good: Words = ()
    bad: Words = ()
    at_least: float | None = None  # where the code is a figure, such as the share of a day that was measured

    @property
    def listed(self) -> bool:
        return bool(self.good or self.bad or self.at_least is not None)

    @model_validator(mode="after")
    def _some_codes(self) -> Self:
        if not self.listed and not isinstance(self, Flag):
            raise ValueError('give the codes under "bad", or those under "good".')
        return self


class Flag(Codes):
    """A column of codes. Where none is listed, plain words are honoured and other codes are named in a warning."""

    name: str  # its heading, in which {} stands for the heading of the values
    side: Literal["before", "after"] | None = None  # where many flag columns share one heading


class Column(Settings):
    name: str | None = None
    position: Position | None = None
    unit: str | None = None
    scale: Positive = 1.0
    running_total: bool | None = None  # false also holds, against the look of the values
    flag: Flag | None = None
    mean_over: str | None = None  # the heading of the seconds that each mean lasted, where that is not the whole day

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"name": given} if isinstance(given, str | int) else given

    @property
    def located(self) -> bool:
        """Whether the entry says which column it is, and not only its unit."""
        return bool(self.name or self.position)

    @field_validator("unit")
    @classmethod
    def _standard_unit(cls, given: str | None) -> str | None:
        if given is None:
            return None
        if unit := units.parse_unit(given) or units.parse_share(given):
            return unit
        known = dict.fromkeys(unit for options in units.UNITS_OF.values() for unit in options)
        raise ValueError(f'"{given}" is not a known unit. Use one of: {", ".join(known)}.')


class Described(Settings):
    """What both a `sources` entry and a profile can say of a table."""

    files: str = "**"
    sheets: Words = ()  # the only ones to read
    missing: Words = ()
    marks: Codes | None = None  # written beside a value, as in 21.7E
    where: dict[str, Words] = Field(default_factory=dict)  # only rows with one of these texts under each heading count
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    date_format: str | None = None
    decimal: Literal[".", ","] | None = None
    interval_minutes: Annotated[float, Field(gt=0, le=180)] | None = None
    interval_label: Literal["start", "middle", "end"] | None = None
    utc_offset: UtcOffset | None = None

    @field_validator("date_order", mode="before")
    @classmethod
    def _order_in_words(cls, given: Any) -> Any:
        order = None if given is None else re.sub(r"[^a-z]", "", str(given).lower())
        return {"dayfirst": "dmy", "monthfirst": "mdy", "yearfirst": "ymd"}.get(order or "", order)

    @field_validator("date_format")
    @classmethod
    def _whole_date(cls, given: str | None) -> str | None:
        if given is None:
            return None
        codes = re.findall(r"%(.?)", given)
        known = set(codes) <= set("YymdbBjHIMSfpzaA") and len(set(codes)) == len(codes)
        has_day = "j" in codes or ("d" in codes and bool(set("mbB") & set(codes)))
        if not (known and has_day and set("Yy") & set(codes)):
            raise ValueError(f'"{given}" is not a format for a whole date. Write it like "%d/%m/%Y" or "%Y%j %H%M".')
        return given

    def matches(self, path: str) -> bool:
        return bool(_glob(self.files).fullmatch(path))


class Source(Described):
    station: str | None = None
    format: str | None = None
    dataset: Literal["station", "gridded"] | None = None
    columns: dict[str, Column] = Field(default_factory=dict)
    layout: Literal["rows", "day_by_month", "month_by_day"] | None = None
    variable: str | None = None
    encoding: str | None = None
    bridge_share: Annotated[float, Field(ge=0, le=0.2)] = 0.02  # of a day's energy
    read_next_morning: bool = False
    burette_levels: bool = False
    reset_same_day: bool = False  # a row's `reset` was read before its level, and not after
    priority: int = 0
    rolling: bool = False
    ignore: bool = False

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, given: str) -> str:
        try:
            "a".encode(given)
        except LookupError:
            raise ValueError(f'"{given}" is not a text encoding. Try utf-8, cp1252 or cp1251.') from None
        return given

    @field_validator("variable")
    @classmethod
    def _known_variable(cls, given: str) -> str:
        if given not in units.UNITS_OF:
            raise ValueError(f'"{given}" is not a variable. {suggest(given, units.UNITS_OF)}')
        return given

    @field_validator("columns")
    @classmethod
    def _known_columns(cls, given: dict[str, Column]) -> dict[str, Column]:
        for key, column in given.items():
            if key not in COLUMN_KEYS:
                raise UnknownKeyError(key, COLUMN_KEYS)
            allowed = units.UNITS_OF.get(key, ())
            if column.unit and column.unit not in allowed:
                raise ValueError(f"{key} cannot be in {column.unit}. Use {', '.join(allowed) or 'no unit'}.")
            if column.running_total and key not in _SUMMED:
                raise ValueError(f"{key} cannot be a running total. Only {', '.join(_SUMMED)} can.")
        placed = [column.position for column in given.values() if column.position]
        if len(set(placed)) < len(placed):
            raise ValueError("two columns have the same position. Count them from 1, at the left.")
        return given


@lru_cache(maxsize=4096)
def _glob(pattern: str) -> re.Pattern[str]:
    """`*` and `?` stay within a folder, `**` crosses folders, and a folder's name covers its files."""
    wild = {"**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]"}
    pattern = pattern.replace("\\", "/").removeprefix("./").removeprefix("data/raw/").rstrip("/")
    parts = re.split(r"(\*\*/|\*\*|\*|\?|\[[\w-]+\])", pattern)
    regex = "".join(wild.get(part) or _character_class(part) or re.escape(part) for part in parts)
    return re.compile(regex if "*" in parts[-2:-1] else f"{regex}(?:/.*)?", re.IGNORECASE | re.DOTALL)


def _character_class(part: str) -> str | None:
    try:
        return re.compile(f"(?:{part}|{re.escape(part)})").pattern if re.fullmatch(r"\[[\w-]+\]", part) else None
    except re.error:
        return None
