"""What conversion hands to the summaries, beside the record."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sunledger.models.arrays import Coded
from sunledger.models.data.parsed import Problem
from sunledger.models.data.record import Record
from sunledger.models.data.references import References


@dataclass
class Received:
    """What a station's files held, beside the record made from it."""

    readings: dict[str, Any]  # the columns of that table
    references: References
    problems: list[Problem]

    def between(self, record: Record, start: int, stop: int) -> "Received":
        """With only the readings of the days at these positions in the record."""
        rows = slice(*np.searchsorted(self.readings["date"].astype(int) - record.first, [start, stop]))
        readings = {
            name: Coded(column.codes[rows], column.labels) if isinstance(column, Coded) else column[rows]
            for name, column in self.readings.items()
        }
        return replace(self, readings=readings)
