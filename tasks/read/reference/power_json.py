"""NASA POWER as GeoJSON, versions 1 and 2."""

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.parsed import Parsed
from sunledger.models.errors import RefusedError
from sunledger.tasks.read.cells.numbers import SENTINELS
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.reference import common, power


def recognise(content: Content) -> bool:
    return content.head.lstrip().startswith("{")


def read(content: Content) -> Parsed:
    document = common.load_json(content)
    features = document.get("features") or [document]
    if not all("parameter" in feature.get("properties", {}) for feature in features):
        said = document.get("messages") or document.get("detail")
        cause = (
            f"it is a service's error message, not data: {str(said)[:300]}."
            if said
            else "this JSON is neither NASA POWER nor PVGIS."
        )
        raise RefusedError(f"{cause} Download the data again, or save a station's records as CSV.")
    header = document.get("header", {})
    described = document.get("parameters") or document.get("parameterInformation") or {}
    missing = [*SENTINELS, common.figure(header.get("fill_value", header.get("fillValue")))]

    series = [{name.lower(): days for name, days in f["properties"]["parameter"].items()} for f in features]
    keys = [key for key in dict.fromkeys(key for days in series[0].values() for key in days) if not _is_annual(key)]
    values = {}
    for name in power.PARAMETERS.intersection(series[0]):
        found = np.array([cell.get(name, {}).get(key) for cell in series for key in keys], float)
        values[name] = np.where(np.isin(found, missing), np.nan, found)
    points = [feature["geometry"]["coordinates"] for feature in features]  # longitude first
    lon, lat = np.repeat(np.array([point[:2] for point in points], float), len(keys), axis=0).T
    download = power.Download(
        times={name: np.tile(part, len(features)) for name, part in _times(keys).items()},
        values=values,
        units={name.lower(): str(about.get("units")) for name, about in described.items()},
        in_utc=str(header.get("time_standard")).upper() == "UTC",
        place=(lat, lon) if len(points) > 1 else common.site(points[0][1], points[0][0], *points[0][2:3]),
    )
    parsed = Parsed("nasa_power_json", columns=common.named_fields(series[0], power.meanings(download)))
    power.add(parsed, content, download)
    return parsed


def _is_annual(key: str) -> bool:
    return key.upper() == "ANN" or (len(key) in (2, 6) and key.endswith("13"))


def _times(keys: list[str]) -> dict[str, Array]:
    """Keys are YYYYMMDDHH, YYYYMMDD or YYYYMM; in a climatology, the month's name or number."""
    if not keys or len(keys[0]) <= 3:
        names = {name: n for n, name in enumerate(common.MONTH_NAMES, 1)}
        return {"month": np.array([names.get(key.lower(), key) for key in keys], float)}
    fields = {"year": (0, 4), "month": (4, 6), "day": (6, 8), "hour": (8, 10)}
    return {name: np.array([key[a:b] for key in keys], float) for name, (a, b) in fields.items() if b <= len(keys[0])}
