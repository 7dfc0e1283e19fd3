"""Reading: one file's bytes in, its values with their lines out.

A format is a module with `recognise(content)` and `read(content)`, listed in READERS; or, for a
provider's table, a profile in `profiles/shipped/`.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sunledger.models.config import Source, Station
from sunledger.models.config.profile import Profile
from sunledger.models.data.parsed import Parsed, Problem
from sunledger.models.errors import RefusedError
from sunledger.tasks.read import advice, table
from sunledger.tasks.read.containers import is_container
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.gridded import as_references
from sunledger.tasks.read.profiles import recognise
from sunledger.tasks.read.reference import epw, power, power_json, pvgis, sam, sse, tmy2, tmy3
from sunledger.tasks.read.slices import read_large

# Where no profile fits a file, the first that recognises it reads it. Any other file is a table.
READERS = (pvgis, power_json, power, sse, tmy2, tmy3, epw, sam)
DAILY_BEAM = "daily totals of direct normal are not used, only a logger's samples"


def parse(
    path: str, data: bytes, source: Source, stations: Sequence[Station] = (), profiles: Sequence[Profile] = ()
) -> Parsed:
    """Read a file in whichever format its content shows, or raise RefusedError."""
    try:
        with np.errstate(all="ignore"):
            return read_content(Content(path, data, source, stations, profiles))
    except (RefusedError, MemoryError):
        raise
    except Exception as error:  # no one file, however strange, may stop the others
        cause = f"{type(error).__name__}: {str(error)[:200]}"
        raise RefusedError(
            f"its content is not as its format requires ({cause}). Save or download it again."
        ) from error


def read_content(content: Content) -> Parsed:
    if not content.data or content.data.isspace():
        raise RefusedError("the file is empty. Copy it again, or remove it.")
    parsed, dataset = read_large(content, _by_format) or _by_format(content)
    parsed.series = [series for series in parsed.series if not np.isnan(series.value).all()]
    if dataset != "station":
        as_references(parsed, dataset, content)
    _drop_daily_beam(parsed)
    if not parsed.series and not parsed.references:
        _explain_nothing(parsed, content.path)
    located = (replace(problem, source_file=content.path) for problem in dict.fromkeys(parsed.problems))
    parsed.problems = sorted(located, key=lambda problem: problem.source_line or 0)
    return parsed


def _by_format(content: Content) -> tuple[Parsed, str]:
    """What the file holds, and the dataset to which it belongs."""
    match = recognise(content)
    own = () if match or is_container(content) else READERS
    if reader := next((reader for reader in own if reader.recognise(content)), None):
        return reader.read(content), content.source.dataset or "station"
    return table.read(content, match)


def _drop_daily_beam(parsed: Parsed) -> None:
    """A station's direct normal is kept by the hour alone, so its daily totals have nowhere to go."""
    beams = [series for series in parsed.series if series.variable == "dni"]
    if all(series.sub_daily for series in beams):
        return
    sampled_sheets = {series.sheet for series in beams if series.sub_daily}
    parsed.series = [series for series in parsed.series if series.variable != "dni" or series.sub_daily]
    parsed.columns = [
        replace(use, read_as=None, unit=None, reason=DAILY_BEAM)
        if use.read_as == "dni" and use.source_sheet not in sampled_sheets
        else use
        for use in parsed.columns
    ]
    if not sampled_sheets:
        parsed.mapping.pop("dni", None)
    if not parsed.series:
        parsed.problems.insert(0, Problem("warning", f"{DAILY_BEAM}. Give the samples, or remove the file."))


def _explain_nothing(parsed: Parsed, path: str) -> None:
    if parsed.if_empty:
        parsed.problems.append(Problem("warning", parsed.if_empty))
    elif parsed.problems:
        first = parsed.problems[0]
        raise RefusedError(f"there is nothing to read: {first.message}", first.source_line)
    else:
        remedy = advice.mend(path, ignore=True)
        raise RefusedError(f"there is nothing to read: it has no dated values. Fill it in, or pass over it. {remedy}")
