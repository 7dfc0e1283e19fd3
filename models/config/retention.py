"""The `retention` key: which releases keep their tables."""

from typing import Annotated

from pydantic import Field

from sunledger.models.config.settings import Settings


class Retention(Settings):
    """Every release of the last days; then the last of each week and month, and of every year."""

    days: Annotated[int, Field(ge=1, le=36500)] = 7
    weeks: Annotated[int, Field(ge=0)] = 4
    months: Annotated[int, Field(ge=0)] = 12
