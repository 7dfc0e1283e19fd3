"""A stretch of a logger's days through every test, and then to mended hours."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array, or_zero, ratio
from sunledger.models.config import Station
from sunledger.models.config.horizon import Horizon
from sunledger.models.data.logged import BITS, Logged
from sunledger.models.samples import clock, faults, mending, skyline
from sunledger.models.samples.grid import Grid, Sky, share_of_day, sky_of

TESTS = {  # each sees what the earlier ones left
    "sample_ceiling": faults.ceiling,
    "sample_limits": faults.limits,
    "sample_zeros": faults.zeros,
    "sample_stuck": faults.stuck,
    "sample_spike": faults.spikes,
    "tracker": faults.tracker,
    "closure": faults.closure,
}
GARBLED_SHARE = 0.25  # of a night or a day: a logger with more outside the limits is believed in nothing that day
NOTABLE_WM2 = 10  # of the clear sky: a dimmer cell that is missing is twilight, and no gap
KNOWN_SHARE = 0.5  # of an hour: its diffuse and beam rest on at least so much


@dataclass(frozen=True)
class Clock:
    """Seconds by which a logger's stamps are ahead of the station's zone."""

    usual_s: int | None = None  # the nearest to the zone that it has kept; any other is a fault
    last_s: int = 0


def screen(grid: Grid, station: Station, before: Clock, disabled: Collection[str]) -> tuple[Logged, Clock]:
    """`before` is how the clock ran in the days before these."""
    causes = {name: np.zeros(grid.ghi.shape, np.uint16) for name in grid.light}
    late_s = _lateness_s(grid, station, before.last_s)
    usual_s = int(min([*np.unique(late_s), *([] if before.usual_s is None else [before.usual_s])], key=abs))
    wrong_s = np.round((late_s - usual_s) / clock.HOUR) * clock.HOUR * ("clock" not in disabled)
    moved_s = np.round(wrong_s / grid.step_s).astype(int) * grid.step_s
    grid, left_s = clock.set_right(grid, moved_s), clock.stated_as(late_s - moved_s)
    causes["ghi"][moved_s != 0] |= BITS["clock"]
    sky = sky_of(station, grid.dates, grid.middles_s, grid.step_s, left_s)
    for name, values in grid.light.items():
        causes[name][np.isnan(values) & (sky.clear > NOTABLE_WM2)] |= BITS["sample_gap"]

    if "night_offset" not in disabled:
        offsets = {name: faults.night_offset(values, grid, sky) for name, values in grid.light.items()}
        grid = grid.having(**{name: grid.light[name] - offset[:, None] for name, offset in offsets.items()})
        for name, offset in offsets.items():
            causes[name][offset != 0] |= BITS["night_offset"]
    as_read, overlap = grid.ghi, _overlap(grid)
    utc_offset = station.zone + left_s / 3600
    horizon = station.horizon or _skyline(grid, station, utc_offset)
    shaded = skyline.shaded(sky, grid, horizon, station, left_s) if horizon else sky
    for flag, test in TESTS.items():
        for name, bad in ({} if flag in disabled else test(grid, shaded if flag == "sample_stuck" else sky)).items():
            if bad.any():
                bad = _with_garbled_days(bad, sky) if flag == "sample_limits" else bad
                causes[name][bad] |= BITS[flag]
                grid = grid.having(**{name: np.where(bad, np.nan, grid.light[name])})

    grid = grid.having(**{name: np.where(sky.night, 0, values) for name, values in grid.light.items()})
    mended = mending.mend(grid, shaded, at_least=np.where(causes["ghi"] & BITS["sample_ceiling"], as_read, 0))
    absent = np.full((len(grid.dates), 24), np.nan, np.float32)
    dhi, dni = (_hourly_mean(grid.light[name], overlap) if name in grid.light else absent for name in ("dhi", "dni"))
    others = np.bitwise_or.reduce([causes[name] * (name != "ghi") for name in causes])
    logged = Logged(
        grid.dates,
        utc_offset,
        mended.ghi @ overlap,
        dhi,
        dni,
        _hourly_causes(causes["ghi"], overlap),
        _hourly_causes(others, overlap),
        mended.lost,
        mended.error_mj,
        mended.measured_mj,
    )
    return logged, Clock(usual_s, int(late_s[-1]))


def _lateness_s(grid: Grid, station: Station, otherwise: int) -> Array:
    """A ridge on one side can feign half an hour. If one shows without it, the clock is judged behind it."""
    late_s = clock.lateness_s(grid, station, otherwise)
    hours = clock.stated_as(late_s) / clock.HOUR
    if not station.horizon and (hours % 1).any() and (found := _skyline(grid, station, station.zone + np.trunc(hours))):
        return clock.lateness_s(grid, station.model_copy(update={"horizon": found}), otherwise)
    return late_s


def _skyline(grid: Grid, station: Station, utc_offset: Array) -> Horizon:
    return skyline.all_round(skyline.estimate(station, grid.dates, utc_offset, _hourly_mean(grid.ghi, _overlap(grid))))


def _with_garbled_days(bad: Array, sky: Sky) -> Array:
    garbled = (share_of_day(bad, sky.night) > GARBLED_SHARE) | (share_of_day(bad, sky.clear) > GARBLED_SHARE)
    return np.asarray(bad | garbled[:, None])


def _overlap(grid: Grid) -> Array:
    """For each interval and hour, the share of the hour that the interval takes. The day's two ends meet."""
    begin = (grid.middles_s - grid.step_s / 2)[:, None, None] + 86400 * np.array([-1, 0, 1])
    hour = 3600 * np.arange(24)[:, None]
    seconds = np.minimum(begin + grid.step_s, hour + 3600) - np.maximum(begin, hour)
    return np.asarray(np.maximum(seconds, 0).sum(axis=2) / 3600, np.float32)


def _hourly_mean(values: Array, overlap: Array) -> Array:
    known = (~np.isnan(values)).astype(np.float32) @ overlap
    return ratio(np.maximum(or_zero(values), 0) @ overlap, np.where(known >= KNOWN_SHARE, known, 0))


def _hourly_causes(bits: Array, overlap: Array) -> Array:
    hourly = np.zeros((len(bits), 24), np.uint16)
    any_bits = int(np.bitwise_or.reduce(bits, axis=None))
    for bit in (bit for bit in BITS.values() if any_bits & bit):
        hourly[(bits & bit).astype(np.float32) @ overlap > 0] |= bit
    return hourly
