"""Serves the console's own files. They hold no secret, so they need no token."""

from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Final

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from sandbox.control.access import ForbiddenError, Guard, UnauthorisedError
from sandbox.control.api import error_response
from sandbox.control.requests import lacks_certificate

_FOLDER: Final = Path(__file__).with_name("static")
_MEDIA_TYPES: Final = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_POLICY: Final = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    # With no policy allowed, the browser refuses every way of turning text into markup.
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
)
_HEADERS: Final = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "Cache-Control": "no-cache",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def console_routes(guard: Guard) -> list[Route]:
    return [Route(path, partial(_serve, guard)) for path in ("/", "/console/{file:path}")]


def _serve(guard: Guard, request: Request) -> Response:
    if lacks_certificate(request):
        return error_response(403, "the secure port needs a client certificate; use the open port")
    try:
        # It is the page that asks for the token.
        with suppress(UnauthorisedError):
            guard.admit(request.headers, None, needs_token=False)
    except ForbiddenError as error:
        return error_response(403, str(error))
    name = request.path_params.get("file", "index.html")
    if (file := _files().get(name)) is None:
        return error_response(404, f"the console has no file {name[:200]}")
    return Response(file.read_bytes(), headers=_HEADERS, media_type=_MEDIA_TYPES[file.suffix])


@cache
def _files() -> dict[str, Path]:
    """A request only ever picks from this list, and never names a path."""
    found = (file for file in _FOLDER.rglob("*") if file.suffix in _MEDIA_TYPES)
    return {file.relative_to(_FOLDER).as_posix(): file for file in found}
