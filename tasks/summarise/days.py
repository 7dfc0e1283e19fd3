"""The tables with a row for a day: `daily` and `checks`."""

import numpy as np

from sunledger.models.arrays import Array, Coded, or_zero, ratio
from sunledger.models.data import pair, schema
from sunledger.models.data.record import Record
from sunledger.models.data.rows import NO_ROWS, Column, Rows, stack
from sunledger.models.data.sensor import Sensor
from sunledger.models.data.stages import Filled, Received
from sunledger.models.data.units import MJ_PER_KWH, SHARES
from sunledger.models.statistics.intervals import Z_90
from sunledger.models.sun.geometry import TWILIGHT_MJ
from sunledger.tasks.summarise.diffuse import Diffuse


def clearness_index(ghi: Array, h0: Array) -> Array:
    """NaN where twilight gives more than H0, since a ratio then means nothing."""
    return np.where((ghi > h0) & (h0 < TWILIGHT_MJ), np.nan, ratio(ghi, h0))


def origins(record: Record, sensor: Sensor, filled: Filled) -> Array:
    """Each day's position in schema.ORIGINS. A later entry overrides an earlier."""
    named = [("manual", record.ruled("shift"))]  # a moved reading may be adjusted
    named += [("adjusted", record.mended | record.from_second)]
    named += [("adjusted", sensor.adjustment.scaled)] if sensor.adjustment else []
    named += [
        ("manual", record.ruled("set", "scale")),
        ("filled", filled.method >= 0),
        ("missing", np.isnan(filled.ghi)),
    ]
    codes = np.zeros(len(record), np.int8)
    for name, days in named:
        codes[days] = schema.ORIGINS.index(name)
    return codes


def verdicts(record: Record) -> Array:
    """Each day's position in schema.VERDICTS, or -1 with no reading."""
    codes = record.flagged().astype(np.int8)
    codes[record.flagged(rejected=True) | record.ruled("reject", "set")] = schema.VERDICTS.index("rejected")
    codes[~record.read] = -1
    return codes


def bounds(record: Record, sensor: Sensor, filled: Filled) -> tuple[Array, Array]:
    """The 90% interval of each filled or adjusted day."""
    if not sensor.adjustment and record.sample_error is None and not record.pair:
        return filled.low, filled.high
    ends = sensor.adjustment.bounds if sensor.adjustment else np.full((2, len(record)), np.nan)
    if record.sample_error is not None:
        reach = np.hypot(or_zero(ends - 1), Z_90 * record.sample_error)
        ends = np.where(record.mended, np.maximum(1 + reach * [[-1], [1]], 0), ends)
    if record.pair:
        reach = np.hypot(or_zero(ends - 1), Z_90 * np.hypot(*record.pair.error))
        ends = np.where(record.from_second, np.maximum(1 + reach * [[-1], [1]], 0), ends)
    low, high = ends * record.ghi
    high = np.minimum(high, np.maximum(record.h0, record.ghi))
    return np.where(np.isnan(low), filled.low, low), np.where(np.isnan(high), filled.high, high)


def daily(
    record: Record,
    sensor: Sensor,
    filled: Filled,
    ghi_bounds: tuple[Array, Array],
    diffuse: Diffuse,
    received: Received,
) -> Rows:
    used = received.readings.select(["date", "source_file", "source_line"]).pick(received.readings.array("used"))
    if len(received.sampled):
        unread = (record.flagged() & np.isnan(record.observed))[received.sampled.array("date").view(int) - record.first]
        used = stack([used, received.sampled.pick(unread)])
    read, files = used.array("date").view(int) - record.first, used.coded("source_file")
    file, line = np.full(len(record), -1, files.codes.dtype), np.full(len(record), np.nan)
    file[read], line[read] = files.codes, used.array("source_line")
    low, high = ghi_bounds
    columns: dict[str, Column] = {
        "date": record.calendar.dates,
        "ghi_mj": filled.ghi,
        "ghi_kwh": filled.ghi / MJ_PER_KWH,
        "ghi_observed_mj": record.observed,
        "origin": Coded(origins(record, sensor, filled), schema.ORIGINS),
        "qc": Coded(verdicts(record), schema.VERDICTS),
        "qc_flags": _flags(record),
        "fill_method": Coded(filled.method, filled.methods),
        "ghi_low_mj": low,
        "ghi_high_mj": high,
        "h0_mj": record.h0,
        "kt": clearness_index(filled.ghi, record.h0),
        "dhi_mj": diffuse.dhi,
        "diffuse_fraction": ratio(diffuse.dhi, filled.ghi),
        "tmax_c": record.tmax,
        "tmin_c": record.tmin,
        "sunshine_h": record.sunshine,
        "precip_mm": record.precip,
        "source_file": Coded(file, files.labels),
        "source_line": line,
        "dhi_method": diffuse.method,
        "dhi_observed_mj": record.as_read("dhi"),
        "dhi_low_mj": diffuse.low,
        "dhi_high_mj": diffuse.high,
    }
    columns |= {f"{name}_percent": getattr(record, name) for name in filter(record.has, SHARES)}
    if record.correction is not None:
        columns["correction"] = Coded(record.correction, [one.reason for one in record.station.corrections])
    return Rows.of(columns, station_id=record.station.id)


def checks(record: Record) -> Rows:
    found = record.findings
    if not found:
        return NO_ROWS
    which = np.repeat(np.arange(len(found)), [len(one.days) for one in found])
    days = np.concatenate([one.days for one in found])
    order = np.argsort(days, kind="stable")

    def stacked(part: str) -> Array:
        return np.asarray(np.concatenate([getattr(one, part) for one in found])[order])

    columns: dict[str, Column] = {
        "date": record.calendar.dates[days[order]],
        "flag": Coded(which[order], [one.check for one in found]),
        "variable": Coded(which[order], [one.variable for one in found]),
        "verdict": Coded(stacked("rejected").astype(int), schema.VERDICTS[1:]),
        **{part: stacked(part).astype(float) for part in ("value", "low", "high")},
    }
    return Rows.of(columns, station_id=record.station.id)


def _flags(record: Record) -> Coded:
    fired = [(found.check, found.days) for found in record.findings]
    fired += [
        (f"manual_{action}", record.ruled(action)) for action in sorted({c.action for c in record.station.corrections})
    ]
    if record.from_second.any():
        fired.append((pair.FLAG, record.from_second))
    names = list(dict.fromkeys(name for name, _ in fired))
    bits = np.zeros(len(record), np.int64)
    for name, days in fired:
        bits[days] |= 1 << names.index(name)
    kinds = np.unique(np.append(bits[bits > 0], 0))
    return Coded(np.searchsorted(kinds, bits), [[name for n, name in enumerate(names) if k >> n & 1] for k in kinds])
