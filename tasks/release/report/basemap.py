"""The map's frame, and the coasts and borders inside it."""

from importlib.resources import files
from typing import Any

import numpy as np
from scipy.cluster.hierarchy import fclusterdata

from sunledger.models.arrays import Array

ASPECT = 2.0  # width over height, as the page draws it
PADDING = 1.3  # the frame over the stations' extent
MIN_HEIGHT_DEGREES = 3.0  # about 330 km, so that a single station has a coast or a border in view more often than not
MIN_PARALLEL = 0.2  # a degree of longitude over one of latitude, at 78°; nearer a pole the map is stretched
MARGIN_DEGREES = 0.5  # outlines are cut this far outside the frame, further than their longest segment
GRID_CELLS = 1200  # across the frame, or about one for each pixel
REGION_GAP = 0.025  # of the frame's width: groups of stations further apart than this are regions
REGION_STATIONS = 5  # fewer are all named on the whole map


def around(longitudes: Array, latitudes: Array) -> dict[str, Any]:
    """The whole network's map, and under `regions` a closer one for each group of stations that lies apart."""
    whole = _map(longitudes, latitudes, np.arange(len(latitudes)))
    if len(latitudes) <= REGION_STATIONS:
        return whole | {"regions": []}
    places = np.column_stack([whole["longitudes"], latitudes / whole["parallel"]])
    region = fclusterdata(places, REGION_GAP * np.ptp(whole["frame"][0]), "distance")
    groups = sorted((np.flatnonzero(region == n) for n in np.unique(region)), key=len, reverse=True)
    apart = [own for own in groups if REGION_STATIONS <= len(own) < len(latitudes)]
    return whole | {"regions": [_map(longitudes[own], latitudes[own], own) for own in apart]}


def _map(longitudes: Array, latitudes: Array, members: Array) -> dict[str, Any]:
    """The frame, its outlines, and the stations' longitudes in it. These pass 180 where it spans the date line."""
    longitudes = _side_by_side(longitudes)
    middle_x, middle_y = ((values.min() + values.max()) / 2 for values in (longitudes, latitudes))
    parallel = max(np.cos(np.radians(middle_y)), MIN_PARALLEL)
    height = max(PADDING * np.ptp(latitudes), PADDING * np.ptp(longitudes) * parallel / ASPECT, MIN_HEIGHT_DEGREES)
    width = min(height * ASPECT / parallel, 360)
    south_west = np.array([middle_x - width / 2, max(middle_y - height / 2, -90)])
    north_east = np.array([middle_x + width / 2, min(middle_y + height / 2, 90)])
    return {
        "members": members.tolist(),
        "longitudes": longitudes.round(4).tolist(),
        "frame": np.column_stack([south_west, north_east]).round(3).tolist(),
        "parallel": float(parallel),
        "land": _land(south_west, north_east),
    }


def _side_by_side(longitudes: Array) -> Array:
    """The globe is cut open in the widest gap between stations."""
    ordered = np.sort(longitudes)
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    return np.where(longitudes < ordered[gaps.argmax()], longitudes + 360, longitudes)


def _rings() -> list[Array]:
    """Each country's closed outlines, as rows of longitude and latitude."""
    with (files("sunledger.tasks.release.report") / "outlines" / "countries.npz").open("rb") as file:
        stored = np.load(file)
        points = stored["steps"].T.cumsum(axis=0) / stored["steps_a_degree"]
        return np.split(points, stored["lengths"].cumsum()[:-1])


def _land(south_west: Array, north_east: Array) -> list[list[list[float]]]:
    """The longitudes and latitudes of each ring that reaches the frame, no finer than the page can show."""
    cell = (north_east - south_west)[0] / GRID_CELLS
    margin = MARGIN_DEGREES + 2 * cell
    low, high = south_west - margin, north_east + margin
    land = []
    for ring in _rings():
        least, most = ring.min(axis=0), ring.max(axis=0)
        for turn in np.array([[-360, 0], [0, 0], [360, 0], [720, 0]]):
            if (least + turn < high).all() and (most + turn > low).all():
                points = _cut(np.rint((ring + turn) / cell) * cell, low, high)
                if len(points) >= 3:
                    land.append(points.round(2).T.tolist())
    return land


def _cut(ring: Array, low: Array, high: Array) -> Array:
    """Points outside the box are moved to its edge, so that the ring can still be filled. Those that add nothing go."""
    ring = ring.clip(low, high)
    ring = ring[(ring != np.roll(ring, 1, axis=0)).any(axis=1)]
    on_edge = (ring == low) | (ring == high)
    in_line = (ring == np.roll(ring, 1, axis=0)) & (ring == np.roll(ring, -1, axis=0))
    return np.asarray(ring[~(on_edge & in_line).any(axis=1)])
