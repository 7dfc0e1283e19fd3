"""Starting and ending the process of our own Prefect server. Light to import, so that it starts first."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any


class ServerProcess:
    """Out of reach of Ctrl-C, so that it is still there to hear of the cancelled run."""

    def __init__(self, *arguments: str) -> None:
        self._command = [sys.executable, "-P", "-m", "sunledger.flows.runtime.server", *arguments]
        self._child: subprocess.Popen[str] | None = None

    def start_unless_named(self) -> None:
        """Reading Prefect's settings is a slow import, so ours starts before it is known to be needed."""
        if not os.environ.get("PREFECT_API_URL"):
            self._started()

    def url(self) -> str:
        """Ask once. The server listens from then on, and answers when it is ready."""
        output = self._started().stdout
        assert output
        return str(output.readline()).strip()

    def close(self) -> None:
        if child := self._child:
            self._child = None
            with child:  # leaving closes its input, and waits for it
                pass

    def _started(self) -> "subprocess.Popen[str]":
        self._child = self._child or subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            **_apart_from_console(),
        )
        return self._child


@contextmanager
def own_server(*arguments: str) -> Iterator[str]:
    with closing(ServerProcess(*arguments)) as server:
        yield server.url()


def _apart_from_console() -> dict[str, Any]:
    if sys.platform == "win32":  # it has no sessions, but a new process group ignores Ctrl-C
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}
