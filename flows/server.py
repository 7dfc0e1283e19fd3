"""A Prefect API for the length of one run: `python -m sunledger.flows.server`.

Prefect's own temporary server takes twice as long to start, and outlives a parent that is killed.
This one prints its address at once, starts while the parent is still importing, and ends when its
input closes. Its database is its own and is thrown away, so no two runs can race on a migration.
"""

import gc
import os
import shutil
import signal
import socket
import tempfile

from sunledger.flows.lifeline import when_input_closes


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C the parent still has a cancelled run to report
    listener = socket.create_server(("127.0.0.1", 0))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    home = tempfile.mkdtemp(prefix="sunledger-prefect-")

    def finish() -> None:
        shutil.rmtree(home, ignore_errors=True)
        os._exit(0)

    when_input_closes(finish)
    print(f"http://127.0.0.1:{listener.getsockname()[1]}/api", flush=True)
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        del os.environ[name]
    os.environ.update(
        PREFECT_HOME=home,
        PREFECT_SERVER_ANALYTICS_ENABLED="false",
        PREFECT_SERVER_DATABASE_CONNECTION_URL=f"sqlite+aiosqlite:///{home}/prefect.db",
        PREFECT_SERVER_DATABASE_MIGRATE_ON_START="false",
        PREFECT_SERVER_REGISTER_BLOCKS_ON_START="false",
        PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_ENABLED="false",
        PREFECT_SERVER_SERVICES_EVENT_PERSISTER_ENABLED="false",
        PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED="false",
    )

    gc.disable()  # importing makes many objects and no garbage
    import sqlalchemy
    import uvicorn
    from prefect.server.api.server import create_app
    from prefect.server.database.orm_models import Base
    from sqlalchemy.schema import CreateIndex, CreateTable

    with sqlalchemy.create_engine(f"sqlite:///{home}/prefect.db").begin() as database:
        database.exec_driver_sql("PRAGMA synchronous = OFF")
        for table in Base.metadata.tables.values():  # the final schema at once: migrating to it takes ten seconds
            database.execute(CreateTable(table))
            for index in table.indexes:
                database.execute(CreateIndex(index, if_not_exists=True))
    app = create_app(ephemeral=True)
    gc.freeze()
    gc.enable()
    uvicorn.Server(uvicorn.Config(app, log_level="error")).run([listener])
    finish()


if __name__ == "__main__":
    main()
