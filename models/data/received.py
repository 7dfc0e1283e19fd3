"""What conversion hands to the summaries, beside the record."""

from dataclasses import dataclass
from typing import Any

from sunledger.models.data.parsed import Problem
from sunledger.models.data.references import References


@dataclass
class Received:
    """What a station's files held, beside the record made from it."""

    readings: dict[str, Any]  # the columns of that table
    references: References
    problems: list[Problem]
