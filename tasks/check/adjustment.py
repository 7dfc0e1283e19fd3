"""What becomes of a sensor's faults: the readings of the known ones are mended, and the rest doubted."""

from dataclasses import replace

import numpy as np

from sunledger.models.data.record import Finding, Record
from sunledger.models.data.sensor import Adjustment, Break
from sunledger.models.levels.faults import Fault
from sunledger.models.sun.geometry import TWILIGHT_MJ

SETTLE_OFF = "`adjust_breaks` is false. Set it to true, or scale the period in corrections.csv."


def adjust(record: Record, found: list[Fault], adjusting: bool) -> tuple[Record, tuple[Break, ...], Adjustment]:
    """Scale the known faults. The others stay on the instrument's level, and so will the gaps within them."""
    factor, known, inside = np.ones(len(record)), np.zeros(len(record), bool), np.zeros(len(record), bool)
    low, high = np.full((2, len(record)), np.nan)
    breaks = []
    for fault in found:
        days, remedy = slice(fault.start, fault.stop), fault.remedy or (None if adjusting else SETTLE_OFF)
        if np.isnan(record.ghi[days]).all():
            continue
        factor[days], known[days], inside[days] = np.exp(fault.errors), not remedy, True
        low[days], high[days] = np.exp(-fault.above), np.exp(-fault.below)
        mean = float(factor[days].mean())
        least, most = (float(mean * np.exp(edge)) for edge in (fault.below, fault.above))
        breaks.append(Break(fault.start, fault.stop, fault.kind, mean, fault.evidence, not remedy, least, most, remedy))
    mended = record.ghi / factor
    inside &= ~record.ruled()
    at = np.flatnonzero(inside & ~(known & np.isnan(record.ghi)))
    impossible = known & (mended > np.maximum(record.h0, TWILIGHT_MJ))
    record = record.noting(
        Finding("break", at, impossible[at], record.ghi[at], (mended * low)[at], (mended * high)[at])
    )
    scaled = inside & known & ~np.isnan(record.ghi)
    bounds = np.where(scaled, [low, high], np.nan).astype(np.float32)
    adjustment = Adjustment(scaled, bounds, np.where(known, 1, factor), np.where(known, factor, 1).astype(np.float32))
    return replace(record, ghi=np.where(scaled, mended, record.ghi)), tuple(breaks), adjustment
