"""The doubt about a sensor's level in plain words, for `estimate`, `explain` and the report."""

from collections.abc import Mapping, Sequence
from typing import Any

from sunledger.models.statistics.resource import Doubt

Row = Mapping[str, Any]
NAMED_PERIODS = 6  # a caveat is read only while it is short; `breaks` lists them all
GENERAL_REMEDY = "Compare the sensor with a calibrated one, or add a neighbour's or a satellite's record."
_KINDS = {
    "step": "a step",
    "drift": "a drift",
    "soiling": "soiling until rain or cleaning",
    "seasonal": "shade or tilt that returns each year",
    "offset": "an offset of the whole record",
    "shade": "the site's own shade, which returns each year",
}


def caveat(doubt: Doubt, breaks: Sequence[Row]) -> list[str]:
    """A heading, then the periods that matter most. Nothing, if no period is adjusted or suspect."""
    breaks = [row for row in breaks if row["kind"] != "shade"]  # which is no doubt about the sensor
    shares = {"was adjusted": doubt.adjusted_fraction, "is suspect, and used as it was read": doubt.suspect_fraction}
    clauses = [f"{_share(share)} of the energy {outcome}" for outcome, share in shares.items() if share > 0]
    if not clauses and not breaks:
        return []
    lines = ["CAVEAT: this sensor's level is in doubt" + (f": {'; '.join(clauses)}." if clauses else ".")]
    named = sorted(breaks, key=_weight, reverse=True)[:NAMED_PERIODS]
    for row in sorted(named, key=lambda row: row["start_date"]):
        outcome = "It was adjusted." if row["adjusted"] else f"It was not adjusted. {remedy(row)}"
        lines.append(f"{period(row)} {outcome}")
    if unnamed := len(breaks) - len(named):
        lines.append(f"The table `breaks` lists {unnamed} more.")
    if doubt.suspect_fraction > 0 and all(row["adjusted"] for row in breaks):
        lines.append(f"The suspect days have the flag `whole_record` or `break`. {GENERAL_REMEDY}")
    return lines


def period(row: Row) -> str:
    """A row of `breaks`: its dates, its kind and its size."""
    opening = f"From {row['start_date']} to {row['end_date']}, {_KINDS[row['kind']]}"
    if (factor := row["factor"]) is None:
        return f"{opening}."
    size = f"readings are {abs(factor - 1):.0%} {'low' if factor < 1 else 'high'} on average"
    return f"{opening}: {size} ({factor_text(row)})."


def factor_text(row: Row) -> str:
    """The factor of a row of `breaks` or `sensor_levels`, with its interval if it has one."""
    if row["factor_low"] is None or row["factor_high"] is None:
        return f"factor {row['factor']:.3f}"
    return f"factor {row['factor']:.3f}, 90% interval {row['factor_low']:.3f} to {row['factor_high']:.3f}"


def remedy(row: Row) -> str:
    """What would settle a period left suspect, as a sentence."""
    text = str(row["remedy"] or GENERAL_REMEDY).rstrip(".")
    return f"{text[:1].upper()}{text[1:]}."


def _weight(row: Row) -> tuple[bool, float]:
    """An error that is still in the figures comes first; then by the radiation at stake."""
    days = (row["end_date"] - row["start_date"]).days + 1
    return not row["adjusted"], days * abs((row["factor"] or 1) - 1)


def _share(share: float) -> str:
    return "under 1%" if share < 0.01 else f"{share:.0%}"
