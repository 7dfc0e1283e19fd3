"""Where news goes. An address holds passwords, so it is read only here, and named only by its place in the list."""

import hashlib
import os
import re
from dataclasses import dataclass, field
from functools import cached_property
from urllib.parse import quote

from sunledger.models.errors import ConfigError, SunledgerError
from sunledger.tasks.configuration.loading import decode
from sunledger.tasks.configuration.yaml_text import parse_yaml
from sunledger.tasks.store.workspace import Workspace

_OWN_LINES = re.compile(r"""^["']?notify["']?[ \t]*:.*(?:\n(?:[ \t#\]-].*|\r?$))*""", re.MULTILINE)
_VARIABLE = re.compile(r"\$\{(\w+)\}")


@dataclass(frozen=True)
class Address:
    number: int
    written: str = field(repr=False)

    @cached_property
    def fingerprint(self) -> str:
        """Tells addresses apart on disk. It is too short and too slow to give a password away."""
        return hashlib.pbkdf2_hmac("sha256", self.written.encode(), b"sunledger notify", 20_000).hex()[:6]

    def url(self) -> str:
        url, *rest = _VARIABLE.split(self.written)
        for place in range(0, len(rest), 2):
            name, *after = rest[place:]
            if not (value := os.environ.get(name)):
                raise SunledgerError(f"the environment variable {name} is not set. Set it where the run starts.")
            url += _escaped(value, url, "".join(after)) + after[0]
        return url


def _escaped(value: str, before: str, after: str) -> str:
    """A variable's value, written so that Apprise reads it back unchanged at this place in an address."""
    if re.search(r"\?.*=[^&]*$", before):  # Apprise decodes a query's values twice
        return quote(value.replace("%", "%25"), safe="")
    if re.search(r"://[^/?]*$", before) and re.match(r"[^/?]*@", after):  # the login
        return quote(value, safe="")
    if re.search(r"://[^?]*/[^?]*$", before):  # the path
        return quote(value, safe="/:@")
    return value  # a host, a list of options or a whole address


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
