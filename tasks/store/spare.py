"""JSON that nothing else can rebuild is written twice: plain, and as a gzip copy whose checksum settles any doubt."""

import gzip
import json
import zlib
from pathlib import Path
from typing import Any

from sunledger.tasks.store import disk


def copy_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.gz")


def write(path: Path, content: Any) -> None:
    """The copy goes first, since it is the one believed after a crash between the two."""
    data = json.dumps(content, indent=1, default=str).encode()
    disk.write_whole(copy_of(path), _packed(data))
    disk.write_whole(path, data)


def read(path: Path) -> dict[str, Any] | None:
    """From the copy if that is sound, else from the plain file. None if neither can be read."""
    return parsed(unpacked(path) or disk.contents(path))


def parsed(data: bytes | None) -> dict[str, Any] | None:
    try:
        content = json.loads(data or b"")
    except ValueError:
        return None
    return content if isinstance(content, dict) else None


def damaged(path: Path, copy_expected: bool) -> list[Path]:
    """Which of the two files are lost or changed. Store format 1 wrote no copies."""
    if good := unpacked(path):
        return [] if disk.contents(path) == good else [path]
    copy = [copy_of(path)] if copy_expected or copy_of(path).exists() else []
    return copy if read(path) is not None else [path, *copy]


def mend(path: Path, copy_expected: bool) -> list[Path]:
    """Restore either file from the other. Returns the files written."""
    bad = damaged(path, copy_expected)
    if bad == [path] and (good := unpacked(path)):
        disk.write_whole(path, good)
    elif bad == [copy_of(path)]:
        disk.write_whole(copy_of(path), _packed(path.read_bytes()))
    else:
        return []
    return bad


def _packed(data: bytes) -> bytes:
    return gzip.compress(data, compresslevel=6, mtime=0)


def unpacked(path: Path) -> bytes | None:
    """The bytes that the copy holds, if it is sound."""
    return unpack(disk.contents(copy_of(path)))


def unpack(packed: bytes | None) -> bytes | None:
    try:
        return gzip.decompress(packed or b"")
    except (OSError, EOFError, zlib.error):
        return None
