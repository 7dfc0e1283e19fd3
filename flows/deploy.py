"""A step of prefect.yaml. A worker starts each run in a temporary folder, so the workspace's path is fixed here."""

import os

from sunledger.models.config import Config
from sunledger.tasks.configuration.loading import load_config
from sunledger.tasks.store.workspace import Workspace


def workspace() -> dict[str, str]:
    """SUNLEDGER_WORKSPACE, or else the folder that `prefect deploy` runs in, with its schedules."""
    place = Workspace.at(os.environ.get("SUNLEDGER_WORKSPACE", "."))
    config = load_config(place) if place.config_file.exists() else Config()
    return {
        "path": str(place.root),
        "schedule": config.schedule,
        "fetch": config.fetch.schedule or "0 4 * * 1",
        "timezone": config.timezone,
    }
