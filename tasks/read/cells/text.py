"""Arrow's arrays of text, seen as the bytes they are. Work on all the bytes is far quicker than work on each cell."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array


def bounds(texts: pa.Array) -> Array:
    """Where each text starts in the array's buffer, and where the last ends."""
    return np.frombuffer(texts.buffers()[1], np.int32)[texts.offset : texts.offset + len(texts) + 1]


def joined(texts: pa.Array) -> tuple[bytes, Array]:
    """The texts end to end, and their bounds in that."""
    at = bounds(texts)
    return (texts.buffers()[2][at[0] : at[-1]].to_pybytes() if at[-1] > at[0] else b""), at - at[0]


def parted(text: bytes, at: Array) -> pa.Array:
    """The inverse of `joined`."""
    return pa.StringArray.from_buffers(len(at) - 1, pa.py_buffer(at.astype(np.int32, copy=False)), pa.py_buffer(text))


def matches(texts: pa.Array, pattern: str) -> Array:
    """Which texts hold the pattern."""
    return np.asarray(pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False))


def distinct(texts: pa.Array) -> tuple[pa.Array, Array]:
    """The distinct texts, which need reading only once, and each cell's position among them."""
    encoded = texts.dictionary_encode(null_encoding="encode")
    return encoded.dictionary, encoded.indices.to_numpy().astype(np.intp)
