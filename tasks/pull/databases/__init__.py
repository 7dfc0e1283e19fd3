"""Pulling from a database, through SQLAlchemy."""

from sunledger.tasks.pull.databases.draft import draft_from_database
from sunledger.tasks.pull.databases.pulling import pull

__all__ = ["draft_from_database", "pull"]
