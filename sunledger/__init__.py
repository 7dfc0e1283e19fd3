"""Sunledger: raw solar radiation records in, a clean and traceable daily archive out."""

from sunledger.api import connect, run
from sunledger.models.data.summary import Summary
from sunledger.models.errors import ConfigError, SunledgerError

__all__ = ["ConfigError", "Summary", "SunledgerError", "connect", "run"]
