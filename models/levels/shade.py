"""Shade, which takes the sun's beam and leaves the sky's light: its course through the year, and what casts it."""

from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array, Numbers, group_quantiles, or_zero, ratio
from sunledger.models.data.calendar import Calendar
from sunledger.models.levels.spells import LOSS_EDGE, MIN_GAIN, MIN_SPELL_DAYS, SMOOTHING_DAYS, Departures, smooth
from sunledger.models.statistics import sequences, smoothing
from sunledger.models.sun import clear_sky, diffuse, geometry

YEAR = 366
CLEAR_KT, CLEAR_BEAM = 0.72, 0.825  # a clear day, and its beam's share, by Erbs
LEAST_BEAM = 0.1
LEAST_FACTOR = 0.15  # the sky's light is always left
YEARLY_SCATTER, SCATTER_PER_LOSS = 0.03, 0.1  # what snow, fog and the neighbours' own shade do to one season's loss
GROWTH_SCORE, MIN_GROWTH = 3.0, 0.08
STEEPEST_HORIZON = 35.0  # degrees, all round: the floor of a deep Alpine valley
CLEAR_DAYS = 0.97  # a quantile: a cloudy season still has a few clear days, and a shaded one has none
CLOUD_ALLOWANCE = 0.05  # of the beam


@dataclass(frozen=True)
class Shade:
    """`share` is the part of the beam that is lost on each day of the year, from 1 January."""

    share: Array

    def factors(self, found: Departures, days: Calendar) -> Array:
        """Each day's radiation over that of an open site. A day that no reference saw is taken as an average one."""
        beam = _beam_share(found.expected, found.clear)
        usual = smoothing.through_the_year(group_quantiles(days.month - 1, beam, 12, [0.5])[0], days.day)
        return _factors(self.share[days.day - 1], np.where(np.isnan(beam), usual, beam))

    def deep(self, days: Calendar) -> Array:
        return np.asarray(self.share[days.day - 1] > self.share.max() / 2)


def _beam_share(kt: Array, clear: Array) -> Array:
    """By Erbs. Under a low sun a clear day's clearness is less than he allows, so it counts against the season's."""
    return np.asarray(1 - diffuse.erbs_daily(kt * np.maximum(CLEAR_KT / clear, 1), 90))


def _factors(share: Array, beam: Numbers) -> Array:
    return np.asarray(np.maximum(1 - share * beam, LEAST_FACTOR))


def beam_errors(errors: Array, found: Departures, brightest: float) -> Array:
    """A spell's smooth errors, shared out by each day's beam: a dull day loses little, and a clear one most.

    No day is raised above `brightest`, the sensor's clearness on clear days without the shade.
    """
    usual = smooth(_beam_share(found.expected, found.clear), found.weight, SMOOTHING_DAYS)
    share = -np.expm1(errors) / np.maximum(usual, LEAST_BEAM)
    unshaded = np.where(np.isnan(found.expected), found.kt / np.exp(errors), found.expected)
    # The references tell how clear the day was, within what the reading itself allows.
    unshaded = np.fmin(np.fmax(unshaded, found.kt), found.kt / _factors(share, CLEAR_BEAM))
    factors = np.fmax(_factors(share, _beam_share(unshaded, found.clear)), np.minimum(found.kt / brightest, 1))
    return np.where(np.isnan(unshaded), errors, np.log(factors))


def fit(found: Departures, days: Calendar) -> Shade:
    """All the years together, against the third of the year that loses least."""

    def yearly(values: Array) -> Array:
        weight, total = (
            np.bincount(days.day - 1, part, YEAR) for part in (found.weight, found.weight * or_zero(values))
        )
        return smooth(np.tile(ratio(total, weight), 3), np.tile(weight, 3), SMOOTHING_DAYS)[YEAR:-YEAR]

    share = np.zeros(YEAR)
    if not found.weight.any():
        return Shade(share)
    errors = yearly(found.miss)
    errors -= np.sort(errors)[-YEAR // 3 :].mean()
    order = np.roll(np.arange(YEAR), -errors.argmax())
    lost = np.maximum(-np.expm1(errors), 0) / np.maximum(yearly(_beam_share(found.expected, found.clear)), LEAST_BEAM)
    for season in sequences.strong_stretches(-errors[order] - LOSS_EDGE, MIN_GAIN):
        share[order[season]] = lost[order[season]]
    return Shade(share)


def grows(shade: Shade, found: Departures, days: Calendar) -> bool:
    """Whether the later seasons lose more than the earlier ones, wherever the record is split.

    A season is set against the open months on both sides, and the side that shows less growth counts.
    A step or a drift of the sensor therefore shows none.
    """
    errors, deep = np.log(shade.factors(found, days)), shade.deep(days)
    since_deepest = (np.arange(len(deep)) + days.day[0] - 1 - shade.share.argmax()) / 365.25
    season, between = np.round(since_deepest).astype(int) + 1, np.floor(since_deepest).astype(int) + 1

    def means(group: Array, chosen: Array) -> Array:
        weight = found.weight * chosen
        count, total, weighted = (
            np.bincount(group, part, season[-1] + 2) for part in (weight > 0, weight, weight * (found.miss - errors))
        )
        return ratio(weighted, np.where(count >= MIN_SPELL_DAYS / 2, total, 0))

    sides = means(between + 1, shade.share[days.day - 1] == 0)
    losses = np.array([sides, np.roll(sides, -1)]) - means(season, deep)
    least, most = np.fmin(*losses), np.fmax(*losses)
    least, most = least[~np.isnan(least)], most[~np.isnan(most)]
    earlier = np.arange(1, len(least))
    later = earlier[::-1]
    growth = (least.sum() - least.cumsum()[:-1]) / later - most.cumsum()[:-1] / earlier
    scatter = np.hypot(YEARLY_SCATTER, SCATTER_PER_LOSS * errors[deep].mean())
    return bool((growth > np.maximum(GROWTH_SCORE * scatter * np.sqrt(1 / earlier + 1 / later), MIN_GROWTH)).any())


def too_deep(shade: Shade, found: Departures, days: Calendar, latitude: float) -> bool:
    """Whether, in the season of low sun, even the brightest days lose more than a steep horizon could take."""
    seen = found.weight > 0
    deepest = seen & (shade.share[days.day - 1] > 0.75 * shade.share.max())
    unshaded = seen & (shade.share[days.day - 1] == 0)
    if min(deepest.sum(), unshaded.sum()) < MIN_SPELL_DAYS:
        return False
    shaded, usual = (
        np.quantile(found.kt[part], CLEAR_DAYS) / np.quantile(found.expected[part], CLEAR_DAYS)
        for part in (deepest, unshaded)
    )
    height = np.maximum(geometry.cos_zenith(latitude, np.arange(1, YEAR + 1)[:, None], np.arange(0.5, 180)), 0)
    beam = height * clear_sky.hottel_beam(height, 0)
    behind = or_zero(ratio((beam * (height < np.sin(np.radians(STEEPEST_HORIZON)))).sum(axis=1), beam.sum(axis=1)))
    most = behind[days.day[deepest] - 1].mean()
    return bool(
        behind.mean() < most < 1 - CLOUD_ALLOWANCE and (1 - shaded / usual) / CLEAR_BEAM > most + CLOUD_ALLOWANCE
    )
