"""What a station lends to the stations around it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.record import Record, Span, blanked
from sunledger.models.data.sensor import SensorEvidence
from sunledger.models.evidence import features

MAX_NEIGHBOURS = 6


@dataclass(frozen=True, eq=False)
class Neighbour(Span):
    """Readings only, and never a fill. It is small, since each of several stations loads it."""

    ghi: Array  # all that was not rejected
    kt: Array  # only what no check doubts
    root_range: Array
    normals: Array  # the monthly means of those two
    sensor: SensorEvidence | None = None

    @classmethod
    def of(cls, record: Record, sensor: SensorEvidence | None = None) -> Self:
        lent = np.array([np.minimum(features.trusted_clearness(record), 1), features.root_range(record)])
        normals = record.calendar.monthly_means(lent)
        return cls(record.station, record.first, record.observed, record.ghi, lent[0], lent[1], normals, sensor)

    def without(self, days: Array) -> Self:
        sensor = self.sensor and replace(self.sensor, kt=blanked(self.sensor.kt, days))
        return replace(self, ghi=blanked(self.ghi, days), kt=blanked(self.kt, days), sensor=sensor)
