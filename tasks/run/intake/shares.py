"""What is noted of one station's part of a file."""

import hashlib
from collections import Counter
from collections.abc import Sequence

import numpy as np

from sunledger.models.arrays import first_of_each
from sunledger.models.data.parsed import Piece
from sunledger.tasks.run.intake.duplicates import year_marks
from sunledger.tasks.run.intake.notes import Block, Share
from sunledger.tasks.store import disk


def share_of(pieces: Sequence[Piece], sha256: str | None, made: bool, blocks: tuple[Block, ...]) -> Share:
    """`sha256` is the file's present version, and `made` says that the file itself gave the station."""
    content = hashlib.sha256()
    for piece in pieces:
        content.update(
            disk.digest(piece.kept_version or sha256, not piece.kept_version, piece.source.model_dump()).encode()
        )
        for series in piece.series:  # the bytes and the source fix the values; the stations decide which rows come here
            content.update(disk.digest(series.label, series.sheet, series.variable, len(series.time)).encode())
        for reference in piece.references:
            content.update(b"".join(np.ascontiguousarray(values).tobytes() for values in reference.columns.values()))
    site = pieces[0].station.model_dump(mode="json", exclude_unset=True) if made else None
    return Share(content.hexdigest(), days_by_year(pieces), site, year_marks(pieces), blocks)


def days_by_year(pieces: Sequence[Piece]) -> dict[str, int]:
    """How many days have a value in each year, by the fullest series."""
    most: Counter[str] = Counter()
    for series in (series for piece in pieces for series in piece.series):
        days = np.sort(series.time[~np.isnan(series.value)].astype("M8[D]"), kind="stable")
        if len(days):
            years = np.arange(days[0].astype("M8[Y]"), days[-1].astype("M8[Y]") + 2)
            counts = np.diff(np.searchsorted(days[first_of_each(days)], years.astype("M8[D]")))
            most |= Counter(dict(zip(years.astype(str).tolist(), counts.tolist(), strict=False)))
    return dict(most)
