"""A participant's listener: takes notifications, acknowledges them, and keeps them for a test."""

import socket
import socketserver
import ssl
import threading
from contextlib import suppress
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler
from typing import Any, Self

from sandbox.errors import SandboxError
from sandbox.testing.messages import NOTIFICATION, envelope
from sandbox.testing.replies import Message


class Listener:
    """Serves from the moment it is made. Set `reply_code` to ERROR to refuse what comes."""

    def __init__(
        self,
        host: str = "127.0.0.1",
        port: int = 0,
        *,
        tls: ssl.SSLContext | None = None,
        name: str | None = None,
    ) -> None:
        """It listens at `host`. Its `url` has `name` instead, if the caller knows it by another."""
        self.reply_code = "OK"
        self._untaken: list[Message] = []
        self._arrival = threading.Condition()
        self._server = _Server((host, port), _Handler)
        self._server.listener, self._server.tls = self, tls
        scheme, port = "https" if tls else "http", self._server.server_address[1]
        self.url = f"{scheme}://{name or host}:{port}/notify"
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        with suppress(OSError):  # Where the system allows it, this ends the wait for a caller.
            self._server.socket.shutdown(socket.SHUT_RDWR)
        self._server.shutdown()
        self._server.server_close()

    def take(self, at_least: int = 0, timeout: float = 10, *, daily: bool = False) -> list[Message]:
        """What has arrived since the last call, once there are `at_least` so many.

        The market's daily announcements are passed over, unless `daily` asks for them too.
        """

        def wanted() -> list[Message]:
            return [each for each in self._untaken if daily or not each.is_daily]

        with self._arrival:
            if not self._arrival.wait_for(lambda: len(wanted()) >= at_least, timeout):
                raise TimeoutError(f"{len(wanted())} of {at_least} notifications arrived")
            taken, self._untaken = wanted(), []
        return taken

    def receive(self, notify: bytes) -> bytes:
        """Keeps a notification, and gives the answer to it."""
        try:
            messages, code = Message.all_in(notify), self.reply_code
        except SandboxError:
            messages, code = [], "ERROR"
        with self._arrival:
            self._untaken += messages
            self._arrival.notify_all()
        now = datetime.now(UTC).isoformat(timespec="seconds")
        fields = f"<ReplyCode>{code}</ReplyCode><Timestamp>{now}</Timestamp>"
        return envelope(f'<Acknowledge xmlns="{NOTIFICATION}">{fields}</Acknowledge>')


class _Server(socketserver.ThreadingTCPServer):
    """Not `HTTPServer`, which asks DNS for its own name before it serves."""

    allow_reuse_address = True
    daemon_threads = True
    request_queue_size = 128
    listener: Listener
    tls: ssl.SSLContext | None

    def finish_request(self, request: Any, client_address: Any) -> None:
        try:
            with self.tls.wrap_socket(request, True) if self.tls else request as connection:
                _Handler(connection, client_address, self)
        except OSError:  # The caller hung up, or does not trust us; the sandbox records which.
            return


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    disable_nagle_algorithm = True

    def do_POST(self) -> None:
        notify = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        answer = self.server.listener.receive(notify)
        self.send_response(200)
        self.send_header("Content-Type", "text/xml; charset=utf-8")
        self.send_header("Content-Length", str(len(answer)))
        self.end_headers()
        self.wfile.write(answer)

    def log_message(self, format: str, *args: object) -> None:
        """Keeps a test's output clean."""
