"""Faults of one day. Being unusual is not enough: the other evidence must point the same way."""

import numpy as np

from sunledger.models.arrays import ratio, shift
from sunledger.models.config import Checks
from sunledger.models.data.record import Finding, finding
from sunledger.models.statistics import descriptive
from sunledger.tasks.check.expected import Expected

MAX_PILED_DAYS = 4
REJECT_ODDS = 300  # times the odds that make a day suspect
REJECT_SCORES = 2.5  # times `disagree_score`, for an extreme outlier to be rejected
FAR_SCORES = 1.5  # times `disagree_score`, for a day inside the box to be doubted
FAR_CLEARNESS = 0.25  # so that a large ratio between two dull days does not count
MIN_CLEAR_KT = 0.65  # a wet month may show no clear day


def decimal_slip(expected: Expected, limits: Checks) -> list[Finding]:
    """A reading that would be likelier with its decimal point moved."""
    as_read = expected.log_density(expected.relative, expected.kt)
    gain = np.fmax(*(expected.log_density(expected.relative, expected.kt * factor) for factor in (10, 0.1))) - as_read
    rejected = expected.informed & (gain > np.log(limits.slip_odds * REJECT_ODDS))
    return [finding("decimal_slip", gain > np.log(limits.slip_odds), rejected, expected.record.ghi, *expected.usual())]


def piled_up(expected: Expected, limits: Checks) -> list[Finding]:
    """A reading after unread days that is likelier as their total than as one day's."""
    record = expected.record
    unread, single = np.isnan(record.observed), expected.relative.at_score(0) * record.h0
    gain, total, open_gap = np.full(len(record), np.nan), single, np.ones(len(record), bool)
    for back in range(1, MAX_PILED_DAYS):
        open_gap &= shift(unread, back) == 1
        total = total + shift(single, back)
        share = ratio(single, total)
        as_total = expected.log_density(expected.relative, expected.kt * share)
        gain = np.where(open_gap & (shift(unread, back + 1) != 1), as_total, gain)
    gain -= expected.log_density(expected.relative, expected.kt)
    rejected = expected.informed & (gain > np.log(limits.pile_odds * REJECT_ODDS))
    return [finding("piled_up", gain > np.log(limits.pile_odds), rejected, record.ghi, *expected.usual())]


def above_clear_sky(expected: Expected, limits: Checks) -> list[Finding]:
    record = expected.record
    most = limits.clear_sky_ratio * np.maximum(expected.ceiling, MIN_CLEAR_KT) * record.h0
    rejected = expected.informed & (expected.relative.score(expected.kt) > limits.disagree_score)
    return [finding("above_clear_sky", (record.ghi > most) & ~np.isnan(expected.kt), rejected, record.ghi, 0, most)]


def box_plot(expected: Expected, limits: Checks) -> list[Finding]:
    """The monthly box plot, with the evidence as a second opinion. A cloudy day in a desert passes."""
    record, score = expected.record, expected.relative.score(expected.kt)
    inner, outer = descriptive.fences(record.ghi, record.calendar.month, limits.box_mild, limits.box_extreme)
    mild, extreme = ((record.ghi < low) | (record.ghi > high) for low, high in (inner, outer))
    against = np.where(record.ghi < inner[0], -score, score) * expected.informed / limits.disagree_score
    unverified = ~expected.informed | np.isnan(score)
    return [
        finding("box_mild", mild & ~extreme & (against > 1), False, record.ghi, *inner),
        finding("box_extreme", extreme & ((against > 1) | unverified), against > REJECT_SCORES, record.ghi, *outer),
    ]


def disagrees(expected: Expected, limits: Checks) -> list[Finding]:
    """A day inside the box that is far from all its evidence, in energy as well as in proportion."""
    record, far = expected.record, FAR_SCORES * limits.disagree_score
    fired = expected.informed & (np.abs(expected.relative.score(expected.kt)) > far)
    fired &= np.abs(expected.kt - expected.relative.at_score(0)) > FAR_CLEARNESS
    return [finding("disagrees", fired, False, record.ghi, *expected.usual(far))]
