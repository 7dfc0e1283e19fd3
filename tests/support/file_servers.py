"""An FTP server (pyftpdlib) and an SFTP server (paramiko) on loopback, which serve one folder and only read."""

import socket
import threading
import time
from contextlib import contextmanager, suppress
from types import SimpleNamespace

import paramiko
from pyftpdlib.authorizers import DummyAuthorizer
from pyftpdlib.handlers import FTPHandler
from pyftpdlib.ioloop import IOLoop
from pyftpdlib.servers import FTPServer

PASSWORD = "p@ss: w/o%41rd#?"


def _state(scheme, port):
    """`fault` is what happens to the next transfers: "cut" or "hang"."""
    url = f"{scheme}://reader:${{FILES_PASSWORD}}@127.0.0.1:{port}/"
    return SimpleNamespace(url=url, port=port, fetched=[], logins=0, fault=None)


@contextmanager
def ftp(folder, without=()):
    class Handler(FTPHandler):
        authorizer, auth_failed_timeout = DummyAuthorizer(), 0
        proto_cmds = {name: rule for name, rule in FTPHandler.proto_cmds.items() if name not in without}  # noqa: RUF012

        def ftp_RETR(self, file):
            state.fetched.append(file)
            if state.fault == "cut":
                self.push_dtp_data(b"date,", cmd="RETR")
            elif state.fault != "hang":
                super().ftp_RETR(file)

    def serve():
        while not stop.is_set():
            server.serve_forever(timeout=0.02, blocking=False, handle_exit=False)
        server.close_all()

    Handler.authorizer.add_user("reader", PASSWORD, str(folder), perm="elr")
    server, stop = FTPServer(("127.0.0.1", 0), Handler, ioloop=IOLoop()), threading.Event()
    state = _state("ftp", server.address[1])
    threading.Thread(target=serve, daemon=True).start()
    try:
        yield state
    finally:
        stop.set()


def old_ftp(folder):
    """Like vsftpd, it lists a folder only as `ls -l` does."""
    return ftp(folder, without=["MLSD"])


@contextmanager
def sftp(folder):
    class Login(paramiko.ServerInterface):
        def get_allowed_auths(self, username):
            return "password,publickey"

        def check_auth_password(self, username, password):
            state.logins += 1
            return paramiko.AUTH_SUCCESSFUL if (username, password) == ("reader", PASSWORD) else paramiko.AUTH_FAILED

        def check_auth_publickey(self, username, key):
            return paramiko.AUTH_SUCCESSFUL if key == state.user_key else paramiko.AUTH_FAILED

        def check_channel_request(self, kind, chanid):
            return paramiko.OPEN_SUCCEEDED

    class Handle(paramiko.SFTPHandle):
        def read(self, offset, length):
            if state.fault == "hang":
                time.sleep(5)
            if state.fault == "cut" and offset:
                transports[-1].close()
            return super().read(offset, 5 if state.fault else length)

    class Files(paramiko.SFTPServerInterface):
        def list_folder(self, path):
            if not (here := folder / path.lstrip("/")).is_dir():
                return paramiko.SFTP_NO_SUCH_FILE
            return [paramiko.SFTPAttributes.from_stat(file.lstat(), file.name) for file in here.iterdir()]

        def stat(self, path):
            return paramiko.SFTPAttributes.from_stat((folder / path.lstrip("/")).stat())

        def open(self, path, flags, attr):
            state.fetched.append(path)
            handle = Handle(flags)
            handle.readfile = (folder / path.lstrip("/")).open("rb")
            return handle

    def serve():
        with suppress(OSError):
            while True:
                transports.append(transport := paramiko.Transport(listener.accept()[0]))
                transport.add_server_key(state.key)
                transport.set_subsystem_handler("sftp", paramiko.SFTPServer, Files)
                transport.start_server(threading.Event(), Login())

    with socket.create_server(("127.0.0.1", 0)) as listener:
        state, transports = _state("sftp", listener.getsockname()[1]), []
        state.key, state.user_key = paramiko.ECDSAKey.generate(), paramiko.ECDSAKey.generate()
        threading.Thread(target=serve, daemon=True).start()
        try:
            yield state
        finally:
            listener.shutdown(socket.SHUT_RDWR)
            for transport in transports:
                transport.close()
