"""Sunledger: raw solar radiation records in, a clean and traceable daily archive out."""

from sunledger.api import connect, run
from sunledger.models.errors import ConfigError, SunledgerError
from sunledger.models.summary import Summary

__all__ = ["ConfigError", "Summary", "SunledgerError", "connect", "run"]
