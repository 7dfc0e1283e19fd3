"""How long each of a logger's samples lasts. The interval may change, and rows may be lost or extra."""

import numpy as np

from sunledger.models.arrays import Array, first_of_each

LONGEST_S = 3 * 3600  # synoptic hours: rows further apart cannot follow the sun
SETTLED_ROWS, SETTLED_S = 6, 3 * 3600  # a new interval holds for this many rows and this long; less is lost rows
JITTER = 0.25  # a stamp may be late by this share of the interval; a lost row makes it late by a whole one
THINNED_BELOW = 0.65  # sums over twice the interval or more that peak below this share of the rate have lost rows


def usual_steps(stamp: Array, fixed_s: float | None) -> Array:
    """For each gap between stamps, the interval that the logger was keeping then, in seconds."""
    gaps = np.diff(stamp)
    if fixed_s or not len(gaps):
        return np.full(len(gaps), fixed_s or 0, np.int32)
    firsts = np.flatnonzero(first_of_each(gaps))
    exact = gaps[firsts]
    rounded = np.where(exact > 45, (exact + 30) // 60 * 60, exact)  # a few seconds of jitter are no change
    changed = first_of_each(rounded)
    step, rows = exact[changed], np.diff(np.append(firsts[changed], len(gaps)))
    settled = (rows >= SETTLED_ROWS) & (rows * step >= SETTLED_S) & (step <= LONGEST_S)
    if not settled.any():
        short = gaps[gaps <= LONGEST_S]
        return np.full(len(gaps), np.quantile(short, 0.5, method="lower") if len(short) else 0, np.int32)
    known = step[settled]
    passed = np.cumsum(settled)
    before, after = known[np.maximum(passed - 1, 0)], known[np.minimum(passed, len(known) - 1)]
    kept = np.where(settled | (step == before) | (step == after), step, np.minimum(before, after))
    return np.repeat(kept.astype(np.int32), rows)


def unthinned(steps: Array, sums: Array) -> Array:
    """Radiation sums that come further apart but grow no larger have lost rows, and keep the shorter interval."""
    if not len(steps) or (finest := steps.min()) == steps.max():
        return steps
    sums = np.nan_to_num(np.minimum(sums[1:], sums[:-1]))  # the lesser of two, so that no lone spike sets the peak
    peak = np.quantile(sums[steps == finest], 0.95)
    for step in np.unique(steps[steps >= 2 * finest]):
        if 0 < sums[steps == step].max() < peak * min(THINNED_BELOW * step / finest, 1 / THINNED_BELOW):
            steps = np.where(steps == step, finest, steps)
    return steps


def lengths(stamp: Array, steps: Array, label: str) -> Array:
    """A sample reaches to its neighbour, unless rows are lost between them. A lone sample has no length."""
    if not len(steps):
        return np.zeros(len(stamp), np.int32)
    gaps = np.minimum(np.diff(stamp), 2 * LONGEST_S).astype(np.int32)
    reach = np.where(gaps - steps <= steps // round(1 / JITTER), gaps, steps)
    if label == "end":
        return np.append(steps[0], reach)
    if label == "start":
        return np.append(reach, steps[-1])
    return np.asarray((np.append(steps[0], reach) + np.append(reach, steps[-1])) // 2)


def spare_sums(stamp: Array, steps: Array, sums: Array, label: str) -> Array:
    """Positions of extra rows between two regular ones, where the regular sum already holds the whole interval."""
    extra = np.flatnonzero(stamp[2:] - stamp[:-2] == steps[1:]) + 1
    extra = extra[(extra >= 2) & (extra < len(stamp) - 2)]
    shared = extra - 1 if label == "start" else extra + 1
    earlier, later = np.minimum(extra, shared) - 1, np.maximum(extra, shared) + 1
    expected = (sums[earlier] + sums[later]) / 2
    return np.asarray(extra[np.abs(sums[shared] - expected) < np.abs(sums[shared] + sums[extra] - expected)])
