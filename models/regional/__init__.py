"""Radiation at a place with too few readings of its own, from the stations around it and the satellite."""

from sunledger.models.regional.estimates import regional_estimates
from sunledger.models.regional.left_out import Estimate

__all__ = ["Estimate", "regional_estimates"]
