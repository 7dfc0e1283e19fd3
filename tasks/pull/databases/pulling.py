"""One database's pull: read it to the end, and only then touch data/raw/."""

import tempfile
from pathlib import Path

from sunledger.models.config.pull import Pull
from sunledger.tasks.configuration.loading import load_config
from sunledger.tasks.pull.databases import climsoft, query
from sunledger.tasks.pull.databases.connection import reading
from sunledger.tasks.pull.databases.delivery import Delivery
from sunledger.tasks.pull.landing import Pulled, staging
from sunledger.tasks.store.workspace import Workspace


def pull(workspace: Workspace, entry: Pull) -> Pulled:
    config = load_config(workspace)
    staging(workspace).mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=staging(workspace)) as scratch:
        delivery = Delivery(workspace, entry.name, Path(scratch))
        with reading(entry.url, workspace.root, entry.timeout_s) as connection:
            (query if entry.kind == "query" else climsoft).read(connection, entry, config, delivery)
        return delivery.finish()
