"""The days that one file would give, by the read and convert stages of a run."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sunledger.models.arrays import Array, make_dates
from sunledger.models.config import Config, Station
from sunledger.models.data.parsed import Parsed, Piece, Problem, Site
from sunledger.models.data.references import References
from sunledger.models.errors import RefusedError
from sunledger.tasks.convert import convert
from sunledger.tasks.read.route import Directory, route

NOWHERE = Site(0, 0)  # a logger at an unknown place is taken to need twelve hours of daylight


@dataclass(frozen=True)
class Days:
    """One station's radiation in one file, before any check."""

    station: str | None  # as configured, or else as the file names it
    first: str | None = None
    last: str | None = None
    count: int = 0
    mean_mj: float | None = None


@dataclass
class Preview:
    days: list[Days]
    pieces: list[Piece]
    problems: list[Problem]  # of reading and conversion
    routing: list[Problem]  # of finding its stations
    refused: bool  # a run would read none of it


def preview(name: str, parsed: Parsed, config: Config) -> Preview:
    source, problems = config.source_for(name), list(parsed.problems)
    try:
        pieces, refused = route(parsed, name, None, source, Directory(config.stations)), False
    except RefusedError:  # the cause is among the problems, and the rest is still worth seeing
        pieces, refused = [], True
    days, routing = [], parsed.problems[len(problems) :]
    for piece in pieces:
        found, raised = _converted(piece, piece.station.id)
        days.append(found)
        problems += raised

    routed = {(series.label, series.sheet) for piece in pieces for series in piece.series}
    strays = [series for series in parsed.series if (series.label, series.sheet) not in routed]
    for label, sheet in dict.fromkeys((series.label, series.sheet) for series in strays):
        own = [series for series in strays if (series.label, series.sheet) == (label, sheet)]
        site = parsed.sites.get(label, replace(NOWHERE, longitude=15 * (own[0].utc_offset or 0)))
        stand_in = Station.model_construct(id=label or "", latitude=site.latitude, longitude=site.longitude)
        days.append(_converted(Piece(name, None, source, stand_in, own), label)[0])
    return Preview(days, pieces, problems, routing, refused)


def _converted(piece: Piece, station: str | None) -> tuple[Days, list[Problem]]:
    converted, received = convert(piece.station.model_copy(update={"corrections": ()}), [piece], all_files=False)
    dates, values = converted.record.calendar.dates, converted.record.observed
    if np.isnan(values).all() and received.references.monthly:
        dates, values = _reference_days(received.references)
    present = ~np.isnan(values)
    dated = dates[present & ~np.isnat(dates)] if present.any() else dates
    first, last = (str(dated.min()), str(dated.max())) if len(dated) else (None, None)
    count = int(present.sum()) if piece.series or received.references.daily else 0
    mean = float(values[present].mean()) if present.any() else None
    return Days(station, first, last, count, mean), list(received.problems)


def _reference_days(references: References) -> tuple[Array, Array]:
    """Days, or else months by their first day. A typical year has no dates."""
    rows = pd.concat(references.daily or references.monthly).reindex(columns=["year", "month", "day", "ghi_mj"])
    year, month, day, ghi = rows.fillna({"day": 1}).to_numpy(float).T
    return make_dates(year, month, day), ghi
