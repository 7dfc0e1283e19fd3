"""Writes that survive a crash."""

import hashlib
import json
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


def digest(*parts: Any) -> str:
    """A hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()


def safe_name(text: str) -> str:
    """Users' text as one plain file name. Different texts never share one."""
    plain = re.sub(r"[^\w .-]|^[. ]|[. ]$", "_", text)[:80]
    return text if plain == text else f"{plain}-{digest(text)[:8]}"


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def contents(path: Path) -> bytes | None:
    """A file's bytes, or None if it is missing or the disk cannot read it."""
    try:
        return path.read_bytes()
    except OSError:
        return None


def flush(path: Path) -> None:
    """Force a file, or a folder's list of names, to disk. Windows cannot open a folder."""
    if os.name != "nt" or path.is_file():
        handle = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


@contextmanager
def replacing(path: Path, staging: Path | None = None) -> Iterator[Path]:
    """A hidden file to write, beside `path` or in `staging`. It takes the place of `path` only when whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = (staging or path.parent) / f".{uuid.uuid4().hex}.part"
    try:
        yield partial
        flush(partial)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_whole(path: Path, data: bytes) -> None:
    with replacing(path) as partial:
        partial.write_bytes(data)


def write_json(path: Path, content: Any, indent: int | None = 1) -> None:
    write_whole(path, json.dumps(content, indent=indent, default=str).encode())


def share(original: str | Path, copy: str | Path) -> None:
    """Give a file a second name, or copy it where the disk has no hard links."""
    Path(copy).parent.mkdir(parents=True, exist_ok=True)
    partial = Path(f"{copy}.part")  # whoever is reading `copy` never finds it gone
    partial.unlink(missing_ok=True)  # a kill may have left it, as a link to another file
    try:
        os.link(original, partial)
    except OSError:
        shutil.copyfile(original, partial)
        flush(partial)
    partial.replace(copy)
