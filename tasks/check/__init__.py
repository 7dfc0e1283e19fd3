"""The check stage: quality control of days and of periods."""

from sunledger.tasks.check import unread
from sunledger.tasks.check.passes import UNTAUGHT, CheckFit, Compared, Screened, compare, screen
from sunledger.tasks.check.whole_station import mostly_doubted, mostly_rejected

__all__ = [
    "UNTAUGHT",
    "CheckFit",
    "Compared",
    "Screened",
    "compare",
    "mostly_doubted",
    "mostly_rejected",
    "screen",
    "unread",
]
