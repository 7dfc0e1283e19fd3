"""Providers' formats, read by their declarative profiles. The shipped ones are in `shipped/`."""

from sunledger.tasks.read.profiles.catalogue import shipped
from sunledger.tasks.read.profiles.reader import read_by_profile
from sunledger.tasks.read.profiles.recognition import recognise

__all__ = ["read_by_profile", "recognise", "shipped"]
