"""How far a logger's clock is from the sun's, found from dawn and dusk."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sunledger.models.arrays import Array, day_of_year, first_of_each, or_zero, ratio, row_quantiles
from sunledger.models.config import Station
from sunledger.models.samples.grid import Grid, hour_angles, sky_of
from sunledger.models.sun.horizon import beam_share

HOUR, HALF_HOUR = 3600, 1800
HOURS, ODD_S = np.arange(-11, 13), 600 * np.array([0, 1, -1, 2, -2, 3])
SHIFTS_S = (ODD_S[:, None] + HOUR * HOURS).ravel()
DAYLIGHT_WM2 = 60  # even a dull sky is this bright soon after dawn, so cloud and shadows hardly count
USUAL_CLEARNESS, SHADED_CLEARNESS = 0.4, 0.08  # of a low sun, and of one behind a hill
WITH_NIGHT = 0.8  # of a day's cells: with so many, the darkest shows the sensor's offset
BLANK_WEIGHT = 0.3  # a missing sample is weak evidence of dark, since many loggers leave their nights blank
MOST_MISFIT_H = 1.5  # a day that fits no shift better than this says nothing of the clock
LEAST_GAIN_H = 0.12  # by which a shift must fit better than any other hour
VOTING_DAYS = 9  # a shift must hold on most of so many telling days on end
MOST_GAIN_H, PERIOD_GAIN_H, LEAST_PERIOD_GAIN_H = 1, 0.3, 1.5  # of one day; of its usual day; and in all, beyond that
LEAST_TELLING_DAYS = 3
NEAR_THE_HOUR_S = 1300


def lateness_s(grid: Grid, station: Station, otherwise: int) -> Array:
    """For each day, how far the stamps are ahead of the station's clock. `otherwise` holds if no day tells.

    Clocks are set wrong by whole hours, and fog or a hill can feign less. So all days share the odd minutes.
    """
    misfits = _misfit_h(grid, station).reshape(len(grid.dates), len(ODD_S), len(HOURS))
    odd = np.minimum(misfits.min(axis=2), MOST_MISFIT_H).sum(axis=0).argmin()
    least, rival = np.sort(misfits[:, odd], axis=1)[:, :2].T
    telling = np.flatnonzero((least < MOST_MISFIT_H) & (rival - least > LEAST_GAIN_H))
    if len(telling) < LEAST_TELLING_DAYS:
        return np.full(len(grid.dates), otherwise)
    best = HOURS[misfits[telling, odd].argmin(axis=1)]
    votes = sliding_window_view(np.pad(best, VOTING_DAYS // 2, "reflect"), VOTING_DAYS)
    voted = np.sort(votes, axis=1)[:, VOTING_DAYS // 2]
    nearest = np.searchsorted((telling[1:] + telling[:-1]) / 2, np.arange(len(grid.dates)))
    return np.asarray(ODD_S[odd] + HOUR * _well_founded(voted[nearest], misfits[:, odd]))


def _well_founded(hours: Array, misfit: Array) -> Array:
    """A period keeps its own hour only if that fits its days clearly better than the commonest does."""
    usual, days = np.bincount(hours - HOURS[0]).argmax(), np.arange(len(hours))
    gain = np.clip(misfit[:, usual] - misfit[days, hours - HOURS[0]], -MOST_GAIN_H, MOST_GAIN_H)
    period = np.cumsum(first_of_each(hours)) - 1
    founded = np.bincount(period, gain - PERIOD_GAIN_H) > LEAST_PERIOD_GAIN_H
    return np.where(founded[period], hours, HOURS[usual])


def stated_as(late_s: Array) -> Array:
    """The nearest that a zone and a stamp's place in its hour would give: whole hours, or else half hours."""
    whole = np.round(late_s / HOUR) * HOUR
    return np.where(np.abs(late_s - whole) < NEAR_THE_HOUR_S, whole, np.round(late_s / HALF_HOUR) * HALF_HOUR)


def _misfit_h(grid: Grid, station: Station) -> Array:
    """For each day and shift, the hours that are light where they should be dark, or dark where they should not."""
    merged = max(HALF_HOUR // grid.step_s, 1)
    cells = grid.ghi.reshape(len(grid.dates), -1, merged)
    ghi = ratio(or_zero(cells).sum(axis=2), (~np.isnan(cells)).sum(axis=2))
    darkest = row_quantiles(ghi, [0], least=int(WITH_NIGHT * ghi.shape[1]))[0][:, None]
    offset = np.where(darkest < 2 * DAYLIGHT_WM2, darkest, 0)
    lit, weight = np.clip(or_zero(ghi - offset) / DAYLIGHT_WM2, 0, 1), np.where(np.isnan(ghi), BLANK_WEIGHT, 1)
    step_s, middles = grid.step_s * merged, grid.middles_s.reshape(-1, merged).mean(axis=1)
    shifted = (middles - SHIFTS_S[:, None]) % 86400
    times, which = np.unique(shifted, return_inverse=True)
    top = sky_of(station, grid.dates, times, step_s).top
    expected = np.minimum(USUAL_CLEARNESS * top / DAYLIGHT_WM2, 1)
    cell, lit = which.reshape(shifted.shape), lit[:, None, :].astype(np.float32)
    apart = expected[:, cell] - lit
    if station.horizon:  # in a shadow, anything from a clear sky's diffuse to the usual light fits
        day, angle = day_of_year(grid.dates)[:, None], hour_angles(station, grid.dates, times)
        hidden = beam_share(station.horizon, station.latitude, day, angle) == 0
        least = np.where(hidden, np.minimum(SHADED_CLEARNESS * top / DAYLIGHT_WM2, 1), expected)
        apart = np.clip(lit, least[:, cell], expected[:, cell]) - lit
    return np.asarray(np.einsum("dst,dt->ds", apart**2, weight) * step_s / 3600)


def set_right(grid: Grid, wrong_s: Array) -> Grid:
    """With each period's samples moved back by so many seconds, which are whole intervals."""
    starts = np.flatnonzero(first_of_each(wrong_s))
    light = {name: values.copy() for name, values in grid.light.items()}
    for start, stop in zip(starts, [*starts[1:], len(wrong_s)], strict=True):
        if cells := int(wrong_s[start]) // grid.step_s:
            for values in light.values():
                period = values[start:stop].reshape(-1)
                period[:] = np.roll(period, -cells)
                period[slice(-cells, None) if cells > 0 else slice(-cells)] = np.nan
    return grid.having(**light)
