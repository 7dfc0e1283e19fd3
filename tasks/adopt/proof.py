"""Reading a file again by a new profile, as a run would, to see that it gives what was tested."""

import numpy as np

from sunledger.models.arrays import day_of_year
from sunledger.models.config import Config, Source
from sunledger.models.config.profile import Profile
from sunledger.models.data.parsed import Parsed, Piece
from sunledger.models.errors import RefusedError
from sunledger.models.sun.geometry import extraterrestrial_mj
from sunledger.tasks.adopt.findings import UnsettledError
from sunledger.tasks.adopt.radiation import ENOUGH_DAYS, LEAST_TYPICAL, POSSIBLE
from sunledger.tasks.adopt.sun import BRIGHT_QUANTILE, LEAST_DAY_MJ
from sunledger.tasks.adopt.survey import Survey, variables_in
from sunledger.tasks.convert import convert
from sunledger.tasks.inspection.preview import preview
from sunledger.tasks.read import parse

AGREEING_SHARE = 0.99  # of the values: the reader may know a trace or a duration where the tests saw a plain figure


def prove(found: Survey, profile: Profile, config: Config) -> list[str]:
    """What the file gives by the profile, a line for each station. Raises UnsettledError if that is not sound."""
    source, data = config.source_for(found.path), found.file.read_bytes()

    def read(source: Source) -> Parsed:
        return parse(found.path, data, source, config.stations, [*config.profiles, profile])

    try:
        parsed = read(source)
        as_station = read(source.model_copy(update={"dataset": "station"})) if parsed.references else parsed
    except RefusedError as refusal:
        raise UnsettledError(f"a profile was drafted, but by it {refusal}") from None
    if parsed.format != profile.name:
        raise UnsettledError(f'a profile was drafted, but the file is still taken for "{parsed.format}".')
    if lost := found.read_already - variables_in(as_station):
        raise UnsettledError(f"a profile was drafted, but it would lose {', '.join(sorted(lost))}.")
    _check_values(found, as_station)
    result = preview(found.path, parsed, config)
    for piece in result.pieces if as_station is parsed else preview(found.path, as_station, config).pieces:
        _check_days(piece)
    kind = "gridded" if parsed.references else "whole"
    listed = {piece.station.id for piece in result.pieces}
    return [
        f"{days.station}: {days.count:,} {kind} days, mean {days.mean_mj:.2f} MJ/m² a day"
        for days in result.days
        if days.mean_mj is not None and days.station in listed
    ]


def _check_values(found: Survey, parsed: Parsed) -> None:
    assert found.findings
    sheet = found.findings.table.grid.sheet
    for key, (lines, figures) in found.findings.tested.items():
        agreeing = []
        for series in (series for series in parsed.series if series.variable == key and series.sheet == sheet):
            given = series.value[np.isin(series.line, lines[~np.isnan(figures)]) & ~np.isnan(series.value)]
            agreeing += np.isin(given.astype(np.float32), figures.astype(np.float32)).tolist()
        if not agreeing or np.mean(agreeing) < AGREEING_SHARE:
            raise UnsettledError(f"a profile was drafted, but by it {key} is not the column that was tested.")


def _check_days(piece: Piece) -> None:
    record = convert(piece.station.model_copy(update={"corrections": ()}), [piece])[0].record
    top = extraterrestrial_mj(piece.station.latitude, day_of_year(record.calendar.dates))
    judged = ~np.isnan(record.observed) & (top > LEAST_DAY_MJ)
    if not judged.any():
        return
    bright = np.quantile(record.observed[judged] / top[judged], BRIGHT_QUANTILE)
    if bright > POSSIBLE[1] or (judged.sum() >= ENOUGH_DAYS and bright < 2 * LEAST_TYPICAL):
        cause = f'a profile was drafted, but bright days at "{piece.station.id}" have a clearness of {bright:.2f}.'
        raise UnsettledError(cause)
