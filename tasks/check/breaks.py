"""Bad periods: finding steps and drifts, deciding whose they are, and mending those that are certain."""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.config import Config
from sunledger.models.data.record import Break, Finding, Record
from sunledger.models.evidence import Evidence
from sunledger.models.statistics import homogeneity
from sunledger.models.statistics.homogeneity import Segment
from sunledger.tasks.check.expected import Expected, clearness
from sunledger.tasks.check.witnesses import Witness, own_witnesses, remote_witnesses, seasonless

EDGE_DAYS = 45  # how far a break's day is sought from its month, and from a calibration
MIN_YEARLY_DRIFT = 0.01  # slower than this, the air itself may be changing
CLEAR_SKY_KT = 0.72  # what the clear days of a sound sea-level station reach, within about 0.06
MAX_CERTAIN_SHARE = 0.4  # of the record; beyond it, which side is sound needs more than a majority


@dataclass
class Case:
    """The witnesses' series with the faults found so far taken out."""

    expected: Expected
    kt: Array
    far: list[Witness]
    near: list[Witness]
    month: Array
    fault: Array

    def flat(self, witness: Witness, guess: Array | float = 1.0) -> tuple[Array, Array]:
        series, precision = seasonless(witness.series, self.month, self.fault * guess)
        return series / self.fault, precision

    def retrain(self, guess: Array) -> None:
        """A model trained through a break learns part of it. Train again on readings with the guess taken out."""
        record = copy(self.expected.record)
        record.ghi = record.ghi / (self.fault * guess)[record.calendar.period]
        self.near = own_witnesses(Evidence(record), self.kt)


def mend(record: Record, expected: Expected, config: Config) -> None:
    """Note the record's breaks. Scale the certain ones, and leave the rest suspect."""
    kt = np.where(record.ruled(), np.nan, clearness(record))
    months = record.calendar.months
    far, near = (ask(expected.evidence, kt) for ask in (remote_witnesses, own_witnesses))
    case = Case(expected, kt, far, near, months.astype(int) % 12, np.ones(len(months)))
    factor = np.ones(len(record))
    for remote in (True, False):
        found = _search(case, remote, config)
        judged = [(segment, verdict) for segment in found if (verdict := _judge(case, segment, found, remote, config))]
        for segment, (evidence, certain) in judged:
            start, stop, note = _dated(record, kt, segment, case.far if remote else case.near, factor)
            if stop <= start:
                continue
            ramp = (np.arange(stop - start) + 0.5) / (stop - start) if segment.kind == "drift" else 1
            factor[start:stop] = 1 + segment.size * ramp
            case.fault = case.fault * (1 + segment.size * segment.shape(len(months)))
            adjusted = certain and config.adjust_breaks
            record.breaks = [
                *record.breaks,
                Break(start, stop, segment.kind, float(factor[start:stop].mean()), evidence + note, adjusted),
            ]
    record.breaks = sorted(record.breaks, key=lambda found: found.start)
    _apply(record, factor)


def _search(case: Case, remote: bool, config: Config) -> list[Segment]:
    """Search the panel's consensus; then again, with the seasons and the noise measured clear of what was found."""
    limits = config.checks
    guess, segments = np.ones(len(case.month)), []
    least = limits.break_size_network if remote else limits.break_size_alone
    for again in (False, True):
        if again and not remote:
            case.retrain(guess)
        if not (panel := case.far if remote else case.near):
            return []
        series, precision = np.array([case.flat(witness, guess) for witness in panel]).transpose(1, 0, 2)
        weight = precision.sum(axis=0) * (case.fault == 1)
        if (weight > 0).sum() < 24:
            return []
        mean = np.nansum(series * precision, axis=0) / np.maximum(precision.sum(axis=0), 1e-9)
        if remote:  # one faulty neighbour must not move the consensus
            count, ordered, months = (precision > 0).sum(axis=0), np.sort(series, axis=0), np.arange(len(mean))
            median = (ordered[(count - 1) // 2, months] + ordered[count // 2, months]) / 2
            mean = np.where(count >= 3, median, mean)
        weight = weight / weight[weight > 0].mean()
        segments = homogeneity.find_segments(mean, weight, 3 if remote else 6, limits.break_score, 0.8 * least)
        if not segments:
            break
        segments = _sound_side(case, segments, np.where(weight > 0, mean, 0), weight)
        guess = np.maximum(1 + sum(segment.size * segment.shape(len(mean)) for segment in segments), 0.05)
    return [segment for segment in segments if _large(segment, least, remote)]


def _large(segment: Segment, least: float, remote: bool) -> bool:
    """Sound sensors differ by a few per cent, and one odd season moves a short period further than a long one."""
    years = (segment.stop - segment.start) / 12
    least *= max(years**-0.5, 1)
    quick = remote or segment.kind == "step" or abs(segment.size) / years >= MIN_YEARLY_DRIFT
    return quick and abs(segment.size) >= least and segment.size > -0.9


def _clear_days(case: Case, months: Array) -> float:
    """How far the clear days of these months are from a sound station's, as a logarithm."""
    record = case.expected.record
    kt = case.expected.kt[months[record.calendar.period]]
    sound = CLEAR_SKY_KT + 2e-5 * (record.station.elevation_m or 0)  # FAO-56's rise with height
    return abs(float(np.log(np.nanquantile(kt, 0.96) / sound))) if (kt > 0).sum() > 100 else np.nan


def _sound_side(case: Case, segments: list[Segment], series: Array, weight: Array) -> list[Segment]:
    """A ratio cannot say which side of a step is right. The longer is, unless the clear sky says otherwise."""
    rest = (weight > 0) & ~np.any([segment.shape(len(series)) > 0 for segment in segments], axis=0)
    for segment in sorted((s for s in segments if s.kind == "step"), key=lambda s: s.start - s.stop)[:1]:
        own = (weight > 0) & (segment.shape(len(series)) > 0)
        lead = np.nan_to_num(_clear_days(case, rest) - _clear_days(case, own))
        if (lead > 0.12 and own.sum() >= 12) or (own.sum() > rest.sum() and lead > -0.06):
            others = [other for other in segments if other is not segment]
            cuts = [0, *(edge for s in segments for edge in (s.start, s.stop)), len(series)]
            gaps = [
                replace(segment, start=a, stop=b) for a, b in zip(cuts[::2], cuts[1::2], strict=True) if rest[a:b].any()
            ]
            return sorted(homogeneity.fit(series, weight, [*others, *gaps])[1], key=lambda s: s.start)
    return segments


def _judge(case: Case, segment: Segment, found: list[Segment], remote: bool, config: Config) -> tuple[str, bool] | None:
    """Ask every witness for its size. Returns the evidence and whether it is certain; None if it is not ours."""
    shape = segment.shape(len(case.month))
    guess = np.maximum(1 + sum(other.size * other.shape(len(shape)) for other in found), 0.05)
    said: dict[str, list[float]] = {}
    for witness in case.far + case.near:
        series, precision = case.flat(witness, guess)
        seen = precision > 0
        if seen[shape > 0].mean() >= 0.4 and seen[guess == 1].sum() >= 6:
            sized = homogeneity.fit(np.where(seen, series, 0), precision / precision.max(), found)[1]
            said.setdefault(witness.name, []).append(sized[found.index(segment)].size)
    agree = {name: [size / segment.size > 0.5 for size in sizes] for name, sizes in said.items()}
    far = [vote for name in ("neighbours", "satellite") for vote in agree.get(name, [])]
    near = [vote for name in ("weather model", "clear sky") for vote in agree.get(name, [])]
    if remote:  # one neighbour is as likely to be at fault as we are
        ours = (sum(far) > len(far) / 2 and len(far) >= 2) or (sum(far) >= max(len(far) / 2, 1) and any(near))
        certain = sum(far) >= 3 or (sum(far) == 2 and any(near)) or sum(near) == 2
    else:
        ours = any(near) and all(near) and (not far or sum(far) >= len(far) / 2)
        certain = len(near) + sum(far) >= 2
    if not ours:
        return None
    read = np.bincount(case.expected.record.calendar.period, ~np.isnan(case.kt)) > 0
    if segment.kind == "step" and (read & (shape > 0)).sum() > MAX_CERTAIN_SHARE * read.sum():
        certain &= _clear_days(case, shape > 0) - _clear_days(case, guess == 1) > 0.06
    parts = [f"{name} {', '.join(f'{size:+.0%}' for size in sizes)}" for name, sizes in said.items()]
    when = " by its end" if segment.kind == "drift" else ""
    evidence = f"reads {segment.size:+.0%}{when}, {segment.score:.0f} standard errors; against {'; '.join(parts)}"
    return evidence, bool(certain and segment.score >= config.checks.adjust_score)


def _dated(record: Record, kt: Array, segment: Segment, panel: list[Witness], factor: Array) -> tuple[int, int, str]:
    """The break's days: where the daily ratio changes, or where a calibration does if that is near."""
    start, stop = (int(day) for day in np.searchsorted(record.calendar.period, [segment.start, segment.stop]))
    references = [w.reference * np.nanmedian(w.series) for w in panel if w.reference is not None]
    notes = ""
    edges = {"starts": start, "ends": stop}
    for side, edge in edges.items():
        days = np.arange(max(edge - EDGE_DAYS, 0), min(edge + EDGE_DAYS, len(record)))
        if references and 0 < edge < len(record) and (side, segment.kind) != ("starts", "drift"):
            with np.errstate(all="ignore"):
                miss = np.log(kt[days] / np.array([reference[days] for reference in references]))
            size = np.log1p(segment.size)
            faulty = np.nansum(np.clip(miss / size - 0.5, -1.5, 1.5), axis=0)  # above 0 on a day that looks faulty
            before = np.concatenate([[0], np.cumsum(faulty)]) * (1 if side == "ends" else -1)
            edges[side] = int(days[0] + np.argmax(before - 1e-6 * np.abs(np.arange(len(before)) + days[0] - edge)))
        for calibration in record.station.calibrations:
            day = int(np.datetime64(calibration.start).astype(int)) - record.first
            if abs(day - edges[side]) <= EDGE_DAYS and 0 < day < len(record):
                edges[side] = day
                notes += f"; {side} at the {calibration.instrument} calibration of {calibration.start}"
                break
    free = edges["starts"] + np.flatnonzero(factor[edges["starts"] : edges["ends"]] == 1)
    return (int(free[0]), int(free[-1]) + 1, notes) if len(free) else (0, 0, "")


def _apply(record: Record, factor: Array) -> None:
    """Scale the certain breaks. The others stay on the instrument's level, and so will the gaps within them."""
    scaled = np.zeros(len(record), bool)
    for found in record.breaks:
        scaled[found.start : found.stop] = found.adjusted
    mended = record.ghi / factor
    days = np.flatnonzero((factor != 1) & ~record.ruled() & ~(scaled & np.isnan(record.ghi)))
    record.note(
        Finding("break", days, (scaled & (mended > record.h0))[days], record.ghi[days], mended[days], mended[days])
    )
    record.adjusted = (factor != 1) & ~record.ruled() & scaled & ~np.isnan(record.ghi)
    record.ghi = np.where(record.adjusted, mended, record.ghi)
    record.level = np.where(scaled, 1, factor) if record.breaks else 1.0
