"""A loss that returns every year. The site's own shade is named and left alone; dust and obstacles are mended."""

from calendar import month_name
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from sunledger.models.arrays import Array, or_zero, ratio
from sunledger.models.data.record import Record
from sunledger.models.data.sensor import Cause, LevelFit, SiteShade, YearlyLoss
from sunledger.models.levels import faults, history, shade, spells
from sunledger.models.levels.faults import MAX_WIDTH, SETTLE_SIZE, Fault
from sunledger.models.levels.own import listed_days
from sunledger.models.levels.panel import Panel
from sunledger.models.levels.reference_series import ReferenceSeries
from sunledger.models.statistics import smoothing
from sunledger.models.statistics.intervals import Z_90
from sunledger.models.sun import geometry

JUDGED_MONTHS = 24  # closed years with fewer could not have seen a loss return
LONGEST_DIP_DAYS = 183
DEEP_SHADE = 0.85
FOLLOW_WEATHER = ("unrelated", "date_early", "date_late")
SETTLE_SHADE = (
    "If mountains cast it, give the station a `horizon` in sunledger.yaml. "
    "If a tree, mast or building does, list an `obstacle` in events.csv, and the readings will be mended."
)
SETTLE_NEW = (
    "The closed years did not show this, so it is judged again when the year closes. "
    "Look at the site, and list any `obstacle` in events.csv."
)
SETTLE_HORIZON = (
    "A part of this loss is the horizon's, so the rest is not known well enough. "
    "List the `obstacle` in events.csv, from the day when it began to cast shade."
)
NOTES: dict[Cause, str] = {
    "dust": "dust builds up in dry weather and is washed off",
    "growing": "shade that grows from year to year",
    "deep": "shade too deep for a horizon under so high a sun",
    "passing": "shade about the lowest sun that other years lacked",
    "listed": "shade from an obstacle that the office lists",
}


@dataclass(frozen=True)
class Judged:
    faults: list[Fault]
    loss: YearlyLoss | None = None
    shade: SiteShade | None = None


def with_yearly_losses(
    panel: Panel,
    references: list[ReferenceSeries],
    past: history.History,
    found: list[Fault],
    season: Array,
    settled: LevelFit | None,
) -> Judged:
    """Each spell of a faulty loss takes the place of whatever the months showed on its days.

    `season` is the loss in each calendar month. The open period mends only what the closed years would have.
    """
    record, remote = panel.record, [one for one in references if one.remote]
    days, listed = record.calendar, listed_days(record, "obstacle")
    rows, dips = _without_dips(record, past, found)
    if not remote or not (season.any() or listed.any() or dips.any()):
        return Judged(found)
    kt, cleanings = panel.kt[0] / np.exp(rows[0] + past.level.best), history.listed_changes(record)
    departures = spells.departures(kt, remote, days)
    every = spells.recurring_spells(record, departures, remote, cleanings)
    unlisted = replace(departures, weight=departures.weight * ~listed)
    seen = shade.fit(unlisted, days)
    cause = (
        _cause(record, seen, unlisted, [one for one in every if not listed[one.days].any()]) if season.any() else "site"
    )
    loss = YearlyLoss(cause, season, seen.share * season.any())
    if settled and (settled.yearly or np.isfinite(settled.error).sum() >= JUDGED_MONTHS):
        loss = settled.yearly or replace(loss, cause="site")

    site, withheld = None, SETTLE_NEW
    if loss.cause != "site":
        cause, withheld = loss.cause, SETTLE_HORIZON if record.station.horizon and loss.cause != "dust" else ""
    elif loss.share.any():  # only what is lost beyond the site's own shade can be a fault
        site = _site_shade(record, shade.Shade(loss.share), departures)
        departures = spells.departures(kt / site.factors, remote, days)
        every = spells.recurring_spells(record, departures, remote, cleanings)

    usual = seen.share[days.day - 1] > 0 if cause == "dust" else seen.deep(days)
    for spell in every:
        of_cause = partial(_of_spell, spell, departures, rows, len(remote))
        parts = faults.outside([of_cause("listed")], ~listed) if listed[spell.days].any() else []
        if cause != "site" and usual[spell.days].any():
            fault = of_cause(cause)
            parts += faults.outside([replace(fault, remedy=withheld or fault.remedy)], listed)
        elif dips[spell.days].any():
            parts += faults.outside([of_cause("passing")], listed)
        for part in parts:
            found = [*faults.without(found, part.start, part.stop), part]
    return Judged(found, loss if season.any() else None, site)


def in_site_shade(record: Record, site: SiteShade | None) -> Record:
    """Deep shade hides the weather, so the checks that expect readings to follow it say nothing there."""
    if not site:
        return record
    shaded = smoothing.running_means(site.factors, spells.SMOOTHING_DAYS)[0] < DEEP_SHADE
    kept = (
        one.only(one.rejected | ~shaded[one.days]) if one.check in FOLLOW_WEATHER else one for one in record.findings
    )
    return replace(record, findings=tuple(one for one in kept if len(one.days)))


def _without_dips(record: Record, past: history.History, found: list[Fault]) -> tuple[Array, Array]:
    """Each day's error and interval with the dips bridged, and the days of the dips.

    A dip is a short loss, centred on the lowest sun, from which the sensor recovers. That is how a shadow falls.
    """
    rows, dips = past.daily(), np.zeros(len(record), bool)
    for fault in found:
        start, stop, middle = fault.start, fault.stop, (fault.start + fault.stop) // 2
        if fault.remedy or start == 0 or stop == len(record) or stop - start > LONGEST_DIP_DAYS:
            continue
        winter = geometry.declination(record.calendar.day[middle]) * record.station.latitude <= 0
        sides = rows[:, [start - 1, stop]]
        if winter and spells.near_solstice(record.calendar.day[middle]) and fault.errors.max() < min(*sides[0], 0):
            rows[:, start:stop], dips[start:stop] = sides.mean(axis=1, keepdims=True), True
    return rows, dips


def _cause(record: Record, seen: shade.Shade, departures: spells.Departures, found: list[spells.Spell]) -> Cause:
    if 2 * sum(len(spell.errors) for spell in found if spell.dusty) > sum(len(spell.errors) for spell in found):
        return "dust"
    if not seen.share.any():
        return "site"
    if shade.grows(seen, departures, record.calendar):
        return "growing"
    station = record.station
    return (
        "deep"
        if not station.horizon and shade.too_deep(seen, departures, record.calendar, station.latitude)
        else "site"
    )


def _of_spell(spell: spells.Spell, departures: spells.Departures, rows: Array, references: int, cause: Cause) -> Fault:
    error, below, above = rows[:, spell.days]
    smooth, reach = error + spell.errors, Z_90 * spell.spread
    evidence = (
        f"reads {np.expm1(smooth.mean()):+.0%}, and {np.expm1(smooth.min()):+.0%} at worst; {NOTES[cause]}; "
        f"{spell.agreeing} of {references} neighbours and satellites show it"
    )
    low, high = -np.hypot(below.min(), reach), np.hypot(above.max(), reach)
    known = spell.agreeing >= min(2, references) and high - low <= max(MAX_WIDTH, -smooth.min())
    brightest = float(np.nanquantile(departures.kt, shade.CLEAR_DAYS))
    errors = smooth if cause == "dust" else error + shade.beam_errors(spell.errors, departures[spell.days], brightest)
    kind, remedy = "soiling" if cause == "dust" else "seasonal", None if known else SETTLE_SIZE
    return Fault(spell.days.start, spell.days.stop, kind, errors, low, high, evidence, remedy)


def _site_shade(record: Record, seen: shade.Shade, departures: spells.Departures) -> SiteShade:
    factors, month = seen.factors(departures, record.calendar), record.calendar.month - 1
    expected = or_zero(departures.expected)
    lost = or_zero(ratio(np.bincount(month, expected * (1 - factors), 12), np.bincount(month, expected, 12)))
    evidence = (
        f"gets {lost.max():.0%} less than an open site in {month_name[int(lost.argmax()) + 1]}; "
        "the loss returns each year, so it is taken as the site's own shade or cloud"
    )
    remedy = "None is needed: the station has a `horizon`." if record.station.horizon else SETTLE_SHADE
    return SiteShade(factors, evidence, remedy)
