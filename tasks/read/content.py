"""A file's content: unpacked, decoded and split into lines, with what the configuration says of it."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pyarrow as pa

from sunledger.models.config import Source, Station
from sunledger.models.config.profile import Profile
from sunledger.models.errors import RefusedError
from sunledger.tasks.read import limits
from sunledger.tasks.read.cells.text import parted

HEAD_CHARS = 16_000
_CONTROLS = bytes([*range(0x09), *range(0x0E, 0x1A)])
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1256", "cp1257", "cp850", "mac_roman")
_CODE_PAGES_ASIAN = ("gb18030", "big5", "cp932", "cp949")


class Content:
    def __init__(
        self, path: str, data: bytes, source: Source, stations: Sequence[Station] = (), profiles: Sequence[Profile] = ()
    ) -> None:
        self.path, self.source, self.stations, self.profiles = path, source, stations, profiles
        self.data = _gunzip(data) if data[:2] == b"\x1f\x8b" else data
        if len(self.data) > limits.MAX_ROWS:
            _check_rows(self.data.count(b"\n") or self.data.count(b"\r"))

    @cached_property
    def text(self) -> str:
        text = self._decode().replace("\ufeff", "").rstrip("\x1a")
        sample = text[:HEAD_CHARS]
        encoded = sample.encode(errors="replace")
        if len(encoded) - len(encoded.translate(None, _CONTROLS)) > 0.02 * len(sample):
            raise RefusedError("this is neither text nor a workbook. Save it as CSV, or move it out of data/raw/.")
        text = text.replace("\u00a0", " ")  # as pasted from a web page
        return _with_line_feeds(text) if "\r" in text else text

    @cached_property
    def head(self) -> str:
        """The start of the text in lower case, for recognising a format."""
        return self.text[:HEAD_CHARS].lower()

    @cached_property
    def lines(self) -> pa.Array:
        text = self.text.encode()
        breaks = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n"))
        bounds = np.concatenate([[0], breaks - np.arange(len(breaks)), [len(text) - len(breaks)]])
        lengths = np.diff(bounds)
        if lengths.max() > limits.MAX_LINE_CHARS:
            message = f"the line is longer than {limits.MAX_LINE_CHARS:,} characters. Save it with one row a line."
            raise RefusedError(message, int(lengths.argmax()) + 1)
        return parted(text.replace(b"\n", b""), bounds)

    def _decode(self) -> str:
        encoding = self.source.encoding or _marked_encoding(self.data)
        try:
            return self.data.decode(encoding or "utf-8")
        except UnicodeError:
            if encoding:
                raise RefusedError(f"the text is not whole {encoding}. Save or copy the file again.") from None
        return self.data.decode(self._code_page(), errors="replace")

    def _code_page(self) -> str:
        """A code page leaves no mark, so take the one that spells most of the names we expect; else Western."""
        names = [column.name for column in self.source.columns.values()]
        names += [name for station in self.stations for name in station.labels]
        wanted = {name.casefold() for name in names if name and not name.isascii()} | {"°c", "°f", "m²"}
        loose = self.data[: 2**20].decode("utf-8", errors="replace")
        if 2 * loose.count("\ufffd") < len(re.findall(r"[^\0-\x7f]", loose)):
            return "utf-8"  # with a few stray bytes
        sample = b"\n".join(dict.fromkeys(re.findall(rb"[^\n\r,;\t]+", self.data[: 2**20])))

        def spelled(page: str) -> int:
            text = sample.decode(page, errors="replace").casefold()
            return sum(name in text for name in wanted)

        return max((*_CODE_PAGES, *_CODE_PAGES_ASIAN), key=spelled)


def _with_line_feeds(text: str) -> str:
    return re.sub(r"\r+\n|\r", "\n", text) if has_lone_return(text.encode()) else text.replace("\r", "")


def has_lone_return(text: bytes) -> bool:
    """Whether a carriage return ends a line by itself, with no line feed after it."""
    characters = np.frombuffer(text, np.uint8)
    following = characters[1:].compress(characters[:-1] == ord("\r"))
    return text.endswith(b"\r") or bool(((following != ord("\r")) & (following != ord("\n"))).any())


def _marked_encoding(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):  # first, since one starts as UTF-16's does
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    sample = data[:400]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _gunzip(data: bytes) -> bytes:
    """Measure first, a piece at a time, so that a file past a limit is refused before it takes any memory."""
    size = rows = 0
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            while piece := file.read(2**20):
                size, rows = size + len(piece), rows + piece.count(b"\n")
                check_unpacked_size(size)
                _check_rows(rows)
                if size > max(limits.ALWAYS_UNPACKED_BYTES, limits.MAX_PACKING * len(data)):
                    fault = f"it unpacks to over {limits.MAX_PACKING} times its size, so it repeats the same rows."
                    raise RefusedError(f"{fault} Export it again, or remove it.")
            file.seek(0)
            return file.read(size)
    except (OSError, EOFError, zlib.error):
        raise RefusedError("the gzip file is cut short or damaged. Copy or download it again.") from None


def _check_rows(rows: int) -> None:
    if rows > limits.MAX_ROWS:
        raise RefusedError(f"it has more than {limits.MAX_ROWS:,} rows. Split it by year or by station.")


def check_unpacked_size(size: int) -> None:
    if size > limits.MAX_UNPACKED_BYTES:
        raise RefusedError(
            f"it unpacks to more than {limits.MAX_UNPACKED_BYTES >> 20} MB. Split it into smaller files."
        )
