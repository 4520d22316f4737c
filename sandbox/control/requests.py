"""What both the control API and the SOAP routes read from an HTTP request."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from tempfile import SpooledTemporaryFile
from typing import IO, Final

from starlette.requests import Request

from sandbox.errors import SandboxError
from sandbox.limits import MB

_IN_MEMORY_BYTES: Final = MB


class TooLargeError(SandboxError):
    def __init__(self, most_mb: int) -> None:
        super().__init__(f"The request body passes the limit of {most_mb} MB")


class Body:
    """A large one waits in a temporary file, so that many can arrive at once."""

    def __init__(self, file: IO[bytes], size: int) -> None:
        self._file = file
        self.size = size
        self.spooled = size > _IN_MEMORY_BYTES

    def read(self) -> bytes:
        self._file.seek(0)
        return self._file.read()


@asynccontextmanager
async def received(request: Request, most_mb: int) -> AsyncIterator[Body]:
    """Refuses by Content-Length before a byte is read; a chunked body, as it passes the limit."""
    # HTTP allows more leading zeros than `int` does.
    if int(request.headers.get("content-length", "").lstrip("0") or 0) > most_mb * MB:
        raise TooLargeError(most_mb)
    with SpooledTemporaryFile(_IN_MEMORY_BYTES) as file:
        size = 0
        async for chunk in request.stream():
            size += len(chunk)
            if size > most_mb * MB:
                raise TooLargeError(most_mb)
            file.write(chunk)
        yield Body(file, size)


async def read_body(request: Request, most_mb: int) -> bytes:
    async with received(request, most_mb) as body:
        return body.read()


def lacks_certificate(request: Request) -> bool:
    """True on the secure port alone."""
    return request.scope["scheme"] == "https" and client_certificate(request) is None


def client_certificate(request: Request) -> bytes | None:
    der: bytes | None = request.scope["extensions"]["tls"]["client_certificate"]
    return der
