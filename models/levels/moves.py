"""A new site's climate is no error of the sensor, and nothing in the readings tells the two apart."""

from dataclasses import replace

import numpy as np

from sunledger.models.config.sites import Move
from sunledger.models.data.record import Span
from sunledger.models.data.sensor import LevelFit
from sunledger.models.levels.faults import Fault
from sunledger.models.levels.history import EDGE_DAYS, FULL_YEAR_DAYS

SETTLE_MOVE = (
    "The station moved on {0.date} ({0}), so this may be the site's real climate, and it is not scaled. "
    "If the sensor was sound, name the period as trusted in events.csv; if not, scale it in corrections.csv."
)


def sparing_climate(found: list[Fault], record: Span, settled: LevelFit | None) -> list[Fault]:
    """The faults, with those that a far or high move may explain left as read. `settled` is from the closed years."""
    far = record.far_moves
    if not far:
        return found
    inside = {day: move for day, move in far.items() if day > 0}
    sound = np.ones(len(record), bool)
    for fault in found:
        sound[fault.start : fault.stop] = False
    closed_days = np.count_nonzero(~np.isnan(settled.on(record.calendar))[record.calendar.period]) if settled else 0

    def cause(fault: Fault) -> Move | None:
        if settled and fault.start < closed_days and (settled.ended_adjusted or not inside):
            return far[max(far)] if fault.remedy and not fault.start and not inside else None  # their verdict stands
        if not inside:
            return None
        edges = [edge for edge in (fault.start, fault.stop) if 0 < edge < len(record)]
        if met := [move for day, move in inside.items() if any(abs(day - edge) <= EDGE_DAYS for edge in edges)]:
            return met[0]
        if crossed := [move for day, move in inside.items() if fault.start < day < fault.stop]:
            return crossed[0] if fault.kind == "drift" else None  # a slope can hide a step; one level cannot
        arrived = max((day for day in inside if day <= fault.start), default=0)
        left = min((day for day in inside if day >= fault.stop), default=len(record))
        level_known = sound[arrived:left].sum() >= FULL_YEAR_DAYS
        return None if level_known else inside[arrived or left]

    return [replace(fault, remedy=SETTLE_MOVE.format(move)) if (move := cause(fault)) else fault for fault in found]
