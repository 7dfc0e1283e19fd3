"""The diffuse share of global radiation, from the clearness index and sunshine. Each is bounded to 0..1."""

import numpy as np

from sunledger.models.arrays import Numbers


def page(kt: Numbers) -> Numbers:
    """Page's line for monthly means (Wasike et al., equation 3). Unbounded, it is negative above Kt 0.885."""
    return np.clip(1 - 1.13 * kt, 0, 1)


def liu_jordan(kt: Numbers) -> Numbers:
    """Liu and Jordan's cubic for monthly means (Wasike et al., equation 4)."""
    return np.clip(1.390 - 4.027 * kt + 5.531 * kt**2 - 3.108 * kt**3, 0, 1)


def erbs_daily(kt: Numbers, sunset_angle: Numbers) -> Numbers:
    """Erbs, Klein and Duffie's correlation for single days, which differs in winter's short ones."""
    short = np.where(kt >= 0.715, 0.143, np.polyval([9.3879, -11.9514, 2.4495, -0.2727, 1], kt))
    long = np.where(kt >= 0.722, 0.175, np.polyval([0.8448, -2.5557, 0.2832, 1], kt))
    return np.clip(np.where(sunset_angle <= 81.4, short, long), 0, 1)


def gopinathan_soler(kt: Numbers, sunshine: Numbers) -> Numbers:
    """With sunshine as a share of the day's length (Gopinathan and Soler, 1995, Energy 20, 657). For monthly means."""
    return np.clip(0.87813 - 0.33280 * kt - 0.53039 * sunshine, 0, 1)
