"""Choosing each station's neighbours."""

from collections.abc import Sequence

import numpy as np

from sunledger.models.config import Station
from sunledger.models.sun.geometry import distance_km
from sunledger.tasks.run.closing import Era, Outline

MAX_NEIGHBOURS = 6


def nearest(
    stations: Sequence[Station], outlines: Sequence[Outline], era: Era, radius_km: float
) -> dict[str, tuple[str, ...]]:
    """The nearest stations that measured radiation in the era's same days. Simulated and real records never mix."""
    north, east, simulated = (
        np.array([getattr(station, name) for station in stations]) for name in ("latitude", "longitude", "simulated")
    )
    never = [np.inf, -np.inf]
    first, last = np.reshape([outline.radiation_spans.get(era, never) for outline in outlines], (-1, 2)).T
    found = {}
    for n, outline in enumerate(outlines):
        start, end = outline.spans.get(era, never)
        away = distance_km(north[n], east[n], north, east)
        fit = np.flatnonzero((away <= radius_km) & (first <= end) & (last >= start) & (simulated == simulated[n]))
        ranked = fit[np.argsort(away[fit], kind="stable")]
        found[stations[n].id] = tuple(stations[other].id for other in ranked[ranked != n][:MAX_NEIGHBOURS])
    return found
