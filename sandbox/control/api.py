"""Turns the routes into Starlette's, and errors into `{"error": cause}`."""

import asyncio
import logging
from collections import defaultdict
from collections.abc import Awaitable, Callable, Mapping
from concurrent.futures import Executor
from typing import Final
from urllib.parse import quote

from starlette import routing
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response

from sandbox.control import (
    caiso,
    clock,
    dispatch,
    events,
    faults,
    participants,
    prices,
    records,
    rehearsals,
    timeline,
    worlds,
)
from sandbox.control.access import ForbiddenError, Guard, UnauthorisedError
from sandbox.control.calls import Call, Download, Facilities, Route, route
from sandbox.control.console import charts
from sandbox.control.openapi import openapi_document
from sandbox.control.requests import TooLargeError, lacks_certificate, read_body
from sandbox.errors import ConflictError, NotFoundError, SandboxError
from sandbox.store.database import UNAVAILABLE, cause_of

_log = logging.getLogger(__name__)

_METHODS: Final = ["GET", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"]
_STATUSES: Final = {
    UnauthorisedError: 401,
    ForbiddenError: 403,
    NotFoundError: 404,
    ConflictError: 409,
    TooLargeError: 413,
}
# Some answers hold private keys, and many hold users' text.
_HEADERS: Final = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}


@route("GET", "/control/openapi.json", "This description")
def describe_api(call: Call) -> object:
    return openapi_document(ROUTES)


ROUTES: Final[tuple[Route, ...]] = (
    *worlds.ROUTES,
    *clock.ROUTES,
    *participants.ROUTES,
    *records.ROUTES,
    *timeline.ROUTES,
    *charts.ROUTES,
    *prices.ROUTES,
    *dispatch.ROUTES,
    *events.ROUTES,
    *faults.ROUTES,
    *rehearsals.ROUTES,
    *caiso.ROUTES,
    describe_api,
)


class ControlApi:
    def __init__(self, facilities: Facilities, guard: Guard, pool: Executor) -> None:
        self._facilities = facilities
        self._guard = guard
        self._pool = pool

    def routes(self) -> list[routing.Route]:
        by_path: dict[str, dict[str, Route]] = defaultdict(dict)
        for declared in ROUTES:
            by_path[declared.path][declared.method] = declared
        return [
            routing.Route(path, self._endpoint(by_method), methods=_METHODS)
            for path, by_method in by_path.items()
        ]

    def _endpoint(self, by_method: Mapping[str, Route]) -> Callable[[Request], Awaitable[Response]]:
        async def endpoint(request: Request) -> Response:
            run = asyncio.get_running_loop().run_in_executor
            try:
                confined = await run(self._pool, self._admit, request)
                if (declared := by_method.get(request.method)) is None:
                    allowed = ", ".join(by_method)
                    cause = f"{request.method} is not allowed here; use {allowed}"
                    return error_response(405, cause, {"Allow": allowed})
                body = await read_body(request, self._facilities.limits.max_body_mb)
                return await run(self._pool, self._answer, declared, request, body, confined)
            except SandboxError as error:
                status = _STATUSES.get(type(error), 400)
                challenge = {"WWW-Authenticate": "Bearer"} if status == 401 else {}
                return error_response(status, str(error), challenge)
            except UNAVAILABLE as error:
                return error_response(503, f"the database is unavailable: {cause_of(error)}")
            except ClientDisconnect:
                return error_response(400, "the body was cut short")
            except Exception:
                _log.exception("A control call failed inside the sandbox")
                return error_response(500, "the call failed inside the sandbox; see its log")

        return endpoint

    def _admit(self, request: Request) -> bool:
        world = request.path_params.get("name")
        return self._guard.admit(request.headers, world, needs_token=lacks_certificate(request))

    def _answer(self, declared: Route, request: Request, body: bytes, confined: bool) -> Response:
        for name in request.query_params:
            if name not in declared.query:
                known = ", ".join(declared.query) or "none"
                raise SandboxError(f"the parameter {name!r} is unknown; this call takes {known}")
        answer = declared.handler(
            Call(
                self._facilities,
                request.path_params,
                request.query_params,
                request.headers,
                body,
                request.scope["scheme"] == "https",
                confined,
            )
        )
        if isinstance(answer, Download):
            file_name = quote(answer.file_name, safe="$")
            headers = {**_HEADERS, "Content-Disposition": f'attachment; filename="{file_name}"'}
            return Response(answer.content, declared.status, headers, answer.media_type)
        if answer is None:
            return Response(None, declared.status, _HEADERS)
        return JSONResponse(answer, declared.status, _HEADERS)


def error_response(status: int, cause: str, headers: Mapping[str, str] | None = None) -> Response:
    return JSONResponse({"error": cause[:10_000]}, status, {**_HEADERS, **(headers or {})})
