"""HTTP for ERCOT's service: messages by POST, and the WSDL and its schemas by GET."""

import asyncio
import logging
from concurrent.futures import Executor
from typing import Final

from starlette.background import BackgroundTask
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from sandbox.control.calls import Facilities
from sandbox.control.requests import (
    Body,
    TooLargeError,
    client_certificate,
    lacks_certificate,
    received,
)
from sandbox.control.urls import ERCOT_PATHS
from sandbox.ercot.calendar import next_day_with
from sandbox.ercot.edition import edition_for
from sandbox.ercot.gateway.gateway import Gateway, Outgoing
from sandbox.ercot.gateway.inspection import Incoming
from sandbox.ercot.schemas import schema_file, wsdl_document
from sandbox.errors import NotFoundError
from sandbox.findings import Finding
from sandbox.server.admission import Admission, is_small_submission
from sandbox.soap.envelope import FaultCode, fault_document
from sandbox.world.scheduler import Scheduler
from sandbox.world.world import World
from sandbox.world.worlds import DEFAULT_WORLD

_log = logging.getLogger(__name__)

_XML: Final = "text/xml; charset=utf-8"


class ErcotRoutes:
    def __init__(
        self,
        facilities: Facilities,
        gateway: Gateway,
        scheduler: Scheduler,
        pool: Executor,
        *,
        open_soap: bool,
    ) -> None:
        self._facilities = facilities
        self._gateway = gateway
        self._scheduler = scheduler
        self._pool = pool
        self._open_soap = open_soap
        self._admission = Admission()

    def routes(self) -> list[Route]:
        return [
            Route(prefix + path.rstrip("/") + tail, self._serve, methods=methods)
            for path in ERCOT_PATHS
            for prefix in ("", "/w/{world}")
            for tail, methods in (("/", ["GET", "POST"]), ("", ["GET", "POST"]), ("/{file}", None))
        ]

    async def _serve(self, request: Request) -> Response:
        if not self._open_soap and request.scope["scheme"] != "https":
            return _fault(403, "SOAP is turned off on the open port; use the secure port")
        try:
            return await self._dispatch(request)
        except NotFoundError as error:
            return _fault(404, f"Not found: {error}"[:300])
        except ClientDisconnect:
            return _fault(400, "The body was cut short")
        except Exception:
            _log.exception("A request failed inside the sandbox")
            return _fault(500, "The request failed inside the sandbox", "Server")

    async def _dispatch(self, request: Request) -> Response:
        run = asyncio.get_running_loop().run_in_executor
        if request.method != "POST":
            return await run(self._pool, self._describe, request)
        try:
            async with (
                received(request, self._facilities.limits.max_body_mb) as body,
                self._admission.of(body),
            ):
                # Handing over to a thread and back would add a fifth to a small submission.
                if is_small_submission(body):
                    with self._world(request).if_idle() as idle:
                        if idle:
                            return self._answer(request, body)
                return await run(self._pool, self._answer, request, body)
        except TooLargeError as error:
            return await run(self._pool, self._turn_away, request, str(error))

    def _world(self, request: Request) -> World:
        return self._facilities.worlds.get(request.path_params.get("world", DEFAULT_WORLD))

    def _answer(self, request: Request, body: Body) -> Response:
        world = self._world(request)
        outgoing = self._gateway.handle(world, _incoming(request, body.read()))
        # Validation starts once the reply has gone, as it does at ERCOT.
        after = BackgroundTask(self._hurry, world) if outgoing.left_work else None
        return _response(outgoing, after)

    async def _hurry(self, world: World) -> None:
        self._scheduler.hurry(world)

    def _turn_away(self, request: Request, cause: str) -> Response:
        hint = "ERCOT takes no BidSet of 3 MB or more; split it. --max-body-mb raises this limit."
        finding = Finding("http.size", cause, hint, 1)
        outgoing = self._gateway.turn_away(self._world(request), _incoming(request), finding, 413)
        return _response(outgoing)

    def _describe(self, request: Request) -> Response:
        if lacks_certificate(request):
            return _fault(403, "The TLS connection has no client certificate")
        state = self._world(request).state()
        if name := request.path_params.get("file"):
            if (schema := schema_file(name)) is None:
                raise NotFoundError(f"there is no schema named {name}")
            return Response(schema, media_type=_XML)
        if request.scope["query_string"].lower().rstrip(b"=") != b"wsdl":
            return _fault(405, "POST a SOAP message here, or GET ?wsdl")
        secure = request.scope["scheme"] == "https"
        base = self._facilities.ports.base(
            secure=secure, host_header=request.headers.get("host", ""), came_securely=secure
        )
        address = f"{base}{request.scope['path'].rstrip('/')}/"
        open_day = next_day_with("dam_close", state.clock.now())
        edition = edition_for(state.settings.edition, open_day.date)
        return Response(wsdl_document(address, edition), media_type=_XML)


def _incoming(request: Request, body: bytes = b"") -> Incoming:
    return Incoming(
        body,
        request.headers.get("soapaction"),
        request.headers.get("content-type", ""),
        request.scope["scheme"] == "https",
        client_certificate(request),
    )


def _response(outgoing: Outgoing, after: BackgroundTask | None = None) -> Response:
    """The header leads from a vague reply to the journal's account of it."""
    headers = {"X-Sandbox-Exchange": str(outgoing.exchange_id)}
    return Response(outgoing.body, outgoing.status, headers, _XML, after)


def _fault(status: int, text: str, code: FaultCode = "Client") -> Response:
    return Response(fault_document(code, text), status, media_type=_XML)
