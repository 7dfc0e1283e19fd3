"""A station's skyline, from the forms in which people write it."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator

LOWEST = -10  # degrees: from a summit, the skyline is a little below the level
FORMS = 'Give azimuths with elevations, as "90: 5, 180: 20, 270: 8", or elevations evenly spaced clockwise from north.'


def _points(given: Any) -> tuple[tuple[float, float], ...]:
    entries = [_entry(one) for one in _listed(given)]
    if {len(one) for one in entries} == {1} and len(entries) != 2:  # two numbers may be a pair, or a decimal comma
        entries = [[360 * n / len(entries), *one] for n, one in enumerate(entries)]
    elif len(entries) == 1 or any(len(one) != 2 for one in entries):
        raise ValueError(f"this does not describe a skyline all round. {FORMS}")
    points: dict[float, float] = {}
    for azimuth, elevation in entries:
        if not 0 <= azimuth <= 360:
            raise ValueError(f"the azimuth {azimuth:g} is outside 0 to 360. North is 0, east 90 and south 180.")
        if not LOWEST <= elevation < 90:
            raise ValueError(f"the elevation {elevation:g} is not from {LOWEST} to under 90 degrees. {FORMS}")
        if points.setdefault(azimuth % 360, elevation) != elevation:
            raise ValueError(f"the azimuth {azimuth:g} has two elevations. For a cliff, put them a degree apart.")
    return tuple(sorted(points.items()))


def _listed(given: Any) -> list[Any]:
    if isinstance(given, dict):
        return [key if value is None else (key, value) for key, value in given.items()]  # YAML's {90:5} is one key
    if isinstance(given, list | tuple):
        return list(given)
    text = re.sub(r"\s*[:=]\s*", ":", str(given))
    if ";" in text:
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    text = re.sub(r"(?<=.)\[([^][,]+),\s*([^][,]+)\]", r"\1:\2", text).strip("[]{} \n")
    if re.search(r"\d,\d", text) and re.search(r"\s", text):
        raise ValueError("its commas may be decimal commas. Use decimal points, or semicolons between the entries.")
    return re.split(r"\s*[,;]\s*|\s+", text.rstrip(",;")) if text else []


def _entry(given: Any) -> list[float]:
    """An elevation, or an azimuth and its elevation."""
    if isinstance(given, dict):
        named = given.keys() == {"azimuth", "elevation"}
        given = [given["azimuth"], given["elevation"]] if named else [part for pair in given.items() for part in pair]
    parts = given if isinstance(given, list | tuple) else str(given).split(":")
    numbers = [str(part).removesuffix("°") for part in parts]
    if wrong := [one for one in numbers if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e-\d+)?", one)]:
        raise ValueError(f'"{wrong[0][:30]}" is not a number of degrees. {FORMS}')
    return [float(one) for one in numbers]


Horizon = Annotated[tuple[tuple[float, float], ...], BeforeValidator(_points)]  # azimuth and elevation, by azimuth
