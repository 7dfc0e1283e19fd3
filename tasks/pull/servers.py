"""Reading a folder through fsspec, with a limit on how long it may stay silent."""

import ftplib
import logging
import os
import socket
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import SplitResult, unquote, urlsplit

import fsspec
import paramiko

from sunledger.models.config.pull import Pull
from sunledger.models.errors import ConfigError, SunledgerError
from sunledger.tasks.pull.secrets import expand
from sunledger.tasks.store.workspace import Workspace

Result = TypeVar("Result")
REFUSALS = (PermissionError, FileNotFoundError, ftplib.error_perm)  # of one path; the connection is still good
_PORTS = {"sftp": 22, "ssh": 22, "ftp": 21, "s3": 443}

logging.getLogger("paramiko").setLevel(logging.CRITICAL)  # or it prints a traceback of each error that it raises


@dataclass(frozen=True)
class Server:
    system: Any  # an fsspec file system
    root: str
    timeout_s: float

    def listing(self, folder: str) -> list[dict[str, Any]]:
        self.system.invalidate_cache()
        found: list[dict[str, Any]] = _unless_silent(lambda: self.system.ls(folder, detail=True), self.timeout_s)
        if self.system.protocol == "ftp" and not found and folder not in self.system.dircache:
            raise PermissionError(folder)  # fsspec shows a refusal as an empty folder
        return found

    def behind_link(self, path: str) -> dict[str, Any]:
        return dict(_unless_silent(lambda: self.system.info(path), self.timeout_s))

    def download(self, path: str, partial: Path) -> None:
        partial.touch()
        _unless_silent(lambda: self.system.get_file(path, str(partial)), self.timeout_s, lambda: partial.stat().st_size)


@contextmanager
def connected(workspace: Workspace, entry: Pull, check_key: Callable[[str, str], None]) -> Iterator[Server]:
    """`check_key` is given an SFTP server's address and fingerprint before any password is sent, and may raise."""
    url = expand(entry.url)
    if "://" not in url or url.startswith("file://"):
        folder = Path(os.path.normpath(workspace.root / Path(url.removeprefix("file://")).expanduser()))
        if folder.is_relative_to(workspace.raw) or workspace.raw.is_relative_to(folder):
            raise ConfigError("its folder holds data/raw/, or lies in it. Name a folder outside.")
        with _explained("the mounted folder", entry):
            yield Server(fsspec.filesystem("file"), folder.as_posix(), entry.timeout_s)
        return
    parts = _parts(url)
    address = f"{parts.hostname}:{parts.port or _PORTS[parts.scheme]}"
    root, options = "/" + unquote(parts.path).strip("/"), _options(workspace, entry, parts)
    if parts.scheme in ("sftp", "ssh"):
        options["host_key_policy"] = _KeyPolicy(lambda fingerprint: check_key(address, fingerprint))
    with _explained(address, entry):
        system = _unless_silent(
            lambda: fsspec.filesystem(parts.scheme, skip_instance_cache=True, **options), entry.timeout_s
        )
        if parts.scheme == "s3":
            yield Server(system, f"{parts.hostname}{root}".rstrip("/"), entry.timeout_s)
            return
        try:
            yield Server(system, root, entry.timeout_s)
        finally:
            _hang_up(system)


def _hang_up(system: Any) -> None:
    with closing(getattr(system, "client", system.ftp)) as connection:
        if isinstance(connection, ftplib.FTP) and connection.sock:
            with suppress(OSError):  # first, or closing waits for a thread that still reads
                connection.sock.shutdown(socket.SHUT_RDWR)


def _parts(url: str) -> SplitResult:
    with suppress(ValueError):  # its message would quote part of a password
        parts = urlsplit(url)
        plain = not (parts.query or parts.fragment or "@" in parts.path)
        if parts.scheme in _PORTS and parts.hostname and parts.port != 0 and plain:
            return parts
    raise ConfigError(
        "its url is not understood. Write sftp://user:${PASSWORD}@host/folder, the same with ftp or s3, "
        "or a path. Keep the password in an environment variable, where it needs no escaping."
    )


def _options(workspace: Workspace, entry: Pull, parts: SplitResult) -> dict[str, Any]:
    user, password = (unquote(text) if text else None for text in (parts.username, parts.password))
    if parts.scheme == "s3":
        os.environ.setdefault("AWS_EC2_METADATA_DISABLED", "true")  # ask no address that the user did not name
        return {"key": user, "secret": password}
    login: dict[str, Any] = {"host": parts.hostname, "port": parts.port or _PORTS[parts.scheme], "username": user}
    login |= {"password": password, "timeout": 2 * entry.timeout_s}  # only ends a thread that we gave up on
    if parts.scheme == "ftp":
        return login
    key = entry.key_file and workspace.root / Path(entry.key_file).expanduser()
    if key and not os.access(key, os.R_OK):
        raise ConfigError(f"key_file: {key} cannot be read. Check the path and its permissions.")
    own_keys = not (password or key)
    return login | {"key_filename": str(key) if key else None, "allow_agent": own_keys, "look_for_keys": own_keys}


@dataclass
class _KeyPolicy(paramiko.MissingHostKeyPolicy):  # type: ignore[misc]
    check: Callable[[str], None]

    def missing_host_key(self, client: Any, hostname: str, key: Any) -> None:
        try:
            self.check(key.fingerprint)
        except SunledgerError:
            client.close()
            raise


@contextmanager
def _explained(where: str, entry: Pull) -> Iterator[None]:
    try:
        yield
    except ImportError:
        raise ConfigError('S3 needs a driver. Install it with `pip install "sunledger[s3]"`.') from None
    except (paramiko.AuthenticationException, ftplib.error_perm) as error:
        raise SunledgerError(f"{where} refused the login ({error}). Check the user and the password.") from None
    except TimeoutError:
        remedy = "Check the server and the network, or raise `timeout_s`."
        raise SunledgerError(f"{where} did not answer for {entry.timeout_s:g} seconds. {remedy}") from None
    except (ConnectionRefusedError, socket.gaierror, paramiko.ssh_exception.NoValidConnectionsError) as error:
        remedy = "Check the host and port in the url, and that the server is running."
        raise SunledgerError(f"{where} cannot be reached ({error.strerror}). {remedy}") from None
    except (OSError, EOFError, ftplib.Error, paramiko.SSHException, paramiko.SFTPError) as error:
        cause = getattr(error, "strerror", None) or str(error) or "the connection was closed"
        remedy = "Check the server, the network and this disk's free space. The next pull goes on from here."
        raise SunledgerError(f"copying from {where} broke off ({cause}). {remedy}") from None


def _unless_silent(call: Callable[[], Result], timeout_s: float, progress: Callable[[], int] = lambda: 0) -> Result:
    """Give up on a call that makes no progress. A socket's timeout covers neither a dead mount nor all of SFTP."""
    answer: Future[Result] = Future()

    def work() -> None:
        try:
            answer.set_result(call())
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    reached = 0
    while not wait([answer], timeout_s).done:
        if reached == (reached := progress()):
            raise TimeoutError
    return answer.result()
