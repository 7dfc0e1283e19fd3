"""Proxy settings. Nothing here opens a connection."""

import os

import pytest

from sunledger.flows.runtime import proxy
from sunledger.models.errors import ConfigError


@pytest.fixture
def environment(monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    return os.environ


@pytest.mark.parametrize(
    ("listed", "bypassed"), [("", "127.0.0.1,localhost"), ("127.0.0.10", "127.0.0.10,127.0.0.1,localhost")]
)
def test_loopback_is_never_proxied(environment, listed, bypassed):
    environment.update(ALL_PROXY="socks5://127.0.0.1:1", NO_PROXY=listed)
    proxy.prepare_proxy()
    assert (environment["no_proxy"], environment["ALL_PROXY"]) == (bypassed, "socks5://127.0.0.1:1")


@pytest.mark.parametrize("address", ["socks4://me:secret@127.0.0.1:1", "socks://127.0.0.1:1", "127.0.0.1:secret"])
def test_an_unusable_proxy_is_named_without_its_password(environment, address):
    environment["https_proxy"] = address
    with pytest.raises(ConfigError, match=r"HTTPS_PROXY.*socks5://") as refusal:
        proxy.prepare_proxy()
    assert "secret" not in str(refusal.value)


def test_the_proxy_in_windows_own_settings_is_kept(environment, monkeypatch):
    registry = {"https": "http://127.0.0.1:1"}
    monkeypatch.setattr(proxy, "getproxies", lambda: proxy.getproxies_environment() or registry)
    proxy.prepare_proxy()
    assert proxy.getproxies()["https"] == registry["https"]
