"""Handing one message to Apprise, and naming the cause if it fails.

Apprise returns only true or false. The cause is in its log, beside the address and its passwords, so the log is
read here for an exception's type and a status, and none of its words are passed on.
"""

import logging
import re
import smtplib
import socket
import ssl
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import responses

from sunledger.models.errors import SunledgerError

WAIT_S = 30.0  # Apprise's own 4 s is less than a webhook may take to wake
_LOGS_THAT_SHOW_ADDRESSES = ("apprise", "urllib3", "requests_oauthlib", "oauthlib")
_HTTP_TOO_LONG = (400, 413, 414, 422)  # services differ in which they answer
_SMTP_TOO_LONG = 552
_CAUSES = {
    ConnectionRefusedError: "its server refused the connection. Check the host and port, and that the server runs.",
    socket.gaierror: "its host name was not found. Check the spelling and the network.",
    ssl.SSLCertVerificationError: "its server's TLS certificate is not trusted. Check its name and date.",
    ssl.SSLError: "TLS failed. Check that the server offers it on this port.",
    TimeoutError: "the connection timed out. Check the host, the port and the network.",
    ConnectionError: "its server broke the connection. Check the port and the server's log.",
    smtplib.SMTPRecipientsRefused: "its server refused the recipient. Check `to`.",
}


class TooLongError(SunledgerError):
    """A refusal that a shorter message might not meet."""


class UnansweredError(SunledgerError):
    """The message was handed over, and may have arrived."""


class Service:
    def __init__(self, url: str) -> None:
        import apprise  # slow, and most mornings have no news

        with _listening():
            plugin = apprise.Apprise.instantiate(url)
        if plugin is None:
            raise SunledgerError("Apprise does not understand it. Compare it with the manual's page on alerts.")
        for option, setting in (("rto", "socket_read_timeout"), ("cto", "socket_connect_timeout")):
            if not re.search(f"[?&]{option}=", url):
                setattr(plugin, setting, WAIT_S)
        self._plugin = plugin
        self.limit: int = plugin.body_maxlen

    def send(self, title: str, body: str) -> None:
        with _listening() as heard:
            if not self._plugin.notify(body=body, title=title, notify_type="warning", body_format="text"):
                raise heard.failure()


class _Listener(logging.Handler):
    """Keeps the last HTTP status that was logged, and the exceptions behind the last line logged in an `except`."""

    def __init__(self) -> None:
        super().__init__()
        self.status = 0
        self.errors: list[BaseException] = []
        self._earlier = sys.exception()  # the failure of the run itself, when that is the news

    def emit(self, record: logging.LogRecord) -> None:
        if record.name.startswith("urllib3") and (found := re.search(r'" (\d{3}) \w+$', record.getMessage())):
            self.status, self.errors = int(found[1]), []
        error, chain = sys.exception(), []
        while error is not None and error is not self._earlier:
            chain.append(error)
            error = error.__context__
        self.errors = chain or self.errors

    def failure(self) -> SunledgerError:
        if any(type(error).__name__ == "ReadTimeout" for error in self.errors):
            return UnansweredError("its answer timed out, so the message may have arrived. Add ?rto=120 to wait 120 s.")
        for kind, cause in _CAUSES.items():
            if any(isinstance(error, kind) for error in self.errors):
                return SunledgerError(cause)
        for error in self.errors:
            if isinstance(error, smtplib.SMTPResponseException):
                refusal = TooLongError if error.smtp_code == _SMTP_TOO_LONG else SunledgerError
                return refusal(f"its server answered SMTP {error.smtp_code}. Check the user, password and `from`.")
        if self.status >= 300:
            refusal = TooLongError if self.status in _HTTP_TOO_LONG else SunledgerError
            remedy = "Check the service itself" if self.status >= 500 else "Check the address and its password"
            return refusal(f"it answered HTTP {self.status} ({responses.get(self.status, 'unknown')}). {remedy}.")
        named = f" ({type(self.errors[-1]).__name__})" if self.errors else ""
        return SunledgerError(f"it did not take the message{named}. Check its server, port and password.")


@contextmanager
def _listening() -> Iterator[_Listener]:
    """Meanwhile, the libraries' logs go to the listener and nowhere else."""
    listener = _Listener()
    before = {
        log: (log.level, log.propagate, log.handlers) for log in map(logging.getLogger, _LOGS_THAT_SHOW_ADDRESSES)
    }
    for log in before:
        log.setLevel(logging.DEBUG)
        log.propagate, log.handlers = False, [listener]
    try:
        yield listener
    finally:
        for log, (level, propagate, handlers) in before.items():
            log.setLevel(level)
            log.propagate, log.handlers = propagate, handlers
