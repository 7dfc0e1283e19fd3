"""The archive's files. An input is kept whole as `<sha256>`, or as `<sha256>.tail` if it only grew.

A tail's first line gives the hash and the length of the version that it extends. The appended bytes follow.
"""

import hashlib
import io
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from sunledger.tasks.store import disk
from sunledger.tasks.store.workspace import Workspace

MIN_BASE_BYTES = 4096  # a disk block: extending anything smaller saves nothing
BLOCK_BYTES = 2**18
_LONGEST_HEADER = 78
_HEADER = re.compile(rb"([0-9a-f]{64}) ([0-9]{1,12})\n")
_LINE_BREAK = re.compile(rb"[\r\n]")


@dataclass(frozen=True)
class Tail:
    base: str
    start: int  # the length of the base
    length: int  # of what was appended
    file: Path
    offset: int  # where that begins in the file

    def blocks(self) -> Iterator[bytes]:
        return _stored_blocks(self.file, self.offset)


class SourceError(Exception):
    """The file to be kept could not be read to its end. With no `__cause__`, it changed on the way."""


def whole_file(workspace: Workspace, sha256: str) -> Path:
    return workspace.archive.joinpath(sha256[:2], sha256)


def tail_file(workspace: Workspace, sha256: str) -> Path:
    return workspace.archive.joinpath(sha256[:2], f"{sha256}.tail")


def stored_file(workspace: Workspace, sha256: str) -> Path:
    """The file that stands for a version. A whole copy comes before a tail."""
    whole, tail = whole_file(workspace, sha256), tail_file(workspace, sha256)
    return tail if not whole.exists() and tail.exists() else whole


def read_tail(path: Path) -> Tail | None:
    with suppress(OSError), path.open("rb") as file:
        if header := _HEADER.match(file.read(_LONGEST_HEADER)):
            return Tail(header[1].decode(), int(header[2]), path.stat().st_size - header.end(), path, header.end())
    return None


def chain(workspace: Workspace, sha256: str) -> tuple[str, list[Tail]]:
    """The whole version that this one grew from, and the tails to add to it in order."""
    tails: list[Tail] = []
    while not whole_file(workspace, sha256).exists() and (tail := read_tail(tail_file(workspace, sha256))):
        if tails and tail.start >= tails[0].start:  # only damage can lead in a circle
            break
        tails.insert(0, tail)
        sha256 = tail.base
    return sha256, tails


def lineage(workspace: Workspace, sha256: str) -> list[str]:
    """Every version whose file this one needs, itself last."""
    return [*(tail.base for tail in chain(workspace, sha256)[1]), sha256]


def blocks(workspace: Workspace, sha256: str) -> Iterator[bytes]:
    """What is stored for a version, a little at a time. Only its hash shows whether that is all of it."""
    root, tails = chain(workspace, sha256)
    yield from _stored_blocks(whole_file(workspace, root), 0)
    for tail in tails:
        yield from tail.blocks()


def is_sound(workspace: Workspace, sha256: str, into: BinaryIO | None = None) -> bool:
    """Whether a version is there and still has that hash. Its bytes are written `into` a file on the way."""
    running = hashlib.sha256()
    for block in blocks(workspace, sha256):
        running.update(block)
        if into:
            into.write(block)
    return running.hexdigest() == sha256 and _fits_together(workspace, sha256)


def read(workspace: Workspace, sha256: str) -> bytes | None:
    """A version's bytes, or None if they are lost or no longer have that hash."""
    data = io.BytesIO()  # it hands over its buffer without a copy
    return data.getvalue() if is_sound(workspace, sha256, data) else None


def keep(workspace: Workspace, file: BinaryIO, previous: str | None, staging: Path, sound: set[str]) -> str:
    """Make sure that the archive holds this file, and return its hash. It may extend `previous`.

    If `previous` proves to be undamaged on the way, it is added to `sound`.
    """
    running, common = hashlib.sha256(), 0  # one pass gives the hashes of both versions
    for block in blocks(workspace, previous) if previous else ():
        running.update(own := _take(file, len(block)))
        if own != block:
            previous = None
            break
        common += len(block)
    if previous and running.hexdigest() == previous and _fits_together(workspace, previous):
        sound.add(previous)
    else:
        previous = None
    while block := _take(file, BLOCK_BYTES):
        running.update(block)
    sha256, length = running.hexdigest(), file.tell()
    if not stored_file(workspace, sha256).exists():
        _write(workspace, sha256, file, length, _base(workspace, previous, common, length), staging)
    elif sha256 != previous and not is_sound(workspace, sha256):
        file.seek(0)
        restore(workspace, [sha256], _take(file, length), staging)
    return sha256


def restore(workspace: Workspace, versions: Collection[str], source: bytes, staging: Path) -> None:
    """Rewrite those of the versions, and of their bases, that are damaged and that `source` begins with."""
    wanted = {member for sha256 in versions for member in lineage(workspace, sha256)}
    lengths = {tail.start for sha256 in versions for tail in chain(workspace, sha256)[1]}
    previous, start = None, 0
    for sha256, length in _beginnings(source, lengths):
        if sha256 in wanted:
            if not is_sound(workspace, sha256):
                base = _base(workspace, previous, start, length)
                _write(workspace, sha256, io.BytesIO(source), length, base, staging)
            previous, start = sha256, length


def _beginnings(source: bytes, lengths: set[int]) -> Iterator[tuple[str, int]]:
    """The hash of each beginning that may once have been the whole file: at these lengths, and at every line."""
    breaks = {end for found in _LINE_BREAK.finditer(source) for end in found.span()}
    running, done = hashlib.sha256(), 0
    for end in sorted(length for length in {*lengths, *breaks, len(source)} if length <= len(source)):
        running.update(source[done:end])
        done = end
        yield running.hexdigest(), end


def _stored_blocks(path: Path, offset: int) -> Iterator[bytes]:
    with suppress(OSError), path.open("rb") as file:
        file.seek(offset)
        while block := file.read(BLOCK_BYTES):
            yield block


def _take(file: BinaryIO, length: int) -> bytes:
    try:
        return file.read(length)
    except OSError as error:  # not to be taken for a fault of the archive's disk
        raise SourceError from error


def _fits_together(workspace: Workspace, sha256: str) -> bool:
    """Whether each tail begins where the file before it ends."""
    root, tails = chain(workspace, sha256)
    if not (whole := whole_file(workspace, root)).is_file():
        return False
    ends = [whole.stat().st_size, *(tail.start + tail.length for tail in tails)]
    return [tail.start for tail in tails] == ends[:-1]


def _write(
    workspace: Workspace, sha256: str, file: BinaryIO, length: int, base: tuple[str, int] | None, staging: Path
) -> None:
    """The file's first `length` bytes, whole or as a tail of `base`. They are hashed again, in case they changed."""
    whole, tail = whole_file(workspace, sha256), tail_file(workspace, sha256)
    running, done, start = hashlib.sha256(), file.seek(0), base[1] if base else 0
    with disk.replacing(tail if base else whole, staging) as partial, partial.open("wb") as copy:
        copy.write(f"{base[0]} {start}\n".encode() if base else b"")
        while block := _take(file, min(BLOCK_BYTES, length - done)):
            running.update(block)
            copy.write(block[max(start - done, 0) :])
            done += len(block)
        if running.hexdigest() != sha256:
            raise SourceError
    (whole if base else tail).unlink(missing_ok=True)


def _base(workspace: Workspace, previous: str | None, start: int, length: int) -> tuple[str, int] | None:
    """The version to extend, and its length, when the sound `previous` has grown from `start` bytes to `length`.

    A new tail takes in those before it that are less than twice as long. So each tail of a chain is at
    most half the one before, and a chain grows with the logarithm of the number of versions.
    """
    if not previous or start < MIN_BASE_BYTES:
        return None
    for tail in reversed(chain(workspace, previous)[1]):
        if tail.length >= 2 * (length - start):
            break
        previous, start = tail.base, tail.start
    return previous, start
