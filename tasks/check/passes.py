"""Quality control, in two passes: what a station shows alone, then what its neighbours add.

A check is a function from what is known to findings, listed below. Each sees what the earlier ones left.
"""

from collections.abc import Sequence
from copy import copy

import numpy as np

from sunledger.models.config import Config
from sunledger.models.data.record import Finding, Record, finding
from sunledger.models.evidence import mass_curves
from sunledger.models.levels.own import own_evidence
from sunledger.models.sun.geometry import TWILIGHT_MJ
from sunledger.tasks.check import classic, companions, levels, single_days, stretches, whole_station
from sunledger.tasks.check.clear_sky_limit import clear_sky_limit
from sunledger.tasks.check.expected import Expected

PLAIN_CHECKS = (
    companions.stuck,
    companions.temperature_outliers,
    companions.sunshine_zeros,
    stretches.near_zero,
    stretches.stuck,
    stretches.implausible_level,
)
STRETCH_CHECKS = (stretches.wrong_unit, stretches.copied)
DAY_CHECKS = (
    stretches.date_shift,
    stretches.unrelated,
    single_days.decimal_slip,
    single_days.piled_up,
    single_days.above_clear_sky,
    single_days.box_plot,
    single_days.disagrees,
)


def screen(received: Record, config: Config) -> Record:
    """The checks that need no other station. Neighbours see the record as this leaves it."""
    record = copy(received)
    record.problems, all_doubted = whole_station.question(received)
    record.note(*classic.radiation_limits(record, 0 if config.method == "classic" else TWILIGHT_MJ))
    for limit in classic.COMPANION_LIMITS:
        record.note(*limit(record))
    if config.method == "classic":
        record.note(*classic.box_plot(record))
    elif len(record):
        for plain in PLAIN_CHECKS:
            record.note(*_enabled(plain(record, config.checks), config))
        expected = Expected(copy(record))
        for check in STRETCH_CHECKS:
            record.note(*_enabled(check(expected, config.checks), config))
        # Likely slips are hidden from the neighbours, and judged only once those have been heard.
        record.withheld = next(iter(single_days.decimal_slip(expected, config.checks)))
        doubt = finding("whole_record", np.full(len(record), all_doubted), False, record.ghi, np.nan, np.nan)
        record.note(*_enabled([doubt], config))
        record.own_evidence = own_evidence(record, np.where(expected.informed, expected.model, np.nan))
    record.problems += whole_station.often_impossible(received, record, all_doubted)
    return record


def compare(screened: Record, neighbours: Sequence[Record], config: Config) -> Record:
    """The checks against screened neighbours."""
    record = copy(screened)
    if not len(record):
        return record
    if config.method == "classic":
        record.double_curve = mass_curves.double(record, neighbours)
        record.breaks = mass_curves.stretches_out_of_line(record, record.double_curve or mass_curves.single(record))
        return record
    expected = Expected(copy(record), neighbours)
    record.withheld = None
    for check in DAY_CHECKS:
        record.note(*_enabled(check(expected, config.checks), config))
    if "break" not in config.checks.disabled:
        levels.mend(record, [screened, *neighbours], config)
    record.note(*_enabled(clear_sky_limit(record, config.checks), config))
    record.note(*_enabled(companions.diffuse_limits(record, config.checks), config))
    return record


def _enabled(findings: list[Finding], config: Config) -> list[Finding]:
    return [found for found in findings if found.check not in config.checks.disabled]
