"""The assess stage: clear sky, normals, resource and PV yield."""

from sunledger.tasks.assess.doubt import level_doubt
from sunledger.tasks.assess.normals import MONTHLY_COLUMNS, Setting, complete_months
from sunledger.tasks.assess.site import assess, clear_skies, clear_sky_fits, own_risk, remarks

__all__ = [
    "MONTHLY_COLUMNS",
    "Setting",
    "assess",
    "clear_skies",
    "clear_sky_fits",
    "complete_months",
    "level_doubt",
    "own_risk",
    "remarks",
]
