"""Large logger tables at Arrow's speed, with exactly the values, lines and problems of the ordinary readers."""

from sunledger.tasks.read.bulk.reader import read_large

__all__ = ["read_large"]
