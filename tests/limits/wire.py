"""HTTP on a bare socket, so that a test decides every byte."""

import http.client
import socket
from dataclasses import dataclass
from urllib.parse import urlsplit

from sandbox.testing import Message
from sandbox.testing.messages import SOAP_HEADERS


@dataclass(frozen=True)
class Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def message(self):
        exchange = self.headers.get("X-Sandbox-Exchange")
        return Message.from_reply(self.body, int(exchange) if exchange else None)


class Connection:
    def __init__(self, url, tls=None):
        self._url = urlsplit(url)
        self.socket = socket.create_connection((self._url.hostname, self._url.port), timeout=60)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if tls is not None:
            self.socket = tls.wrap_socket(self.socket, server_hostname=self._url.hostname)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.socket.close()

    def head(self, headers, version="1.1"):
        """A header whose value is None is left out."""
        fields = {"Host": self._url.netloc, **SOAP_HEADERS, **headers}
        lines = [f"{name}: {value}\r\n" for name, value in fields.items() if value is not None]
        return f"POST {self._url.path} HTTP/{version}\r\n{''.join(lines)}\r\n".encode()

    def send(self, data):
        self.socket.sendall(data)

    def answer(self):
        with http.client.HTTPResponse(self.socket) as response:
            response.begin()
            return Answer(response.status, response.headers, response.read())

    def post(self, body, headers=None, version="1.1"):
        """Like most clients, it sends everything before it reads anything."""
        self.send(self.head({"Content-Length": len(body), **(headers or {})}, version))
        self.send(body)
        return self.answer()

    def post_chunked(self, body, chunk_bytes=65_536, headers=None):
        self.send(self.head({"Transfer-Encoding": "chunked", **(headers or {})}))
        for start in range(0, len(body), chunk_bytes):
            chunk = body[start : start + chunk_bytes]
            self.send(b"%x\r\n%s\r\n" % (len(chunk), chunk))
        self.send(b"0\r\n\r\n")
        return self.answer()

    def is_closed(self):
        return self.socket.recv(1) == b""


def post(url, body, headers=None, version="1.1"):
    with Connection(url) as connection:
        return connection.post(body, headers, version)


def post_chunked(url, body, chunk_bytes=65_536):
    with Connection(url) as connection:
        return connection.post_chunked(body, chunk_bytes)
