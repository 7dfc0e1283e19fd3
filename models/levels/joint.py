"""Every sensor's error in every month, fitted to a whole neighbourhood at once by reweighted least squares.

No station is taken as sound. Pairs give differences of errors, and the satellite and each station's own evidence
give the errors themselves, each up to a constant. Heavy-tailed penalties keep steps sharp and errors mostly nil.
Ordered by month the system is banded, and the constants are a narrow border to it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky_banded
from scipy.linalg.lapack import dtbtrs

from sunledger.models.arrays import Array, or_zero
from sunledger.models.levels.climates import Prior
from sunledger.models.levels.panel import Panel, Ratios

TAIL_DEGREES = 4  # of Student's t, for every month's evidence
PERSISTENCE = 1.5  # the variance of a mean of months, over what independent months would give
OWN_PERSISTENCE = 1.5
SHARED_WEATHER = 0.4  # the correlation between neighbours of what their own evidence, or the satellite, gets wrong
CHANGE_SCALES = (0.05, 0.03, 0.02, 0.015, 0.01, 0.01)  # narrowed from one round to the next
SOUND_SPREAD = 0.03  # of a sound sensor's error
PULL_HIGH, PULL_LOW = 0.12, 0.09  # towards nil, for each month: weaker from below, since sensors seldom gain
KNOWN_SPREAD = 0.004
SATELLITE_BIAS = 0.035  # both across a region, and at each site within it
SITE_CLEAR_SKY = 0.035  # how far the clear sky of a site differs from its region's
AIR_TREND_A_DECADE = 0.012  # dimming or brightening that a whole region shares is no fault of its sensors
QUIET_YEAR, QUIET_MONTH = 0.02, 0.05  # if no error reaches these, further rounds would change nothing that matters


@dataclass(frozen=True)
class Joint:
    error: Array  # (month, member)
    climate: Array  # for each member, the constant in its pairs: its true long-term clearness
    own_offset: Array
    satellite_offset: Array
    air: Array  # for each month, the region's shared trend
    likely: Prior  # what the members' places and clearest days say of `climate`


def solve(panel: Panel, hidden: Array) -> Joint:
    """`hidden` is each member's mean error from faults that return every year, which look like a constant."""
    months, count = panel.known.shape
    decades = (np.arange(months) - months / 2) / 120
    pair_values, pair_weights = _evidence(panel.pairs, PERSISTENCE)
    pair_values -= hidden[:, None] - hidden
    present = (pair_weights > 0).sum(axis=2) + 1
    pair_weights *= 4 / (present[:, :, None] + present[:, None, :])  # the pairs of n stations hold n - 1 facts
    singles = [_evidence(panel.own, OWN_PERSISTENCE), _evidence(panel.satellite, PERSISTENCE)]
    singles[1] = (singles[1][0] - hidden, singles[1][1])
    for _, weights in singles:
        weights /= 1 + SHARED_WEATHER * np.maximum((weights > 0).sum(axis=1, keepdims=True) - 1, 0)
    (own_values, own_weights), (satellite_values, satellite_weights) = singles
    read = (present > 1) | (own_weights > 0) | (satellite_weights > 0)
    known_weight, known = (~np.isnan(panel.known) & (hidden == 0)) / KNOWN_SPREAD**2, or_zero(panel.known)
    nil = np.zeros(count)
    likely = Prior(nil, panel.climates.by_place)

    joint = Joint(np.zeros((months, count)), nil, nil, nil, np.zeros(months), likely)
    for round_, scale in enumerate(CHANGE_SCALES):
        error, seen = joint.error, joint.error + joint.climate
        robust = round_ > 0
        pair = _robust(pair_weights, pair_values - (seen[:, :, None] - seen[:, None, :]), robust)
        own = _robust(own_weights, own_values - error - joint.own_offset - joint.air[:, None], robust)
        satellite = _robust(satellite_weights, satellite_values - error - joint.satellite_offset, robust)
        pull = np.where(error > 0, PULL_HIGH, PULL_LOW) / (error**2 + SOUND_SPREAD**2 * (1 if robust else 10))
        change = 2 / (np.diff(error, axis=0) ** 2 + scale**2)

        links = np.eye(count) * pair.sum(axis=2)[:, :, None] - pair
        pushes = [(pair * pair_values).sum(axis=2), own * own_values, satellite * satellite_values]
        band = _band(links, own + satellite + pull * read + known_weight + 1e-3, change)
        border, corner = _border(links, own, satellite, decades)
        right = (sum(pushes) + known_weight * known).ravel()
        border_right = np.concatenate([*(push.sum(axis=0) for push in pushes), [decades @ pushes[1].sum(axis=1)]])
        prior = _prior_precision(panel, likely.covariance)
        border_right += prior[:, :count] @ likely.mean

        used = np.flatnonzero(np.diag(corner) > 0)
        lower = cholesky_banded(band, lower=True, check_finite=False)
        reduced = dtbtrs(lower, np.concatenate([border[used], right[None]]).T, "L", overwrite_b=True)[0]
        products = reduced.T @ reduced  # these eliminate the errors, and leave the constants' own system
        system = corner + prior
        system[used[:, None], used] -= products[:-1, :-1]
        border_right[used] -= products[:-1, -1]
        constants = np.linalg.solve(system, border_right)
        remainder = reduced[:, -1:] - reduced[:, :-1] @ constants[used, None]
        error = dtbtrs(lower, remainder, "L", "T")[0].reshape(months, count)
        climate, own_offset, satellite_offset = constants[:-1].reshape(3, count)
        likely = panel.climates.prior(climate, error)
        joint = Joint(error, climate, own_offset, satellite_offset, constants[-1] * decades, likely)
        if _quiet(error):
            break
    return joint


def _quiet(error: Array) -> bool:
    years = np.add.reduceat(error, np.arange(0, len(error), 12)) / 12
    return bool(np.abs(years).max() < QUIET_YEAR and np.abs(error).max() < QUIET_MONTH)


def _evidence(ratios: Ratios, persistence: float) -> tuple[Array, Array]:
    absent = np.isnan(ratios.value + ratios.variance)
    return np.where(absent, 0, ratios.value), np.where(absent, 0, 1 / (persistence * ratios.variance))


def _robust(weights: Array, residual: Array, robust: bool) -> Array:
    return weights * (TAIL_DEGREES + 1) / (TAIL_DEGREES + weights * residual**2) if robust else weights


def _prior_precision(panel: Panel, climate: Array) -> Array:
    """Of the constants: the climates, the clear skies, the satellite's biases and the shared trend."""
    count = len(panel.members)
    clear_sky = max((one.own.may_read_low for one in panel.members if one.own), default=1)
    climates, skies, satellites = (slice(n * count, (n + 1) * count) for n in range(3))
    covariance = np.zeros((3 * count + 1, 3 * count + 1))
    covariance[climates, climates] = climate
    covariance[skies, skies] = clear_sky**2 + SITE_CLEAR_SKY**2 * np.eye(count)
    covariance[satellites, satellites] = SATELLITE_BIAS**2 * (1 + np.eye(count))
    covariance[-1, -1] = AIR_TREND_A_DECADE**2
    return np.linalg.inv(covariance)


def _band(links: Array, diagonal: Array, change: Array) -> Array:
    """The errors' own part of the normal equations, in LAPACK's lower banded form."""
    months, count = diagonal.shape
    band = np.zeros((count + 1, months, count))
    for below in range(count):
        band[below, :, : count - below] = np.diagonal(links, -below, 1, 2)
    band[0] += diagonal
    band[0, 1:] += change
    band[0, :-1] += change
    band[count, :-1] = -change
    return band.reshape(count + 1, -1)


def _border(links: Array, own: Array, satellite: Array, decades: Array) -> tuple[Array, Array]:
    """How the constants meet the errors, and one another."""
    count = own.shape[1]
    trend, each = own * decades[:, None], np.arange(count)
    border = np.zeros((3 * count + 1, len(decades), count))  # (constant, month, member)
    border[:count], border[-1] = links.transpose(2, 0, 1), trend
    border[count + each, :, each], border[2 * count + each, :, each] = own.T, satellite.T
    corner = np.diag(
        np.concatenate([np.zeros(count), own.sum(axis=0), satellite.sum(axis=0), [decades @ trend.sum(1)]])
    )
    corner[:count, :count] = links.sum(axis=0)
    corner[-1, count : 2 * count] = corner[count : 2 * count, -1] = trend.sum(axis=0)
    return border.reshape(len(corner), -1), corner
