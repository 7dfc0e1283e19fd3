"""Runs, repeats and stretches in a daily series."""

import numpy as np

from sunledger.models.arrays import Array, first_of_each, group_count, or_zero

_MAX_COPIES = 200
FAULTY_RUN_DAYS = 8  # a run this long may be the fault itself, so says nothing of chance


def run_lengths(values: Array) -> tuple[Array, Array]:
    """For each day, the length of its run of equal values, and its place in that run."""
    starts = first_of_each(values)
    run = np.cumsum(starts) - 1
    return np.bincount(run)[run], np.arange(len(values)) - np.flatnonzero(starts)[run]


def has_run(values: Array, length: int) -> bool:
    """Whether that many days in a row are equal. It costs a fraction of `run_lengths`, and is seldom true."""
    repeats = np.flatnonzero(values[1:] == values[:-1])
    between = length - 2
    return length < 2 or bool((repeats[between:] - repeats[: max(len(repeats) - between, 0)] == between).any())


def repeat_surprise(values: Array, month: Array) -> Array:
    """Minus the log of the chance that a sound day equals the one before, in its calendar month.

    Coarse rounding and cloudless seasons make repeats common. Long runs are left out, as they may be the fault.
    """
    length, place = run_lengths(values)
    sound = ~np.isnan(values) & (values != 0) & (place < 2)
    repeats = group_count(month - 1, sound & (place > 0) & (length < FAULTY_RUN_DAYS), 12)
    days = group_count(month - 1, sound, 12)
    usual = (repeats.sum() + 0.5) / (days.sum() + 25)
    return np.asarray(-np.log((repeats + 30 * usual) / (days + 30))[month - 1])


def repeated_sequences(values: Array, least: int = 5) -> list[tuple[Array, Array]]:
    """Pairs of positions, earlier and later, of sequences that occur twice. Gaps are skipped over."""
    days = np.flatnonzero(~np.isnan(values) & (values != 0))
    if len(days) < 2 * least:
        return []
    codes = np.round(np.clip(values[days], -1e9, 1e9) * 1e6).astype(np.int64)
    count = len(codes) - least + 1
    key = np.zeros(count, np.int64)
    for n in range(least):
        key = key * 1_000_000_007 + codes[n : n + count]  # a hash; it may wrap
    if first_of_each(np.sort(key)).all():
        return []
    order = np.argsort(key, kind="stable")
    twins = np.flatnonzero(key[order][1:] == key[order][:-1])
    first, lag = order[twins], order[twins + 1] - order[twins]
    pairs = []
    lags, hits = np.unique(lag[lag >= least], return_counts=True)
    for step in lags[np.argsort(-hits, kind="stable")[:_MAX_COPIES]]:
        equal = codes[:-step] == codes[step:]
        length, place = run_lengths(equal)
        seeds = first[(lag == step) & equal[np.minimum(first, len(equal) - 1)]]
        for start in np.unique(seeds - place[seeds]):
            span = np.arange(start, start + length[start])
            pairs.append((days[span], days[span + step]))
    return pairs


def strong_stretches(gain: Array, threshold: float) -> list[slice]:
    """The stretches whose gains sum to the threshold, each cut to where its sum is greatest. NaN counts as 0."""
    if np.fmax(gain, 0).sum() < threshold:
        return []
    total = np.zeros(len(gain) + 1)
    np.cumsum(or_zero(gain), dtype=float, out=total[1:])
    found, pending = [], [(0, len(gain))]
    while pending:
        left, right = pending.pop()
        part = total[left : right + 1]
        rise = part - np.minimum.accumulate(part)
        stop = int(np.argmax(rise))
        if rise[stop] < threshold:
            continue
        start = stop - int(np.argmin(part[stop::-1]))
        inner = part[start : stop + 1]
        fall = np.maximum.accumulate(inner) - inner
        if fall.max() >= threshold:  # two stretches, with sound days between
            cut = left + start + int(np.argmax(fall))
            pending += [(left, cut), (cut, right)]
        else:
            found.append(slice(left + start, left + stop))
            pending += [(left, left + start), (left + stop, right)]
    return sorted(found, key=lambda stretch: stretch.start)
