"""What is noted of one station's part of a file."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sunledger.models.arrays import first_of_each, rises
from sunledger.models.data.parsed import Piece, Series
from sunledger.tasks.run.intake.duplicates import year_bounds, year_marks
from sunledger.tasks.run.intake.notes import Block, Share
from sunledger.tasks.store import disk


def share_of(pieces: Sequence[Piece], sha256: str | None, made: bool, blocks: tuple[Block, ...]) -> Share:
    """`sha256` is the file's present version, and `made` says that the file itself gave the station."""
    site = pieces[0].station.model_dump(mode="json", exclude_unset=True) if made else None
    return Share(_digest(pieces, sha256), days_by_year(pieces), site, year_marks(pieces), blocks)


def grown_share(before: Share, whole: Piece, new: Piece, sha256: str, blocks: tuple[Block, ...]) -> Share:
    """The share of a piece whose times are in order, working out only the years that its `new` rows reach."""
    share = replace(before, digest=_digest([whole], sha256), blocks=blocks)
    years = [series.time[0].astype("M8[Y]") for series in new.series if len(series.time)]
    if not years:
        return share
    starts = (int(series.time.searchsorted(min(years).astype(series.time.dtype))) for series in whole.series)
    recent = [replace(whole, series=list(map(Series.rows_from, whole.series, starts)))]
    return replace(
        share,
        days_by_year=before.days_by_year | days_by_year(recent),
        year_marks=before.year_marks | year_marks(recent),
    )


def _digest(pieces: Sequence[Piece], sha256: str | None) -> str:
    content = hashlib.sha256()
    for piece in pieces:
        # The bytes and the source fix the values; the stations decide which rows come here.
        series = [(own.label, own.sheet, own.variable, len(own.time)) for own in piece.series]
        version = (piece.kept_version or sha256, not piece.kept_version)
        content.update(disk.digest(version, piece.source.model_dump(), series).encode())
        for reference in piece.references:
            content.update(b"".join(np.ascontiguousarray(values).tobytes() for values in reference.columns.values()))
    return content.hexdigest()


def days_by_year(pieces: Sequence[Piece]) -> dict[str, int]:
    """How many days have a value in each year, by the fullest series."""
    most: dict[str, int] = {}
    for series in (series for piece in pieces for series in piece.series):
        days = series.time.astype("M8[D]", copy=False).view(np.int64)[~np.isnan(series.value)]
        if not len(days):
            continue
        if not rises(days):
            days.sort(kind="stable")
            days = days[first_of_each(days)]
        years, bounds = year_bounds(days.view("M8[D]"))
        counts = zip(years, np.diff(bounds).tolist(), strict=True)
        most |= {year: count for year, count in counts if count > most.get(year, 0)}
    return most
