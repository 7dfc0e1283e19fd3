"""Quality control, in two passes: what a station shows alone, then what its neighbours add.

A check is a function from what is known to findings, listed below. Each sees what the earlier ones left.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.config import Config
from sunledger.models.data.parsed import Problem
from sunledger.models.data.record import Finding, Record, blanked, finding
from sunledger.models.data.sensor import LevelFit, Sensor
from sunledger.models.data.stages import Checked, Converted
from sunledger.models.evidence import Evidence, LocalFits, Neighbour, Trainer, mass_curves
from sunledger.models.evidence.expected import Expectation, Expected, fit_expected
from sunledger.models.levels.own import sensor_evidence
from sunledger.models.sun.geometry import TWILIGHT_MJ
from sunledger.tasks.check import (
    classic,
    companions,
    interpolated,
    levels,
    single_days,
    stretches,
    two_instruments,
    unread,
    whole_station,
)
from sunledger.tasks.check.clear_sky_limit import clear_sky_limit
from sunledger.tasks.check.disagreement import lasting_disagreement
from sunledger.tasks.check.two_instruments import Handover, Instruments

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
OF_ONE_DAY = ("decimal_slip", "piled_up", "above_clear_sky", "box_mild", "box_extreme", "disagrees")


@dataclass(frozen=True)
class CheckFit:
    """What the checks learnt from a record, to be applied to the days after it."""

    alone: Expectation | None = None
    with_neighbours: Expectation | None = None
    level: LevelFit | None = None
    handover: Handover | None = None


UNTAUGHT = CheckFit()


@dataclass(frozen=True)
class Screened:
    record: Record
    lent: Neighbour  # all that its neighbours see of it
    problems: tuple[Problem, ...]
    fit: Expectation | None = None
    local_fits: LocalFits | None = None
    by_weather: Array | None = None  # each day's clearness by the station's own weather
    withheld: Array | None = None  # likely slips: no model learns from them, and the neighbours help to judge them
    instruments: Instruments | None = None


@dataclass(frozen=True)
class Compared:
    checked: Checked
    fit: CheckFit = UNTAUGHT
    local_fits: LocalFits | None = None


def screen(converted: Converted, config: Config, taught: CheckFit = UNTAUGHT, start: int = 0) -> Screened:
    """The checks that need no other station. `taught` was learnt from the days before `start`."""
    record = converted.record
    if config.method != "classic" and "piled_up" not in config.checks.disabled:
        record = unread.find_totals(record)
    received = unread.single_days(record)
    problems, all_doubted = whole_station.question(replace(converted, record=received))
    both = None
    if config.method == "adaptive":
        both = two_instruments.separate(record, lambda alone: _plainly_checked(alone, config), taught.handover)
        record = two_instruments.with_gaps_levelled(record, both, taught.handover) if both else record
    record = record.noting(*classic.radiation_limits(record, 0 if config.method == "classic" else TWILIGHT_MJ))
    for limit in classic.COMPANION_LIMITS:
        record = record.noting(*limit(record))
    problems += whole_station.often_impossible(received, record, all_doubted)
    if config.method == "classic":
        record = record.noting(*classic.box_plot(record))
        return Screened(record, Neighbour.of(record), tuple(problems))

    for plain in PLAIN_CHECKS:
        record = record.noting(*_enabled(plain(record, config.checks), config))
    if "interpolated" not in config.checks.disabled:
        record = interpolated.straight_lines(record)
    expected, local_fits = _expect(Evidence(record), record, taught.alone, start)
    for check in STRETCH_CHECKS:
        record = record.noting(*_enabled(check(expected, config.checks), config))
    doubt = finding("whole_record", np.full(len(record), all_doubted), False, record.ghi, np.nan, np.nan)
    record = record.noting(*_enabled([doubt], config))

    withheld = single_days.decimal_slip(expected, config.checks)[0].days
    sound, by_weather = record.without(withheld), expected.steady_model
    lent = Neighbour.of(sound, sensor_evidence(sound, by_weather, taught.level))
    return Screened(record, lent, tuple(problems), expected.fit, local_fits, by_weather, withheld, both)


def compare(
    screened: Screened, neighbours: Sequence[Neighbour], config: Config, taught: CheckFit = UNTAUGHT, start: int = 0
) -> Compared:
    """The checks against screened neighbours, and the homogenisation of the record."""
    record = screened.record
    if screened.withheld is None or screened.by_weather is None:  # the classic method
        double = mass_curves.double(record, neighbours)
        breaks = mass_curves.stretches_out_of_line(record, double or mass_curves.single(record))
        return Compared(Checked(record, Sensor(breaks), screened.problems, double_curve=double))

    evidence = Evidence(record.without(screened.withheld), neighbours)
    expected, local_fits = _expect(evidence, record, taught.with_neighbours, start, screened.local_fits)
    findings = [found for check in DAY_CHECKS for found in check(expected, config.checks)]
    if both := screened.instruments:
        second = _second_checked(both, expected, config)
        confirmed = two_instruments.confirmed(record, both)
        findings = [one.only(~confirmed[one.days]) if one.check in OF_ONE_DAY else one for one in findings]
        for apart in two_instruments.contradicted(expected, record, both, second):
            findings = [
                one.only(~np.isin(one.days, apart.days)) if one.check == apart.check else one for one in findings
            ]
            findings.append(apart)
    record = record.noting(*_enabled(findings, config))
    found = levels.Homogenised(record)
    if "break" not in config.checks.disabled:
        beside = (both.own, blanked(both.levelled_steadily, second.flagged())) if both else None
        neighbourhood = [screened.lent, *neighbours]
        found = levels.homogenise(record, neighbourhood, screened.by_weather, taught.level, config, beside)
    record = found.record.noting(*_enabled(clear_sky_limit(found.record, found.sensor, config.checks), config))
    if both:
        record = two_instruments.with_fallback(record, both, second, np.asarray(found.sensor.error_left != 1))
    record = record.noting(*_enabled(companions.diffuse_limits(record, config.checks), config))

    fit = CheckFit(screened.fit, expected.fit, levels.fit_level(record, found.sensor), both.handover if both else None)
    apart_for_long = tuple(lasting_disagreement(both, start)) if both else ()
    checked = Checked(record, found.sensor, screened.problems, found.alarm, disagreement=apart_for_long)
    return Compared(checked, fit, local_fits)


def _plainly_checked(record: Record, config: Config) -> Record:
    """One instrument's radiation, by the checks that hold whatever its level."""
    if "piled_up" not in config.checks.disabled:
        record = unread.find_totals(record)
    if "interpolated" not in config.checks.disabled:
        record = interpolated.straight_lines(record)
    for check in (stretches.near_zero, stretches.stuck, stretches.implausible_level):
        record = record.noting(*_enabled(check(record, config.checks), config))
    return record.without(record.ghi < 0)


def _second_checked(both: Instruments, expected: Expected, config: Config) -> Record:
    """The second instrument, on the first one's level, by the same checks of days and stretches."""
    record = both.levelled
    record = record.noting(*classic.radiation_limits(record, TWILIGHT_MJ))
    expected = replace(expected, record=record)
    findings = [found for check in (*STRETCH_CHECKS, *DAY_CHECKS) for found in check(expected, config.checks)]
    return record.noting(*_enabled([*findings, *clear_sky_limit(record, Sensor(), config.checks)], config))


def _expect(
    evidence: Evidence, record: Record, taught: Expectation | None, start: int, earlier: LocalFits | None = None
) -> tuple[Expected, LocalFits]:
    """Apply what was taught, or fit afresh where that was too little."""
    if taught and taught.serves(evidence, record, start):
        expected = taught.apply(evidence, record, earlier)
        local = {one.regression.model: one for one in expected.predictions if one and not one.blends}
        return expected, earlier or LocalFits(local)
    trainer = Trainer(evidence, earlier)
    return fit_expected(trainer, record), trainer.local_fits()


def _enabled(findings: list[Finding], config: Config) -> list[Finding]:
    return [found for found in findings if found.check not in config.checks.disabled]
