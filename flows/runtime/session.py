"""Giving a flow a Prefect server: the one that PREFECT_API_URL names, or else our own."""

import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import httpx

from sunledger.models.errors import SunledgerError
from sunledger.tasks.run.imports import quick_imports

START_TIMEOUT_S = 180
_NOISY = ("prefect", "prefect.flow_runs", "prefect.task_runs", "prefect._internal")


@contextmanager
def prefect_session(meanwhile: Callable[[], object] = lambda: None) -> Iterator[None]:
    """`meanwhile` runs while our own server starts: the place for slow imports."""
    with ExitStack() as stack:
        given = os.environ.get("PREFECT_API_URL")
        url = given or stack.enter_context(own_server())
        bypass_proxy()

        with quick_imports():
            from prefect import settings
            from prefect.events.worker import EventsWorker
            from prefect.logging.configuration import ensure_logging_setup
            from prefect.logging.handlers import APILogWorker

            ensure_logging_setup()
            meanwhile()
        await_server(url, ours=not given)
        updates: dict[Any, object] = {settings.PREFECT_API_URL: url}
        if not given:
            updates |= {settings.PREFECT_LOGGING_TO_API_ENABLED: False, settings.PREFECT_API_KEY: None}
        stack.enter_context(settings.temporary_settings(updates))
        stack.enter_context(_quiet_console())
        stack.callback(APILogWorker.drain_all, timeout=10)
        stack.callback(EventsWorker.drain_all, timeout=10)
        try:
            yield
        except httpx.HTTPError as error:
            remedy = "Check it, then run again; `sunledger releases` shows what was published."
            raise SunledgerError(f"the Prefect server at {url} failed ({error}). {remedy}") from None


def bypass_proxy() -> None:
    """An office proxy cannot reach this machine's loopback."""
    listed = os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or ""
    if "127.0.0.1" not in listed:
        os.environ["no_proxy"] = f"{listed},127.0.0.1".lstrip(",")


def await_server(url: str, ours: bool) -> None:
    """Our server listens from its first moment, so one patient request is enough."""
    try:
        httpx.get(f"{url.rstrip('/')}/health", timeout=START_TIMEOUT_S if ours else 15)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        if ours:
            raise SunledgerError(
                f"Prefect did not start ({error}). Check the free space in {tempfile.gettempdir()}."
            ) from None
        remedy = "Start that server, or unset PREFECT_API_URL to run without it."
        raise SunledgerError(f"no Prefect server answers at {url} ({error}). {remedy}") from None


@contextmanager
def own_server(*arguments: str) -> Iterator[str]:
    """In a session of its own, so that after Ctrl-C it is still there to hear of the cancelled run."""
    command = [sys.executable, "-P", "-m", "sunledger.flows.runtime.server", *arguments]
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        start_new_session=True,
    ) as child:
        assert child.stdout
        yield child.stdout.readline().strip()  # leaving closes its input, and waits for it


@contextmanager
def _quiet_console() -> Iterator[None]:
    """Prefect's log still reaches its server. The console gets our progress and our messages instead."""
    loggers = [logging.getLogger(), *map(logging.getLogger, _NOISY)]
    consoles = {h for log in loggers for h in log.handlers if type(h).__name__ == "PrefectConsoleHandler"}

    def drop(record: logging.LogRecord) -> bool:
        return False

    for handler in consoles:
        handler.addFilter(drop)
    try:
        yield
    finally:
        for handler in consoles:
            handler.removeFilter(drop)
