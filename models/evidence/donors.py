"""What neighbours and the satellite offer a station: their clearness on its days, and the blend of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.record import Calendar
from sunledger.models.statistics import regression, smoothing


@dataclass
class Donors:
    """The donors of one kind, for a station whose own clearness less its seasons is `target`."""

    series: list[tuple[Array, Array]]  # each one's clearness and temperature range
    target: Array
    calendar: Calendar
    block: int

    @cached_property
    def anomalies(self) -> Array:
        """Their clearness less its seasons, shaped (donor, day)."""
        return smoothing.anomaly(np.array([kt for kt, _ in self.series], np.float32), self.calendar)

    @cached_property
    def present(self) -> Array:
        return np.asarray(~np.isnan(self.anomalies).all(axis=0))

    @cached_property
    def _weighed(self) -> tuple[Array, Array]:
        return regression.blend_weights(self.target, self.anomalies, self.block)

    @cached_property
    def blend(self) -> Array:
        return np.where(self.present, np.nansum(self._weighed[0] * self.anomalies, axis=0), np.nan)

    @cached_property
    def blended_range(self) -> Array:
        ranges = smoothing.anomaly(np.array([spread for _, spread in self.series], np.float32), self.calendar)
        return np.asarray(np.nansum(self._weighed[0] * ranges, axis=0))

    @cached_property
    def unexplained(self) -> Array:
        """The share of the station's spread that each day's donors leave."""
        return np.asarray(np.sqrt(np.maximum(self._weighed[1], 0)))

    @cached_property
    def scatter(self) -> Array:
        return np.asarray(np.fmax.reduce(self.anomalies) - np.fmin.reduce(self.anomalies))
