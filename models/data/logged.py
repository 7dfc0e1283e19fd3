"""What a station's logger measured, hour by hour, once its samples are checked and mended."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.flags import OF_SAMPLES

MJ_PER_WATT_HOUR = 0.0036
MOST_LOST = 0.3  # of a day's energy: with more, interpolation is no better than a fill
BITS = {name: 1 << n for n, name in enumerate(OF_SAMPLES)}


@dataclass(frozen=True)
class Logged:
    """Each array has a row for each day, in order of date. Irradiance is in W/m², on the instrument's level."""

    dates: Array
    utc_offset: Array  # of the clock that the hours keep
    ghi: Array  # this and the next four have a column for each hour. NaN throughout a day with no sound sample
    dhi: Array  # NaN where it is not measured, or is doubted
    dni: Array
    ghi_faults: Array  # as BITS
    other_faults: Array  # of diffuse and direct normal
    lost: Array  # the share of the day's energy that was interpolated
    error_mj: Array  # the standard error that mending gives the day's total
    measured_mj: Array  # what the sound samples add up to

    def __len__(self) -> int:
        return len(self.dates)

    def __getitem__(self, days: Array | slice) -> Self:
        return type(self)(*(getattr(self, part.name)[days] for part in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence["Logged"]) -> "Logged":
        return cls(*(np.concatenate([getattr(one, part.name) for one in parts]) for part in fields(cls)))

    @property
    def total_mj(self) -> Array:
        return np.asarray(self.ghi.sum(axis=1, dtype=float) * MJ_PER_WATT_HOUR)

    def within(self, first: int, days: int) -> Self:
        """Those of so many days from this one, which is counted from 1970."""
        return self[slice(*np.searchsorted(self.dates.view(int), [first, first + days]))]


def names_of(bits: int) -> list[str]:
    return [name for name, bit in BITS.items() if bits & bit]
