"""Putting the environment's passwords into a url, and keeping them out of every message."""

import os
import re
from urllib.parse import quote, unquote

from sunledger.models.errors import ConfigError

_SHORT = 6  # a shorter password is hidden only as a whole word, or it would blot out parts of others
_VARIABLE = re.compile(r"\$\{(\w+)\}")
_TYPED_PASSWORD = re.compile(r"://[^:/]*:(.*)@", re.DOTALL)
_SECRET_OPTION = re.compile(r"[?&;][\w.-]*(?:pass|pwd|secret|token|key)[\w.-]*=([^&;]+)", re.IGNORECASE)


def expand(url: str) -> str:
    """The url with each ${NAME} filled in. A value in the login or after "?" is percent-encoded, so any text will do.

    Elsewhere it stands as it is, so that a variable can hold a host and port, a path, or the whole url.
    """

    def value(found: re.Match[str]) -> str:
        if not (text := os.environ.get(found[1])):
            raise ConfigError(f"the environment variable {found[1]} is not set. Set it where the pull starts.")
        before, after = url[: found.start()], url[found.end() :]
        in_login = "://" in before and re.match(r"[^/?]*@", after)
        return quote(text, safe="", errors="surrogateescape") if in_login or "?" in before else text

    return _VARIABLE.sub(value, url)


def scrub(message: str, url: str) -> str:
    """The message without the passwords of this url, which is given as the configuration has it."""
    whole = _VARIABLE.fullmatch(url.strip())
    written = os.environ.get(whole[1], "") if whole else url
    secrets = set()
    for text in (*_TYPED_PASSWORD.findall(written), *_SECRET_OPTION.findall(written)):
        filled = _VARIABLE.sub(lambda found: os.environ.get(found[1], ""), text)
        secrets |= {filled, unquote(filled), quote(filled, safe="", errors="surrogateescape"), repr(filled)[1:-1]}
        if "@" in text:  # typed without escaping, so that a library may take its end for the host
            secrets.add(text.partition("@")[2])
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        edge = r"\b" if secret.isalnum() and len(secret) < _SHORT else ""
        message = re.sub(f"{edge}{re.escape(secret)}{edge}", "***", message)
    return message
