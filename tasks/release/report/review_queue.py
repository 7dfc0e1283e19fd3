"""One station's periods that wait for a person's decision, each with the energy at stake."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from sunledger.models.arrays import Array
from sunledger.models.data.flags import FLAGS, OF_SAMPLES
from sunledger.models.data.units import MJ_PER_KWH
from sunledger.tasks.release import caveat

Item = dict[str, Any]
# The flags of other variables begin so.
_OTHER_VARIABLES = ("companion", "tmax", "tmin", "temperature", "sunshine", "precip", "dhi", "rh_", "cloud_")
_OF_DIFFUSE = ("tracker", "closure")  # these leave global as it was read
_SHIFTS = {"date_late": -1, "date_early": 1}


@dataclass(frozen=True)
class _Days:
    dates: Array
    qc: Array
    flags: pa.ChunkedArray
    read: Array  # held between 0 and H0, so that one wild figure does not head the queue
    expected: Array

    def within(self, row: dict[str, Any]) -> Array:
        first, last = np.datetime64(row["start_date"]), np.datetime64(row["end_date"])
        return np.asarray((self.dates >= first) & (self.dates <= last))

    def fired(self, days: Array) -> Counter[str]:
        """How often each flag about radiation is on those days."""
        names = self.flags.take(days).combine_chunks().flatten().to_pylist()
        return Counter({name: n for name, n in Counter(names).items() if not name.startswith(_OTHER_VARIABLES)})

    def apart(self, days: Array) -> float:
        return float(np.nansum(np.abs(self.read[days] - self.expected[days])))


def periods(
    daily: pa.Table, breaks: Sequence[dict[str, Any]], witnesses: Sequence[Array], closed_through: int | None
) -> list[Item]:
    """Faults of the sensor's level, and runs of doubted or rejected days. The best witness comes first."""
    qc = _verdicts(daily)
    days = _Days(
        daily["date"].to_numpy(),
        qc,
        daily["qc_flags"],
        np.clip(readings(daily), 0, daily["h0_mj"].to_numpy()),
        _expected(daily, qc, witnesses),
    )
    faults = [_fault(days, rows) for rows in _joined(days, breaks, closed_through)]
    return [*faults, *(_run(days, run) for run in _runs(days, breaks))]


def mended(daily: pa.Table) -> Array:
    """The days whose value was made from a logger's mended samples."""
    adjusted = daily["origin"].cast(pa.string()).to_numpy() == "adjusted"
    return np.asarray(adjusted & (np.isnan(daily["ghi_observed_mj"].to_numpy()) | _has_bad_samples(daily)))


def readings(daily: pa.Table) -> Array:
    """What `accept` would keep: the reading, or else the total of the mended samples."""
    read = daily["ghi_observed_mj"].to_numpy()
    return np.asarray(np.where(np.isnan(read) & mended(daily), daily["ghi_mj"].to_numpy(), read))


def _verdicts(daily: pa.Table) -> Array:
    """`qc`, with a day that is doubted only for samples that are already mended taken as sound."""
    qc = daily["qc"].cast(pa.string()).fill_null("").to_numpy()
    return np.where((qc == "suspect") & _has_bad_samples(daily) & ~_has_flag(daily["qc_flags"], _is_own), "pass", qc)


def _expected(daily: pa.Table, qc: Array, witnesses: Sequence[Array]) -> Array:
    """A rejected day's fill; or else the first witness that has the day; or else the station's usual clearness."""
    kt = daily["kt"].to_numpy()
    known = kt[~np.isnan(kt)]
    usual = daily["h0_mj"].to_numpy() * (np.median(known) if len(known) else 0)
    expected = np.where(qc == "rejected", daily["ghi_mj"].to_numpy(), np.nan)
    for fallback in (*witnesses, usual):
        expected = np.where(np.isnan(expected), fallback, expected)
    return expected


def _joined(days: _Days, breaks: Sequence[dict[str, Any]], closed_through: int | None) -> list[list[dict[str, Any]]]:
    """A fault that runs across the closed line has a row on each side, with no reading between them."""
    faults: list[list[dict[str, Any]]] = []
    for row in sorted(breaks, key=lambda row: row["start_date"]):
        if faults and closed_through and _continues(days, faults[-1][-1], row, closed_through):
            faults[-1].append(row)
        else:
            faults.append([row])
    return faults


def _continues(days: _Days, before: dict[str, Any], after: dict[str, Any], closed_through: int) -> bool:
    between = (days.dates > np.datetime64(before["end_date"])) & (days.dates < np.datetime64(after["start_date"]))
    crosses = before["end_date"].year <= closed_through < after["start_date"].year
    same_way = ((before["factor"] or 1) < 1) == ((after["factor"] or 1) < 1)
    return bool(crosses and same_way and not np.isin(days.qc[between], ("pass", "suspect")).any())


def _fault(days: _Days, rows: list[dict[str, Any]]) -> Item:
    spans = [np.flatnonzero(days.within(row) & (days.qc != "")) for row in rows]
    covered = np.concatenate(spans)
    whole = rows[0] | {"end_date": rows[-1]["end_date"]}
    stake, suggestion = days.apart(covered), None
    if all(row["factor"] for row in rows):
        energies = np.array([np.nansum(days.read[span]) for span in spans])
        mended = energies / [row["factor"] for row in rows]
        stake = float(np.abs(mended - energies).sum())
        if len(rows) > 1 and mended.sum():
            whole |= {"factor": energies.sum() / mended.sum(), "factor_low": None}
        if "manual_scale" not in days.fired(covered):  # the factor would then be of readings already scaled
            suggestion = ["scale", round(1 / whole["factor"], 4)]
    adjusted = [row["adjusted"] for row in rows]
    fate = "adjusted" if all(adjusted) else "partly adjusted" if any(adjusted) else "suspect"
    waiting = "" if rows[-1]["adjusted"] else f" {caveat.remedy(rows[-1])}"
    return {
        "start": str(whole["start_date"]),
        "end": str(whole["end_date"]),
        "kind": whole["kind"],
        "fate": fate,
        "kwh": round(stake / MJ_PER_KWH, 1),
        "sentence": caveat.period(whole),
        "detail": f"Evidence: {whole['evidence'].rstrip('.')}.{waiting}",
        "suggestion": suggestion,
    }


def _runs(days: _Days, breaks: Sequence[dict[str, Any]]) -> Iterator[Array]:
    """A day with no reading does not end a run, and a rejected day does not end a run of doubted ones.

    A sound reading always does, so that a decision on the whole period touches none.
    """
    doubted = days.qc == "suspect"
    in_fault = np.zeros(len(doubted), bool)
    for row in breaks:
        in_fault |= days.within(row)
    doubted &= ~in_fault | _has_flag(days.flags, _is_own)
    for chosen, passed_over in ((doubted, ("", "rejected")), (days.qc == "rejected", ("",))):
        read = np.flatnonzero(~np.isin(days.qc, passed_over))
        places = np.flatnonzero(chosen[read])
        if len(places):
            yield from np.split(read[places], np.flatnonzero(np.diff(places) > 1) + 1)


def _has_bad_samples(daily: pa.Table) -> Array:
    return _has_flag(daily["qc_flags"], lambda name: name in OF_SAMPLES and name not in _OF_DIFFUSE)


def _is_own(flag: str) -> bool:
    """Whether it doubts a day for more than its sensor's level or its mended samples."""
    return not flag.startswith(("break", "manual", *_OTHER_VARIABLES, *OF_SAMPLES))


def _has_flag(flags: pa.ChunkedArray, wanted: Callable[[str], bool]) -> Array:
    lists = flags.combine_chunks()
    names = lists.flatten().cast(pa.string()).dictionary_encode()
    own = np.array([wanted(name) for name in names.dictionary.to_pylist()], bool)
    found = np.zeros(len(lists), bool)
    found[lists.value_parent_indices().to_numpy()[own[names.indices.to_numpy()]]] = True
    return found


def _run(days: _Days, run: Array) -> Item:
    fired = days.fired(run)
    general = ("break", "manual_scale", "manual_shift")  # these say least about why the day is doubted
    kind = max(
        fired,
        key=lambda name: (
            name not in general,
            name not in OF_SAMPLES,
            name in _SHIFTS and 2 * fired[name] > len(run),
            fired[name],
        ),
        default="other",
    )
    rejected = days.qc[run[0]] == "rejected"
    counted = "One reading was" if len(run) == 1 else f"{len(run):,} readings were"
    why = f", because {FLAGS[kind]}" if kind in FLAGS else ""
    others = ", ".join(sorted(fired.keys() - {kind}))
    return {
        "start": str(days.dates[run[0]]),
        "end": str(days.dates[run[-1]]),
        "kind": kind,
        "fate": "rejected" if rejected else "suspect",
        "kwh": round(days.apart(run) / MJ_PER_KWH, 1),
        "sentence": f"{counted} {'rejected' if rejected else 'doubted and kept'}{why}.",
        "detail": f"Other flags: {others}." if others else "",
        "suggestion": ["shift", _SHIFTS[kind]] if kind in _SHIFTS else None,
    }
