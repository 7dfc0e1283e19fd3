"""What a day's clearness should be, from everything but its own reading. Checks and fills both ask this.

Evidence is named: temperature, rain and sunshine are the station's own; neighbours and satellite are
remote. A model is a tuple of these names.
"""

import zlib
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sunledger.models.arrays import Array, group_count, ratio, shift
from sunledger.models.data.record import Record
from sunledger.models.evidence import features
from sunledger.models.evidence.donors import Donors
from sunledger.models.statistics import regression, smoothing

Model = tuple[str, ...]

MIN_TRAINING_DAYS = 90
MIN_SEASON_DAYS = 20  # in a month and the two beside it; a model knows nothing of a season it has not seen
MIN_H0_MJ = 0.5  # below this, twilight and rounding make clearness meaningless
KT_RANGE = (0.02, 0.9)
RIDGE_DAYS = 25.0
FULL_DETAIL_DAYS = 8000  # a shorter record gets a plainer model


class Evidence:
    def __init__(self, record: Record, neighbours: Sequence[Record] = ()) -> None:
        self.record, self.neighbours = record, neighbours
        self.kt = _trusted_clearness(record)
        self.train = ~np.isnan(self.kt)
        self.block = regression.block_days(self.train)
        self._finesse = min(float(self.train.sum()) / FULL_DETAIL_DAYS, 1) ** 0.5 * 0.4
        self._fitted: dict[tuple[Model, bool], Array] = {}
        self._groups: dict[str, features.Group] = {}
        self._covered: dict[Model, Array] = {}
        self.doubt: dict[Model, list[Array]] = {}  # what makes a model less sure on some days than others

    @cached_property
    def remote(self) -> dict[str, list[tuple[Array, Array]]]:
        """Each donor's clearness and temperature range on this station's days, if they share enough of them."""
        record = self.record
        donors: dict[str, list[tuple[Array, ...]]] = {
            "neighbours": [tuple(record.borrow(other, part) for part in _offer(other)) for other in self.neighbours],
            "satellite": [],
        }
        if not np.isnan(record.satellite).all():
            donors["satellite"].append((ratio(record.satellite, record.h0), np.full(len(record), np.nan)))
        return {
            name: [
                (np.minimum(kt, 1), spread)
                for kt, spread in own
                if np.count_nonzero(self.train & ~np.isnan(kt)) >= MIN_TRAINING_DAYS
            ]
            for name, own in donors.items()
        }

    @cached_property
    def donors(self) -> dict[str, Donors]:
        """The kinds of remote evidence that the station has."""
        calendar = self.record.calendar
        return {name: Donors(own, self.anomaly, calendar, self.block) for name, own in self.remote.items() if own}

    @cached_property
    def anomaly(self) -> Array:
        """The station's own clearness, less its seasons."""
        return smoothing.anomaly(self.kt, self.record.calendar)

    @cached_property
    def root_range(self) -> Array:
        return features.root_range(self.record)

    @cached_property
    def present(self) -> dict[str, Array]:
        """The days on which each kind of evidence exists."""
        record = self.record
        own = {
            "temperature": self.root_range,
            "rain": record.trusted("precip"),
            "sunshine": features.sunshine_fraction(record),
        }
        found = {name: ~np.isnan(values) for name, values in own.items()}
        found |= {name: donors.present for name, donors in self.donors.items()}
        return {name: days for name, days in found.items() if np.count_nonzero(days & self.train) >= MIN_TRAINING_DAYS}

    @cached_property
    def _pattern(self) -> Array:
        """For each day, a bit for each kind of evidence that is present."""
        bits = (there.view(np.uint8) << n for n, there in enumerate(self.present.values()))
        return np.asarray(sum(bits, np.zeros(len(self.kt), np.uint8)))

    def models_for(self, days: Array, most: int, least_days: int = 1) -> list[Model]:
        """The commonest sets of evidence that these days have. After the first, each must have `least_days`."""
        tally = np.bincount(self._pattern[days], minlength=1)
        ranked = enumerate(np.argsort(-tally, kind="stable")[:most])
        common = [pattern for rank, pattern in ranked if tally[pattern] >= (least_days if rank else 1)]
        return [tuple(name for n, name in enumerate(self.present) if pattern >> n & 1) for pattern in common]

    def covers(self, model: Model) -> Array:
        """The days that have the model's evidence, in seasons that it can be trained for."""
        if model not in self._covered:
            days = np.all([np.ones(len(self.kt), bool), *(self.present[name] for name in model)], axis=0)
            calendar = self.record.calendar
            in_period = np.add.reduceat(days & self.train, calendar.starts, dtype=int)
            counts = group_count(calendar.month[calendar.starts] - 1, in_period, 12)
            seen = np.convolve(counts.take(range(-1, 13), mode="wrap"), [1, 1, 1], "valid") >= MIN_SEASON_DAYS
            seen &= (counts > 0) & (counts.sum() >= MIN_TRAINING_DAYS)
            self._covered[model] = days if seen.all() else days & seen[calendar.month - 1]
        return self._covered[model]

    def predict(self, model: Model, detailed: bool = False) -> Array:
        """Clearness on the days covered, NaN elsewhere. A day that trained is predicted out of sample.

        `detailed` buys the last few per cent of skill at several times the cost: for fills, not for checks.
        """
        if (model, detailed) not in self._fitted:
            days = self.covers(model)
            local = tuple(name for name in model if name in features.LOCAL)
            if not days.any():
                fitted = np.zeros(len(days))
            elif local != model:
                fitted = self._with_donors(model, self.predict(local), days, detailed)
            else:
                fitted = self._fit_local(model, days, True) if detailed else self._plain_local(model, days)
            self._fitted[model, detailed] = np.where(days, fitted.clip(*KT_RANGE), np.nan)
        return self._fitted[model, detailed]

    def expectation(self, most: int = 3, least_days: int = 1) -> tuple[Array, Array]:
        """Expected clearness from the richest common model, and which that was; 0 is the season alone."""
        expected, kind = self.predict(()), np.zeros(len(self.kt), int)
        models = sorted(filter(None, self.models_for(~np.isnan(self.record.ghi), most, least_days)), key=len)
        for n, model in enumerate(models, 1):
            covered = self.covers(model)
            expected, kind = np.where(covered, self.predict(model), expected), np.where(covered, n, kind)
        return expected, kind

    def _fit(self, rows: Array, days: Array, ridge: float, less: Array | float = 0) -> Array:
        weight = np.where(days & self.train, self.record.h0, 0)  # an error in summer costs more energy
        return regression.cross_fit(rows, self.kt - less, weight, self.block, ridge)

    def _plain_local(self, model: Model, days: Array) -> Array:
        """Every stage asks for this fit, so it travels with the record, and is made again only if its inputs change."""
        record = self.record
        variables = [variable for name in model for variable in features.VARIABLES[name]]
        checksum = zlib.crc32(f"{record.first} {record.station.latitude}".encode())
        for values in (self.kt, *map(record.trusted, variables)):
            checksum = zlib.crc32(values.data, checksum)
        if model not in record.fits or record.fits[model][0] != checksum:
            record.fits[model] = checksum, self._fit_local(model, days, False).astype(np.float32)
        return record.fits[model][1].astype(float)

    def _group(self, name: str) -> features.Group:
        if name not in self._groups:
            self._groups[name] = features.LOCAL[name](self.record)
        return self._groups[name]

    def _fit_local(self, model: Model, days: Array, detailed: bool) -> Array:
        day = self.record.calendar.day
        first = self._fit(
            features.design(list(map(self._group, model)), day, self._finesse, detailed), days, RIDGE_DAYS
        )
        if not model:
            return first
        # Clearness saturates at the clear sky, which a second, bent fit of the first one can follow.
        (level,) = features.standard([np.where(days, np.clip(first, *KT_RANGE), np.nan)])
        seasons, bend = smoothing.harmonics(day, 2), np.tanh(level)
        rows = np.vstack(
            [np.ones_like(level), bend, bend * bend, level, seasons, seasons * bend, seasons * bend * bend]
        )
        return first + self._fit(rows, days, RIDGE_DAYS / self._finesse, first)

    def _with_donors(self, model: Model, local: Array, days: Array, detailed: bool) -> Array:
        """Weigh the local estimate against the donors. The regression is also their bias correction."""
        inputs, extra, self.doubt[model] = [local], [], []
        for name in (name for name in model if name not in features.LOCAL):
            donors = self.donors[name]
            inputs.append(donors.blend)
            extra += [shift(donors.blend, 1), shift(donors.blend, -1)]
            if name == "neighbours":
                extra += [donors.blended_range, donors.scatter]
                self.doubt[model] = [donors.unexplained, donors.scatter]
        if "temperature" in model:  # beside the neighbours' own range, this tells a local cloud from a regional one
            extra += [self.root_range, features.overnight_range(self.record)]
        group = features.standard([*inputs, *self.doubt[model]]), features.standard(extra)
        rows = features.design([group], self.record.calendar.day, self._finesse, detailed)
        return self._fit(rows, days, RIDGE_DAYS / 12)


def _trusted_clearness(record: Record) -> Array:
    return np.asarray(record.trusted("ghi") / np.where(record.h0 >= MIN_H0_MJ, record.h0, np.nan))


def _offer(record: Record) -> tuple[Array, Array]:
    """What a station gives its neighbours: only readings that nothing doubts, and never a fill."""
    return _trusted_clearness(record), features.root_range(record)
