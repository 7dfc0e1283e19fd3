"""Where news goes. An address holds passwords, so it is read only here, and named only by its place in the list."""

import hashlib
import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from urllib.parse import quote

from sunledger.models.errors import ConfigError, SunledgerError
from sunledger.tasks.configuration.loading import decode
from sunledger.tasks.configuration.yaml_text import parse_yaml
from sunledger.tasks.store.workspace import Workspace

_OWN_LINES = re.compile(r"""^["']?notify["']?[ \t]*:.*(?:\n(?:[ \t#\]-].*|\r?$))*""", re.MULTILINE)
_VARIABLE = re.compile(r"\$\{(\w+)\}")
_LOGS_THAT_SHOW_ADDRESSES = ("apprise", "urllib3", "requests_oauthlib", "oauthlib")


@dataclass(frozen=True)
class Address:
    number: int
    written: str = field(repr=False)

    @cached_property
    def fingerprint(self) -> str:
        """Tells addresses apart on disk. It is too short and too slow to give a password away."""
        return hashlib.pbkdf2_hmac("sha256", self.written.encode(), b"sunledger notify", 20_000).hex()[:6]

    def url(self) -> str:
        def value(found: re.Match[str]) -> str:
            if not (text := os.environ.get(found[1])):
                raise SunledgerError(f"the environment variable {found[1]} is not set. Set it where the run starts.")
            in_login = "://" in self.written[: found.start()] and re.match(r"[^/?]*@", self.written[found.end() :])
            return quote(text, safe="") if in_login else text

        return _VARIABLE.sub(value, self.written)

    def service(self) -> Any:
        import apprise  # slow, and most mornings have no news

        url, service = self.url(), apprise.Apprise()
        with _unlogged():
            if not service.add(url):
                raise SunledgerError("Apprise does not understand it. Compare it with the manual's page on alerts.")
        return service

    def send(self, title: str, body: str) -> None:
        service = self.service()
        with _unlogged():
            if not service.notify(body, title, notify_type="warning", body_format="text"):
                raise SunledgerError("it did not take the message. Check its server, port and password.")


def addresses(workspace: Workspace) -> list[Address]:
    """Those of `notify`, even when the rest of the configuration is broken."""
    try:
        text = decode(workspace.config_file.read_bytes())
    except OSError:
        return []
    for part in [text, *_OWN_LINES.findall(text)] if "notify" in text else []:
        try:
            settings = parse_yaml(part, workspace.config_file.name, (), {})
        except ConfigError:
            continue
        if isinstance(settings, dict) and (given := settings.get("notify")):
            listed = given if isinstance(given, list) else [given]
            return [Address(n, url.strip()) for n, url in enumerate(listed, 1) if isinstance(url, str)]
    return []


@contextmanager
def _unlogged() -> Iterator[None]:
    loggers = {log: log.level for log in map(logging.getLogger, _LOGS_THAT_SHOW_ADDRESSES)}
    propagated = {log: log.propagate for log in loggers}
    for log in loggers:
        log.setLevel(logging.CRITICAL + 1)
        log.propagate = False
    try:
        yield
    finally:
        for log, level in loggers.items():
            log.setLevel(level)
            log.propagate = propagated[log]
