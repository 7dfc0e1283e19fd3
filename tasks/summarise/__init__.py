"""The summarise stage: a checked and filled record to its rows of every table."""

from sunledger.tasks.summarise.joining import CONTINUED, DAILY_COLUMNS, after, continued
from sunledger.tasks.summarise.station import era, whole_record

__all__ = ["CONTINUED", "DAILY_COLUMNS", "after", "continued", "era", "whole_record"]
