"""Which side of a step is right: the level of a whole series of errors, with all the doubt that is left."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from sunledger.models.arrays import Array
from sunledger.models.levels.witnesses import CLEAR_SKY, Anchor

STEP = 0.004
SHIFTS = np.arange(-0.7, 0.7001, STEP)
SAME_SIDE = 0.05  # shifts this close are one answer
ANCHOR_DEGREES = 10  # of Student's t: now and then a climate, or a satellite, is far from what we allow for
# What sensors are like when fitted: the share of them, their mean error and its spread. Most are sound.
SENSORS = np.array([(0.82, 0, 0.028), (0.11, -0.15, 0.13), (0.07, 0.15, 0.1)])
ODD_SENSOR = 0.02  # the density left for errors beyond all of those
MIN_SENSORS = (
    2.8  # with no remote anchor, a record with one step counts as this many, so that its longer side counts for more
)


@dataclass(frozen=True)
class Level:
    """The chance of each shift: the amount to take off every estimated error."""

    chance: Array

    @cached_property
    def best(self) -> float:
        """The mean around the likeliest shift. Where two sides compete, it stays with one of them."""
        near = self.chance * (np.abs(SHIFTS - SHIFTS[self.chance.argmax()]) < SAME_SIDE)
        return float(near @ SHIFTS / near.sum())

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

    One unbroken record is one sensor's word, however long.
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
    return Level(chance / chance.sum())
