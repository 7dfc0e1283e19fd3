"""Running on a schedule in one process tree: a Prefect server with its UI, and a runner for the flows."""

import logging
import os
import signal
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from sunledger.flows.runtime.proxy import prepare_proxy
from sunledger.flows.runtime.server_process import own_server
from sunledger.flows.runtime.session import await_own_server, named_server, server_errors
from sunledger.models.config import Config
from sunledger.models.errors import ConfigError, SunledgerError
from sunledger.tasks.configuration.loading import load_config
from sunledger.tasks.store.workspace import Workspace

log = logging.getLogger("sunledger")


def serve(workspace: Workspace, port: int) -> None:
    """Serve until interrupted. A server that Prefect's settings name is used instead of our own."""
    config, home = load_config(workspace), workspace.processed / ".prefect"
    home.mkdir(parents=True, exist_ok=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        try:
            stack.enter_context(FileLock(home / "serve.lock", timeout=0))
        except Timeout:
            raise SunledgerError(f"`sunledger serve` is already running for {workspace.root}.") from None
        prepare_proxy()
        url = named_server() or stack.enter_context(_lasting_server(home, port))
        deployments = _deployments(workspace, config)
        stack.enter_context(server_errors(url))

        from prefect import serve as run_deployments
        from prefect.deployments import run_deployment

        run_deployment(deployments[0].apply(), timeout=0)  # one run now, so that a mistake shows at once
        print(f'Ingesting on "{config.schedule}" ({config.timezone}) until stopped with Ctrl-C.')
        print(f"Prefect is at {url.removesuffix('/api')}", flush=True)
        run_deployments(*deployments, limit=1, print_starting_message=False)


@contextmanager
def _lasting_server(home: Path, port: int) -> Iterator[str]:
    """Our own server, made the one that this process and the runs it starts will use."""
    from prefect.context import refresh_global_settings_context
    from prefect.settings import get_current_settings

    _require_free(port)
    if get_current_settings().server.api.auth_string:
        log.warning("Sunledger's own server has no password: PREFECT_SERVER_API_AUTH_STRING does not apply to it.")
    with own_server(str(home), str(port)) as url:
        os.environ.pop("PREFECT_PROFILE", None)  # the new home has no profiles
        os.environ.update(PREFECT_HOME=str(home), PREFECT_API_URL=url)
        refresh_global_settings_context()
        await_own_server(url)
        yield url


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
    from sunledger.flows.pull import pull

    flows: list[tuple[Any, str, str | None]] = [
        (ingest, "ingest", config.schedule),
        (fetch, "fetch", config.fetch.schedule),
        (pull, "pull", None),
        (reprocess, "reprocess", None),
    ]
    try:
        return [
            flow.to_deployment(
                name,
                schedules=[CronSchedule(cron=cron, timezone=config.timezone)] if cron else [],
                parameters={"workspace": str(workspace.root)} | ({"pull": True} if flow is ingest else {}),
                entrypoint_type=EntrypointType.MODULE_PATH,
            )
            for flow, name, cron in flows
        ]
    except ValueError as error:
        raise ConfigError(f"sunledger.yaml: schedule or timezone: {error}") from None
