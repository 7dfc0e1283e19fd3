"""Our own Prefect server, on loopback: `python -m sunledger.flows.runtime.server [HOME PORT]`.

Prefect's temporary server takes twice as long to start, and outlives a parent that is killed. This one
prints its address at once, starts while the parent is still importing, and ends when its input closes.

With no arguments it serves one run from a database that is thrown away, so that no two runs can race
on a migration. Given a home, it keeps its history there, and runs the scheduler and the UI.
"""

import gc
import importlib
import os
import shutil
import signal
import socket
import sys
import tempfile
from typing import Any

from sunledger.flows.runtime.parent_watch import when_input_closes

_DATABASE = "prefect.db"  # relative to the home, whose path could mean something else in a URL
_SINGLE_RUN_ROUTES = ("admin", "flows", "flow_runs", "task_runs", "events", "artifacts", "logs")


def main(kept_home: str | None = None, port: str = "0") -> None:
    listener = socket.create_server(("127.0.0.1", int(port)))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    origin = f"http://127.0.0.1:{listener.getsockname()[1]}"
    home = kept_home or tempfile.mkdtemp(prefix="sunledger-prefect-")

    def finish() -> None:
        if not kept_home:
            shutil.rmtree(home, ignore_errors=True)
        os._exit(0)

    signal.signal(signal.SIGTERM, lambda *_: finish())
    when_input_closes(finish)
    print(f"{origin}/api", flush=True)
    _configure(home, origin)

    gc.disable()  # importing makes many objects and no garbage
    import uvicorn

    app = _whole_app() if kept_home else _single_run_app()
    gc.freeze()
    gc.enable()
    uvicorn.Server(uvicorn.Config(app, log_level="error")).run([listener])
    finish()


def _configure(home: str, origin: str) -> None:
    """The user's Prefect settings are meant for other servers, so none may reach this one."""
    os.chdir(home)  # Prefect reads .env, prefect.toml and pyproject.toml in the current folder
    for name in [name for name in os.environ if name.upper().startswith("PREFECT_")]:
        del os.environ[name]
    os.environ.update(
        PREFECT_HOME=home,
        PREFECT_SERVER_ANALYTICS_ENABLED="false",
        PREFECT_SERVER_CORS_ALLOWED_ORIGINS=origin,  # or any web page could start runs here
        PREFECT_SERVER_DATABASE_CONNECTION_URL=f"sqlite+aiosqlite:///{_DATABASE}",
        PREFECT_SERVER_REGISTER_BLOCKS_ON_START="false",
        PREFECT_SERVER_UI_API_URL=f"{origin}/api",
        PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT="false",
        PREFECT_SERVER_UI_STATIC_DIRECTORY=f"{home}/ui",
    )


def _whole_app() -> Any:
    from prefect.server.api.server import create_app

    return create_app()


def _single_run_app() -> Any:
    """Prefect's own routes and orchestration rules for one run, with no scheduler, history or UI."""
    from fastapi import FastAPI

    _create_schema()
    app = FastAPI(openapi_url=None)
    app.get("/api/health")(lambda: True)
    for name in _SINGLE_RUN_ROUTES:
        app.include_router(importlib.import_module(f"prefect.server.api.{name}").router, prefix="/api")
    return app


def _create_schema() -> None:
    """The final schema at once: migrating to it takes ten seconds."""
    import sqlalchemy
    from prefect.server.database.orm_models import Base
    from sqlalchemy.schema import CreateIndex, CreateTable

    with sqlalchemy.create_engine(f"sqlite:///{_DATABASE}").begin() as database:
        database.exec_driver_sql("PRAGMA synchronous = OFF")
        for table in Base.metadata.tables.values():
            database.execute(CreateTable(table))
            for index in table.indexes:
                database.execute(CreateIndex(index, if_not_exists=True))


if __name__ == "__main__":
    main(*sys.argv[1:])
