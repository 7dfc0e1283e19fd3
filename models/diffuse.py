"""The diffuse share of global radiation, from the clearness index. Each is bounded to 0..1."""

import numpy as np

from sunledger.models.arrays import Numbers


def page(kt: Numbers) -> Numbers:
    """Page's line for monthly means (Wasike et al., equation 3). Unbounded, it is negative above Kt 0.885."""
    return np.clip(1 - 1.13 * kt, 0, 1)


def liu_jordan(kt: Numbers) -> Numbers:
    """Liu and Jordan's cubic for monthly means (Wasike et al., equation 4)."""
    return np.clip(1.390 - 4.027 * kt + 5.531 * kt**2 - 3.108 * kt**3, 0, 1)
