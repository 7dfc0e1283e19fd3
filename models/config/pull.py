"""A `pull` entry: a database or a folder that the office keeps its data in."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from sunledger.models.config.settings import Positive, Settings

_FOLDER_KEYS = {"files", "into", "host_key", "key_file"}


def _is_folder_name(text: str) -> bool:
    return bool(re.fullmatch(r"\w(?:[\w .-]{0,78}\w)?", text))


class Pull(Settings):
    name: str
    kind: Literal["climsoft", "climsoft_web", "query", "folder"]
    url: Annotated[str, Field(repr=False)]  # a password may have been typed into it
    timeout_s: Positive = 120.0  # the longest that a server may stay silent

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
