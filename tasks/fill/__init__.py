"""The fill stage: estimates for the days that have no accepted reading. No fill feeds another."""

from sunledger.tasks.fill import adaptive, classic, part_days, regional, totals
from sunledger.tasks.fill.adaptive import UNTAUGHT, FillFit

__all__ = ["UNTAUGHT", "FillFit", "adaptive", "classic", "part_days", "regional", "totals"]
