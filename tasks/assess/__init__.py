"""The assess stage: clear sky, resource and PV yield."""

from sunledger.tasks.assess.doubt import level_doubt
from sunledger.tasks.assess.site import assess, clear_skies, clear_sky_fits, own_risk, remarks

__all__ = ["assess", "clear_skies", "clear_sky_fits", "level_doubt", "own_risk", "remarks"]
