"""Serves one application on the open port and the secure one, from a thread of its own."""

import asyncio
import socket
import ssl
import threading
from typing import Final

import uvicorn
from starlette.types import ASGIApp

from sandbox.errors import SandboxError
from sandbox.server.connections import HttpConnection, Lingering

_KEEP_ALIVE_SECONDS: Final = 75
_GRACE_SECONDS: Final = 3


def bind(host: str, port: int, flag: str) -> socket.socket:
    """Holds the port. Callers wait in its backlog until it is served."""
    try:
        found = socket.getaddrinfo(host or None, port, 0, socket.SOCK_STREAM, 0, socket.AI_PASSIVE)
        # For a name with both kinds of address, IPv4 is the one that every client can reach.
        family, kind, protocol, _, address = min(found, key=lambda entry: entry[0])
        # asyncio turns Nagle's delay off only where the protocol is spelt out.
        listener = socket.socket(family, kind, protocol)
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", error)
        raise SandboxError(f"cannot listen on {host}: {cause}; choose another --host") from None
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
        listener.listen()
    except OSError as error:
        listener.close()
        raise SandboxError(
            f"cannot listen on {host} port {port}: {error.strerror}; choose another with {flag}"
        ) from None
    return listener


class HttpPorts:
    def __init__(
        self, app: ASGIApp, plain: socket.socket, secure: socket.socket, tls: ssl.SSLContext
    ) -> None:
        self._servers = {plain: _uvicorn(app, None), secure: _uvicorn(app, tls)}
        self._thread = threading.Thread(target=lambda: asyncio.run(self._serve()), daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        for server in self._servers.values():
            server.should_exit = True
        self._thread.join()

    async def _serve(self) -> None:
        await asyncio.gather(*(server.serve([port]) for port, server in self._servers.items()))


def _uvicorn(app: ASGIApp, tls: ssl.SSLContext | None) -> uvicorn.Server:
    config = uvicorn.Config(
        Lingering(app),
        http=HttpConnection,
        ws="none",
        lifespan="off",
        log_config=None,
        access_log=False,
        server_header=False,
        # X-Forwarded-Proto would let a caller of the open port pass for one of the secure port.
        proxy_headers=False,
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=_GRACE_SECONDS,
    )
    config.load()
    config.ssl = tls
    return uvicorn.Server(config)
