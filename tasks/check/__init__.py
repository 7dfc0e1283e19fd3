"""The check stage: quality control of days and of periods."""

from sunledger.tasks.check.passes import compare, screen, unit_doubts

__all__ = ["compare", "screen", "unit_doubts"]
