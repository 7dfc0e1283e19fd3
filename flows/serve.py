"""Running on a schedule in one process tree: a Prefect server with its UI, and a runner for the three flows."""

import os
import signal
import socket
from contextlib import ExitStack, suppress
from typing import Any

from filelock import FileLock, Timeout

from sunledger.flows.runtime.session import await_server, bypass_proxy, own_server
from sunledger.models.config import Config
from sunledger.models.errors import ConfigError, SunledgerError
from sunledger.tasks.run.configuration import load_config
from sunledger.tasks.store.workspace import Workspace


def serve(workspace: Workspace, port: int) -> None:
    """Serve until interrupted. With PREFECT_API_URL set, that server is used instead of our own."""
    config, home = load_config(workspace), workspace.processed / ".prefect"
    home.mkdir(parents=True, exist_ok=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        try:
            stack.enter_context(FileLock(home / "serve.lock", timeout=0))
        except Timeout:
            raise SunledgerError(f"`sunledger serve` is already running for {workspace.root}.") from None
        if not (given := os.environ.get("PREFECT_API_URL")):
            _require_free(port)
            os.environ.update(
                PREFECT_HOME=str(home), PREFECT_API_URL=stack.enter_context(own_server(str(home), str(port)))
            )
        bypass_proxy()
        url, deployments = os.environ["PREFECT_API_URL"], _deployments(workspace, config)
        await_server(url, ours=not given)

        from prefect import serve as run_deployments
        from prefect.deployments import run_deployment

        run_deployment(deployments[0].apply(), timeout=0)  # one run now, so that a mistake shows at once
        print(f'Ingesting on "{config.schedule}" ({config.timezone}) until stopped with Ctrl-C.')
        print(f"Prefect is at {url.removesuffix('/api')}", flush=True)
        run_deployments(*deployments, limit=1, print_starting_message=False)


def _require_free(port: int) -> None:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError as error:
        raise ConfigError(f"port {port} cannot be used ({error.strerror}). Choose another with --port.") from None


def _deployments(workspace: Workspace, config: Config) -> list[Any]:
    from prefect.client.schemas.schedules import CronSchedule
    from prefect.types.entrypoint import EntrypointType

    from sunledger.flows.fetch import fetch
    from sunledger.flows.ingest import ingest, reprocess

    flows: list[tuple[Any, str, str | None]] = [
        (ingest, "ingest", config.schedule),
        (fetch, "fetch", config.fetch.schedule),
        (reprocess, "reprocess", None),
    ]
    try:
        return [
            flow.to_deployment(
                name,
                schedules=[CronSchedule(cron=cron, timezone=config.timezone)] if cron else [],
                parameters={"workspace": str(workspace.root)},
                entrypoint_type=EntrypointType.MODULE_PATH,
            )
            for flow, name, cron in flows
        ]
    except ValueError as error:
        raise ConfigError(f"sunledger.yaml: schedule or timezone: {error}") from None
