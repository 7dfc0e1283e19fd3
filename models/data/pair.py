"""The readings of a station that has both a Gunn-Bellani and a pyranometer."""

from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array

FLAG = "second_instrument"


@dataclass(frozen=True, eq=False)
class Pair:
    """The last axis of each array is the record's days."""

    readings: Array  # MJ/m², with a row for each of schema.INSTRUMENTS
    winner: Array  # the row that gave `Record.observed`, or -1
    # Where the second instrument stands in for the first, two standard deviations as shares of the value: of the
    # day's own error, and of the error in level that it shares with the other such days. NaN elsewhere.
    error: Array
    intercept: Array  # the MJ/m² that the Gunn-Bellani's calibration gives a day with no distillate

    @property
    def stands_in(self) -> Array:
        return np.asarray(~np.isnan(self.error[0]))

    def between(self, start: int, stop: int) -> "Pair":
        return Pair(*(part[..., start:stop] for part in vars(self).values()))
