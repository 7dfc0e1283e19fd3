"""A logger's clock: its zone, and the end of the interval that a stamp marks."""

import re
from dataclasses import replace

import numpy as np

from sunledger.models.config import Source, Station
from sunledger.tasks.adopt.findings import Findings, UnsettledError
from sunledger.tasks.adopt.stamps import Stamps
from sunledger.tasks.adopt.sun import Sky
from sunledger.tasks.read.cells import zones

CLOSE_H = 0.3  # dawn and dusk fix the lag this well
NEAR_H = 0.8  # summer time, or a horizon of hills, moves it by less than this
CLEARLY_BETTER_H = 0.2  # before another label is preferred to the usual one, the end
LABEL_SHARE = {"end": 0.5, "start": -0.5, "middle": 0.0}  # of an interval, by which a stamp follows its middle

_UTC = re.compile(r"(?im)^.*\b(time|zeit|hora|heure|tijd)\w*\b.*\b(utc|gmt|universal time)\b(?! ?[-+]|.offset)")


def stated_clock(findings: Findings, stamps: Stamps, source: Source) -> tuple[float | None, str | None]:
    """The zone and the label, as far as `sources`, the stamps, their headings or the remarks give them."""
    named = (zones.stated_zone(field.title.lower()) for field in stamps.fields)
    remarks = "\n".join([findings.table.remarks, *(f"time {field.legend}" for field in stamps.fields)])
    in_remarks = 0.0 if _UTC.search(remarks) and not re.search(r"(?i)\blocal", remarks) else None
    options = (0.0 if stamps.in_utc else None, source.utc_offset, *named, in_remarks)
    return next((zone for zone in options if zone is not None), None), source.interval_label or stamps.label


def settle_clock(findings: Findings, stamps: Stamps, source: Source, station: Station, lag: float | None) -> None:
    """Choose the plainest clock that puts noon where the sun has it. `lag` is None where there is no radiation."""
    zone, label = stated_clock(findings, stamps, source)
    if lag is not None:
        zone, label = _fitting(lag, stamps.step_s / 3600, zone, label, station)
        clock = f"UTC{zone:+g}, stamped at the {label} of each interval"
        findings.evidence.append(f"Dawn and dusk fit the sun on a clock of {clock}.")
        zone = None if zone == station.zone and stated_clock(findings, stamps, source)[0] is None else zone
    findings.local = True
    if zone is not None and not stamps.in_utc:
        findings.keys["utc_offset"] = zone
    if label:
        findings.keys["interval_label"] = label


def _fitting(lag: float, step_h: float, zone: float | None, label: str | None, station: Station) -> tuple[float, str]:
    """An hour stamped at its end is also one stamped at its start a zone further east, and both cut the same days."""
    options = [zone] if zone is not None else [station.zone, 0.0, *(station.zone + n for n in (1, -1, 2))]

    def miss(zone: float, label: str) -> float:
        return abs((lag - zone - LABEL_SHARE[label] * step_h + 12) % 24 - 12)

    for tolerance in (CLOSE_H, NEAR_H):
        for option in options:
            labels = [label] if label else list(LABEL_SHARE)
            best = min(labels, key=lambda name: miss(option, name) - CLEARLY_BETTER_H * (name == "end"))
            if miss(option, best) <= tolerance:
                return float(option), best
    cause = f"its radiation fits a clock near UTC{lag:+.0f}, which is not the expected one. Check the longitude."
    raise UnsettledError(cause, utc_offset="HOURS")


def on_the_suns_time(sky: Sky, lag: float) -> Sky:
    return replace(sky, time=sky.time - np.timedelta64(round(3600 * lag), "s"))
