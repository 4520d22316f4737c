"""Watches each request go by, for the log and the metrics."""

import asyncio
import contextvars
import logging
import re
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Final, TypeVar

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from sandbox.control.api import error_response
from sandbox.server.logs import Log
from sandbox.server.metrics import Metrics
from sandbox.world.gateway.exchanges import Witness, witness
from sandbox.world.worlds import DEFAULT_WORLD

_Result = TypeVar("_Result")

_REPLY_CODE: Final = re.compile(rb"ReplyCode>(OK|ERROR|FATAL)<")
# A signed reply has its code after the certificate and the signature.
_REPLY_CODE_WITHIN: Final = 16_384
_ROUTINE_PATHS: Final = ("/health", "/metrics", "/console", "/favicon.ico")
_POLLED: Final = ("/activity", "/timeline", "/charts")
_LONGEST_TEXT: Final = 200


class RequestPool(ThreadPoolExecutor):
    """Runs work in the context of the request that hands it over."""

    def submit(self, work: Callable[..., _Result], /, *given: Any, **named: Any) -> Future[_Result]:
        context = contextvars.copy_context()
        return super().submit(lambda: context.run(work, *given, **named))


class Observed:
    def __init__(self, app: ASGIApp, metrics: Metrics, log: Log | None) -> None:
        self._app = app
        self._metrics = metrics
        self._log = log

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        began, seen = time.perf_counter(), Witness()
        witness.set(seen)
        status: int | None = None
        code: str | None = None

        async def write(message: Message) -> None:
            nonlocal status, code
            if message["type"] == "http.response.start":
                status = message["status"]
            elif code is None and scope["method"] == "POST":
                found = _REPLY_CODE.search(message.get("body", b""), 0, _REPLY_CODE_WITHIN)
                code = found[1].decode() if found else None
            await send(message)

        try:
            await self._app(scope, receive, write)
        except asyncio.CancelledError:  # Its time of grace is over.
            if status is None:
                await error_response(503, "the server is stopping")(scope, receive, write)
        finally:
            self._record(scope, seen, status, code, time.perf_counter() - began)

    def _record(
        self, scope: Scope, seen: Witness, status: int | None, code: str | None, seconds: float
    ) -> None:
        route = getattr(scope.get("route"), "path", "")
        service = _service_of(route)
        soap = service in ("ercot", "caiso")
        code = code if service == "ercot" else None
        if seen.verb is None:
            self._metrics.count_call(service, scope["method"], route, status, code, seconds)
        else:
            self._metrics.count_message(service, seen.verb, seen.noun or "", status, code, seconds)

        level = logging.DEBUG if _is_routine(scope, status) else logging.INFO
        if self._log is not None and level >= self._log.level:
            named = scope.get("path_params", {})
            world = named.get("world", DEFAULT_WORLD) if soap else named.get("name")
            fields = {
                "service": service,
                "port": "secure" if scope["scheme"] == "https" else "open",
                "method": scope["method"],
                # Never the query, which may hold a password.
                "path": scope["path"][:_LONGEST_TEXT] if seen.verb is None else None,
                "world": world and world[:_LONGEST_TEXT],
                "participant": seen.participant and seen.participant[:_LONGEST_TEXT],
                "verb": seen.verb,
                "noun": seen.noun,
                "status": status,
                "code": code,
                "ms": round(seconds * 1000, 1),
                "exchange": seen.exchange_id,
            }
            self._log.note(level, "request", fields)


def _service_of(route: str) -> str:
    if route.startswith("/control"):
        return "control"
    if "/EWS" in route:
        return "ercot"
    return "caiso" if "/soa" in route else "other"


def _is_routine(scope: Scope, status: int | None) -> bool:
    """Health checks, scrapes and the console's polling would drown all else."""
    if scope["method"] not in ("GET", "HEAD"):
        return False
    if scope["path"].startswith(_ROUTINE_PATHS):
        return True
    # Only a browser sends a Referer, and the guard lets no page but the console's through.
    return status == 200 and (
        scope["path"].endswith(_POLLED) or any(name == b"referer" for name, _ in scope["headers"])
    )
