"""HTTP as real clients speak it, and refusals that a client can read while it is still sending."""

import asyncio
from contextlib import suppress
from typing import Final

import httptools
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from sandbox.limits import HTTP_HEAD_BYTES
from sandbox.server.tls import ClientCertificateProtocol

# Closing with input unread resets the connection, and the client then never sees the answer.
_LINGER_SECONDS: Final = 30
_LINGER_IDLE_SECONDS: Final = 5
_COUNT_BYTES: Final = "Content-Length and chunk sizes count bytes, not characters."
_HEAD_TOO_LARGE: Final = f"The HTTP headers pass the limit of {HTTP_HEAD_BYTES} bytes"
_HANG_UP: Final = "sandbox.hang_up"


def hang_up(scope: Scope) -> None:
    """Closes a request's connection after what has been sent so far, which ASGI cannot."""
    scope["extensions"][_HANG_UP]["call"]()


class HttpConnection(ClientCertificateProtocol):
    """Bounds the headers, which httptools does not, and declines an Upgrade without harm."""

    _bytes_without_progress = 0
    _refused = False

    def data_received(self, data: bytes) -> None:
        self._unset_keepalive_if_required()
        while data and not self._refused:
            room = HTTP_HEAD_BYTES - self._bytes_without_progress
            piece, data = data[:room], data[room:]
            self._bytes_without_progress += len(piece)
            try:
                self.parser.feed_data(piece)
            except httptools.HttpParserUpgrade as upgrade:
                data = self._start_again_without_upgrade() + piece[upgrade.args[0] :] + data
            except httptools.HttpParserError as error:
                self._refuse("400 Bad Request", f"This is not valid HTTP: {error}. {_COUNT_BYTES}")
            if self._bytes_without_progress >= HTTP_HEAD_BYTES:
                self._refuse("431 Request Header Fields Too Large", _HEAD_TOO_LARGE)

    def on_message_begin(self) -> None:
        super().on_message_begin()
        self.scope["extensions"][_HANG_UP] = {"call": self._hang_up}

    def on_headers_complete(self) -> None:
        self._bytes_without_progress = 0
        if not self.parser.should_upgrade():
            super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._bytes_without_progress = 0
        super().on_body(body)

    def on_message_complete(self) -> None:
        self._bytes_without_progress = 0
        if not self.parser.should_upgrade():
            super().on_message_complete()

    def _start_again_without_upgrade(self) -> bytes:
        """Java's HttpClient offers HTTP/2 on a plain POST, and httptools then drops the body."""
        method, version = self.parser.get_method(), self.parser.get_http_version()
        if method == b"CONNECT":
            self._refuse("405 Method Not Allowed", "The sandbox is not a proxy")
        self.parser = httptools.HttpRequestParser(self)
        lines = [b"%s %s HTTP/%s" % (method, self.url, version.encode())]
        lines += [b"%s: %s" % header for header in self.headers if header[0] != b"upgrade"]
        return b"\r\n".join([*lines, b"", b""])

    def _hang_up(self) -> None:
        self.cycle.disconnected = True
        self.transport.close()

    def _refuse(self, status: str, cause: str) -> None:
        if self._refused:
            return
        self._refused = True
        if self.cycle is not None and not self.cycle.response_complete:
            self.cycle.disconnected, self.cycle.waiting_for_100_continue = True, False
            self.cycle.message_event.set()
        body = f"{cause}\n".encode()
        head = f"HTTP/1.1 {status}\r\ncontent-type: text/plain; charset=utf-8\r\n"
        head += f"content-length: {len(body)}\r\nconnection: close\r\n\r\n"
        self.transport.write(head.encode() + body)
        if self.pipeline:  # An earlier request is still running, and would write after the end.
            self.transport.close()
        elif self.transport.can_write_eof():
            self.transport.write_eof()
        self.flow.resume_reading()
        self.loop.call_later(_LINGER_IDLE_SECONDS, self.transport.close)


class Lingering:
    """After an answer that came before the whole body, discards the rest and then closes.

    The connection cannot be kept: a client that waited for 100 Continue sends no body at all, and
    its next request would be taken for one.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        unread = any(
            name == b"transfer-encoding" or (name == b"content-length" and value.strip(b"0 \t"))
            for name, value in scope["headers"]
        )

        async def read() -> Message:
            nonlocal unread
            message = await receive()
            unread = message.get("more_body", False)
            return message

        async def write(message: Message) -> None:
            if unread and message["type"] == "http.response.start":
                message = {**message, "headers": [*message["headers"], (b"connection", b"close")]}
            elif unread and not message.get("more_body"):
                await send({**message, "more_body": True})
                with suppress(TimeoutError):
                    async with asyncio.timeout(_LINGER_SECONDS):
                        while unread:
                            await asyncio.wait_for(read(), _LINGER_IDLE_SECONDS)
                message = {"type": "http.response.body"}
            await send(message)

        await self._app(scope, read, write)
