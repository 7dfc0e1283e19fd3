"""Choosing the files to read, and reading each to a note and a parsed copy."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from sunledger.models.data.parsed import Piece, Problem
from sunledger.models.errors import RefusedError, SunledgerError
from sunledger.tasks.configuration.side_files import refuse_misplaced
from sunledger.tasks.read import parse
from sunledger.tasks.read.route import Directory, route
from sunledger.tasks.run.intake import growth, parsed_copies
from sunledger.tasks.run.intake.heavy import TOO_HEAVY, given_up
from sunledger.tasks.run.intake.notes import Note, stored_notes
from sunledger.tasks.run.intake.shares import share_of
from sunledger.tasks.run.job import Job
from sunledger.tasks.store import archive
from sunledger.tasks.store.archive import Input


@dataclass(frozen=True)
class Published(Input):
    """A file whose present bytes are in the current release. Going on without it would lose its days."""


@dataclass(frozen=True)
class Changed(Input):
    """A file that may only have grown since `before` was noted, under the same settings."""

    before: Note = field(kw_only=True, compare=False)


def unread(job: Job) -> list[Input]:
    """The files that must be read now: those that changed, and those with no sound parsed copy."""
    stored = stored_notes(job)
    files = (_to_read(job, file, stored[file.path]) if file.path in stored else file for file in job.inputs)
    return [file for file in files if file]


def _to_read(job: Job, file: Input, stored: dict[str, Any]) -> Input | None:
    """The file with what its reader must know of its past; or None if its stored note stands."""
    then = Input(file.path, stored["sha256"], tuple(stored["earlier"]), stored["fault"])
    before = Note.from_json(stored) if not job.full and stored["key"] == job.file_key(then) else None
    if before and file == then and parsed_copies.is_sound(job, before):
        return None
    if file.sha256 == then.sha256:
        return Published(**vars(file)) if stored["status"] == "read" else file
    return Changed(**vars(file), before=before) if before and growth.may_grow(before) else file


def read_files(job: Job, files: Sequence[Input]) -> list[Note]:
    directory = Directory(job.config.stations)
    return [_within_memory(job, file, directory) for file in files]


def _within_memory(job: Job, file: Input, directory: Directory) -> Note:
    with suppress(MemoryError):
        return _read_file(job, file, directory)
    return _read_file(job, given_up(file), directory)


def _read_file(job: Job, file: Input, directory: Directory) -> Note:
    if isinstance(file, Published) and file.fault == TOO_HEAVY:
        raise SunledgerError(f"{file.path}, which was read before: {TOO_HEAVY}")
    grown = growth.read_grown(job, file, file.before, directory) if isinstance(file, Changed) else None
    note = grown or _read_whole(job, file, directory)
    return replace(note, key=job.file_key(Input(file.path, file.sha256, tuple(note.earlier), file.fault)))


def _read_whole(job: Job, file: Input, directory: Directory) -> Note:
    note, pieces = _read_versions(job, file, directory)
    blocks = parsed_copies.keep(job, pieces)
    shares = {
        key: share_of(own, file.sha256, key not in directory.by_id, (blocks[key],)) for key, own in pieces.items()
    }
    return replace(note, shares=shares)


def _read_versions(job: Job, file: Input, directory: Directory) -> tuple[Note, dict[str, list[Piece]]]:
    """Read the present version; then earlier ones, if it is refused or the source is rolling."""
    source, note = job.config.source_for(file.path), Note(file.path, file.sha256, fault=file.fault)
    pieces: dict[str, list[Piece]] = {}
    newer = b""
    if file.fault == archive.WAITING:
        note = replace(note, status="waiting", problems=[Problem("warning", file.fault, file.path)])
    elif file.fault:
        note = replace(note, problems=[Problem("error", file.fault, file.path)])
    for sha256 in filter(None, [None if file.fault else file.sha256, *reversed(file.earlier)]):
        if newer and not source.rolling:
            break
        data = archive.load(job.workspace, file.path, sha256)
        if newer.startswith(data) and data:  # a logger that only appended
            continue
        try:
            refuse_misplaced(file.path, data)
            parsed = parse(file.path, data, source, job.config.stations, job.config.profiles)
            found = route(parsed, file.path, None if sha256 == file.sha256 else sha256, source, directory)
        except RefusedError as refusal:
            if sha256 == file.sha256:
                note = replace(note, problems=[Problem("error", str(refusal), file.path, refusal.line)])
            continue
        if sha256 == file.sha256:
            note = replace(note, status="read", format=parsed.format, problems=parsed.problems, columns=parsed.columns)
            note = replace(note, size=len(data))
        else:
            note = replace(note, earlier={sha256: parsed.format} | note.earlier)
        newer = data
        for piece in found:
            pieces.setdefault(piece.station.id, []).insert(0, piece)
    if note.status == "refused" and note.earlier:
        fallback = Problem("warning", "its last good version stays in use until it is mended.", file.path)
        note = replace(note, problems=[*note.problems, fallback])
    return note, pieces
