"""What is no observation: missing codes, and the values that a quality column marks."""

import re
from typing import Any

import numpy as np
import pandas as pd

from sunledger.models.arrays import Array
from sunledger.tasks.adopt.findings import UnsettledError, names_one
from sunledger.tasks.adopt.lexicon import listed, sense
from sunledger.tasks.adopt.tables import Field, Table

MEASURED_SHARE = 0.9  # of a day, where a quality column gives the share that was measured and not filled
CLEAR_MAJORITY = 0.8
MOST_CODES = 30
FAR_BEYOND = 1.5  # times the largest other value, for a row of nines to be a code
LOWEST_REAL = -80  # no temperature or night-time offset is below this

_CODE = re.compile(r"-?(9{2,}(\.9+)?|[678]999|8{4,}|7{4,}|3276[78])")


def missing_codes(field: Field) -> list[float]:
    """Values such as -99 and 8888, where they lie far outside the others."""
    distinct = np.unique(field.numbers[~np.isnan(field.numbers)])
    ends = {*distinct[:3].tolist(), *distinct[-3:].tolist()}
    codes = sorted(value for value in ends if _CODE.fullmatch(f"{value:.10g}"))
    others = distinct[~np.isin(distinct, codes)]
    least, most = (others[0], others[-1]) if len(others) else (0, 0)
    return [code for code in codes if code < min(LOWEST_REAL, FAR_BEYOND * least) or code > FAR_BEYOND * abs(most)]


def figures(field: Field) -> Array:
    return np.where(np.isin(field.numbers, missing_codes(field)), np.nan, field.numbers)


def flag_for(field: Field, table: Table) -> tuple[dict[str, Any], str] | None:
    """A column's `flag` for a profile, and the reason for it."""
    flags = _flag_column(field, table)
    if flags is None:
        if field.sense.has("filled"):
            cause = f'"{field.title}" seems to be gap-filled, and nothing marks which values were measured.'
            raise UnsettledError(cause)
        return None
    place = {"name": flags.heading} | ({} if names_one(flags.heading, table) else {"side": "after"})
    valued = ~np.isnan(figures(field))
    shares = flags.numbers[valued & ~np.isnan(flags.numbers)]
    if len(shares) and shares.min() >= 0 and shares.max() <= 1 and (shares % 1).any():
        reason = f'"{flags.title}" is taken for the share that was measured, which must be {MEASURED_SHARE:.0%}.'
        return place | {"at_least": MEASURED_SHARE}, reason
    counts = (
        pd.Series(flags.texts[valued], dtype=str).str.replace(r"\.0+$", "", regex=True).value_counts(normalize=True)
    )
    if len(counts) and _are_compound(list(counts.index)):
        return (
            place,
            f'Each digit in "{flags.title}" seems to say something of its own. A run reads all, and names them.',
        )
    good = _good_codes(counts) if 0 < len(counts) <= MOST_CODES else []
    if not good:
        column = {"name": field.heading, "unit": "UNIT", "flag": place | {"good": ["THE RIGHT ONE"]}}
        raise UnsettledError(f'the codes in "{flags.title}" are not understood.', columns={"VARIABLE": column})
    shown = ", ".join(code or "blank" for code in good)
    reason = f'Of the codes in "{flags.title}", {shown} is taken for good: {counts[good].sum():.1%} of the values.'
    return place | {"good": good}, reason


def _flag_column(field: Field, table: Table) -> Field | None:
    """The column whose heading is this one's with a word for quality, or else only such a word, next to it."""
    own = re.sub(r"[\W_]", "", re.sub(r"[(\[].*", "", field.heading)).casefold()
    for other in table.fields:
        before, found, after = re.sub(r"[\W_]", "", other.heading).casefold().partition(own or " ")
        if found and _is_quality(before + after):
            return other
    following = table.fields[field.index + 1 : field.index + 2]
    return next((other for other in following if len(other.heading) > 1 and _is_quality(other.heading)), None)


def _is_quality(text: str) -> bool:
    found = sense(text)
    return found.has("quality") and not found.unknown and not found.has("radiation", "temperature", "other", "station")


def _are_compound(codes: list[str]) -> bool:
    """Whether rarer codes put digits before the usual one, as 109 does before 9. No convention says what those mean."""
    usual = codes[0]
    longer = (code for code in codes if len(code) > len(usual) + 1 and len(set(code)) > 1)
    return usual.isdigit() and int(usual) > 1 and any(code.endswith(usual) for code in longer)


def _good_codes(shares: "pd.Series[float]") -> list[str]:
    """By the conventions that services share: the usual code is good, as are blank, 0 or else 1, and words for good."""
    codes = [str(code) for code in shares.index]
    usual = codes[0]
    if {"0", "1"} <= set(codes) and usual != "0" and shares.iloc[0] < CLEAR_MAJORITY:
        return []  # either may be the good one
    good = {code for code in codes if code.casefold() in listed("good_codes")} if usual else set()
    if "" in codes:
        good = {""} | (good if shares.iloc[0] >= CLEAR_MAJORITY else set())
    if "0" in codes and usual in ("0", "2", "3"):  # grades of filling or of doubt
        return sorted(good | {"0"})
    if usual.casefold() not in listed("bad_codes") and shares.iloc[0] >= CLEAR_MAJORITY:
        good |= {usual} | ({"1"} & set(codes) if usual.isdigit() else set())  # 1 is "passed" wherever 0 is not
    return sorted(good)
