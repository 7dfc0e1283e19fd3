"""One relation of clearness to a site's own weather, its height and the season, learnt from all the gauges at once.

With sunshine it is Angström and Prescott's, with a bend near zero, and with coefficients that follow the heights of
the site and of the sun. Thousands of days settle the weather's terms, but each gauge is a single case of height, so
those terms are shrunk as if there were only as many readings as gauges.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from sunledger.models.arrays import Array, or_zero
from sunledger.models.regional.sites import DIRECT, MIN_DAYS, Site, blend
from sunledger.models.sun import hargreaves

RIDGE = 2.0
CLEAR_SKY_PER_KM = 0.02  # FAO-56, equation 37. The gauges only correct this
# The spread of the gauges' heights, in km, at which half of what they say of height is believed. Without sunshine,
# height is mixed up with cloudiness, which depends more on the side of the mountain.
HALF_TRUST_KM, HALF_TRUST_WITH_SUNSHINE_KM = 2.0, 0.5
HEIGHT_TERMS = 3
# Of two sites at one height, the wetter is the cloudier. These are for the rows of `Site.wetness`, and near the slopes
# between stations in the Alps, the Mantiqueira and Spain.
PER_WETNESS, WETNESS_WEIGHTS = np.array([-0.1, -0.25, -0.25]), np.array([2, 1, 1])
MOST_BY_WETNESS = 0.06  # a blocked rain gauge or a worn hygrometer must not move a record far


@dataclass(frozen=True)
class Relation:
    """The normal equations are kept for each site, so that any gauge can be left out."""

    kinds: Sequence[str]  # of weather
    terms: Array  # (site, term, day)
    prior: Array  # (site, day); NaN on the days that the relation cannot serve
    products: Array  # (site, term, term), with the reading as a last term
    ridge: Array
    gauges: list[int]  # the sites that teach it

    @classmethod
    def fit(cls, everyone: Sequence[Site], kinds: Sequence[str]) -> Self:
        """The first site is the place, which teaches nothing."""
        terms, prior = (np.array(part) for part in zip(*(_terms(one, kinds) for one in everyone), strict=True))
        misses = np.array([one.kt for one in everyone]) - prior
        days = np.count_nonzero(~np.isnan(misses), axis=1)
        gauges = [n for n in range(1, len(everyone)) if days[n] >= MIN_DAYS]
        products = np.zeros((len(everyone), terms.shape[1] + 1, terms.shape[1] + 1))
        for n in gauges:
            products[n] = normal_equations(terms[n], misses[n])
        ridge = np.full(terms.shape[1], RIDGE)
        half_trust = HALF_TRUST_WITH_SUNSHINE_KM if "sunshine" in kinds else HALF_TRUST_KM
        ridge[0], ridge[-HEIGHT_TERMS:] = 1e-6, RIDGE + half_trust**2 * days[1:].max()
        return cls(kinds, terms, prior, products, np.diag(ridge), gauges)

    def without(self, site: int) -> Array:
        """Every site's clearness, by the relation that the other gauges teach."""
        taught = self.products.sum(axis=0) - self.products[site]
        slopes = np.linalg.solve(taught[:-1, :-1] + self.ridge, taught[:-1, -1])
        return np.asarray(self.prior + slopes.astype(np.float32) @ self.terms)


def normal_equations(terms: Array, target: Array) -> Array:
    """The sums of products of the terms and, last, the target, over the days that have a target."""
    rows = np.vstack([terms, target])[:, ~np.isnan(target)].astype(float)
    return np.asarray(rows @ rows.T)


def _terms(site: Site, kinds: Sequence[str]) -> tuple[Array, Array]:
    """A constant first and height last; and what is expected before any gauge is seen."""
    one, sun = np.ones_like(site.sun), site.sun
    sunny = site.weather["sunshine"][0] if "sunshine" in kinds else one / 2
    dull = 1 - sunny  # under full sunshine, temperatures and rain have nothing to add
    rows = [one, sun]
    for name in kinds:
        if name in DIRECT:
            rows += [*site.weather[name], *(site.weather[name] * sun)]
        else:
            rows += [*(site.weather[name] * dull)]
    # Cloud is thinner over a high site, and winter's snow and valley fog part high sites from low ones.
    rows += [site.height_km * sunny, site.height_km * dull, 2 * site.height_km * dull * sun]
    prior, thinner_air = hargreaves.angstrom_prescott(sunny), CLEAR_SKY_PER_KM * site.height_km
    if "sunshine" in kinds:
        prior = prior + thinner_air
    elif "satellite" not in kinds:  # height alone says little, since high sites are often wet
        used = np.array([name in kinds for name in ("rain", "humidity", "humidity")])
        by_wetness = blend(PER_WETNESS[:, None] * site.wetness, used * WETNESS_WEIGHTS)
        prior = prior + or_zero(np.clip(by_wetness + thinner_air, -MOST_BY_WETNESS, MOST_BY_WETNESS))
    for name in set(kinds) & set(DIRECT):
        prior = np.where(np.isnan(site.weather[name][0]), np.nan, prior)
    return np.nan_to_num(np.array(rows, np.float32)), prior.astype(np.float32)
