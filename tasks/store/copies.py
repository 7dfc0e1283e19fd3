"""The archive's files. An input is kept whole as `<sha256>`, or as `<sha256>.tail` if it only grew.

A tail's first line gives the hash and the length of the version that it extends. The appended bytes follow.
"""

import hashlib
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from sunledger.tasks.store import disk
from sunledger.tasks.store.workspace import Workspace

MIN_BASE_BYTES = 4096  # a disk block: extending anything smaller saves nothing
_HEADER = re.compile(rb"([0-9a-f]{64}) ([0-9]{1,12})\n")
_LINE_BREAK = re.compile(rb"[\r\n]")


@dataclass(frozen=True)
class Tail:
    base: str
    start: int  # the length of the base
    appended: bytes


def whole_file(workspace: Workspace, sha256: str) -> Path:
    return workspace.archive.joinpath(sha256[:2], sha256)


def tail_file(workspace: Workspace, sha256: str) -> Path:
    return workspace.archive.joinpath(sha256[:2], f"{sha256}.tail")


def stored_file(workspace: Workspace, sha256: str) -> Path:
    """The file that stands for a version. A whole copy comes before a tail."""
    whole, tail = whole_file(workspace, sha256), tail_file(workspace, sha256)
    return tail if not whole.exists() and tail.exists() else whole


def read_tail(path: Path) -> Tail | None:
    data = disk.contents(path) or b""
    header = _HEADER.match(data)
    return Tail(header[1].decode(), int(header[2]), data[header.end() :]) if header else None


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


def read(workspace: Workspace, sha256: str) -> bytes | None:
    """A version's bytes, or None if they are lost or no longer have that hash."""
    data = _joined(workspace, *chain(workspace, sha256))
    return data if data is not None and hashlib.sha256(data).hexdigest() == sha256 else None


def keep(workspace: Workspace, data: bytes, previous: str | None, staging: Path, sound: set[str] | None = None) -> str:
    """Make sure that the archive holds these bytes, and return their hash. They may extend `previous`.

    If `previous` proves to be undamaged on the way, it is added to `sound`.
    """
    root, tails = chain(workspace, previous) if previous else ("", [])
    before = (_joined(workspace, root, tails) if previous else None) or b""
    common = len(before) if data.startswith(before) else 0
    running = hashlib.sha256(memoryview(data)[:common])  # one pass gives the hashes of both versions
    extends = bool(common) and running.hexdigest() == previous
    running.update(memoryview(data)[common:])
    sha256 = running.hexdigest()
    if extends and previous:
        if sound is not None:
            sound.add(previous)
        if sha256 == previous:
            return sha256
    if not stored_file(workspace, sha256).exists():
        _write(workspace, sha256, data, _tail(previous, common, tails, data) if previous and extends else None, staging)
    elif _joined(workspace, *chain(workspace, sha256)) != data:
        restore(workspace, [sha256], data, staging)
    return sha256


def restore(workspace: Workspace, versions: Collection[str], source: bytes, staging: Path) -> None:
    """Rewrite those of the versions, and of their bases, that are damaged and that `source` begins with."""
    wanted = {member for sha256 in versions for member in lineage(workspace, sha256)}
    lengths = {tail.start for sha256 in versions for tail in chain(workspace, sha256)[1]}
    previous, start = None, 0
    for sha256, length in _beginnings(source, lengths):
        if sha256 in wanted:
            if read(workspace, sha256) is None:
                data = source[:length]
                tail = _tail(previous, start, chain(workspace, previous)[1], data) if previous else None
                _write(workspace, sha256, data, tail, staging)
            previous, start = sha256, length


def _beginnings(source: bytes, lengths: set[int]) -> Iterator[tuple[str, int]]:
    """The hash of each beginning that may once have been the whole file: at these lengths, and at every line."""
    breaks = {end for found in _LINE_BREAK.finditer(source) for end in found.span()}
    running, done = hashlib.sha256(), 0
    for end in sorted(length for length in {*lengths, *breaks, len(source)} if length <= len(source)):
        running.update(source[done:end])
        done = end
        yield running.hexdigest(), end


def _joined(workspace: Workspace, base: str, tails: list[Tail]) -> bytes | None:
    if (first := disk.contents(whole_file(workspace, base))) is None:
        return None
    length = len(first)
    for tail in tails:
        if tail.start != length:
            return None
        length += len(tail.appended)
    return b"".join([first, *(tail.appended for tail in tails)])


def _write(workspace: Workspace, sha256: str, data: bytes, extension: Tail | None, staging: Path) -> None:
    whole, tail = whole_file(workspace, sha256), tail_file(workspace, sha256)
    if extension:
        disk.write_whole(tail, f"{extension.base} {extension.start}\n".encode() + extension.appended, staging)
        whole.unlink(missing_ok=True)
    else:
        disk.write_whole(whole, data, staging)
        tail.unlink(missing_ok=True)


def _tail(previous: str, length: int, tails: list[Tail], data: bytes) -> Tail | None:
    """`data` as a tail of the sound version that is its first `length` bytes, unless that saves nothing.

    A new tail takes in those before it that are less than twice as long. So each tail of a chain is at
    most half the one before, and a chain grows with the logarithm of the number of versions.
    """
    if length < MIN_BASE_BYTES:
        return None
    base, start = previous, length
    for tail in reversed(tails):
        if len(tail.appended) >= 2 * (len(data) - start):
            break
        base, start = tail.base, tail.start
    return Tail(base, start, data[start:])
