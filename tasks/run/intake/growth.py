"""A file that only grew: its new rows are joined to its parsed copy, and its note is brought up to date."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace

from sunledger.models.data.parsed import Piece
from sunledger.models.errors import RefusedError
from sunledger.tasks.read import appended
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.route import Directory, route
from sunledger.tasks.run.intake import parsed_copies
from sunledger.tasks.run.intake.notes import Note
from sunledger.tasks.run.intake.shares import grown_share
from sunledger.tasks.run.job import Job
from sunledger.tasks.store import archive
from sunledger.tasks.store.archive import Input


def may_grow(before: Note) -> bool:
    """Whether a file was read plainly enough. A problem may rest on all the rows, so new ones could change it."""
    return before.status == "read" and before.size >= appended.LEAST_BYTES and not (before.problems or before.earlier)


def read_grown(job: Job, file: Input, before: Note, directory: Directory) -> Note | None:
    """The note that reading the whole file would give, but for its key; or None if only that can tell."""
    source = job.config.source_for(file.path)
    if source.rolling or file.fault or not file.sha256 or not before.shares.keys() <= directory.by_id.keys():
        return None
    data = archive.load(job.workspace, file.path, file.sha256)
    if len(data) <= before.size or not appended.is_plain_text(data, before.size):
        return None
    if hashlib.sha256(memoryview(data)[: before.size]).hexdigest() != before.sha256:
        return None
    old = {}
    for key, share in before.shares.items():
        pieces = parsed_copies.load(job, share.blocks, file.path, source, directory.by_id[key])
        if not pieces or pieces[0].references:
            return None
        (old[key],) = pieces
    try:
        content = Content(file.path, data, source, job.config.stations, job.config.profiles)
        new = _new_pieces(content, before, old, directory)
    except RefusedError:
        return None
    if new is None:
        return None

    size = len(data)
    del data, content  # a logger's text is as large as its arrays
    whole = {key: parsed_copies.joined(old.pop(key), new[key]) for key in before.shares}
    blocks = parsed_copies.keep_grown(job, whole, {key: share.blocks for key, share in before.shares.items()})
    shares = {
        key: grown_share(share, whole[key], new[key], file.sha256, blocks[key]) for key, share in before.shares.items()
    }
    return replace(before, sha256=file.sha256, size=size, shares=shares)


def _new_pieces(content: Content, before: Note, old: dict[str, Piece], directory: Directory) -> dict[str, Piece] | None:
    """Each station's new rows."""
    read = appended.read_excerpt(content, before.size, [series for piece in old.values() for series in piece.series])
    if read is None:
        return None
    excerpt, old_lines = read
    pieces = route(excerpt, content.path, None, content.source, directory)
    if excerpt.problems or excerpt.references or (excerpt.format, excerpt.columns) != (before.format, before.columns):
        return None
    if _outline(pieces) != _outline(old.values()):
        return None
    new = {}
    for now in pieces:
        was = old[now.station.id]
        if (series := appended.new_rows(was.series, now.series, old_lines)) is None:
            return None
        new[was.station.id] = replace(was, series=series)
    return new


def _outline(pieces: Iterable[Piece]) -> dict[str, object]:
    return {piece.station.id: (piece.site, len(piece.series)) for piece in pieces}
