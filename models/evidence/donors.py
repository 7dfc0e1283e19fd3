"""Blending what neighbours or the satellite offer a station: optimal interpolation (Gandin, 1963) of anomalies."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sunledger.models.arrays import Array, or_zero
from sunledger.models.data.calendar import Calendar
from sunledger.models.data.fitted import Floats
from sunledger.models.statistics import regression, smoothing

OUTGROWN = 2  # a model is fitted afresh once there are this many times the days that taught it


@dataclass(frozen=True, eq=False)
class Donor:
    """A remote series on a station's days."""

    key: str
    kt: Array
    root_range: Array
    normals: Array  # the monthly means of those two
    train: Array  # the days on which the station has a reading to learn from

    @cached_property
    def present(self) -> Array:
        return np.asarray(~np.isnan(self.kt))

    @cached_property
    def shared(self) -> int:
        return int(np.count_nonzero(self.present & self.train))


@dataclass(frozen=True)
class Blend:
    """On each day, of whichever donors it has. NaN where it has none."""

    anomalies: Array  # each donor's clearness less its seasons, shaped (donor, day)
    clearness: Array
    root_range: Array
    unexplained: Array  # the share of the station's spread that the donors leave
    scatter: Array  # among them


@dataclass(frozen=True)
class Weights:
    """How a station's anomalies go with its donors'. The weights for any set of those follow from it."""

    donors: tuple[str, ...]
    shared_days: tuple[int, ...]
    normals: Floats  # (clearness or range, donor, month)
    covariance: Floats  # of the donors, and last the station

    def apply(self, donors: Sequence[Donor], days: Calendar) -> Blend:
        """A donor that was not fitted has no say, and one that is gone is absent on every day."""
        by_key = {one.key: (one.kt, one.root_range) for one in donors}
        gone = np.full((2, len(days.dates)), np.nan, np.float32)
        anomalies, ranges = _anomalies([by_key.get(key, gone) for key in self.donors], self.normals, days)
        return _blend(anomalies, ranges, self.covariance[None], 0)

    def outgrown_by(self, donors: Sequence[Donor]) -> bool:
        """Whether some donor is new, or now shares far more days than it did."""
        fitted = dict(zip(self.donors, self.shared_days, strict=True))
        return any(one.shared > OUTGROWN * fitted.get(one.key, 0) for one in donors)


def fit_weights(target: Array, donors: Sequence[Donor], days: Calendar, block: int) -> tuple[Weights, Blend]:
    """`target` is the station's clearness less its seasons. No day's blend rests on its own fold."""
    normals = np.array([one.normals for one in donors]).transpose(1, 0, 2)
    anomalies, ranges = _anomalies([(one.kt, one.root_range) for one in donors], normals, days)
    covariances = regression.blend_covariances(target, anomalies, block)
    weights = Weights(tuple(one.key for one in donors), tuple(one.shared for one in donors), normals, covariances[-1])
    return weights, _blend(anomalies, ranges, covariances, regression.folds(len(target), block))


def _anomalies(series: Sequence[Sequence[Array] | Array], normals: Array, days: Calendar) -> tuple[Array, Array]:
    kt, ranges = (smoothing.anomaly(np.array([own[n] for own in series]), days, normals[n]) for n in (0, 1))
    return kt, ranges


def _blend(anomalies: Array, ranges: Array, covariances: Array, which: Array | int) -> Blend:
    present = ~np.isnan(anomalies)
    weights, unexplained = regression.blend_weights(covariances, which, present)
    scatter = np.fmax.reduce(anomalies) - np.fmin.reduce(anomalies)
    clearness, root_range = (np.einsum("ij,ij->j", weights, or_zero(values)) for values in (anomalies, ranges))
    return Blend(anomalies, clearness + 0 * scatter, root_range, np.sqrt(np.maximum(unexplained, 0)), scatter)
