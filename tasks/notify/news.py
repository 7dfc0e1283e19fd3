"""What stands wrong in a release, and which of it is new."""

import calendar
import datetime
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from sunledger.models.data.flags import OF_SAMPLES
from sunledger.models.data.parsed import Problem
from sunledger.models.data.summary import READINGS_REVISED, SENSOR_WRONG
from sunledger.models.data.verdict import Verdict
from sunledger.tasks.run import quiet_stations
from sunledger.tasks.store import disk, tables
from sunledger.tasks.store.workspace import Release

FAILURE, PULL, REFUSAL, SENSOR, QUIET, SUITE, OTHER = KINDS = (  # most urgent first
    "failed run",
    "failed pull",
    "refused file",
    "sensor gone wrong",
    "quiet station",
    "failed expectation",
    "new problem",
)
_MONTHS = "|".join(filter(None, [*calendar.month_name, *calendar.month_abbr]))
_FIGURE = rf"(?:[-+−]?\d[\d,.:%-]*|\b(?:{_MONTHS})\b)"
_FIGURES = re.compile(rf"{_FIGURE}(?:(?:[\s,;()…]|\b(?:and|to|more)\b)+{_FIGURE})*(?: more)?")
_SINGULAR_OR_PLURAL = re.compile(r"\b(?:is|are|was|were|has|have|it|they|them|its|their|does|do)\b|s\b")


@dataclass(frozen=True)
class Item:
    kind: str
    subject: str  # equal for the same trouble on another day
    wording: str  # tells apart several troubles of one subject, whatever lines they are on
    text: str


def of_release(release: Release, today: datetime.date) -> list[Item]:
    """All that someone should know of this release."""
    manifest = release.manifest()
    refused = {entry["path"] for entry in manifest["inputs"] if entry["status"] == "refused"}
    rows = tables.read_all("problems", release.files("problems")).to_pylist()
    problems = [Problem(**row) for row in rows if row["severity"] != "info"]
    verdicts = [Verdict(**row) for row in manifest.get("suites", [])]
    revised = [text.removeprefix("warning: ") for text in manifest["summary"]["attention"] if READINGS_REVISED in text]
    return [
        *(_item(OTHER, (text,), "", text) for text in revised),
        *(_of_problem(problem, refused) for problem in [*problems, *quiet_stations.silences(manifest, today)]),
        *(_item(SUITE, (v.suite, v.expectation), "", str(v)) for v in verdicts if v.warns),
    ]


def failure(message: str, today: datetime.date) -> Item:
    """A failure that lasts is news once a day, since nothing is being published."""
    return _item(FAILURE, (gist(message), today), "", message)


def failed_pull(message: str) -> Item:
    """It is news once for as long as its cause lasts, since runs go on."""
    return _item(PULL, (gist(message),), "", message)


def new_items(items: Iterable[Item], known: Mapping[str, Sequence[str]]) -> list[Item]:
    """The items that outnumber the known ones of their subject. Those worded as before count as the old ones."""
    found = []
    for subject, group in by_subject(items).items():
        before, reworded = list(known.get(subject, ())), []
        for item in group:
            if item.wording in before:
                before.remove(item.wording)
            else:
                reworded.append(item)
        found += reworded[len(before) :]
    return found


def by_subject(items: Iterable[Item]) -> dict[str, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[item.subject].append(item)
    return groups


def gist(message: str) -> str:
    """A message without its counts, dates and plurals. What it quotes from a file is kept whole."""
    parts = re.split(r'("[^"\n]*")', message)
    parts[::2] = [_SINGULAR_OR_PLURAL.sub("", _FIGURES.sub("#", part)) for part in parts[::2]]
    return "".join(parts)


def _of_problem(problem: Problem, refused: set[str]) -> Item:
    for kind, opening in ((SENSOR, SENSOR_WRONG), (QUIET, quiet_stations.QUIET)):
        if problem.message.startswith(opening):
            return _item(kind, (problem.station_id,), "", str(problem))
    for flag, meaning in OF_SAMPLES.items():  # a logger's faulty period is reworded as it grows
        if problem.message.startswith("on ") and f", {meaning}. " in problem.message:
            return _item(OTHER, (problem.station_id, flag), problem.message, str(problem))
    kind = REFUSAL if problem.source_file in refused and problem.severity == "error" else OTHER
    about = (problem.source_file, problem.station_id, gist(problem.message))
    return _item(kind, about, problem.message, str(problem))


def _item(kind: str, about: tuple[object, ...], wording: str, text: str) -> Item:
    return Item(kind, disk.digest(kind, about)[:16], disk.digest(wording)[:8], text)
