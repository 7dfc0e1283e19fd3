"""The summarise stage: a checked and filled record to its rows of every table."""

from sunledger.tasks.summarise.joining import COLUMNS_READ, CONTINUED, after, continued
from sunledger.tasks.summarise.station import era, learn_diffuse, whole_record

__all__ = ["COLUMNS_READ", "CONTINUED", "after", "continued", "era", "learn_diffuse", "whole_record"]
