"""One file: what a run makes of it now, and what more its tables settle."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from sunledger.models.config import Config
from sunledger.models.data.parsed import Parsed
from sunledger.models.data.units import RADIATION, UNITS_OF
from sunledger.models.errors import RefusedError
from sunledger.tasks.adopt.examination import examine
from sunledger.tasks.adopt.findings import Doubt, Findings
from sunledger.tasks.adopt.radiation import candidates
from sunledger.tasks.adopt.tables import find_tables, likely_encoding
from sunledger.tasks.inspection.loose_files import read_file
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.profiles import shipped
from sunledger.tasks.read.route import Directory

ADOPTED = "adopted_"  # how the name of a profile that no person wrote begins


@dataclass
class Survey:
    path: str
    file: Path
    before: Parsed | None = None
    refusal: str | None = None
    findings: Findings | None = None
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def read_already(self) -> set[str]:
        return variables_in(self.before) if self.before else set()

    @property
    def gains(self) -> bool:
        return bool(self.findings and self.findings.tested.keys() - self.read_already)


def variables_in(parsed: Parsed) -> set[str]:
    found = {series.variable for series in parsed.series}
    found |= {use.read_as for use in parsed.columns if parsed.references and use.read_as in UNITS_OF and use.read_as}
    return found | ({"ghi"} if found & set(RADIATION) else set())


def survey(path: str, file: Path, config: Config) -> Survey:
    found = Survey(path, file)
    try:
        found.before = read_file(path, file, config)
    except RefusedError as refusal:
        found.refusal = str(refusal)
    if found.before and _needs_nothing(found.before, config):
        return found
    try:
        found.findings = _best_table(path, file, config)
    except (RefusedError, OSError):
        return found
    except Exception as error:  # no one file, however strange, may stop the others
        found.doubts = [] if found.before else [Doubt(f"its table could not be examined ({type(error).__name__}).")]
        return found
    if found.findings:
        found.doubts = _still_open(found, found.findings)
        _keep_what_is_read(found, found.findings)
    return found


def _needs_nothing(parsed: Parsed, config: Config) -> bool:
    """Every column is read, or a person has described the format."""
    described = [p.name for p in (*shipped(), *config.profiles) if not p.name.startswith(ADOPTED)]
    return parsed.format in described or all(use.read_as for use in parsed.columns)


def _still_open(found: Survey, findings: Findings) -> list[Doubt]:
    """What a run already reads is not in question. A doubt about the whole table is one about its radiation."""
    if not found.before:
        return findings.doubts
    of_table = "ghi" if candidates(findings.table) else None
    doubts = [replace(doubt, variable=doubt.variable or of_table) for doubt in findings.doubts]
    return [doubt for doubt in doubts if doubt.variable and doubt.variable not in found.read_already]


def _best_table(path: str, file: Path, config: Config) -> Findings | None:
    source, directory = config.source_for(path), Directory(config.stations)
    content = Content(path, file.read_bytes(), source, config.stations)
    if encoding := likely_encoding(content):
        content = Content(path, content.data, source.model_copy(update={"encoding": encoding}))
    examined = [examine(table, path, source, directory) for table in find_tables(content)]
    best = max(examined, key=lambda found: ("ghi" in found.tested, len(found.tested)), default=None)
    if best is None or not best.tested:
        return best
    if encoding:
        best.keys["encodings"] = [encoding]
    alike = [other for other in examined if other.table.headings == best.table.headings]
    copies = [other for other in alike if other is not best and _same_rows(other, best, directory)]
    if any(len(other.tested) == len(best.tested) for other in copies) or any(_clash(other, best) for other in alike):
        return Findings(best.table, doubts=[Doubt("its sheets share a header but disagree. Keep one to a file.")])
    if copies:
        sheets = [other.table.grid.sheet for other in alike if all(other is not copy for copy in copies)]
        best.keys["sheets"], best.local = sheets, True
        best.evidence.append(f'Sheet "{copies[0].table.grid.sheet}" repeats its rows with values that do not fit.')
    return best


def _same_rows(one: Findings, other: Findings, directory: Directory) -> bool:
    """Whether two sheets are of one station and one period, as a logger's raw and processed values are."""
    if directory.find(one.table.grid.sheet) or len(one.table.rows) != len(other.table.rows):
        return False
    dating = [place for key, place in other.columns.items() if key in ("date", "year", "month", "station")]
    at = [
        place["position"] - 1 if "position" in place else other.table.headings.index(place["name"]) for place in dating
    ]
    return all(one.table.fields[n].cells.equals(other.table.fields[n].cells) for n in at)


def _clash(one: Findings, other: Findings) -> bool:
    both = one.tested.keys() & other.tested.keys()
    return any(one.columns[key].get(part) != other.columns[key].get(part) for key in both for part in ("unit", "scale"))


def _keep_what_is_read(found: Survey, findings: Findings) -> None:
    """A profile replaces the reading by headings, so it must name the columns that those gave."""
    if not found.before or not findings.tested:
        return
    fields = findings.table.fields
    for use in found.before.columns:
        key, position = use.read_as or "", use.position or 0
        if key in UNITS_OF and key not in findings.columns and use.unit and 0 < position <= len(fields):
            scale = found.before.mapping.get(key, {}).get("scale", 1)
            findings.use(key, fields[position - 1], unit=use.unit, **({"scale": scale} if scale != 1 else {}))
            findings.evidence.append(f'"{use.heading}" is {key} in {use.unit}, as a run already reads it.')
            findings.local = True
