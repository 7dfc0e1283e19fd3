"""What stages leave for one another. It lives for one run, on a disk that every worker sees."""

import pickle
from pathlib import Path
from typing import Any

from sunledger.tasks.store import disk


class ScratchFiles:
    """One kind of thing, by station. Ids and paths are hashed, so they never become file names."""

    def __init__(self, scratch: Path, kind: str) -> None:
        self.scratch, self.kind = scratch, kind

    def _path(self, *key: str) -> Path:
        return self.scratch / f"{self.kind}-{disk.digest(*key)[:32]}"

    def put(self, item: object, *key: str) -> None:
        with self._path(*key).open("wb") as file:
            pickle.dump(item, file, pickle.HIGHEST_PROTOCOL)

    def get(self, *key: str) -> Any:
        with self._path(*key).open("rb") as file:
            return pickle.load(file)

    def clear(self) -> None:
        for path in self.scratch.glob(f"{self.kind}-*"):
            path.unlink()
