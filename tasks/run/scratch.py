"""Where the stages of one run meet: on a disk that every worker sees, so that memory holds few stations at a time."""

import hashlib
import pickle
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, wraps
from pathlib import Path
from typing import BinaryIO, Generic, Literal, ParamSpec, Self, TypeVar

from threadpoolctl import ThreadpoolController

from sunledger.models.data.parsed import Problem
from sunledger.models.errors import SunledgerError
from sunledger.tasks.run.closing import Era

Value = TypeVar("Value")
Arguments = ParamSpec("Arguments")
BUFFER_BYTES = 2**16
_blas = cache(ThreadpoolController)


@dataclass(frozen=True)
class Shelf(Generic[Value]):
    """One stage's value for each station that it did. A station that failed has none."""

    folder: Path

    @classmethod
    def within(cls, scratch: Path) -> Self:
        return cls(Path(tempfile.mkdtemp(dir=scratch)))

    def put(self, key: str, value: Value) -> None:
        with self._open(_name(key), "wb") as file:
            pickle.dump(value, file, pickle.HIGHEST_PROTOCOL)

    def get(self, key: str) -> Value | None:
        try:
            return self._load(_name(key))
        except FileNotFoundError:
            if not self.folder.is_dir():  # then it is the disk that failed, and not the station
                raise
            return None

    def values(self) -> list[Value]:
        return [self._load(path.name) for path in self.folder.iterdir()]

    def clear(self) -> None:
        """Between stages, and never within one: a cluster may run a batch twice."""
        shutil.rmtree(self.folder, ignore_errors=True)

    def _load(self, name: str) -> Value:
        with self._open(name, "rb") as file:
            value: Value = pickle.load(file)
        return value

    def _open(self, name: str, mode: Literal["rb", "wb"]) -> BinaryIO:
        return open(f"{self.folder}/{name}", mode, BUFFER_BYTES)  # noqa: PTH123  pathlib takes as long as the reading


def _name(key: str) -> str:
    """An id never becomes a file name."""
    return hashlib.sha256(key.encode()).hexdigest()[:32]


@dataclass(frozen=True)
class Failure:
    problem: Problem
    era: Era  # the first whose rows could not be made


class Failures(Shelf[Failure]):
    """The stations that failed in this run. They keep their published rows, and cost the others nothing."""

    @contextmanager
    def isolating(self, key: str, era: Era) -> Iterator[None]:
        """Do one station's work. A failing machine still stops the run."""
        try:
            yield
        except (OSError, MemoryError, SunledgerError):
            raise
        except Exception as error:
            message = (
                f"it could not be processed ({type(error).__name__}: {error}), and keeps its last published rows. "
                "This is a fault in Sunledger: please report it."
            )
            self.put(key, Failure(Problem("error", message, station_id=key), era))

    def problems(self) -> list[Problem]:
        return sorted((failure.problem for failure in self.values()), key=lambda problem: problem.station_id or "")


def one_thread(work: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Sums split over threads round differently, and results must not."""

    @wraps(work)
    def limited(*arguments: Arguments.args, **named: Arguments.kwargs) -> Value:
        with _blas().limit(limits=1):
            return work(*arguments, **named)

    return limited
