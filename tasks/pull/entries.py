"""Pulling one entry, whatever its kind."""

import importlib
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from sunledger.models.config.pull import Pull
from sunledger.models.errors import ConfigError, SunledgerError
from sunledger.tasks.pull.landing import Pulled, staging
from sunledger.tasks.pull.secrets import scrub
from sunledger.tasks.store.lock import locked
from sunledger.tasks.store.workspace import Workspace


@contextmanager
def pulling(workspace: Workspace) -> Iterator[None]:
    """Hold the lock that runs hold, so that no run sees half of a pull."""
    with locked(workspace):
        try:
            shutil.rmtree(staging(workspace), ignore_errors=True)  # what a killed pull left
            yield
        finally:
            shutil.rmtree(staging(workspace), ignore_errors=True)


def pull_entry(workspace: Workspace, entry: Pull) -> Pulled:
    """Never raises, since a library's error and its traceback may hold the password."""
    module = "folders" if entry.kind == "folder" else "databases"  # each is slow to import
    try:
        pulled: Pulled = importlib.import_module(f"sunledger.tasks.pull.{module}").pull(workspace, entry)
    except Exception as error:
        cause = str(error) if isinstance(error, SunledgerError) else f"{type(error).__name__}: {error}"
        pulled = Pulled(failure=cause, misconfigured=isinstance(error, ConfigError))
    warnings = tuple(scrub(warning, entry.url) for warning in pulled.warnings)
    return replace(pulled, warnings=warnings, failure=pulled.failure and scrub(pulled.failure, entry.url))
