"""Gap filling."""

from collections.abc import Sequence

from sunledger.models.config import Config
from sunledger.models.data.record import Filled, Record
from sunledger.tasks.fill import adaptive, classic, regional


def fill(record: Record, neighbours: Sequence[Record], config: Config, start: int = 0) -> Filled:
    """Estimate the days that have no accepted reading, from checked records. No fill feeds another.

    The days before `start` only teach.
    """
    if config.method == "classic":
        return classic.fill(record)
    return regional.improve(adaptive.fill(record, neighbours, start), record, neighbours, start)
