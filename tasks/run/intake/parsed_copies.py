"""What each input was parsed to, kept between runs in data/processed/parsed/.

A file there holds one block for each station of an input, and the input's note has each block's place and hash.
The rows appended to an input go to a second file, so that a new day leaves the first as it is.
Nothing is flushed or mended: a copy that is lost or damaged is made again from the archive.
"""

import hashlib
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.config import Source, Station
from sunledger.models.data.parsed import Piece, Series
from sunledger.models.errors import SunledgerError
from sunledger.tasks.run.intake import packing
from sunledger.tasks.run.intake.notes import Block, Note
from sunledger.tasks.run.job import Job

MAX_APPENDED_SHARE = 0.05  # of the first blocks' rows. Appended rows are written each day, so they must stay few


def keep(job: Job, by_station: Mapping[str, Sequence[Piece]]) -> dict[str, Block]:
    """Write one input's pieces. The file is named by its content, so it replaces none that a note relies on."""
    if not by_station:
        return {}
    packed = {key: packing.pack(own) for key, own in by_station.items()}
    hashes = {key: hashlib.sha256(data).hexdigest() for key, data in packed.items()}
    name = hashlib.sha256("".join(hashes.values()).encode()).hexdigest()[:32]
    blocks, start = {}, 0
    for key, data in packed.items():
        blocks[key] = Block(name, start, len(data), hashes[key], _lengths(by_station[key]))
        start += len(data)
    if not all(_contents(job, block) for block in blocks.values()):
        partial = job.scratch / f"{uuid.uuid4().hex}.part"
        partial.write_bytes(b"".join(packed.values()))
        _folder(job).mkdir(exist_ok=True)
        partial.replace(_folder(job) / name)
    return blocks


def keep_grown(
    job: Job, whole: Mapping[str, Piece], before: Mapping[str, Sequence[Block]]
) -> dict[str, tuple[Block, ...]]:
    """Write the rows that each station's first block lacks; or, once those are many, all of them."""
    first = {key: blocks[0] for key, blocks in before.items()}
    if sum(_lengths(list(whole.values()))) > (1 + MAX_APPENDED_SHARE) * sum(sum(own.rows) for own in first.values()):
        return {key: (block,) for key, block in keep(job, {key: [piece] for key, piece in whole.items()}).items()}
    beyond = {
        key: [replace(piece, series=list(map(Series.rows_from, piece.series, first[key].rows)))]
        for key, piece in whole.items()
    }
    return {key: (first[key], block) for key, block in keep(job, beyond).items()}


def joined(earlier: Piece, later: Piece) -> Piece:
    """One piece with the rows of both. Series that shared their times or lines still do."""
    made: dict[tuple[int, bytes], Array] = {}

    def join(start: Array, rest: Array) -> Array:
        if (key := (id(start), rest.tobytes())) not in made:
            made[key] = np.concatenate([start, rest])
        return made[key]

    series = [
        replace(own, time=join(own.time, more.time), value=join(own.value, more.value), line=join(own.line, more.line))
        for own, more in zip(earlier.series, later.series, strict=True)
    ]
    return replace(earlier, series=series)


def is_sound(job: Job, note: Note) -> bool:
    return all(_contents(job, block) for share in note.shares.values() for block in share.blocks)


def load(job: Job, blocks: Sequence[Block], path: str, source: Source, station: Station) -> list[Piece] | None:
    """The pieces of a share, or None if a block is lost or damaged."""
    found: list[Piece] = []
    for block in blocks:
        if not (data := _contents(job, block)):
            return None
        own = packing.unpack(data, path, source, station)
        found = list(map(joined, found, own)) if found else own
    return found


def pieces(job: Job, station: Station, notes: Sequence[Note]) -> list[Piece]:
    """What these files gave the station, in order."""
    found: list[Piece] = []
    for note in notes:
        if share := note.shares.get(station.id):
            own = load(job, share.blocks, note.path, job.config.source_for(note.path), station)
            if own is None:
                raise SunledgerError(f"the parsed copy of {note.path} was lost or damaged during the run. Run again.")
            found += own
    return found


def forget_others(job: Job, notes: Sequence[Note]) -> None:
    """After publishing, delete the copies that the current release does not name. `notes` are the new release's."""
    if job.make_current:
        wanted = {block.file for note in notes for share in note.shares.values() for block in share.blocks}
    else:
        current = job.workspace.current()
        stored = current.state().get("notes", []) if current else []
        shares = (share for note in stored for share in note["shares"].values())
        wanted = {file for share in shares for file, *_ in share.get("blocks", [])}
    with suppress(OSError):  # the release is out, and the next run tidies again
        for path in [path for path in _folder(job).iterdir() if path.name not in wanted]:
            path.unlink()


def _lengths(pieces: Sequence[Piece]) -> tuple[int, ...]:
    return tuple(len(series.time) for piece in pieces for series in piece.series)


def _folder(job: Job) -> Path:
    return job.workspace.processed / "parsed"


def _contents(job: Job, block: Block) -> bytes | None:
    try:
        with (_folder(job) / block.file).open("rb", buffering=0) as file:
            file.seek(block.start)
            data = file.read(block.size)
    except OSError:
        return None
    return data if hashlib.sha256(data).hexdigest() == block.sha256 else None
