"""Quality control, in two passes: what a station shows alone, then what its neighbours add."""

from collections.abc import Sequence
from copy import copy

from sunledger.models.config import Config
from sunledger.models.record import Record
from sunledger.tasks.check import classic, mass_curves


def screen(record: Record, config: Config) -> Record:
    """The checks that need no other station. Neighbours see the record as this leaves it."""
    record = copy(record)
    for check in classic.CHECKS:
        record.note(*check(record))
    return record


def compare(record: Record, neighbours: Sequence[Record], config: Config) -> Record:
    """The checks against screened neighbours."""
    record = copy(record)
    if len(record):
        curve = mass_curves.double(record, neighbours) or mass_curves.single(record)
        record.breaks = mass_curves.stretches_out_of_line(record, curve)
    return record
