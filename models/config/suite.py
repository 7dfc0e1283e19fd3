"""An office's own Great Expectations suite, in the form that the library saves."""

from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from sunledger.models.config.settings import Settings, suggest
from sunledger.models.data.schema import TABLES

_COLUMN_KEYS = ("column", "column_A", "column_B", "column_list")


class Expectation(Settings):
    model_config = ConfigDict(extra="forbid")  # or mypy adds **kwargs of its own beside the field

    type: str
    kwargs: dict[str, Any] = Field(default_factory=dict)
    severity: Literal["critical", "warning", "info"] = "critical"  # the library's words, and its default
    description: str | None = None

    @property
    def columns(self) -> list[str]:
        given = [self.kwargs[key] for key in _COLUMN_KEYS if key in self.kwargs]
        return [str(name) for names in given for name in (names if isinstance(names, list) else [names])]

    @property
    def words(self) -> str:
        return self.description or f"{self.type}({', '.join(f'{k}={v}' for k, v in sorted(self.kwargs.items()))})"


class Suite(Settings):
    file: str
    table: str
    expectations: tuple[Expectation, ...]

    @model_validator(mode="after")
    def _fits_its_table(self) -> Self:
        if self.table not in TABLES:
            remedy = "Begin the file's name with its table, as in daily.yaml or daily.limits.yaml."
            raise ValueError(f'there is no table "{self.table}". {remedy} {suggest(self.table, TABLES)}')
        if not self.expectations:
            raise ValueError('it has no "expectations". Add one, or remove the file.')
        names = [field.name for field in TABLES[self.table].fields]
        for column in (name for expectation in self.expectations for name in expectation.columns):
            if column not in names:
                raise ValueError(f'{self.table} has no column "{column}". {suggest(column, names)}')
        return self
