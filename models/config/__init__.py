"""The configuration model: what `sunledger.yaml` may say."""

from sunledger.models.config.checks import Checks
from sunledger.models.config.correction import Correction
from sunledger.models.config.settings import FIRST_YEAR, LAST_YEAR
from sunledger.models.config.source import COLUMN_KEYS, DATE_KEYS, Column, Source
from sunledger.models.config.station import Calibration, Station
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
