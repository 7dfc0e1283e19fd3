"""Faults of one day. Being unusual is not enough: the other evidence must point the same way."""

import numpy as np

from sunledger.models.arrays import ratio
from sunledger.models.config import Checks
from sunledger.models.data.record import Finding, finding
from sunledger.models.evidence.expected import Expected
from sunledger.models.statistics import descriptive

MIN_SLIP_SCORE = 0.5  # nearer to its expectation than this, no other value is much likelier than the reading
MAX_PILED_DAYS = 4
REJECT_ODDS = 300  # times the odds that make a day suspect
REJECT_SCORES = 2.5  # times `disagree_score`, for an extreme outlier to be rejected
FAR_SCORES = 1.5  # times `disagree_score`, for a day inside the box to be doubted
FAR_CLEARNESS = 0.25  # so that a large ratio between two dull days does not count
MIN_CLEAR_KT = 0.65  # a wet month may show no clear day


def decimal_slip(expected: Expected, limits: Checks) -> list[Finding]:
    """A reading that would be likelier with its decimal point moved. No one types a logger's total."""
    days = np.flatnonzero((np.abs(expected.score) > MIN_SLIP_SCORE) & ~expected.record.sampled)
    as_read, *moved = (expected.log_density(expected.relative, expected.kt[days] * by, days) for by in (1, 10, 0.1))
    gain = np.full(len(expected.kt), np.nan, np.float32)
    gain[days] = np.fmax(*moved) - as_read
    rejected = expected.informed & (gain > np.log(limits.slip_odds * REJECT_ODDS))
    return [expected.finding("decimal_slip", gain > np.log(limits.slip_odds), rejected, expected.relative)]


def piled_up(expected: Expected, limits: Checks) -> list[Finding]:
    """A reading after unread days that is likelier as their total than as one day's."""
    record = expected.record
    read = np.flatnonzero(record.read | record.totals.covered(len(record)))
    unread = np.diff(read, prepend=-1) - 1  # days before each reading
    after_gap = (unread > 0) & (unread < MAX_PILED_DAYS) & ~record.sampled[read]
    days, unread = read[after_gap], unread[after_gap]
    if not len(days):
        return []
    single, back = expected.relative.at_score(0) * record.h0, np.arange(MAX_PILED_DAYS)[:, None]
    total = np.where(back <= unread, single[np.maximum(days - back, 0)], 0).sum(axis=0)
    kt, gain = expected.kt[days], np.full(len(record), np.nan)
    as_total, as_read = (
        expected.log_density(expected.relative, one, days) for one in (kt * ratio(single[days], total), kt)
    )
    gain[days] = as_total - as_read
    rejected = expected.informed & (gain > np.log(limits.pile_odds * REJECT_ODDS))
    return [expected.finding("piled_up", gain > np.log(limits.pile_odds), rejected, expected.relative)]


def above_clear_sky(expected: Expected, limits: Checks) -> list[Finding]:
    record = expected.record
    most = limits.clear_sky_ratio * np.maximum(expected.ceiling, MIN_CLEAR_KT) * record.h0
    rejected = expected.informed & (expected.score > limits.disagree_score)
    return [finding("above_clear_sky", (record.ghi > most) & ~np.isnan(expected.kt), rejected, record.ghi, 0, most)]


def box_plot(expected: Expected, limits: Checks) -> list[Finding]:
    """The monthly box plot, with the evidence as a second opinion. A cloudy day in a desert passes."""
    record, score = expected.record, expected.score
    inner, outer = descriptive.fences(record.ghi, record.calendar, limits.box_mild, limits.box_extreme)
    mild, extreme = ((record.ghi < low) | (record.ghi > high) for low, high in (inner, outer))
    against = np.where(record.ghi < inner[0], -score, score) * expected.informed / limits.disagree_score
    unverified = (~expected.informed | np.isnan(score)) & ~record.sampled
    return [
        finding("box_mild", mild & ~extreme & (against > 1), False, record.ghi, *inner),
        finding("box_extreme", extreme & ((against > 1) | unverified), against > REJECT_SCORES, record.ghi, *outer),
    ]


def disagrees(expected: Expected, limits: Checks) -> list[Finding]:
    """A day inside the box that is far from all its evidence, in energy as well as in proportion."""
    far = FAR_SCORES * limits.disagree_score
    fired = expected.informed & (np.abs(expected.score) > far)
    if not fired.any():
        return []
    fired &= np.abs(expected.kt - expected.relative.at_score(0)) > FAR_CLEARNESS
    return [expected.finding("disagrees", fired, False, expected.relative, far)]
