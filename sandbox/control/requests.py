"""What both the control API and the SOAP routes read from an HTTP request."""

from starlette.requests import Request

from sandbox.errors import SandboxError
from sandbox.limits import MB


class TooLargeError(SandboxError):
    def __init__(self, most_mb: int) -> None:
        super().__init__(f"The request body passes the limit of {most_mb} MB")


async def read_body(request: Request, most_mb: int) -> bytes:
    """Refuses by Content-Length before a byte is read; a chunked body, as it passes the limit."""
    if int(request.headers.get("content-length", 0)) > most_mb * MB:
        raise TooLargeError(most_mb)
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most_mb * MB:
            raise TooLargeError(most_mb)
    return bytes(body)


def lacks_certificate(request: Request) -> bool:
    """True on the secure port alone."""
    return request.scope["scheme"] == "https" and client_certificate(request) is None


def client_certificate(request: Request) -> bytes | None:
    der: bytes | None = request.scope["extensions"]["tls"]["client_certificate"]
    return der
