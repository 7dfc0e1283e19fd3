"""The read stage: archived files to each station's pieces, and a note of what each file held."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sunledger.models.data.parsed import Piece, Problem
from sunledger.models.errors import RefusedError, SunledgerError
from sunledger.tasks.read import parse
from sunledger.tasks.read.route import Directory, route
from sunledger.tasks.run.closing import days_by_year
from sunledger.tasks.run.duplicates import year_marks
from sunledger.tasks.run.job import Job
from sunledger.tasks.run.notes import Note, Share
from sunledger.tasks.run.scratch import ScratchFiles
from sunledger.tasks.store import archive, disk
from sunledger.tasks.store.archive import Input

TOO_HEAVY = "memory ran out, or the process was killed, while it was read. Split it by year, or free some memory."
HEAVY_BYTES = 16 * 2**20  # read cell by cell, a table takes about 17 times its size
PACKED_HEAVY_BYTES = 2**20  # a gzip file or a workbook holds far more than it seems to


def read_files(job: Job, files: Sequence[Input]) -> list[Note]:
    directory = Directory(job.config.stations)
    return [_within_memory(job, file, directory) for file in files]


def read_again(job: Job, files: Sequence[Input]) -> list[Note]:
    """Unchanged files whose days are already published. Going on without one would lose them."""
    notes = read_files(job, files)
    if lost := next((note for note in notes if note.fault == TOO_HEAVY), None):
        raise SunledgerError(f"{lost.path}, which was read before: {TOO_HEAVY}")
    return notes


def given_up(file: Input) -> Input:
    """The file, to be refused unread. The fault changes its key, so the next run tries it again."""
    return replace(file, fault=TOO_HEAVY)


def is_heavy(job: Job, file: Input) -> bool:
    """Whether reading it could take enough memory to get a process killed."""
    size, start = archive.size_and_start(job.workspace, file.sha256) if file.sha256 else (0, b"")
    return size >= HEAVY_BYTES or (size >= PACKED_HEAVY_BYTES and start in (b"\x1f\x8b", b"PK"))


def _within_memory(job: Job, file: Input, directory: Directory) -> Note:
    with suppress(MemoryError):
        return _read_file(job, file, directory)
    return _read_file(job, given_up(file), directory)


def _read_file(job: Job, file: Input, directory: Directory) -> Note:
    """Read the present version; then earlier ones, if it is refused or the source is rolling."""
    source, note = job.config.source_for(file.path), Note(file.path, file.sha256, fault=file.fault)
    pieces: dict[str, list[Piece]] = {}
    newer = b""
    if file.fault:
        note.status = "waiting" if file.fault == archive.WAITING else "refused"
        note.problems.append(Problem("warning" if note.status == "waiting" else "error", file.fault, file.path))
    for sha256 in filter(None, [None if file.fault else file.sha256, *reversed(file.earlier)]):
        if newer and not source.rolling:
            break
        data = archive.load(job.workspace, file.path, sha256)
        if newer.startswith(data) and data:  # a logger that only appended
            continue
        try:
            parsed = parse(file.path, data, source, job.config.stations, job.config.profiles)
            found = route(parsed, file.path, None if sha256 == file.sha256 else sha256, source, directory)
        except RefusedError as refusal:
            if sha256 == file.sha256:
                note.problems.append(Problem("error", str(refusal), file.path, refusal.line))
            continue
        if sha256 == file.sha256:
            note.status, note.format, note.problems = "read", parsed.format, parsed.problems
            note.columns = parsed.columns
        else:
            note.earlier = {sha256: parsed.format} | note.earlier
        newer = data
        for piece in found:
            pieces.setdefault(piece.station.id, []).insert(0, piece)
    if note.status == "refused" and note.earlier:
        note.problems.append(Problem("warning", "its last good version stays in use until it is mended.", file.path))

    note.key = job.file_key(replace(file, earlier=tuple(note.earlier)))
    for key, own in pieces.items():
        ScratchFiles(job.scratch, "pieces").put(own, key, file.path)
        note.shares[key] = _share(own, file.sha256, made=key not in directory.by_id)
    return note


def _share(pieces: list[Piece], sha256: str | None, made: bool) -> Share:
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
    return Share(content.hexdigest(), days_by_year(pieces), site, year_marks(pieces))
