"""Makes `countries.npz` from world-atlas's `countries-10m.json`. The note beside this file says how to run it."""

import json
import sys
from pathlib import Path

import numpy as np
import numpy.typing as npt

Points = npt.NDArray[np.float64]

STEPS_A_DEGREE = 100
TOLERANCE_DEGREES = 0.015  # under 2 km, or two pixels on a map of the Netherlands
LONGEST_DEGREES = 0.4  # of a segment; it must stay under the margin that the map cuts at


def simplified(arc: Points) -> Points:
    """By Douglas and Peucker's method. Neighbours share an arc, so their border stays one line."""
    kept, spans = {0, len(arc) - 1}, [(0, len(arc) - 1)]
    while spans:
        first, last = spans.pop()
        offsets, chord = arc[first : last + 1] - arc[first], arc[last] - arc[first]
        along = np.clip(offsets @ chord / (chord @ chord or 1), 0, 1)
        distance = np.hypot(*(offsets - along[:, None] * chord).T)
        if distance.max() > TOLERANCE_DEGREES:
            furthest = first + int(distance.argmax())
            kept.add(furthest)
            spans += [(first, furthest), (furthest, last)]
    return arc[sorted(kept)]


def unwrapped(points: Points) -> Points:
    """Longitudes run on past 180, where they would jump at the date line."""
    return np.column_stack([np.unwrap(points[:, 0], period=360), points[:, 1]])


def ring(arcs: list[Points], numbers: list[int]) -> Points:
    """A closed outline in short segments."""
    points = unwrapped(np.concatenate([arcs[n] if n >= 0 else arcs[~n][::-1] for n in numbers]))
    if abs(points[-1, 0] - points[0, 0]) > 180:  # Antarctica goes round the globe, and is closed at the pole
        points = np.vstack([points, [points[-1, 0], -90], [points[0, 0], -90], points[0]])
    pieces = np.ceil(np.hypot(*np.diff(points, axis=0).T) / LONGEST_DEGREES)
    corners = np.append(0, pieces.cumsum())
    return np.column_stack([np.interp(np.arange(corners[-1] + 1), corners, values) for values in points.T])


def main(source: Path) -> None:
    atlas = json.loads(source.read_text("utf-8"))
    scale, origin = atlas["transform"]["scale"], atlas["transform"]["translate"]
    arcs = [simplified(unwrapped(np.cumsum(arc, axis=0) * scale + origin)) for arc in atlas["arcs"]]
    rings = [
        ring(arcs, numbers)
        for country in atlas["objects"]["countries"]["geometries"]
        for polygon in (country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]])
        for numbers in polygon
    ]
    rings = [points for points in rings if len(points) > 3]
    steps = np.diff(np.rint(np.concatenate(rings) * STEPS_A_DEGREE), axis=0, prepend=0)
    np.savez_compressed(
        Path(__file__).with_name("countries.npz"),
        steps=steps.T.astype("<i4").copy(),
        lengths=np.array([len(points) for points in rings], "<i4"),
        steps_a_degree=STEPS_A_DEGREE,
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
