"""One line for each file of a folder: its format, station, period, mean and trouble."""

import re
from pathlib import Path
from typing import NamedTuple

from sunledger.models.config import Config
from sunledger.models.data.parsed import Problem
from sunledger.models.errors import RefusedError
from sunledger.tasks.inspection.loose_files import config_if_any, files_in, read_file
from sunledger.tasks.inspection.preview import preview
from sunledger.tasks.store.workspace import Workspace

STATIONS_NAMED = 3  # on one line; the rest are counted


class Line(NamedTuple):
    source_file: str
    status: str  # read, refused or ignored, as a run would have it
    format: str | None = None
    station: str | None = None
    first_date: str | None = None
    last_date: str | None = None
    days: int | None = None
    mean_mj: float | None = None
    trouble: str | None = None


def list_files(workspace: Workspace, folder: Path) -> list[Line]:
    config = config_if_any(workspace)
    return [_line(name, file, config) for name, file in files_in(workspace, folder)]


def _line(name: str, file: Path, config: Config) -> Line:
    if config.source_for(name).ignore:
        return Line(name, "ignored")
    try:
        parsed = read_file(name, file, config)
        found = preview(name, parsed, config)
    except RefusedError as refusal:
        return Line(name, "refused", trouble=_trouble([Problem("error", str(refusal), name, refusal.line)]))
    except Exception as error:  # no one file, however strange, may stop the listing
        return Line(name, "refused", trouble=f"its values cannot be made into days ({type(error).__name__})")
    weights = [(own.mean_mj, own.count or 1) for own in found.days if own.mean_mj is not None]
    mean = sum(mean * count for mean, count in weights) / sum(count for _, count in weights) if weights else None
    return Line(
        name,
        "refused" if found.refused else "read",
        parsed.format,
        _stations([own.station for own in found.days if own.station]),
        min((own.first for own in found.days if own.first), default=None),
        max((own.last for own in found.days if own.last), default=None),
        sum(own.count for own in found.days) or None,
        None if mean is None else round(mean, 3),
        "; ".join(filter(None, map(_trouble, (found.problems, found.routing)))) or None,
    )


def _stations(names: list[str]) -> str | None:
    names = list(dict.fromkeys(names))
    more = f" and {len(names) - STATIONS_NAMED} more" if len(names) > STATIONS_NAMED else ""
    return ", ".join(names[:STATIONS_NAMED]) + more or None


def _trouble(problems: list[Problem]) -> str | None:
    """The first sentence of the gravest problem, and how many others there are."""
    serious = sorted((p for p in problems if p.severity != "info"), key=lambda problem: problem.severity != "error")
    if not serious:
        return None
    place = f"line {serious[0].source_line}: " if serious[0].source_line else ""
    sentence = re.split(r"\.(?: (?=[A-Z`])|$)|\n", serious[0].message)[0]
    return place + sentence + (f" (and {len(serious) - 1:,} more)" if len(serious) > 1 else "")
