"""What a station lends to the stations around it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sunledger.models.arrays import Array, single
from sunledger.models.data.record import Record, Span, blanked
from sunledger.models.data.sensor import SensorEvidence
from sunledger.models.evidence import features

MAX_NEIGHBOURS = 6
FARTHEST_KM = 600.0  # where no radius is set


def nearest(away_km: Array, eligible: Array, radius_km: float | None) -> Array:
    """The positions of a place's neighbours among the stations, nearest first."""
    within = np.flatnonzero(eligible & (away_km <= (FARTHEST_KM if radius_km is None else radius_km)))
    return np.asarray(within[np.argsort(away_km[within], kind="stable")][:MAX_NEIGHBOURS])


@dataclass(frozen=True, eq=False)
class Neighbour(Span):
    """Readings only, and never a fill. It is small, since each of several stations loads it."""

    kt: Array  # only what no check doubts
    root_range: Array
    normals: Array  # the monthly means of those two
    ghi: Array | None  # all that was not rejected, for the double mass curve
    sensor: SensorEvidence | None  # for homogenisation

    @classmethod
    def of(cls, record: Record, sensor: SensorEvidence | None = None) -> Self:
        """A record that is still to be homogenised lends its sensor's evidence, and any other its values."""
        lent = np.array([np.minimum(features.trusted_clearness(record), 1), features.root_range(record)])
        normals, ghi = record.calendar.monthly_means(lent), None if sensor else record.ghi
        return cls(record.station, record.first, single(record.observed), lent[0], lent[1], normals, ghi, sensor)

    def without(self, days: Array) -> Self:
        sensor = self.sensor and replace(self.sensor, kt=blanked(self.sensor.kt, days))
        ghi = None if self.ghi is None else blanked(self.ghi, days)
        return replace(self, kt=blanked(self.kt, days), ghi=ghi, sensor=sensor)
