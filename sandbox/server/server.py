"""Wires a whole server together: store, worlds, certificates, routes, ports and scheduler."""

import logging
import secrets
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from typing import Final, Self
from urllib.parse import urlsplit

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route, Router
from starlette.types import Receive, Scope, Send

from sandbox.control.access import Guard, is_loopback
from sandbox.control.api import ControlApi, error_response
from sandbox.control.calls import Facilities
from sandbox.control.console.pages import console_routes
from sandbox.control.urls import ERCOT_PATHS, Ports
from sandbox.ercot.catalogue import EVENT_HANDLERS
from sandbox.ercot.delivery import deliver
from sandbox.ercot.gateway.gateway import Gateway
from sandbox.findings import Finding
from sandbox.pki import Authority
from sandbox.server import default_world
from sandbox.server.admission import Admission
from sandbox.server.caiso_routes import CaisoRoutes
from sandbox.server.config import ServerConfig
from sandbox.server.ercot_routes import ErcotRoutes
from sandbox.server.logs import Log
from sandbox.server.metrics import Metrics
from sandbox.server.observing import Observed, RequestPool
from sandbox.server.ports import HttpPorts, bind
from sandbox.server.replicas import RegisteredCertificates, common_token
from sandbox.server.scraping import Scraping
from sandbox.server.tls import TlsContext
from sandbox.soap.security import Signer
from sandbox.store.database import Database
from sandbox.world import journal
from sandbox.world.courier import Courier
from sandbox.world.scheduler import Scheduler
from sandbox.world.world import Workings
from sandbox.world.worlds import DEFAULT_WORLD, Worlds

_log = logging.getLogger(__name__)

# Threads start on demand. Most that run are only waiting for a world's lock or for a listener.
_THREADS: Final = 64
_TRUST_SECONDS: Final = 0.5


class Server:
    """Serves from threads of its own while it is entered. Raises `SandboxError` if it cannot."""

    ports: Ports
    worlds: Worlds
    # None on loopback, unless one was given.
    control_token: str | None
    made_default_world: bool

    def __init__(self, config: ServerConfig, log: Log | None = None) -> None:
        """Without a `log`, requests are counted but not logged."""
        self._config = config
        self._log = log
        self._pools: list[ThreadPoolExecutor] = []
        self._running = ExitStack()

    def __enter__(self) -> Self:
        try:
            self._start()
        except BaseException:
            self._running.close()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        self._running.close()

    def join(self) -> None:
        """After the exit, waits for work that was under way, though it can store nothing more."""
        for pool in self._pools:
            pool.shutdown()

    def _start(self) -> None:
        config = self._config
        plan = default_world.read_plan(config.default_world)
        plain, secure = self._bind()
        database = Database(config.database) if config.database else Database.in_folder(config.data)
        self._running.callback(database.close)

        authority = Authority(database)
        if database.shared and self.control_token and not config.control_token:
            self.control_token = common_token(authority)
        metrics = Metrics()
        signing = authority.signing_identity()
        sign = Signer(signing.private_key.encode(), signing.certificate.encode()).sign
        send = partial(deliver, sign=sign, sandbox_ca=authority.ca_pem())
        courier = Courier(database, metrics.counting_deliveries(send))
        self._running.callback(courier.close)
        workings = Workings(
            database, metrics.counting_events(EVENT_HANDLERS), courier, config.limits
        )
        self.worlds = Worlds(workings)
        self.made_default_world = default_world.carry_out(plan, self.worlds)
        if config.export_certs is not None:
            from sandbox.server.export import export_certificates  # It imports cryptography.

            export_certificates(config.export_certs, authority, self.worlds.get(DEFAULT_WORLD))

        background = self._pool("agenda")
        scheduler = Scheduler(self.worlds, workings, background)
        names = self._own_names()
        tls = TlsContext(authority.server_identity(names), authority.ca_pem())
        tls.on_handshake_failure = lambda cause: background.submit(self._note_handshake, cause)
        registered = RegisteredCertificates(authority, tls)
        registered.catch_up()
        if database.shared:
            scheduler.repeat(registered.catch_up, _TRUST_SECONDS)
        facilities = Facilities(self.worlds, authority, config.limits, self.ports, tls.trust)
        guard = Guard(self.control_token, frozenset(names), self.worlds.name_for_token)
        control = ControlApi(facilities, guard, self._pool("control"))
        gateway = Gateway(authority, sign)
        soap, admission, open_soap = self._pool("soap", RequestPool), Admission(), config.open_soap
        ercot = ErcotRoutes(
            facilities, gateway, scheduler, soap, open_soap=open_soap, admission=admission
        )
        caiso = CaisoRoutes(facilities, sign, soap, admission, open_soap=open_soap)
        routes = [*ercot.routes(), *caiso.routes(), *control.routes(), Route("/health", _health)]
        routes.append(Scraping(metrics, self._log, database, guard, self._pool("metrics")).route())
        routes += console_routes(guard)
        app = Router(routes, redirect_slashes=False, default=_not_found)

        scheduler.start()
        self._running.callback(scheduler.stop)
        http = HttpPorts(Observed(app, metrics, self._log), plain, secure, tls.context)
        http.start()
        self._running.callback(http.stop)

    def _bind(self) -> tuple[socket.socket, socket.socket]:
        config = self._config
        plain = self._running.enter_context(bind(config.host, config.port, "--port"))
        secure = self._running.enter_context(bind(config.host, config.tls_port, "--tls-port"))
        self.ports = Ports(
            config.host,
            plain.getsockname()[1],
            secure.getsockname()[1],
            config.public_url,
            config.public_secure_url,
        )
        exposed = not is_loopback(plain.getsockname()[0])
        self.control_token = config.control_token or (
            secrets.token_urlsafe(24) if exposed else None
        )
        return plain, secure

    def _own_names(self) -> list[str]:
        bases = (self.ports.base(secure=False), self.ports.base(secure=True))
        names = [*self._config.names, *(urlsplit(base).hostname for base in bases)]
        return [name.lower() for name in names if name]

    def _pool(
        self, purpose: str, kind: type[ThreadPoolExecutor] = ThreadPoolExecutor
    ) -> ThreadPoolExecutor:
        pool = kind(_THREADS, purpose)
        self._pools.append(pool)
        self._running.callback(pool.shutdown, wait=False, cancel_futures=True)
        return pool

    def _note_handshake(self, cause: str) -> None:
        """No path has been read yet, so no other world can be meant than `default`."""
        message = f"A TLS handshake failed: {cause}"
        _log.warning("%s", message)
        hint = "`iso-sandbox certs` gives a client certificate and the CA to trust."
        findings = [Finding("tls.handshake", message, hint)]
        with self.worlds.get(DEFAULT_WORLD).turn() as turn:
            failure = journal.Exchange("secure", "", http_status=0, findings=findings)
            journal.record(turn, turn.next_id(), failure)


async def _health(request: Request) -> Response:
    return JSONResponse({"status": "ok"})


async def _not_found(scope: Scope, receive: Receive, send: Send) -> None:
    cause = (
        f"nothing is at {scope['path'][:200]}; ERCOT's service is at {ERCOT_PATHS[0]}, "
        "CAISO's are under /soa/, and the control API is described at /control/openapi.json"
    )
    await error_response(404, cause)(scope, receive, send)
