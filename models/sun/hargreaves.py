"""The published models of radiation from temperature range and from sunshine."""

import numpy as np

from sunledger.models.arrays import Array, Numbers

MIN_FIT_DAYS = 30


def published_k(coastal: bool) -> float:
    return 0.19 if coastal else 0.16


def annandale(h0_mj: Numbers, range_k: Numbers, elevation_m: Numbers, k: float) -> Numbers:
    """H = k (1 + 2.7e-5 z) √(Tmax − Tmin) H0, in MJ/m² (Wasike et al., equation 6). NaN for a negative range."""
    root = np.sqrt(np.where(np.greater_equal(range_k, 0), range_k, np.nan))
    return k * (1 + 2.7e-5 * elevation_m) * root * h0_mj


def fit_k(ghi_mj: Array, h0_mj: Array, range_k: Array, elevation_m: Numbers) -> float:
    """The station's own k, by least squares through the origin. NaN with under 30 paired days."""
    unit = annandale(h0_mj, range_k, elevation_m, 1.0)
    paired = (unit > 0) & ~np.isnan(ghi_mj)
    if paired.sum() < MIN_FIT_DAYS:
        return float("nan")
    return float((ghi_mj[paired] * unit[paired]).sum() / (unit[paired] ** 2).sum())


def angstrom_prescott(sunshine_fraction: Numbers, a: float = 0.25, b: float = 0.50) -> Numbers:
    """Clearness from the share of the day that was sunny, with FAO-56's coefficients."""
    return a + b * sunshine_fraction
