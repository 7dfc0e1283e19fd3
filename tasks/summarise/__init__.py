"""The summarise stage: a checked and filled record to its rows of every table."""

from sunledger.tasks.summarise.station import summarise

__all__ = ["summarise"]
