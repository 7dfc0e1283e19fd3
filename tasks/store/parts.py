"""Which Parquet file holds a station. It depends on the ids alone, so every run lays a release out alike."""

import re
import zlib
from collections.abc import Iterable

STATIONS_PER_PART = 16  # on average, at most: bounds a worker's memory and the rows that one change rewrites
RUN_FILE = "run.parquet"  # the rows of no one station; also stands in for an empty table
# These have two files for each part: the closed years' rows, which a new day leaves alone, and the open period's.
BY_ERA = (
    *("daily", "hourly", "readings", "checks", "monthly", "annual", "mass_curves"),
    *("breaks", "sensor_levels", "fill_skill", "fitted_models", "problems"),
)


def part_count(stations: int) -> int:
    return 1 << (max(stations - 1, 0) // STATIONS_PER_PART).bit_length()


def part_of(key: str, count: int) -> int:
    return zlib.crc32(key.encode()) % count


def part_file(number: int) -> str:
    return f"part-{number:04d}.parquet"


def open_file(number: int) -> str:
    return f"part-{number:04d}_open.parquet"


def identify(name: str) -> tuple[int | None, bool]:
    """For a name such as "daily/part-0000.parquet": its part, and whether it is made with the closed years."""
    found = re.fullmatch(r"(\w+)/part-(\d+)(_open)?\.parquet", name)
    return (int(found[2]), found[1] in BY_ERA and not found[3]) if found else (None, False)


def by_part(keys: Iterable[str], count: int) -> dict[int, tuple[str, ...]]:
    parts: dict[int, tuple[str, ...]] = {}
    for key in sorted(keys):
        parts[part_of(key, count)] = (*parts.get(part_of(key, count), ()), key)
    return dict(sorted(parts.items()))
