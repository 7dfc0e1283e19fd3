"""What a day's clearness should be, from everything but its own reading. Checks and fills both ask this.

Evidence is named: temperature, rain and sunshine are the station's own; neighbours and satellite are
remote. A model is a tuple of these names.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sunledger.models.arrays import Array, group_count, ratio, shift
from sunledger.models.data.record import Record
from sunledger.models.evidence import features
from sunledger.models.statistics import regression, smoothing

Model = tuple[str, ...]

MIN_TRAINING_DAYS = 90
MIN_SEASON_DAYS = 20  # in a month and the two beside it; a model knows nothing of a season it has not seen
MIN_H0_MJ = 0.5  # below this, twilight and rounding make clearness meaningless
KT_RANGE = (0.02, 0.9)
RIDGE_DAYS = 25.0
FULL_DETAIL_DAYS = 8000  # a shorter record gets a plainer model


class Evidence:
    def __init__(self, record: Record, neighbours: Sequence[Record] = (), detailed: bool = False) -> None:
        """`detailed` buys the last few per cent of skill at several times the cost: for fills, not for checks."""
        self.record, self.neighbours, self.detailed = record, neighbours, detailed
        self.kt = ratio(record.trusted("ghi"), np.where(record.h0 >= MIN_H0_MJ, record.h0, 0))
        self.train = ~np.isnan(self.kt)
        self.block = regression.block_days(self.train)
        self._finesse = min(float(self.train.sum()) / FULL_DETAIL_DAYS, 1) ** 0.5 * 0.4
        self._groups: dict[str, features.Group] = {}
        self._fitted: dict[Model, Array] = {}
        self._locals: dict[tuple[Model, bool], Array] = {}
        self.doubt: dict[Model, list[Array]] = {}  # what makes a model less sure on some days than others

    @cached_property
    def remote(self) -> dict[str, list[tuple[Array, Array]]]:
        """Each donor's clearness and temperature range on this station's days, if they share enough of them."""
        record = self.record
        donors: dict[str, list[tuple[Array, ...]]] = {
            "neighbours": [tuple(record.borrow(other, part) for part in _offer(other)) for other in self.neighbours],
            "satellite": [(ratio(record.satellite, record.h0), np.full(len(record), np.nan))],
        }
        return {
            name: [
                (np.minimum(kt, 1), spread)
                for kt, spread in own
                if (~np.isnan(kt + self.kt)).sum() >= MIN_TRAINING_DAYS
            ]
            for name, own in donors.items()
        }

    @cached_property
    def present(self) -> dict[str, Array]:
        """The days on which each kind of evidence exists."""
        record = self.record
        own = {
            "temperature": features.root_range(record),
            "rain": record.trusted("precip"),
            "sunshine": features.sunshine_fraction(record),
        }
        found = {name: ~np.isnan(values) for name, values in own.items()}
        found |= {
            name: np.any([~np.isnan(kt) for kt, _ in donors], axis=0) for name, donors in self.remote.items() if donors
        }
        return {name: days for name, days in found.items() if (days & self.train).sum() >= MIN_TRAINING_DAYS}

    def models_for(self, days: Array, most: int) -> list[Model]:
        """The commonest sets of evidence that these days have."""
        bits = sum((there.astype(int) << n for n, there in enumerate(self.present.values())), np.zeros(len(days), int))
        tally = np.bincount(bits[days], minlength=1)
        common = [pattern for pattern in np.argsort(-tally, kind="stable")[:most] if tally[pattern]]
        return [tuple(name for n, name in enumerate(self.present) if pattern >> n & 1) for pattern in common]

    def covers(self, model: Model) -> Array:
        """The days that have the model's evidence, in seasons that it can be trained for."""
        days = np.all([np.ones(len(self.kt), bool), *(self.present[name] for name in model)], axis=0)
        month = self.record.calendar.month - 1
        counts = group_count(month, days & self.train, 12)
        seen = (np.roll(counts, 1) + counts + np.roll(counts, -1) >= MIN_SEASON_DAYS) & (counts > 0)
        return np.asarray(days & seen[month] & (counts.sum() >= MIN_TRAINING_DAYS))

    def predict(self, model: Model) -> Array:
        """Clearness on the days covered, NaN elsewhere. A day that trained is predicted out of sample."""
        if model not in self._fitted:
            days = self.covers(model)
            local = tuple(name for name in model if name in features.LOCAL)
            if not days.any():
                fitted = np.zeros(len(days))
            elif local == model:
                fitted = self._local(model, days, self.detailed)
            else:
                fitted = self._with_donors(model, self._local(local, self.covers(local), False), days)
            self._fitted[model] = np.where(days, np.clip(fitted, *KT_RANGE), np.nan)
        return self._fitted[model]

    def expectation(self, most: int = 3) -> tuple[Array, Array]:
        """Expected clearness from the richest common model, and which that was; 0 is the season alone."""
        expected, kind = self.predict(()), np.zeros(len(self.kt), int)
        models = sorted(filter(None, self.models_for(~np.isnan(self.record.ghi), most)), key=len)
        for n, model in enumerate(models, 1):
            covered = ~np.isnan(self.predict(model))
            expected, kind = np.where(covered, self.predict(model), expected), np.where(covered, n, kind)
        return expected, kind

    def _fit(self, rows: Array, days: Array, ridge: float, less: Array | float = 0) -> Array:
        weight = np.where(days & self.train, self.record.h0, 0)  # an error in summer costs more energy
        return regression.cross_fit(rows, self.kt - less, weight, self.block, ridge)

    def _local(self, model: Model, days: Array, detailed: bool) -> Array:
        if (model, detailed) not in self._locals:
            self._locals[model, detailed] = np.where(
                days, np.clip(self._fit_local(model, days, detailed), *KT_RANGE), np.nan
            )
        return self._locals[model, detailed]

    def _fit_local(self, model: Model, days: Array, detailed: bool) -> Array:
        for name in set(model) - self._groups.keys():
            self._groups[name] = features.LOCAL[name](self.record)
        day = self.record.calendar.day
        first = self._fit(
            features.design([self._groups[name] for name in model], day, self._finesse, detailed), days, RIDGE_DAYS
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

    def _with_donors(self, model: Model, local: Array, days: Array) -> Array:
        """Weigh the local estimate against the donors. The regression is also their bias correction."""
        calendar = self.record.calendar

        def anomaly(values: Array) -> Array:
            return smoothing.anomaly(values, calendar)

        inputs, extra, self.doubt[model] = [local], [], []
        for name in (name for name in model if name not in features.LOCAL):
            kts, spreads = (np.array([anomaly(donor[n]) for donor in self.remote[name]]) for n in (0, 1))
            weights, unexplained = regression.blend_weights(anomaly(self.kt), kts, self.block)
            blend = np.where(self.present[name], np.nansum(weights * kts, axis=0), np.nan)
            scatter = np.fmax.reduce(kts) - np.fmin.reduce(kts)
            inputs.append(blend)
            extra += [shift(blend, 1), shift(blend, -1)]
            if name == "neighbours":
                extra += [np.nansum(weights * spreads, axis=0), scatter]
                self.doubt[model] = [np.sqrt(np.maximum(unexplained, 0)), scatter]
        main = features.standard([*inputs, *self.doubt[model]])
        plain = features.standard(extra)
        if "temperature" in model:  # beside the neighbours' own range, this tells a local cloud from a regional one
            plain = np.vstack([plain, self._groups["temperature"][0][:2]])
        return self._fit(
            features.design([(main, plain)], calendar.day, self._finesse, self.detailed), days, RIDGE_DAYS / 12
        )


def _offer(record: Record) -> tuple[Array, Array]:
    """What a station gives its neighbours: only readings that nothing doubts, and never a fill."""
    return ratio(record.trusted("ghi"), np.where(record.h0 >= MIN_H0_MJ, record.h0, 0)), features.root_range(record)
