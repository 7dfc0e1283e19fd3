"""A `pull` entry: a database or a folder that the office keeps its data in."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from sunledger.models.config.settings import Positive, Settings, suggest
from sunledger.models.data import units

_FOLDER_KEYS = {"files", "into", "host_key", "key_file"}
_SELECT = re.compile(r"(?:\s|\(|--[^\n]*\n|/\*(?!M?!).*?\*/)*+(?:select|with)\b", re.IGNORECASE | re.DOTALL)
Flag = Literal["good", "trace", "cumulative", "estimated", "generated", "dubious", "missing", "bad"]


def _is_folder_name(text: str) -> bool:
    return bool(re.fullmatch(r"\w(?:[\w .-]{0,78}\w)?", text))


class PulledElement(Settings):
    """What one of Climsoft's elements holds. What is left out is as the database says."""

    variable: str | None = None
    unit: str | None = None
    scale: Positive = 1.0
    interval: Literal["daily", "hourly"] | None = None

    @model_validator(mode="before")
    @classmethod
    def _variable_alone(cls, given: Any) -> Any:
        return {"variable": given} if isinstance(given, str) else given

    @field_validator("variable")
    @classmethod
    def _known_variable(cls, given: str) -> str:
        if given not in (known := [*units.UNITS_OF, "ignore"]):
            raise ValueError(f'there is no variable "{given}". {suggest(given, known)}')
        return given

    @model_validator(mode="after")
    def _fitting_unit(self) -> Self:
        if self.unit:
            fitting = units.UNITS_OF.get(self.variable or "") or sum(units.UNITS_OF.values(), ())
            unit = units.parse_unit(self.unit) or units.parse_share(self.unit)
            if unit not in fitting:
                raise ValueError(f'the unit "{self.unit}" does not fit. {suggest(self.unit, dict.fromkeys(fitting))}')
            self.__dict__["unit"] = unit
        return self


class Pull(Settings):
    name: str
    kind: Literal["climsoft", "climsoft_web", "query", "folder"]
    url: Annotated[str, Field(repr=False)]  # a password may have been typed into it
    timeout_s: Positive = 120.0  # the longest that a server may stay silent

    # For a database
    query: str | None = None
    elements: dict[str, PulledElement] = Field(default_factory=dict)  # by Climsoft's id or abbreviation
    flags: dict[str, Flag] = Field(default_factory=dict)

    # For a folder
    files: str = "**"
    into: str | None = None  # under data/raw/; by default the name
    host_key: str | None = None
    key_file: str | None = None

    @field_validator("name")
    @classmethod
    def _one_folder(cls, given: str) -> str:
        if not _is_folder_name(given):
            raise ValueError(f'"{given}" cannot name a folder. Use letters, digits, "-" and "_".')
        return given

    @field_validator("into")
    @classmethod
    def _under_raw(cls, given: str) -> str:
        if given != "." and not all(map(_is_folder_name, given.rstrip("/").split("/"))):
            raise ValueError(f'"{given}" is no folder under data/raw/. Write a station\'s id, or "." for data/raw/.')
        return given

    @model_validator(mode="after")
    def _folder_keys_on_a_folder(self) -> Self:
        if self.kind != "folder" and (misplaced := sorted(_FOLDER_KEYS & self.model_fields_set)):
            raise ValueError(f'"{misplaced[0]}" is only for `kind: folder`. Remove it.')
        return self

    @model_validator(mode="after")
    def _database_keys_on_their_kind(self) -> Self:
        if (self.elements or self.flags) and not self.kind.startswith("climsoft"):
            raise ValueError('"elements" and "flags" are only for Climsoft. Remove them.')
        if self.kind != "query" and self.query:
            raise ValueError('"query" is only for `kind: query`. Remove it.')
        if self.kind == "query" and not _SELECT.match(self.query or ""):
            raise ValueError('give "query", one SQL statement that starts with SELECT or WITH. A pull only reads.')
        return self
