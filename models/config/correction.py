"""A row of corrections.csv, or of a station's `corrections`."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sunledger.models.config.settings import FIRST_YEAR, LAST_YEAR, IsoDate, Settings

MAX_SHIFT_DAYS = 31


class Correction(Settings):
    start_date: IsoDate
    end_date: IsoDate | None = None
    action: Literal["accept", "reject", "set", "scale", "shift"]
    value: float | None = None
    reason: Annotated[str, Field(min_length=1)]
    instrument: Literal["gunn_bellani", "pyranometer"] | None = None  # whose readings, where a station has both
    line: int | None = None

    @property
    def last_date(self) -> datetime.date:
        return self.end_date or self.start_date

    @property
    def shift_days(self) -> int:
        return int(self.value or 0) if self.action == "shift" else 0

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.last_date < self.start_date:
            raise ValueError("end_date is before start_date. Swap them.")
        if not FIRST_YEAR <= self.start_date.year <= self.last_date.year <= LAST_YEAR:
            raise ValueError(f"the dates are outside {FIRST_YEAR} to {LAST_YEAR}. Correct the year.")
        if self.action == "shift":
            if not self.value or self.value % 1 or abs(self.value) > MAX_SHIFT_DAYS:
                raise ValueError(f"shift needs a whole number of days, up to {MAX_SHIFT_DAYS}: -1 is a day earlier.")
        elif (self.value or 0) < 0:
            raise ValueError(f"the value of {self.action} cannot be negative. Correct it.")
        elif (self.value is None) == (self.action in ("set", "scale")) or (self.action, self.value) == ("scale", 0):
            raise ValueError("set needs a value in MJ/m², scale a factor above 0, and accept and reject no value.")
        return self
