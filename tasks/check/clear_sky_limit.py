"""The most that any sky can give at a site, whatever the station's own clear days suggest."""

import numpy as np

from sunledger.models.config import Checks
from sunledger.models.data.record import Finding, Record, finding
from sunledger.models.data.sensor import Sensor
from sunledger.models.sun.geometry import TWILIGHT_MJ

CLEARNESS_PER_M = 2e-5  # FAO-56's rise of the clear sky with height


def clear_sky_limit(record: Record, sensor: Sensor, limits: Checks) -> list[Finding]:
    """For a mended record. A reading is doubted; a value that our own scaling took so high is rejected."""
    clearness = limits.max_clearness + CLEARNESS_PER_M * record.elevation_m
    most = np.maximum(clearness * record.h0, TWILIGHT_MJ)
    scaled = sensor.adjustment.scaled if sensor.adjustment else False
    return [finding("too_clear", record.ghi > most, scaled, record.ghi, 0, most)]
