"""HTTP for CAISO's services. Nothing of CAISO's is imported until the first request for one."""

import threading
from concurrent.futures import Executor
from typing import TYPE_CHECKING

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from sandbox.control.calls import Facilities
from sandbox.control.requests import Body, lacks_certificate
from sandbox.control.urls import world_prefix
from sandbox.errors import NotFoundError
from sandbox.findings import Finding
from sandbox.server.admission import Admission
from sandbox.server.soap_routes import WORLD_PREFIXES, SoapRoutes, asks_for_wsdl, response_of
from sandbox.soap.envelope import FaultCode
from sandbox.world.clock import real_now
from sandbox.world.gateway.exchanges import XML

if TYPE_CHECKING:
    from sandbox.caiso.gateway.gateway import Gateway
    from sandbox.caiso.gateway.replies import Sign


class CaisoRoutes(SoapRoutes):
    def __init__(
        self,
        facilities: Facilities,
        sign: "Sign",
        pool: Executor,
        admission: Admission,
        *,
        open_soap: bool,
    ) -> None:
        super().__init__(facilities, pool, admission, open_soap=open_soap)
        self._sign = sign
        self._building = threading.Lock()
        self._built: Gateway | None = None

    def routes(self) -> list[Route]:
        return [
            Route(prefix + path, self._serve, methods=["GET", "POST"])
            for prefix in WORLD_PREFIXES
            for path in ("/soa", "/soa/{service:path}")
        ]

    def _gateway(self) -> "Gateway":
        with self._building:
            if self._built is None:
                from sandbox.caiso.gateway.gateway import Gateway

                self._built = Gateway(self._facilities.authority, self._sign)
            return self._built

    def _answer(self, request: Request, body: Body) -> Response:
        world = self._world(request)
        incoming = self._incoming(request, world, body.read())
        return response_of(self._gateway().handle(world, incoming))

    def _turn_away(self, request: Request, cause: str) -> Response:
        world, hint = self._world(request), "Split the lists. --max-body-mb raises this limit."
        incoming, finding = self._incoming(request, world), Finding("http.size", cause, hint, 1)
        return response_of(self._gateway().turn_away(world, incoming, finding, 413))

    def _describe(self, request: Request) -> Response:
        from sandbox.caiso.gateway import gate, replies, schemas

        if lacks_certificate(request):
            return Response(replies.NO_ACCESS, 403, media_type=replies.HTML)
        base = f"{self._base(request)}{world_prefix(self._world(request).name)}/soa"
        path = request.path_params.get("service", "")
        if not path:
            return PlainTextResponse("".join(f"{base}/{each}?wsdl\n" for each in gate.BY_PATH))
        if path.startswith("xsd/") and (schema := schemas.schema_file(path.removeprefix("xsd/"))):
            return Response(schema, media_type=XML)
        if (endpoint := gate.BY_PATH.get(path)) is None:
            raise NotFoundError(
                f"no CMRI service or schema is at this path. {gate.path_hint(path)}"
            )
        if not asks_for_wsdl(request):
            return self._fault(405, "POST a SOAP message here, or GET ?wsdl")
        return Response(schemas.wsdl_document(endpoint, base), media_type=XML)

    def _fatal(self, request: Request, body: Body | None, text: str) -> Response:
        return self._fault(500, text, "Server")

    def _fault(self, status: int, text: str, code: FaultCode = "Client") -> Response:
        from sandbox.caiso.gateway.replies import fault

        return Response(fault(text, real_now(), code), status, media_type=XML)
