"""The fill stage: estimates for the days that have no accepted reading."""

from sunledger.tasks.fill.choice import fill

__all__ = ["fill"]
