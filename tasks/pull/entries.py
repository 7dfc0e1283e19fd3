"""Pulling one entry, whatever its kind."""

import importlib
from dataclasses import replace

from sunledger.models.config.pull import Pull
from sunledger.models.errors import SunledgerError
from sunledger.tasks.pull.landing import Pulled
from sunledger.tasks.pull.secrets import scrub
from sunledger.tasks.store.workspace import Workspace


def pull_entry(workspace: Workspace, entry: Pull) -> Pulled:
    """Never raises, since a library's error and its traceback may hold the password."""
    module = "folders" if entry.kind == "folder" else "databases"  # each is slow to import
    try:
        pulled: Pulled = importlib.import_module(f"sunledger.tasks.pull.{module}").pull(workspace, entry)
    except Exception as error:
        pulled = Pulled(failure=str(error) if isinstance(error, SunledgerError) else f"{type(error).__name__}: {error}")
    warnings = tuple(scrub(warning, entry.url) for warning in pulled.warnings)
    return replace(pulled, warnings=warnings, failure=pulled.failure and scrub(pulled.failure, entry.url))
