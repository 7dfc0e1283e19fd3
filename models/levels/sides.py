"""Which side of a step is right: the level of a whole series of errors, with all the uncertainty that is left."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from sunledger.models.arrays import Array
from sunledger.models.levels.reference_series import CLEAR_SKY, Anchor

STEP = 0.004
SHIFTS = np.arange(-0.7, 0.7001, STEP)
SAME_SIDE = 0.05  # shifts this close are one answer
MOSTLY_SOUND, STEADY = 0.7, 0.018  # that share of the months, within about this much of one level
ANCHOR_DEGREES = 10  # of Student's t: now and then a climate, or a satellite, is far from what we allow for
# What sensors are like when fitted: the share of them, their mean error and its spread. Most are sound.
SENSORS = np.array([(0.8, 0, 0.034), (0.12, -0.15, 0.12), (0.08, 0.16, 0.09)])
GROSS_IN_A_SEASON = 0.25  # a deep valley's few months can lie a fifth below its neighbours'
ODD_SENSOR = 0.02  # the density left for errors beyond all of those
MIN_SENSORS = (
    2.8  # with no remote anchor, a record with one step counts as this many, so that its longer side counts for more
)


@dataclass(frozen=True)
class Level:
    """The chance of each shift: the amount to take off every estimated error."""

    chance: Array
    best: float

    def beyond(self, error: float, spread: float, limits: Array) -> Array:
        """The chance that an error, at this best value and measured to within `spread`, lies past each limit."""
        margins = (error + self.best - SHIFTS - limits[:, None]) * np.sign(limits)[:, None]
        return np.asarray(ndtr(margins / spread) @ self.chance)

    def interval(self, spread: float) -> tuple[float, float]:
        """The 90% interval of such an error, about its best value."""
        reach = int(4 * spread / STEP) + 1
        blur = np.exp(-0.5 * (np.arange(-reach, reach + 1) * STEP / spread) ** 2)
        total = np.cumsum(np.convolve(self.chance, blur))
        shifts = SHIFTS[0] + (np.arange(len(total)) - reach + 0.5) * STEP
        high, low = self.best - np.interp([0.05, 0.95], total / total[-1], shifts)
        return min(float(low), 0), max(float(high), 0)


def level(anchors: Sequence[Anchor], errors: Array, spreads: Array, months: Array, sensors: int) -> Level:
    """From the anchors, and from how sensors are: `errors` are those of the periods when each was new.

    One unbroken record is one sensor's vote, however long.
    """
    log_chance = np.zeros(len(SHIFTS))
    for anchor in anchors:
        away = (SHIFTS - anchor.shift) / np.where(anchor.shift > SHIFTS, anchor.below, anchor.above)
        log_chance -= (ANCHOR_DEGREES + 1) / 2 * np.log1p(away**2 / ANCHOR_DEGREES)
    share, mean, spread = SENSORS.T[:, :, None, None]
    width = np.hypot(spread, spreads[:, None])
    density = (share / width * np.exp(-0.5 * ((errors[:, None] - SHIFTS - mean) / width) ** 2)).sum(axis=0)
    unanchored = sensors > 1 and all(anchor.name == CLEAR_SKY for anchor in anchors)
    votes = months / months.sum() * (max(sensors, MIN_SENSORS) if unanchored else sensors)
    log_chance += votes @ np.log(density + ODD_SENSOR)
    chance = np.exp(log_chance - log_chance.max())
    near = chance * (np.abs(SHIFTS - SHIFTS[chance.argmax()]) < SAME_SIDE)  # where two sides compete, stay with one
    return Level(chance / chance.sum(), float(near @ SHIFTS / near.sum()))


def pinned(shift: float, spread: float) -> Level:
    chance = np.exp(-0.5 * ((SHIFTS - np.clip(shift, SHIFTS[0], SHIFTS[-1])) / spread) ** 2)
    return Level(chance / chance.sum(), shift)


def as_read(found: Level, errors: Array) -> Level:
    """For a record too short to tell its climate: the period nearest to right keeps its level, unless grossly off."""
    nearest = float(errors[np.abs(errors - found.best).argmin()])
    return replace(found, best=nearest) if abs(nearest - found.best) < GROSS_IN_A_SEASON else found


def homogeneous(found: Level, errors: Array, months: Array) -> Level:
    """Where most of a record is sound and will be left alone, mend the rest to match it, and so make no new step."""
    sound = months * (np.abs(errors - found.best) < SAME_SIDE)
    if sound.sum() < MOSTLY_SOUND * months.sum():
        return found
    usual = float(sound @ errors / sound.sum())
    steady = np.sqrt(sound @ (errors - usual) ** 2 / sound.sum()) < STEADY
    return replace(found, best=usual) if steady and abs(usual - found.best) < SENSORS[0, 2] else found
