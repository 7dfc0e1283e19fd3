"""Conversion: all of a station's readings to one record in standard units, one value a day."""

from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from sunledger.models.arrays import Array, Coded, align, first_of_each
from sunledger.models.config import Checks, Station
from sunledger.models.config.sites import FAR_MOVE_KM
from sunledger.models.data import units
from sunledger.models.data.flags import of_companion
from sunledger.models.data.pair import Pair
from sunledger.models.data.parsed import Piece, Problem
from sunledger.models.data.record import COMPANIONS, Finding, Record
from sunledger.models.data.rows import Column, Rows
from sunledger.models.data.stages import Converted, Received
from sunledger.tasks.convert import burette, instruments, mended, running, totals
from sunledger.tasks.convert.entries import Entries, Origin, by_precedence, entries_of, join
from sunledger.tasks.convert.logger import LoggerDays, logger_days, partial_days
from sunledger.tasks.convert.lost_certificate import report_uncalibrated
from sunledger.tasks.convert.reference import gather_references
from sunledger.tasks.convert.samples import interval_label
from sunledger.tasks.convert.shifts import loggers_read_next_morning, set_ends, shifted
from sunledger.tasks.convert.withdrawn import report_withdrawn

AGREEMENT = (0.05, 0.01)  # two readings agree within this much, or this share: the rounding of a change of unit
SHARES_AGREEMENT = 6.25  # per cent: half an okta, and about what two ways of taking a mean humidity differ by
_FEEDS = {"ghi": units.RADIATION, "tmax": ("tmax", "temperature"), "tmin": ("tmin", "temperature")}
_FEEDS |= {"rh_min": ("rh_min", "rh"), "rh_max": ("rh_max", "rh")}


def convert(
    station: Station, pieces: Sequence[Piece], checks: Checks | None = None, *, all_files: bool = True
) -> tuple[Converted, Received]:
    """`pieces` are in order of path, and then of age. With `checks`, a logger's samples are checked and mended.

    Only `all_files` of a station can show that a calibration is unused.
    """
    origins = [Origin(piece, series, rank) for rank, piece in enumerate(pieces) for series in piece.series]
    problems: list[Problem] = []
    gathered, loggers = {}, {}
    has_shares = any(origin.series.variable in units.SHARES for origin in origins)
    for name in (name for name in ("ghi", *COMPANIONS, "dni") if has_shares or name not in units.SHARES):
        gathered[name], loggers[name] = _gather(name, origins, problems, mending=checks is not None)
    del gathered["dni"]  # only its hours are kept
    gathered |= {name: shifted(gathered[name], station, name)[0] for name in COMPANIONS if name in gathered}
    problems += loggers_read_next_morning(origins)
    gathered["ghi"], moved_by = shifted(gathered["ghi"], station, "ghi", _distilled(gathered["ghi"], origins))
    problems += instruments.report_unused(station, origins) if all_files else []
    problems += report_withdrawn(origins)
    sampled = checks and mended.check_samples(station, loggers, gathered["ghi"], origins, checks, problems)
    partial = join([days.partial for days in loggers["ghi"]])

    ends = [entries.time[end] for entries in gathered.values() if len(entries) for end in (0, -1)]
    ends += sampled.ends if sampled else []
    stated = totals.stated(station, origins)
    ends += totals.ends(stated) if checks else []
    ends += set_ends(station, ends)
    dates = np.arange(min(ends), max(ends) + 1) if ends else np.array([], "M8[D]")
    winners = {name: entries[first_of_each(entries.time)] for name, entries in gathered.items()}
    daily: dict[str, Any] = {name: align(dates, entries.time, entries.value) for name, entries in winners.items()}
    references = gather_references(station, pieces)
    first = int(dates[0].astype(int)) if ends else 0
    # Real weather is no guide to made-up weather.
    satellite = np.full(len(dates), np.nan) if station.simulated else references.satellite(dates)
    moved = (moved_by >= 0) & first_of_each(gathered["ghi"].time)
    landed = gathered["ghi"].time[moved].astype(int) - first
    correction = np.full(len(dates), -1) if station.corrections else None
    if correction is not None:
        correction[landed] = moved_by[moved]
    record = Record(station, first, observed=daily["ghi"], satellite=satellite, correction=correction, **daily)
    record = replace(record, pair=_pair(station, gathered["ghi"], origins, dates))
    for name, entries in gathered.items():
        if len(entries) > len(winners[name]):
            conflict = _conflicts(name, entries, origins, first)
            record = record.noting(conflict.only(~np.isin(conflict.days, landed)) if name == "ghi" else conflict)
    received = Received(_readings(gathered["ghi"], origins), references, ())
    if sampled and len(sampled := sampled.within(record)):
        record = mended.with_mended_days(record, sampled)
        problems += mended.faulty_periods(record, sampled.firsts, origins)
        partial = partial[~np.isin(partial.time, dates[record.flagged()])]
        sources = _readings(sampled.firsts[sampled.in_use], origins).select(["date", "source_file", "source_line"])
        received = replace(received, logged=sampled.logged, sampled=sources)
    record = totals.added(record, stated, winners["ghi"].time[_distilled(winners["ghi"], origins)])
    problems += report_uncalibrated(gathered["ghi"], origins, record)
    problems += partial_days(partial[np.argsort(partial.time, kind="stable")], origins)
    converted = Converted(
        record,
        stated_places={piece.path: piece.site for piece in pieces if piece.site and not _at_a_site(piece)},
        calibrated=any(origin.series.variable in ("distillate", "counts") for origin in origins),
    )
    return converted, received.with_problems(list(dict.fromkeys(problems)))


def _at_a_site(piece: Piece) -> bool:
    """Whether a station that moved has stood where the file says."""
    station, site = piece.station, piece.site
    return bool(station.sites and site and station.km_from(site.latitude, site.longitude) <= FAR_MOVE_KM)


def _gather(
    variable: str, origins: Sequence[Origin], problems: list[Problem], mending: bool
) -> tuple[Entries, list[LoggerDays]]:
    """Every daily value of a variable, converted, in order of date and precedence; and what each logger gave."""
    kinds: dict[tuple[object, ...], list[int]] = defaultdict(list)  # series that can continue one another
    for n, origin in enumerate(origins):
        series, source = origin.series, origin.piece.source
        if series.variable == "rh" != variable and (not series.sub_daily or _has(origin.piece, variable)):
            continue  # only samples give extremes, and the logger's own are truer
        if series.variable in _FEEDS.get(variable, (variable,)):
            how = (source.priority, source.bridge_share, source.burette_levels, source.read_next_morning)
            sampling = (interval_label(origin), series.interval_s, running.is_stated(origin))
            kinds[series.variable, series.unit, series.scale, series.sub_daily, *how, *sampling].append(n)
    parts, loggers = [], []
    for members in kinds.values():
        origin = origins[members[0]]
        series, source = origin.series, origin.piece.source
        if series.sub_daily:
            loggers.append(logger_days(variable, members, origins, problems, mending))
            entries = copy(loggers[-1].whole)
        elif series.variable == "temperature":
            continue
        elif burette.holds_levels(origin):
            entries = burette.daily_rises(members, origins, problems)
        elif running.is_stated(origin):
            entries = running.daily_rises(by_precedence(_present(members, origins), origins), origins, problems)
        else:
            entries = _present([n for n in members if not running.refuse_unstated_daily(origins[n], problems)], origins)
        if source.read_next_morning and variable in ("ghi", "dhi"):
            entries.time = entries.time - 1
        entries.value = instruments.calibrate(entries, origin, problems)
        parts.append(entries)
    return by_precedence(join(parts), origins), loggers


def _has(piece: Piece, variable: str) -> bool:
    return any(series.variable == variable for series in piece.series)


def _present(members: list[int], origins: Sequence[Origin]) -> Entries:
    entries = join([entries_of(origins[n].series, n) for n in members])
    return entries[~np.isnan(entries.raw)]


def _distilled(entries: Entries, origins: Sequence[Origin]) -> Array:
    return np.asarray(np.array([origin.series.variable == "distillate" for origin in origins], bool)[entries.origin])


def _pair(station: Station, entries: Entries, origins: Sequence[Origin], dates: Array) -> Pair | None:
    """Each instrument's best reading of each day. None where nothing needs to tell them apart."""
    distilled = _distilled(entries, origins)
    if (distilled.all() or not distilled.any()) and not any(one.instrument for one in station.corrections):
        return None
    each = [own[first_of_each(own.time)] for own in (entries[distilled], entries[~distilled])]
    readings = np.array([align(dates, own.time, own.value) for own in each])
    wins = first_of_each(entries.time) & ~np.isnan(entries.value)
    winner = np.full(len(dates), -1, np.int8)
    winner[np.searchsorted(dates, entries.time[wins])] = ~distilled[wins]
    b, mj_per_cal = (instruments.in_force(station, "gunn_bellani", dates, name) for name in ("b", "mj_per_cal"))
    return Pair(readings, winner, np.full(readings.shape, np.nan), np.nan_to_num(b * mj_per_cal))


def _conflicts(variable: str, entries: Entries, origins: Sequence[Origin], first: int) -> Finding:
    """Days on which another reading of the same instrument disagrees with the winner."""
    wins = first_of_each(entries.time)
    losers = np.flatnonzero(~wins)
    winner = np.flatnonzero(wins)[np.cumsum(wins)[losers] - 1]
    best, other, distilled = entries.value[winner], entries.value[losers], _distilled(entries, origins)
    least = SHARES_AGREEMENT if variable in units.SHARES else AGREEMENT[0]
    differs = np.abs(other - best) > np.maximum(least, AGREEMENT[1] * np.abs(best))
    at = np.flatnonzero(differs & (distilled[winner] == distilled[losers]))
    at = at[first_of_each(winner[at])]
    name = "conflict" if variable == "ghi" else of_companion(variable, "conflict")
    days = entries.time[winner[at]].astype(int) - first
    return Finding(name, days, np.zeros(len(at), bool), best[at], other[at], other[at], variable)


def _readings(entries: Entries, origins: Sequence[Origin]) -> Rows:
    which = entries.origin.astype(np.min_scalar_type(-len(origins) - 1))
    series = [origin.series for origin in origins]
    columns: dict[str, Column] = {
        "date": entries.time,
        "instrument": Coded(which, ["gunn_bellani" if s.variable == "distillate" else "pyranometer" for s in series]),
        "raw_value": entries.raw,
        "raw_unit": Coded(which, [s.unit if s.scale == 1 else f"{s.scale:g} {s.unit}" for s in series]),
        "ghi_mj": entries.value,
        "used": first_of_each(entries.time) & ~np.isnan(entries.value),
        "source_file": Coded(which, [origin.piece.path for origin in origins]),
        "source_line": entries.line.astype(np.int32),
        "source_sheet": Coded(which, [s.sheet for s in series]),
        "source_sha256": Coded(which, [origin.piece.kept_version for origin in origins]),
    }
    if not np.isnan(entries.bridged).all():
        columns["bridged_share"] = entries.bridged
    return Rows(columns)
