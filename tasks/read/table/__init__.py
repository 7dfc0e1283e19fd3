"""The one reader of tables. A grid's description comes from `sources`, from a profile, or from its headings."""

from sunledger.tasks.read.table.reader import read

__all__ = ["read"]
