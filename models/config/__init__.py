"""The configuration model: what `sunledger.yaml` may say."""

from sunledger.models.config.checks import Checks
from sunledger.models.config.source import COLUMN_KEYS, DATE_KEYS, Column, Source
from sunledger.models.config.station import FIRST_YEAR, LAST_YEAR, Calibration, Correction, Station
from sunledger.models.config.workspace import OPERATION, Config, Fetch

__all__ = [
    "COLUMN_KEYS",
    "DATE_KEYS",
    "FIRST_YEAR",
    "LAST_YEAR",
    "OPERATION",
    "Calibration",
    "Checks",
    "Column",
    "Config",
    "Correction",
    "Fetch",
    "Source",
    "Station",
]
