"""Working out how to read the files that a run cannot, and writing that down as profiles."""

from sunledger.tasks.adopt.adoption import adopt

__all__ = ["adopt"]
