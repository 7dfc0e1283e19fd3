"""Living with an office's proxy, which Prefect's clients and `fetch` both take from the environment."""

import os
from urllib.request import getproxies, getproxies_environment

import httpx

from sunledger.models.errors import ConfigError

_LOOPBACK = ("127.0.0.1", "localhost")
_PROXIED = ("http", "https", "all")  # the settings that httpx reads


def prepare_proxy() -> None:
    """Keep the proxy for other machines. It cannot reach this one's loopback."""
    _keep_system_proxy()
    listed = [host for host in getproxies_environment().get("no", "").replace(" ", "").split(",") if host]
    if "*" not in listed:
        os.environ["no_proxy"] = ",".join(dict.fromkeys([*listed, *_LOOPBACK]))
        _require_usable()


def _keep_system_proxy() -> None:
    """On Windows and macOS, Python forgets the system's proxy as soon as `no_proxy` is set."""
    if not getproxies_environment():
        for scheme, address in getproxies().items():
            if scheme in _PROXIED and address.startswith("http"):
                os.environ[f"{scheme}_proxy"] = address


def _require_usable() -> None:
    """httpx fails on such a proxy even for loopback. The address is not shown, as it may hold a password."""
    proxies = getproxies_environment()
    for scheme in _PROXIED:
        if address := proxies.get(scheme):
            try:
                httpx.Proxy(address if "://" in address else f"http://{address}")
            except (ValueError, httpx.InvalidURL):
                raise ConfigError(
                    f"the proxy in {scheme.upper()}_PROXY (or {scheme}_proxy) cannot be used. "
                    "Write it as http://HOST:PORT or socks5://HOST:PORT, or unset it."
                ) from None
