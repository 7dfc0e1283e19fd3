"""The evidence that a station has, besides its own readings, and on which days.

Evidence is named: temperature, rain, sunshine, humidity and cloud are the station's own; neighbours and
satellite are remote. A model is a tuple of these names.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.record import Record
from sunledger.models.data.units import HUMIDITY
from sunledger.models.evidence import features
from sunledger.models.evidence.donors import Donor
from sunledger.models.evidence.neighbour import Neighbour

Model = tuple[str, ...]

MIN_TRAINING_DAYS = 90
MIN_SEASON_DAYS = 20  # in a month and the two beside it; a model knows nothing of a season it has not seen


@dataclass(frozen=True, eq=False)
class Evidence:
    record: Record
    neighbours: Sequence[Neighbour] = ()

    @cached_property
    def kt(self) -> Array:
        """The clearness that a model may learn from."""
        return features.trusted_clearness(self.record)

    @cached_property
    def train(self) -> Array:
        return np.asarray(~np.isnan(self.kt))

    @cached_property
    def root_range(self) -> Array:
        return features.root_range(self.record)

    @cached_property
    def donors(self) -> dict[str, list[Donor]]:
        """The remote series on this station's days, by kind of evidence."""
        record, found = self.record, dict[str, list[Donor]]()
        for other in self.neighbours:
            kt, spread = record.borrow(other, other.kt), record.borrow(other, other.root_range)
            found.setdefault("neighbours", []).append(Donor(other.station.id, kt, spread, other.normals, self.train))
        if record.has("satellite"):
            kt = np.minimum(features.clearness(record, record.satellite, 1e-9), 1)
            series = np.array([kt, np.full_like(kt, np.nan)])
            found["satellite"] = [Donor("", kt, series[1], record.calendar.monthly_means(series), self.train)]
        return found

    @cached_property
    def trainable_donors(self) -> dict[str, list[Donor]]:
        """Those that share enough days with the station's readings."""
        kinds = {name: [one for one in own if one.shared >= MIN_TRAINING_DAYS] for name, own in self.donors.items()}
        return {name: own for name, own in kinds.items() if own}

    @cached_property
    def own_days(self) -> dict[str, Array]:
        """The days on which each kind of the station's own evidence exists."""
        record, nowhere = self.record, np.zeros(len(self.record), bool)
        humid = any(map(record.has, HUMIDITY))
        return {
            "temperature": ~np.isnan(self.root_range),
            "rain": ~np.isnan(record.trusted("precip")),
            "sunshine": ~np.isnan(features.sunshine_fraction(record)) if record.has("sunshine") else nowhere,
            "humidity": _any(list(~np.isnan(features.humidities(record)))) if humid else nowhere,
            "cloud": ~np.isnan(record.trusted("cloud")) if record.has("cloud") else nowhere,
        }

    @cached_property
    def present(self) -> dict[str, Array]:
        """The days of each kind of evidence, own or remote, that there is enough of to train on."""
        remote = {name: _any([one.present for one in own]) for name, own in self.trainable_donors.items()}
        found = (self.own_days | remote).items()
        return {name: days for name, days in found if np.count_nonzero(days & self.train) >= MIN_TRAINING_DAYS}

    def having_only(self, model: Model) -> Array:
        """The days that have no evidence beyond the model's."""
        others = [days for name, days in self.present.items() if name not in model]
        return ~_any([np.zeros(len(self.kt), bool), *others])

    def models_for(self, days: Array, most: int, least_days: int = 1) -> list[Model]:
        """The commonest sets of evidence that these days have. After the first, each must have `least_days`.

        Humidity and cloud displace none: a set is followed by those that add them to it.
        """
        patterns = self._pattern[days]
        refining = np.uint8(sum(2**n for n, name in enumerate(self.present) if name in features.REFINING))
        tally = np.bincount(patterns & ~refining, minlength=1)
        ranked = enumerate(np.argsort(-tally, kind="stable")[:most].tolist())
        common = [pattern for rank, pattern in ranked if tally[pattern] >= (least_days if rank else 1)]
        if refining:
            full = np.flatnonzero(np.bincount(patterns) >= least_days).tolist()
            common = [one for base in common for one in sorted({base, *(p for p in full if p & ~refining == base)})]
        return [tuple(name for n, name in enumerate(self.present) if pattern >> n & 1) for pattern in common]

    def covers(self, model: Model) -> Array:
        """The days that have the model's evidence, in seasons that it can be trained for."""
        days = np.ones(len(self.kt), bool)
        for name in model:
            days &= self.present[name]
        calendar = self.record.calendar
        counts = calendar.monthly_sums(days & self.train)
        seen = np.convolve(counts.take(range(-1, 13), mode="wrap"), [1, 1, 1], "valid") >= MIN_SEASON_DAYS
        seen &= (counts > 0) & (counts.sum() >= MIN_TRAINING_DAYS)
        return days if seen.all() else days & seen[calendar.month - 1]

    @cached_property
    def _pattern(self) -> Array:
        """For each day, a bit for each kind of evidence that is present."""
        bits = (there.view(np.uint8) * np.uint8(2**n) for n, there in enumerate(self.present.values()))
        return np.asarray(sum(bits, np.zeros(len(self.kt), np.uint8)))


def unrefined(model: Model) -> Model:
    return tuple(name for name in model if name not in features.REFINING)


def _any(masks: list[Array]) -> Array:
    return np.asarray(np.logical_or.reduce(masks))
