"""Gap filling."""

from collections.abc import Iterable

from sunledger.models.config import Config
from sunledger.models.data.record import Filled, Record
from sunledger.tasks.fill import adaptive, classic


def fill(record: Record, neighbours: Iterable[Record], config: Config, start: int = 0) -> Filled:
    """Estimate the days that have no accepted reading, from checked records. No fill feeds another.

    The days before `start` only teach.
    """
    return classic.fill(record) if config.method == "classic" else adaptive.fill(record, list(neighbours), start)
