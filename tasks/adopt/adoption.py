"""The main flow: survey the files, draft a profile for each format, prove it, and write it."""

import hashlib
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

import yaml
from pydantic import ValidationError

from sunledger.models.config import Config
from sunledger.models.config.profile import Profile
from sunledger.models.data.units import fold
from sunledger.models.errors import ConfigError
from sunledger.tasks.adopt.findings import Doubt, UnsettledError
from sunledger.tasks.adopt.proof import prove
from sunledger.tasks.adopt.survey import ADOPTED, Survey, survey
from sunledger.tasks.configuration.loading import load_config
from sunledger.tasks.inspection.loose_files import files_in, locate
from sunledger.tasks.read import advice
from sunledger.tasks.store.workspace import Workspace

EVERY_FILE = "**"


@dataclass
class Adopted:
    """A profile, with the evidence for it and what each of its files gives."""

    name: str
    keys: dict[str, Any]
    evidence: list[str]
    results: dict[str, list[str]]

    def comments(self) -> list[str]:
        gives = [f"{path} gives {line}." for path, lines in self.results.items() for line in lines]
        return [f"From {next(iter(self.results))}:", *self.evidence, *gives]

    def text(self) -> str:
        lines = ["Written by `sunledger adopt`, which will not change it. Check it, and edit or delete it freely.", ""]
        for comment in self.comments():
            lines += textwrap.wrap("".join(c if c.isprintable() else " " for c in comment), 116, subsequent_indent="  ")
        body = yaml.safe_dump(self.keys, allow_unicode=True, sort_keys=False, default_flow_style=None, width=116)
        return "".join(f"# {line}".rstrip() + "\n" for line in lines) + body


@dataclass
class Adoption:
    profiles: list[Adopted] = field(default_factory=list)
    doubts: dict[str, list[Doubt]] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)  # refused, or with radiation left in doubt
    files: int = 0

    def describe(self, dry_run: bool) -> str:
        parts = []
        for adopted in self.profiles:
            title = f"{'Would write' if dry_run else 'Wrote'} profiles/{adopted.name}.yaml"
            parts.append("\n  ".join([title, *adopted.comments()]))
        for path, doubts in self.doubts.items():
            for doubt in doubts:
                remedy = f" {advice.mend(path, **doubt.remedy)}" if doubt.remedy else ""
                parts.append(f"{path}: {doubt.cause}{remedy}")
        helped = sum(len(adopted.results) for adopted in self.profiles)
        return "\n\n".join([*parts, f"Files: {self.files}. Adopted: {helped}. Still unread: {len(self.unread)}."])


def adopt(workspace: Workspace, given: Path | None = None, dry_run: bool = False) -> Adoption:
    config = load_config(workspace)
    files = [(path, file) for path, file in _files(workspace, given) if not config.source_for(path).ignore]
    adoption, surveys = Adoption(files=len(files)), [survey(path, file, config) for path, file in files]
    waiting = [found for found in surveys if found.gains]
    while waiting:
        lead = waiting.pop(0)
        try:
            adopted = _draft(lead, surveys, config, everything_seen=given is None)
        except UnsettledError as error:
            lead.doubts.append(error.doubt)
            continue
        waiting = [found for found in waiting if found.path not in adopted.results]
        if dry_run or _write(workspace.root / "profiles" / f"{adopted.name}.yaml", adopted.text()):
            adoption.profiles.append(adopted)
        else:
            lead.doubts.append(Doubt(f"profiles/{adopted.name}.yaml exists, and is kept. Delete it to adopt afresh."))

    for found in surveys:
        cover = next((adopted for adopted in adoption.profiles if found.path in adopted.results), None)
        doubts = [doubt for doubt in found.doubts if not cover or doubt.variable not in (None, *cover.keys["columns"])]
        refused = found.refusal is not None and not cover
        if doubts or refused:
            adoption.doubts[found.path] = doubts or [Doubt(found.refusal or "")]
        if refused or any(doubt.variable == "ghi" for doubt in doubts):
            adoption.unread.append(found.path)
    return adoption


def _files(workspace: Workspace, given: Path | None) -> Iterator[tuple[str, Path]]:
    """The files under data/raw/, or those of them that are at or below the given path."""
    chosen, raw = locate(workspace, given).resolve() if given else None, workspace.raw.resolve()
    if chosen and not (chosen.is_relative_to(raw) or raw.is_relative_to(chosen)):
        raise ConfigError(f"{given} is not under {workspace.raw}. Copy it into its station's folder there.")
    for path, file in files_in(workspace, workspace.raw) if workspace.raw.is_dir() else ():
        if not chosen or file.resolve().is_relative_to(chosen):
            yield path, file


def _draft(lead: Survey, surveys: list[Survey], config: Config, everything_seen: bool) -> Adopted:
    """The profile for one file, bound as widely as the other files of its format bear out."""
    assert lead.findings
    description = lead.findings.description()
    alike = [
        other
        for other in surveys
        if other is not lead and other.findings and set(description["headings"]) <= set(other.findings.table.headings)
    ]
    folders = PurePosixPath(lead.path).parts[:-1]
    scopes = [EVERY_FILE] if everything_seen and not lead.findings.local else []
    scopes += [f"{_literal(folders[0])}/**"] if folders else []
    for scope in [*scopes, _literal(lead.path)]:
        name = _name(scope, lead.path, description)
        keys = ({} if scope == EVERY_FILE else {"files": scope}) | description
        try:
            profile = Profile.model_validate({"name": name, **keys})
        except ValidationError as error:
            raise UnsettledError(f"no profile can describe it ({error.errors()[0]['msg']}).") from None
        others = [other for other in alike if profile.matches(other.path)]
        if all(_bears_out(other, description) for other in others):
            results = {lead.path: prove(lead, profile, config)}
            try:
                results |= {other.path: prove(other, profile, config) for other in others}
            except UnsettledError:
                continue
            return Adopted(name, keys, lead.findings.evidence, results)
    raise UnsettledError("its name also matches a file that must be read otherwise. Rename it.")


def _bears_out(other: Survey, description: dict[str, Any]) -> bool:
    """Whether a file settles the same things, or is only too short to settle some of them."""
    assert other.findings
    own, doubts = other.findings.description(), other.findings.doubts
    if own == description:
        return True
    columns = all(description["columns"].get(key) == column for key, column in own.pop("columns").items())
    keys = all(description.get(key) == value for key, value in own.items())
    lacking = description["columns"].keys() - other.findings.columns.keys()
    explained = {doubt.variable for doubt in doubts if doubt.too_short}
    return columns and keys and bool(doubts) and (None in explained or lacking <= explained)


def _literal(path: str) -> str:
    """A pattern for this path, in which a wildcard of its own matches any one character."""
    return re.sub(r"[*\[\]\\]", "?", path)


def _name(scope: str, path: str, description: dict[str, Any]) -> str:
    words = re.findall(r"[a-z0-9]+", fold(path.partition("/")[0]))
    digest = hashlib.sha256(repr((scope, description["headings"])).encode()).hexdigest()[:6]
    return f"{ADOPTED}{'_'.join([*words[:3], digest])}"


def _write(file: Path, text: str) -> bool:
    file.parent.mkdir(exist_ok=True)
    try:
        with file.open("xb") as new:
            new.write(text.encode())
    except FileExistsError:
        return False
    return True
