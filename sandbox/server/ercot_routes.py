"""HTTP for ERCOT's service: messages by POST, and the WSDL, its schemas and reports by GET."""

import asyncio
from concurrent.futures import Executor
from typing import Final
from weakref import WeakValueDictionary

from starlette.background import BackgroundTask
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from sandbox.control.calls import Facilities
from sandbox.control.requests import (
    Body,
    lacks_certificate,
)
from sandbox.control.urls import ERCOT_PATHS
from sandbox.ercot import events
from sandbox.ercot.calendar import next_day_with
from sandbox.ercot.edition import edition_for
from sandbox.ercot.gateway.gateway import Gateway
from sandbox.ercot.reports import listing
from sandbox.ercot.reports.files import DOWNLOAD_PATH, ReportFile
from sandbox.ercot.schemas import schema_file, wsdl_document
from sandbox.errors import NotFoundError
from sandbox.findings import Finding
from sandbox.server.admission import Admission, is_small_submission
from sandbox.server.soap_routes import (
    WORLD_PREFIXES,
    SoapRoutes,
    asks_for_wsdl,
    outage,
    response_of,
)
from sandbox.soap.envelope import FaultCode, fault_document
from sandbox.store.database import UNAVAILABLE
from sandbox.world.gateway.exchanges import XML, Outgoing
from sandbox.world.scheduler import Scheduler
from sandbox.world.world import World

# A submission's bids, and then its validation, draw the ids that follow its exchange's.
_FEW_BIDS: Final = 20


class ErcotRoutes(SoapRoutes):
    def __init__(
        self,
        facilities: Facilities,
        gateway: Gateway,
        scheduler: Scheduler,
        pool: Executor,
        *,
        open_soap: bool,
        admission: Admission | None = None,
    ) -> None:
        super().__init__(facilities, pool, admission or Admission(), open_soap=open_soap)
        self._gateway = gateway
        self._scheduler = scheduler
        self._queues = WeakValueDictionary[int, asyncio.Lock]()

    def routes(self) -> list[Route]:
        messages = [
            Route(prefix + path.rstrip("/") + tail, self._serve, methods=methods)
            for path in ERCOT_PATHS
            for prefix in WORLD_PREFIXES
            for tail, methods in (("/", ["GET", "POST"]), ("", ["GET", "POST"]), ("/{file}", None))
        ]
        return [
            *messages,
            *(Route(prefix + DOWNLOAD_PATH, self._download) for prefix in WORLD_PREFIXES),
        ]

    async def _download(self, request: Request) -> Response:
        """Price reports are public, so this takes no certificate."""
        try:
            file = await asyncio.get_running_loop().run_in_executor(
                self._pool, self._report, request
            )
        except NotFoundError as error:
            return PlainTextResponse(f"Not found: {error}"[:300], 404)
        except UNAVAILABLE as error:
            return PlainTextResponse(outage(error), 503)
        disposition = {"Content-Disposition": f'attachment; filename="{file.name}"'}
        return Response(file.content, headers=disposition, media_type="application/zip")

    def _report(self, request: Request) -> ReportFile:
        with self._world(request).turn() as turn:
            return listing.download(turn, request.query_params.get("doclookupId", ""))

    async def _respond(self, request: Request, body: Body) -> Response:
        """A small submission stays on the event loop: a thread and back would add a fifth."""
        if self._facilities.worlds.shared or not is_small_submission(body):
            return await super()._respond(request, body)
        world = self._world(request)
        # Were they to queue in threads, a world that was busy once would never be idle again.
        async with self._queues.setdefault(world.id, asyncio.Lock()):
            with world.if_idle() as idle:
                outgoing = self._handle(request, world, body) if idle else None
            if outgoing is None:
                run = asyncio.get_running_loop().run_in_executor
                outgoing = await run(self._pool, self._handle, request, world, body)
        after = BackgroundTask(self._validate, world, outgoing.exchange_id)
        return response_of(outgoing, after if outgoing.left_work else None)

    def _answer(self, request: Request, body: Body) -> Response:
        world = self._world(request)
        outgoing = self._handle(request, world, body)
        # Validation starts once the reply has gone, as it does at ERCOT.
        after = BackgroundTask(self._hurry, world) if outgoing.left_work else None
        return response_of(outgoing, after)

    def _handle(self, request: Request, world: World, body: Body) -> Outgoing:
        return self._gateway.handle(world, self._incoming(request, world, body.read()))

    async def _validate(self, world: World, exchange_id: int) -> None:
        """Still on the event loop: under load, threads would spend more on turns than on work."""
        if not world.run_if_quick(events.VALIDATION, range(exchange_id, exchange_id + _FEW_BIDS)):
            self._scheduler.hurry(world)

    async def _hurry(self, world: World) -> None:
        self._scheduler.hurry(world)

    def _turn_away(self, request: Request, cause: str) -> Response:
        hint = "ERCOT takes no BidSet of 3 MB or more; split it. --max-body-mb raises this limit."
        finding = Finding("http.size", cause, hint, 1)
        world = self._world(request)
        outgoing = self._gateway.turn_away(world, self._incoming(request, world), finding, 413)
        return response_of(outgoing)

    def _describe(self, request: Request) -> Response:
        if lacks_certificate(request):
            return self._fault(403, "The TLS connection has no client certificate")
        state = self._world(request).state()
        if name := request.path_params.get("file"):
            if (schema := schema_file(name)) is None:
                raise NotFoundError(f"there is no schema named {name}")
            return Response(schema, media_type=XML)
        if not asks_for_wsdl(request):
            return self._fault(405, "POST a SOAP message here, or GET ?wsdl")
        address = f"{self._base(request)}{request.scope['path'].rstrip('/')}/"
        open_day = next_day_with("dam_close", state.clock.now())
        edition = edition_for(state.settings.edition, open_day.date)
        return Response(wsdl_document(address, edition), media_type=XML)

    def _fatal(self, request: Request, body: Body | None, text: str) -> Response:
        content, content_type = body.read() if body else b"", request.headers.get("content-type")
        return Response(self._gateway.fatal(content, content_type or "", text), media_type=XML)

    def _fault(self, status: int, text: str, code: FaultCode = "Client") -> Response:
        return Response(fault_document(code, text), status, media_type=XML)
