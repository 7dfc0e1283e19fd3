"""The record handed on: tables as CSV or xlsx, and stations' days as CF NetCDF or a crop model's weather file."""

from sunledger.tasks.release.export.formats import choose_format, write
from sunledger.tasks.release.export.queries import is_query
from sunledger.tasks.release.export.request import Request

__all__ = ["Request", "choose_format", "is_query", "write"]
