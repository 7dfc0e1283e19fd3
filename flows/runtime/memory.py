"""Living under a cap on address space (`ulimit -v`), and saying so when memory runs out.

Libraries reserve far more than they use: for each thread a stack, an arena of malloc and a buffer of OpenBLAS, and for
Arrow's own allocator a gigabyte. A cap counts all of it.
"""

import ctypes
import errno
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from sunledger.models.errors import SunledgerError

ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_SPARING = {
    **ONE_THREAD,
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "ARROW_IO_THREADS": "1",
    "JE_ARROW_MALLOC_CONF": "background_thread:false",
    "MALLOC_ARENA_MAX": "1",
}
LEAST_CAP = 875 * 2**20  # the demo runs in this. Far below it, Python cannot even report the shortage
_M_ARENA_MAX = -8  # in glibc's malloc.h
_STACK_BYTES = 2 * 2**20
_SIGNS = ("can't start new thread", "failed to map segment", "Cannot allocate memory", "bad_alloc", "Out of Memory")


def cap() -> int | None:
    """The bytes that this process may reserve, if they are limited."""
    if sys.platform == "win32":
        return None
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return None if limit == resource.RLIM_INFINITY else limit


def require_room() -> None:
    """Before a flow's libraries are imported."""
    if (limit := cap()) and limit < LEAST_CAP:
        raise SunledgerError(
            f"this process's limit of {limit >> 20:,} MB (`ulimit -v`) is too low for a run. Raise it to 1 GB or more."
        )


def reserve_sparingly() -> None:
    """Under a cap only. Call it before NumPy or Arrow is imported; child processes inherit it."""
    if cap():
        os.environ.update(_SPARING)
        threading.stack_size(_STACK_BYTES)
        with suppress(AttributeError):  # not glibc
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def claim_blas_buffers() -> None:
    """OpenBLAS takes its buffer at first use, and retries for ever if refused. So take it while there is room."""
    if cap():
        import numpy as np
        from scipy.linalg import blas

        square = np.ones((256, 256))  # smaller products use no buffer
        np.empty(2**27, np.uint8)  # a MemoryError, rather than that loop, if there is no room even now
        blas.dgemm(1.0, square, square @ square)


def ran_out(error: BaseException | None) -> bool:
    """Each library reports it in its own way, and may wrap it in another error."""
    if error is None or isinstance(error, SunledgerError):
        return False
    plain = isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM)
    return plain or any(sign in str(error) for sign in _SIGNS) or ran_out(error.__cause__)


@contextmanager
def explaining_shortage() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if not ran_out(error):
            raise
        limit = cap()
        remedy = f"Raise this process's limit of {limit >> 20:,} MB (`ulimit -v`)" if limit else "Close other programs"
        raise SunledgerError(
            f"memory ran out. The stored releases are unharmed. {remedy}, or split the largest file, then try again."
        ) from error
