"""The convert stage: a station's readings to one record in standard units."""

from sunledger.tasks.convert.station import convert

__all__ = ["convert"]
