"""The read stage: one file's bytes in, its values with their lines out."""

from sunledger.tasks.read.readers import parse

__all__ = ["parse"]
