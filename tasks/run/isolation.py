"""Doing one station's work so that its failure costs the others nothing."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

from sunledger.models.data.parsed import Problem
from sunledger.models.errors import SunledgerError

_blas = cache(ThreadpoolController)


@contextmanager
def isolated(key: str, failures: list[Problem]) -> Iterator[None]:
    """A failing station is noted among `failures`. A failing machine still stops the run."""
    try:
        with _blas().limit(limits=1):  # sums split over threads round differently, and results must not
            yield
    except (OSError, MemoryError, SunledgerError):
        raise
    except Exception as error:
        message = f"it could not be processed ({type(error).__name__}: {error}), and keeps its last published rows."
        failures.append(Problem("error", f"{message} This is a fault in Sunledger: please report it.", station_id=key))
