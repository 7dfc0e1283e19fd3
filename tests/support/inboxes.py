"""A webhook and a mail server on loopback, which keep what they are sent."""

import base64
import email
import email.policy
import json
import socketserver
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler

from sunledger.flows.runtime.notifications import notify_of_release, notify_on_failure


class Webhook(BaseHTTPRequestHandler):
    def do_POST(self):
        sent = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        message = f"{sent['title']}\n{sent['message']}"
        status = 500 if not self.server.working else self.server.refusal if len(message) > self.server.limit else 200
        if status == 200:
            self.server.messages.append(message)
            self.server.secrets.append(self.path)
            self.server.headers = self.headers
        time.sleep(self.server.delay_s)
        self.send_response(status)
        self.end_headers()

    def log_message(self, *arguments):
        pass


class Mail(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            verb = line[:4].upper()
            if verb == b"AUTH":
                self.server.secrets.append(base64.b64decode(line.split()[2]).decode().split("\0")[2])
            if verb == b"DATA":
                self.wfile.write(b"354 go on\r\n")
                mail = email.message_from_bytes(b"".join(iter(self.rfile.readline, b".\r\n")), policy=email.policy.SMTP)
                self.server.messages.append(f"{mail['Subject']}\n{mail.get_body(['plain']).get_content()}")
            answers = {b"EHLO": b"250-here\r\n250 AUTH PLAIN", b"AUTH": b"235 welcome", b"QUIT": b"221 bye"}
            self.wfile.write(answers.get(verb, b"250 ok") + b"\r\n")


class Inbox(socketserver.TCPServer):
    def __init__(self, handler):
        super().__init__(("127.0.0.1", 0), handler)
        self.messages, self.secrets, self.working = [], [], True
        self.limit, self.refusal, self.delay_s = float("inf"), 413, 0
        self.host = f"127.0.0.1:{self.server_address[1]}"
        self.url = f"json://{self.host}/hook"

    def take(self):
        taken, self.messages = self.messages, []
        return taken


@contextmanager
def inbox(handler=Webhook):
    with Inbox(handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def morning(site):
    """A run and its news, as the flow does them, without Prefect's start-up."""
    with notify_on_failure(site.place):
        return notify_of_release(site.run(), site.place)
