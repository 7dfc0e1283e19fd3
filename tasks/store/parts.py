"""Which Parquet file holds a station. It depends on the ids alone, so every run lays a release out alike."""

import zlib
from collections.abc import Iterable

STATIONS_PER_PART = 16  # on average, at most: bounds a worker's memory and the rows that one change rewrites
RUN_FILE = "run.parquet"  # the rows of no one station; also stands in for an empty table


def part_count(stations: int) -> int:
    return 1 << (max(stations - 1, 0) // STATIONS_PER_PART).bit_length()


def part_of(key: str, count: int) -> int:
    return zlib.crc32(key.encode()) % count


def part_file(number: int) -> str:
    return f"part-{number:04d}.parquet"


def by_part(keys: Iterable[str], count: int) -> dict[int, tuple[str, ...]]:
    parts: dict[int, tuple[str, ...]] = {}
    for key in sorted(keys):
        parts[part_of(key, count)] = (*parts.get(part_of(key, count), ()), key)
    return dict(sorted(parts.items()))
