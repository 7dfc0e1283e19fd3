"""Which part of a date is the day and which the month, decided from the whole column."""

import numpy as np

from sunledger.models.arrays import Array, make_dates, split_dates

JOIN_DAYS = 20  # neighbouring rows of a record in order are closer than this, and swapped ones a month or more apart


class AmbiguousDatesError(Exception):
    def __init__(self, position: int, reason: str) -> None:
        super().__init__(reason)
        self.position = position


def vote(rivals: dict[str, Array]) -> str:
    """The one order that makes dates of the column, give or take a few slips."""
    valid = {name: ~np.isnat(dates) for name, dates in rivals.items()}
    best = max(valid, key=lambda name: valid[name].sum())
    if not valid[best].any():
        return best
    reach = {name: _reach(dates[valid[name]]) for name, dates in rivals.items() if valid[name].any()}
    if best != "ymd" and valid["ymd"].sum() == valid[best].sum() and 20 * reach["ymd"] < reach[best]:
        best = "ymd"
    for name in (name for name in reach if name != best):
        if "ymd" in (name, best) and reach[name] > 20 * reach[best]:
            continue  # with two-digit years, taking the day for the year scatters a record over decades
        against, support = valid[name] & ~valid[best], valid[best] & ~valid[name]
        differs = valid[name] & valid[best] & (rivals[name] != rivals[best])
        if against.sum() > 0.1 * support.sum():
            raise AmbiguousDatesError(int(against.argmax()), f"reads only as {name}, but other rows only as {best}")
        if support.sum() == 1 and differs.sum() > 1 and reach[name] < reach[best] / 5:
            raise AmbiguousDatesError(int(support.argmax()), f"alone makes the column {best}; the rest suit {name}")
        if differs.any() and not support.any():
            raise AmbiguousDatesError(int(differs.argmax()), f"could be {best} or {name}, and no row settles it")
    return best


def _reach(dates: Array) -> float:
    """The typical step between successive dates, in days."""
    steps = np.diff(np.unique(dates)).astype(float)
    return float(np.median(steps)) if len(steps) else 1.0


def unswap(plain: Array, typed: Array) -> tuple[Array, int | None]:
    """Undo a spreadsheet set to the other order: it makes wrong dates of days 1 to 12, and leaves the rest as text.

    Gives the plain dates as they were meant, and the position of the first that had been swapped.
    """
    is_plain, is_typed = ~np.isnat(plain), ~np.isnat(typed)
    year, month, day = split_dates(plain)
    if (
        is_plain.sum() < 3
        or not is_typed.any()
        or not day[is_plain].max() <= 12 < split_dates(typed[is_typed])[2].min()
    ):
        return plain, None
    exchanged = np.where(is_plain, make_dates(year, day, month), plain)
    dated = is_plain | is_typed
    as_saved, as_meant = (np.abs(np.diff(np.where(is_plain, d, typed)[dated]).astype(int)) for d in (plain, exchanged))
    joins = as_saved[np.diff(is_plain[dated])]
    in_order = (as_saved == 1).sum() > (as_meant == 1).sum() and np.median(joins) < JOIN_DAYS
    differs = is_plain & (exchanged != plain)
    return (plain, None) if in_order or not differs.any() else (exchanged, int(differs.argmax()))
