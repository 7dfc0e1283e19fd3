"""A logger's record for the picture of day against hour: at most two characters an hour, and far fewer as a rule."""

import string
from typing import Any

import numpy as np
import pyarrow as pa

from sunledger.models.arrays import Array, first_of_each
from sunledger.models.data.flags import OF_SAMPLES
from sunledger.models.sun import geometry

LETTERS = np.array(list(string.ascii_uppercase + string.ascii_lowercase))
STEP_WM2 = 25  # the first letter is for no value, and the other 51 reach 1,250 W/m²
_BACKGROUND = ("night_offset", "clock")  # these cover whole days, so any other flag of the hour is shown first
CAUSES = (*_BACKGROUND, *(name for name in reversed(OF_SAMPLES) if name not in _BACKGROUND))


def picture(site: dict[str, Any], hourly: pa.Table) -> dict[str, Any]:
    """`ghi` and `flags` run through every hour from the first day to the last, and `clock` through every day."""
    dates = hourly["date"].to_numpy()
    day = (dates - dates.min()).astype(int)
    cell, watts = 24 * day + hourly["hour"].to_numpy(), hourly["ghi_wm2"].to_numpy()
    ghi, flags = np.zeros((2, 24 * (day.max() + 1)), int)
    ghi[cell] = np.nan_to_num(1 + np.clip(np.round(watts / STEP_WM2), 0, len(LETTERS) - 2))
    flags[cell] = _causes(hourly["qc_flags"].combine_chunks())
    offsets, which = np.unique(hourly["utc_offset"].to_numpy(), return_inverse=True)
    clock = np.zeros(day.max() + 1, int)
    clock[day] = which
    return {
        "first": str(dates.min()),
        "step": STEP_WM2,
        "ghi": run_lengths(ghi),
        "flags": run_lengths(flags),
        "causes": [[name, OF_SAMPLES[name]] for name in CAUSES],
        "clock": run_lengths(clock),
        "offsets": offsets.tolist(),
        **_sun(site, offsets),
    }


def run_lengths(codes: Array) -> str:
    """A letter for each code, followed by a count where it repeats: 0, 0, 0, 2 is "A3C"."""
    starts = np.flatnonzero(first_of_each(codes))
    counts = np.diff(starts, append=len(codes))
    return "".join(np.char.add(LETTERS[codes[starts]], np.where(counts > 1, counts.astype(str), "")))


def _causes(flags: pa.ListArray) -> Array:
    """For each row, the last of CAUSES that it has, counted from 1; or 0."""
    names = flags.flatten().cast(pa.string()).dictionary_encode()
    ranks = np.array([CAUSES.index(name) + 1 for name in names.dictionary.to_pylist()], int)
    causes = np.zeros(len(flags), int)
    np.maximum.at(causes, flags.value_parent_indices().to_numpy(), ranks[names.indices.to_numpy()])
    return causes


def _sun(site: dict[str, Any], offsets: Array) -> dict[str, Any]:
    """In hours: mean noon on each clock, and by day of the year the sun's lead on it and the length of the day."""
    days = np.arange(1, 367)
    return {
        "noons": ((offsets - site["longitude"] / 15 + 12) % 24).round(2).tolist(),
        "lead": np.round(geometry.equation_of_time_min(days) / 60, 2).tolist(),
        "daylight": np.round(geometry.day_length_h(site["latitude"], days), 2).tolist(),
    }
