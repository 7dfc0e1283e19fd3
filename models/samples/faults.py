"""The tests of single samples. Each gives, for some components, the cells that are bad. Missing is never bad.

The limits and comparisons are BSRN's (Long and Dutton 2002) and QCRad's (Long and Shi 2008).
"""

import numpy as np

from sunledger.models.arrays import Array, first_of_each, or_zero, ratio, row_quantiles
from sunledger.models.samples.grid import Grid, Sky, share_of_day

Bad = dict[str, Array]

SUN_UP = 0.1  # the cosine of the zenith angle at 6° of altitude
BRIGHT_WM2 = 50  # BSRN compares no dimmer samples
OFFSET_WM2 = (-10, 5)  # a thermopile that faces a cold sky reads a little below zero, and is sound
LEAST_NIGHT_S = 2 * 3600
STEADY_NIGHT_WM2 = 10  # the interquartile range of a night that shows an offset, and not noise
LOWEST_WM2 = -50
LEAST_CLEARNESS = 0.003  # no storm is darker
DULL_CLEARNESS = 0.03
STUCK_ODDS = {"ghi": 300, "dhi": 1e5, "dni": 1e5}  # against a run by chance; a clear sky's diffuse is nearly flat
LEAST_STUCK_S = 1800
CEILING_TOLERANCE = 0.001
CEILING_DAYS = 3
CEILING_SUN_CHANGE = 0.04  # of the clear sky across a flat top: more than a clear noon has
SPIKE_WM2 = 250
ENHANCED = ((60, 600, 3600), (1.6, 1.3, 1.1))  # the most that cloud edges add to a clear sky, by the sample's length
CLOSURE = (0.08, 0.15)  # with the sun above and below 15° of altitude
CLOSURE_WM2 = 25
HIGH_SUN = 0.26
ALL_DIFFUSE, UNCLOUDED = 0.9, 0.85  # diffuse over global, and global over the clear sky
DAY_SHARE = 0.2  # of a day's energy: a tracker or the closure is doubted only for so much


def resolution(values: Array) -> float:
    """The step in which a logger's values were rounded."""
    steps = np.abs(np.diff(values[:: max(len(values) // 60, 1)], axis=1))
    steps = steps[steps > 1e-3]
    return float(steps.min()) if len(steps) else 1.0


def night_offset(values: Array, grid: Grid, sky: Sky) -> Array:
    """What each day's sensor reads in the dark, or 0 where that is sound or not known."""
    least = max(LEAST_NIGHT_S // grid.step_s, 2)
    q1, median, q3 = row_quantiles(np.where(sky.night, values, np.nan), [0.25, 0.5, 0.75], least)
    wrong = (median < OFFSET_WM2[0]) | (median > OFFSET_WM2[1])
    return np.where(wrong & (q3 - q1 < STEADY_NIGHT_WM2), median, 0).astype(np.float32)


def ceiling(grid: Grid, sky: Sky) -> Bad:
    """One value that tops several days flat, and is never passed between them."""
    highest = np.fmax.reduce(grid.ghi, axis=1)
    at_top = grid.ghi >= highest[:, None] * (1 - CEILING_TOLERANCE)
    most, least = (pick(sky.clear, axis=1, where=at_top, initial=far) for pick, far in ((np.max, 0), (np.min, np.inf)))
    flat = (least < most * (1 - CEILING_SUN_CHANGE)) & (highest > most / 2) & (highest > 4 * BRIGHT_WM2)
    clipped = np.zeros(len(highest), bool)
    for value in np.unique(highest[flat]):
        reaches = np.abs(highest - value) <= CEILING_TOLERANCE * value
        period = np.cumsum(~reaches & (highest > value))
        clipped |= reaches & (np.bincount(period, flat & reaches)[period] >= CEILING_DAYS)
    return {"ghi": at_top & clipped[:, None]}


def stuck(grid: Grid, sky: Sky) -> Bad:
    """A value that repeats in daylight for longer than its rounding can explain. Its first sample stands."""
    found = {}
    for name, values in grid.light.items():
        repeats = np.zeros(values.shape, bool)
        repeats[:, 1:] = (values[:, 1:] == values[:, :-1]) & (values[:, 1:] > 2 * OFFSET_WM2[1])
        at = np.flatnonzero(repeats & ~sky.night)
        days, day = np.unique(at // values.shape[1], return_inverse=True)
        value, clear, before = values.take(at), sky.clear.take(at), sky.clear.take(at - 1)
        by_sun = np.abs(clear - before) / np.maximum(clear, BRIGHT_WM2)
        by_cloud = _roughness(values[days], sky.clear[days])[day]
        surprise = np.log1p(np.sqrt(2 * np.pi) * value * np.hypot(by_sun, by_cloud) / resolution(values))
        run = np.cumsum(first_of_each(at - np.arange(len(at)))) - 1
        long_enough = np.bincount(run) * grid.step_s >= LEAST_STUCK_S
        odds = np.full(len(long_enough), float(STUCK_ODDS[name]))
        if sky.hidden is not None:  # in a shadow, global is diffuse
            odds[np.bincount(run, ~sky.hidden.take(at)) == 0] = STUCK_ODDS["dhi"]
        unlikely = np.bincount(run, surprise) > np.log(odds * max(3600 / grid.step_s, 1) ** 2)
        found[name] = np.zeros(values.shape, bool)
        found[name].put(at[(long_enough & unlikely)[run]], True)
    return found


def _roughness(values: Array, clear: Array) -> Array:
    """Each day's usual change of the clear-sky index from one sample to the next, over the index."""
    index = ratio(values, np.where(clear > BRIGHT_WM2, clear, 0))
    change = np.where(values[:, 1:] == values[:, :-1], np.nan, np.abs(np.diff(index, axis=1)))
    return or_zero(ratio(row_quantiles(change, [0.5])[0], row_quantiles(index, [0.5])[0]))


def zeros(grid: Grid, sky: Sky) -> Bad:
    """Nothing in daylight. The beam may well be nil, so it is bad only where the sky's light is nil too."""
    top, found = sky.top, {}
    for name in grid.light.keys() - {"dni"}:
        shows = (sky.height > SUN_UP) & (DULL_CLEARNESS * top > resolution(grid.light[name]))
        found[name] = shows & (grid.light[name] < LEAST_CLEARNESS * top)
    if "dni" in grid.light:
        found["dni"] = np.logical_and.reduce(list(found.values())) & (grid.light["dni"] < BRIGHT_WM2)
    return found


def limits(grid: Grid, sky: Sky) -> Bad:
    """BSRN's physically possible limits, and at night its extremely rare one."""
    strength = sky.normal * sky.height**1.2
    most = {"ghi": 1.5 * strength + 100, "dhi": 0.95 * strength + 50, "dni": sky.normal}
    return {
        name: (values < LOWEST_WM2) | (values > np.where(sky.night, BRIGHT_WM2, most[name]))
        for name, values in grid.light.items()
    }


def spikes(grid: Grid, sky: Sky) -> Bad:
    """Global that no cloud edge could give; or that leaps above its neighbours while the other two do not."""
    enhanced = np.interp(np.log(grid.step_s), np.log(ENHANCED[0]), ENHANCED[1]).astype(np.float32)
    ghi, too_bright = grid.ghi, grid.ghi > enhanced * sky.clear + 2 * BRIGHT_WM2
    if len(grid.light) < 3:
        return {"ghi": too_bright}
    excess = ghi - grid.light["dhi"] - grid.light["dni"] * sky.height
    leaps = (excess - _neighbours(np.abs(excess)) > SPIKE_WM2) & (ghi - _neighbours(ghi) > SPIKE_WM2 / 2)
    confirmed = np.abs(excess) < CLOSURE[0] * ghi
    return {"ghi": (too_bright & ~confirmed) | leaps}


def _neighbours(values: Array) -> Array:
    return np.asarray(np.fmax(np.roll(values, 1, axis=1), np.roll(values, -1, axis=1)))


def tracker(grid: Grid, sky: Sky) -> Bad:
    """The sun is out, yet all of the light is diffuse. With no beam the tracker stopped; else a shade is off."""
    if len(grid.light) == 1:
        return {}
    ghi, beam = grid.ghi, grid.light.get("dni", np.nan) * sky.height
    sunny = (ghi > UNCLOUDED * sky.clear) & (sky.height > HIGH_SUN)
    signs = {"dhi": grid.light.get("dhi", np.nan) > ALL_DIFFUSE * ghi, "dni": beam < (1 - ALL_DIFFUSE) / 4 * ghi}
    found = {}
    for name in grid.light.keys() - {"ghi"}:
        days = share_of_day(sunny & signs[name], np.maximum(or_zero(ghi), 0)) > DAY_SHARE
        found[name] = days[:, None] & signs[name] & (sky.height > 0)
    if "dhi" in found:
        unshaded = signs["dhi"] & (beam > 2 * (1 - ALL_DIFFUSE) * ghi) & (beam > BRIGHT_WM2)
        found["dhi"] |= unshaded
    return found


def closure(grid: Grid, sky: Sky) -> Bad:
    """Diffuse and beam that do not add up to global, or exceed it. Nothing says which is wrong, so global stands."""
    if len(grid.light) == 1:
        return {}
    ghi = grid.ghi
    parts = grid.light.get("dhi", 0) + grid.light.get("dni", 0) * sky.height
    excess = np.abs(parts - ghi) if len(grid.light) == 3 else parts - ghi
    apart = (excess > np.where(sky.height > HIGH_SUN, *CLOSURE) * ghi) & (excess > CLOSURE_WM2) & (ghi > BRIGHT_WM2)
    apart &= (share_of_day(apart, sky.clear) > DAY_SHARE)[:, None]
    return dict.fromkeys(grid.light.keys() - {"ghi"}, apart)
