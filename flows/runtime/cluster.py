"""Running the same flow on a Dask cluster whose workers see the same folder."""

import os
from typing import Any
from urllib.parse import urlsplit

from prefect.settings import get_current_settings

from sunledger.models.errors import ConfigError, SunledgerError
from sunledger.tasks.run.job import versions

CONNECT_TIMEOUT_S = 15
_LOOPBACK = ("127.0.0.1", "localhost", "::1", None)


def task_runner(address: str) -> Any:
    """Prefect's runner for the cluster, once it is known to answer and to have our own versions."""
    try:
        from distributed import Client
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise ConfigError('--dask needs the extra of that name: pip install ".[dask]" in the checkout.') from None
    in_use = get_current_settings().api.url or ""
    within_reach = os.environ.get("PREFECT_API_URL") or _host(in_use) not in _LOOPBACK
    if _host(address) not in _LOOPBACK and not within_reach:
        raise ConfigError("workers on other machines need a Prefect server that they can reach. Set PREFECT_API_URL.")
    try:
        with Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False) as client:  # type: ignore[no-untyped-call]
            client.wait_for_workers(1, timeout=CONNECT_TIMEOUT_S)
            theirs = client.run(versions)
    except Exception as error:
        remedy = "Check the address, and that its workers run and have Sunledger installed."
        raise SunledgerError(f"the Dask cluster at {address} cannot be used ({error}). {remedy}") from None
    for worker, found in theirs.items():
        if differing := [name for name, ours in versions().items() if found.get(name) != ours]:
            raise SunledgerError(
                f"worker {worker} has another {differing[0]} than this machine. Install the same on both."
            )
    return DaskTaskRunner(address=address)


def _host(address: str) -> str | None:
    return urlsplit(address if "//" in address else f"//{address}").hostname
