"""Naming a lasting disagreement between a station's two instruments."""

import numpy as np

from sunledger.models.data.parsed import Problem
from sunledger.models.evidence.overlap import MIN_OVERLAP_DAYS, monthly_ratios
from sunledger.tasks.check.two_instruments import Instruments

FAR_APART = 0.1  # as a logarithm: twice what two sound certificates differ by
LEAST_MJ = 0.7  # so that a dark winter's offset does not count
LASTING_MONTHS = 2  # of those with an overlap, if there are as many
NAMES = ("Gunn-Bellani", "pyranometer")


def lasting_disagreement(both: Instruments, start: int) -> list[Problem]:
    """One problem, for the longest such period that reaches the days from `start` on."""
    if both.lag:
        message = (
            f"the dates of its two instruments disagree: the {NAMES[1 - both.first]} is a day "
            f"{'later' if both.lag < 0 else 'earlier'} than the {NAMES[both.first]}, so it replaces no rejected "
            "reading. Check `read_next_morning` under `sources`, and the logger's clock."
        )
        return [Problem("warning", message, station_id=both.second.station.id)]
    days, second = both.second.calendar, both.second.trusted("ghi")
    shared = ~np.isnan(both.own + second)
    ratios, counts = monthly_ratios(both.own, second, days), days.period_sums(shared)
    judged = np.flatnonzero(~np.isnan(ratios))
    gaps = np.abs(days.period_sums(np.where(shared, both.own - second, 0))[judged]) / counts[judged]
    side = np.sign(ratios[judged]) * ((np.abs(ratios[judged]) > FAR_APART) & (gaps > LEAST_MJ))
    runs = np.split(judged, np.flatnonzero(np.diff(side)) + 1)
    lasting = [
        run
        for run in runs
        if counts[run].sum() >= MIN_OVERLAP_DAYS
        and side[np.searchsorted(judged, run[0])]
        and len(run) >= min(LASTING_MONTHS, len(judged))
        and run[-1] >= days.period[start]
    ]
    if not lasting:
        return []
    run = max(lasting, key=len)
    change = np.expm1(np.median(ratios[run]))
    lately = "lately, " if start and run[0] >= days.period[start] else ""
    others = f", and they part in {len(lasting) - 1} more periods" if len(lasting) > 1 else ""
    message = (
        f"{lately}its two instruments disagree: from {days.months[run[0]]} to {days.months[run[-1]]}, the "
        f"{NAMES[both.first]} reads {abs(change):.0%} {'above' if change > 0 else 'below'} the "
        f"{NAMES[1 - both.first]} over {counts[run].sum():,} days{others}. The {NAMES[both.first]} is used. "
        "Check both, and their `calibrations`. To set one aside, `reject` it in corrections.csv with its `instrument`."
    )
    return [Problem("warning", message, station_id=both.second.station.id)]
