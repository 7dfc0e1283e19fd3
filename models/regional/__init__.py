"""Radiation at a place with too few readings of its own, from the stations around it and the satellite."""

from sunledger.models.regional.estimates import Estimate, regional_estimates

__all__ = ["Estimate", "regional_estimates"]
