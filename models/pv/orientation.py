"""The best way to face a plane, and what moving it would gain. All in radiation on the plane."""

from dataclasses import dataclass

import numpy as np
from pvlib import tracking

from sunledger.models.arrays import MONTH_DAYS, Array, Numbers
from sunledger.models.pv.hours import Hours
from sunledger.models.pv.planes import on_plane

TILTS, AZIMUTHS = np.arange(0, 91, 10), np.arange(0, 360, 15)
KEPT_SHARE = 0.9  # the Bahrain paper's rule
TRACKER_LIMIT = 60  # degrees either way, about a level north-south axis


@dataclass(frozen=True)
class Survey:
    figures: dict[str, float]
    grid_kwh: Array  # a year's kWh/m², by TILTS and AZIMUTHS


def survey(sky: Hours, albedo: float = 0.2, model: str = "perez") -> Survey:
    """`sky` must cover all twelve months."""
    sky = sky.thinned()
    month = sky.months[sky.day] - 1
    weights = np.zeros((len(month), 12))
    weights[np.arange(len(month)), month] = sky.duration_h / 1000 * (MONTH_DAYS / np.bincount(sky.months - 1))[month]

    def by_month(tilt: Numbers, azimuth: Numbers) -> Array:
        tilt, azimuth = (np.reshape(part, (-1, 1)) for part in np.broadcast_arrays(tilt, azimuth))
        return np.asarray(on_plane(sky, tilt, azimuth, albedo, model) @ weights)

    def annual(tilt: Numbers, azimuth: Numbers) -> Array:
        return np.asarray(by_month(tilt, azimuth).sum(axis=1))

    grid = np.array([annual(tilt, AZIMUTHS) for tilt in TILTS])
    azimuth = AZIMUTHS[np.argmax(grid[1:].max(axis=0))]  # a level plane has no azimuth to offer
    tilts, turns = np.arange(91), np.arange(-180, 181, 5)
    by_tilt = annual(tilts, azimuth)
    nearby = azimuth + np.arange(-15, 16)
    azimuth = nearby[np.argmax(annual(max(int(by_tilt.argmax()), 1), nearby))] % 360
    by_tilt = annual(tilts, azimuth)
    tilt, best = int(by_tilt.argmax()), float(by_tilt.max())
    good_tilts = tilts[by_tilt >= KEPT_SHARE * best]
    poor_turns = turns[annual(tilt, azimuth + turns) < KEPT_SHARE * best]
    left, right = poor_turns[poor_turns < 0].max(initial=-185) + 5, poor_turns[poor_turns > 0].min(initial=185) - 5

    swing = np.arange(-90, 91, 3)  # near the equator, the seasons lie on both sides
    totals = np.vstack([by_month(np.abs(swing), np.where(swing < 0, 0, 180)), by_month(tilt, azimuth)])
    tracker = tracking.singleaxis(sky.zenith, sky.azimuth, axis_azimuth=180, max_angle=TRACKER_LIMIT, backtrack=False)
    turned_tilt, turned_azimuth = np.nan_to_num([tracker["surface_tilt"], tracker["surface_azimuth"]])
    moving = {
        "two_seasons": max(
            _in_spells(totals, first, (months, 12 - months)) for first in range(12) for months in range(1, 7)
        ),
        "four_seasons": max(_in_spells(totals, first, (3, 3, 3, 3)) for first in range(3)),
        "monthly_tilt": _in_spells(totals, 0, (1,) * 12),
        "one_axis": (on_plane(sky, turned_tilt, turned_azimuth, albedo, model) @ weights).sum(),
        "two_axis": (on_plane(sky, np.minimum(sky.zenith, 90), sky.azimuth, albedo, model) @ weights).sum(),
    }
    figures = {
        "best_tilt": tilt,
        "best_azimuth": azimuth,
        "best_poa_kwh": best,
        "tilt_90_from": good_tilts[0],
        "tilt_90_to": good_tilts[-1],
        "azimuth_90_from": (azimuth + left) % 360 if len(poor_turns) else 0,
        "azimuth_90_to": (azimuth + right) % 360 if len(poor_turns) else 360,
        **{f"{name}_gain_percent": 100 * (total / best - 1) for name, total in moving.items()},
    }
    return Survey({name: float(value) for name, value in figures.items()}, grid)


def _in_spells(totals: Array, first: int, lengths: tuple[int, ...]) -> float:
    """The year's total when the best plane is chosen anew for each spell of months."""
    spells = np.add.reduceat(np.roll(totals, -first, axis=1), np.cumsum([0, *lengths[:-1]]), axis=1)
    return float(spells.max(axis=0).sum())
