"""Descriptions of providers' formats, and finding the one that fits a file. The shipped ones are in `shipped/`."""

from sunledger.tasks.read.profiles.catalogue import shipped
from sunledger.tasks.read.profiles.recognition import recognise

__all__ = ["recognise", "shipped"]
