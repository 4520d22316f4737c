"""What HTTP does alike for each operator: messages by POST, and descriptions by GET."""

import asyncio
import errno
import logging
from abc import ABC, abstractmethod
from concurrent.futures import Executor
from typing import Final

from starlette.background import BackgroundTask
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from sandbox.control.calls import Facilities
from sandbox.control.requests import Body, TooLargeError, client_certificate, received
from sandbox.control.urls import world_prefix
from sandbox.errors import NotFoundError
from sandbox.server.admission import Admission
from sandbox.server.spoiling import SpoiltResponse
from sandbox.soap.envelope import FaultCode
from sandbox.store.database import UNAVAILABLE, cause_of
from sandbox.world.gateway.exchanges import Incoming, Outgoing
from sandbox.world.world import World
from sandbox.world.worlds import DEFAULT_WORLD

_log = logging.getLogger(__name__)

WORLD_PREFIXES: Final = ("", "/w/{world}")

_NO_ROOM: Final = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class SoapRoutes(ABC):
    def __init__(
        self, facilities: Facilities, pool: Executor, admission: Admission, *, open_soap: bool
    ) -> None:
        self._facilities = facilities
        self._pool = pool
        self._admission = admission
        self._open_soap = open_soap

    @abstractmethod
    def _answer(self, request: Request, body: Body) -> Response: ...

    @abstractmethod
    def _turn_away(self, request: Request, cause: str) -> Response:
        """For a body that is too large to read."""

    @abstractmethod
    def _describe(self, request: Request) -> Response: ...

    @abstractmethod
    def _fault(self, status: int, text: str, code: FaultCode = "Client") -> Response:
        """For what no world's journal takes."""

    @abstractmethod
    def _fatal(self, request: Request, body: Body | None, text: str) -> Response:
        """For a message that cannot be stored. It must not touch the database."""

    async def _respond(self, request: Request, body: Body) -> Response:
        run = asyncio.get_running_loop().run_in_executor
        return await run(self._pool, self._answer, request, body)

    async def _serve(self, request: Request) -> Response:
        if not self._open_soap and request.scope["scheme"] != "https":
            return self._fault(403, "SOAP is turned off on the open port; use the secure port")
        try:
            return await self._dispatch(request)
        except NotFoundError as error:
            return self._fault(404, f"Not found: {error}"[:300])
        except ClientDisconnect:
            return self._fault(400, "The body was cut short")
        except UNAVAILABLE as error:
            return self._fault(503, outage(error), "Server")
        except Exception:
            _log.exception("A request failed inside the sandbox")
            return self._fault(500, "The request failed inside the sandbox", "Server")

    async def _dispatch(self, request: Request) -> Response:
        run = asyncio.get_running_loop().run_in_executor
        if request.method != "POST":
            return await run(self._pool, self._describe, request)
        try:
            async with (
                received(request, self._facilities.limits.max_body_mb) as body,
                self._admission.of(body),
            ):
                try:
                    return await self._respond(request, body)
                except UNAVAILABLE as error:
                    return await run(self._pool, self._fatal, request, body, outage(error))
        except OSError as error:
            if error.errno not in _NO_ROOM:
                raise
            _log.error("A large request could not be kept: %s", error.strerror)
            text = f"There is no room on the disk for the request: {error.strerror}"
            return await run(self._pool, self._fatal, request, None, text)
        except TooLargeError as error:
            return await run(self._pool, self._turn_away, request, str(error))

    def _world(self, request: Request) -> World:
        return self._facilities.worlds.get(request.path_params.get("world", DEFAULT_WORLD))

    def _base(self, request: Request) -> str:
        secure = request.scope["scheme"] == "https"
        return self._facilities.ports.base(
            secure=secure, host_header=request.headers.get("host", ""), came_securely=secure
        )

    def _incoming(self, request: Request, world: World, body: bytes = b"") -> Incoming:
        return Incoming(
            body,
            request.headers.get("soapaction"),
            request.headers.get("content-type", ""),
            request.scope["scheme"] == "https",
            client_certificate(request),
            self._base(request) + world_prefix(world.name),
            request.path_params.get("service", ""),
        )


def outage(error: Exception) -> str:
    """Logs one line, and gives the text for the client."""
    text = f"The database is unavailable: {cause_of(error)}"
    _log.error("%s", text)
    return text


def asks_for_wsdl(request: Request) -> bool:
    query: bytes = request.scope["query_string"]
    return query.lower().rstrip(b"=") == b"wsdl"


def response_of(outgoing: Outgoing, after: BackgroundTask | None = None) -> Response:
    """The header leads from a vague reply to the journal's account of it."""
    headers = {"X-Sandbox-Exchange": str(outgoing.exchange_id)}
    response = Response(outgoing.body, outgoing.status, headers, outgoing.content_type, after)
    return response if outgoing.fault is None else SpoiltResponse(response, outgoing.fault)
