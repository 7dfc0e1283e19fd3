"""Giving a flow a Prefect server: the one that Prefect's settings name, or else our own."""

import logging
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import Any

import httpx
from socksio import SOCKSError

from sunledger.flows.runtime.proxy import prepare_proxy
from sunledger.flows.runtime.server_process import ServerProcess
from sunledger.models.errors import SunledgerError
from sunledger.models.imports import quick_imports

START_TIMEOUT_S = 180
ANSWER_TIMEOUT_S = 15
_NOISY = ("prefect", "prefect.flow_runs", "prefect.task_runs", "prefect._internal")
log = logging.getLogger("sunledger")


@contextmanager
def prefect_session(
    server: ServerProcess | None = None, meanwhile: Callable[[], object] = lambda: None
) -> Iterator[None]:
    """`meanwhile` runs while our own server starts: the place for slow imports."""
    prepare_proxy()
    with ExitStack() as stack:
        ours = stack.enter_context(closing(server or ServerProcess()))
        ours.start_unless_named()

        with quick_imports():
            from prefect import settings
            from prefect.events.worker import EventsWorker
            from prefect.logging.configuration import ensure_logging_setup
            from prefect.logging.handlers import APILogWorker

            ensure_logging_setup()
            if given := named_server():
                ours.close()
            meanwhile()
        url = given or ours.url()
        if not given:
            await_own_server(url)
        updates: dict[Any, object] = {settings.PREFECT_API_URL: url}
        if not given:
            updates |= {settings.PREFECT_LOGGING_TO_API_ENABLED: False, settings.PREFECT_API_KEY: None}
        stack.enter_context(settings.temporary_settings(updates))
        stack.enter_context(_quiet_console())
        stack.callback(APILogWorker.drain_all, timeout=10)
        stack.callback(EventsWorker.drain_all, timeout=10)
        with server_errors(url):
            yield


@contextmanager
def server_errors(url: str) -> Iterator[None]:
    try:
        yield
    except httpx.HTTPError as error:
        if isinstance(error, httpx.HTTPStatusError) and error.response.status_code == httpx.codes.UNAUTHORIZED:
            remedy = "Set PREFECT_API_AUTH_STRING, or PREFECT_API_KEY for Prefect Cloud."
            raise SunledgerError(f"the Prefect server at {url} refused us (HTTP 401). {remedy}") from None
        remedy = "Check it, then run again; `sunledger releases` shows what was published."
        raise SunledgerError(f"the Prefect server at {url} failed ({error}). {remedy}") from None


def named_server() -> str | None:
    """The server that the environment, `.env`, `prefect.toml` or the active profile names, if it answers.

    A profile often names a server that runs only now and then, and that must not cost a morning's run.
    So silence is an error only for a server named in the environment.
    """
    from prefect.settings import get_current_settings

    insisted = os.environ.get("PREFECT_API_URL")
    if not (url := insisted or get_current_settings().api.url):
        return None
    if not (fault := _fault(url, ANSWER_TIMEOUT_S)):
        return url
    if insisted:
        remedy = "Start that server, or unset PREFECT_API_URL to run without it."
        raise SunledgerError(f"no Prefect server answers at {url} ({fault}). {remedy}")
    log.warning("Prefect's settings name %s, which does not answer. Sunledger uses its own server instead.", url)
    return None


def await_own_server(url: str) -> None:
    """Our server listens from its first moment, so one patient request is enough."""
    if fault := _fault(url, START_TIMEOUT_S):
        raise SunledgerError(f"Prefect did not start ({fault}). Check the free space in {tempfile.gettempdir()}.")


def _fault(url: str, timeout_s: float) -> Exception | None:
    try:
        httpx.get(f"{url.rstrip('/')}/health", timeout=timeout_s)
    except (httpx.HTTPError, httpx.InvalidURL, SOCKSError) as error:
        return error
    return None


@contextmanager
def _quiet_console() -> Iterator[None]:
    """Prefect's log still reaches its server. The console gets our progress and our messages instead."""
    loggers = [logging.getLogger(), *map(logging.getLogger, _NOISY)]
    consoles = {h for logger in loggers for h in logger.handlers if type(h).__name__ == "PrefectConsoleHandler"}

    def drop(record: logging.LogRecord) -> bool:
        return False

    for handler in consoles:
        handler.addFilter(drop)
    try:
        yield
    finally:
        for handler in consoles:
            handler.removeFilter(drop)
