"""`/metrics`, for Prometheus. Its library is imported at the first scrape."""

import asyncio
from collections.abc import Iterator
from concurrent.futures import Executor
from itertools import accumulate
from typing import TYPE_CHECKING, Final

from sqlalchemy import func, select
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from sandbox.control.access import ForbiddenError, Guard, UnauthorisedError
from sandbox.control.api import error_response
from sandbox.control.requests import lacks_certificate
from sandbox.server.logs import Log
from sandbox.server.metrics import BOUNDS, Metrics
from sandbox.store.database import UNAVAILABLE, Database, cause_of
from sandbox.store.tables import outbox, worlds
from sandbox.world.clock import real_now
from sandbox.world.outbox import Delivery

if TYPE_CHECKING:
    from prometheus_client import Metric

_PREFIX: Final = "iso_sandbox_"
_TEXT_FORMAT: Final = "text/plain; version=0.0.4; charset=utf-8"


class Scraping:
    def __init__(
        self, metrics: Metrics, log: Log | None, database: Database, guard: Guard, pool: Executor
    ) -> None:
        self._metrics = metrics
        self._log = log
        self._database = database
        self._guard = guard
        self._pool = pool

    def route(self) -> Route:
        return Route("/metrics", self._serve)

    def collect(self) -> Iterator["Metric"]:
        from prometheus_client import PROCESS_COLLECTOR

        with self._metrics.lock:
            counted = list(self._counted())
        yield from counted
        yield from self._stored()
        yield from PROCESS_COLLECTOR.collect()

    async def _serve(self, request: Request) -> Response:
        return await asyncio.get_running_loop().run_in_executor(self._pool, self._answer, request)

    def _answer(self, request: Request) -> Response:
        try:
            self._guard.admit(request.headers, None, needs_token=lacks_certificate(request))
        except UnauthorisedError as error:
            return error_response(401, str(error), {"WWW-Authenticate": "Bearer"})
        except ForbiddenError as error:
            return error_response(403, str(error))
        except UNAVAILABLE as error:
            return error_response(503, f"the database is unavailable: {cause_of(error)}")
        from prometheus_client import generate_latest

        return Response(generate_latest(self), media_type=_TEXT_FORMAT)

    def _counted(self) -> Iterator["Metric"]:
        from prometheus_client.core import CounterMetricFamily, HistogramMetricFamily

        metrics, dropped = self._metrics, self._log.dropped if self._log else 0
        for name, meaning, labels, counts in (
            ("requests", "Requests", ("service", "verb", "noun", "outcome"), metrics.requests),
            ("events", "Runs of the agendas' events", ("kind", "outcome"), metrics.events),
            ("deliveries", "Attempts to notify a listener", ("outcome",), metrics.deliveries),
        ):
            counter = CounterMetricFamily(_PREFIX + name, meaning, labels=labels)
            for values, count in sorted(counts.items()):
                counter.add_metric(values, count)
            yield counter
        yield CounterMetricFamily(_PREFIX + "log_lines_dropped", "Lines not written", dropped)

        name, bounds = _PREFIX + "request_seconds", [*map(str, map(float, BOUNDS)), "+Inf"]
        histogram = HistogramMetricFamily(name, "Time to answer", labels=["service"])
        for service, each in sorted(metrics.durations.items()):
            buckets = list(zip(bounds, accumulate(each.counts), strict=True))
            histogram.add_metric([service], buckets, each.seconds)
        yield histogram

    def _stored(self) -> Iterator["Metric"]:
        """These are the database's, and so the same on every replica."""
        from prometheus_client.core import GaugeMetricFamily

        count = select(func.count())
        queries = {
            ("worlds", "Worlds"): count.select_from(worlds),
            ("worlds_due", "Worlds with an event due"): count.where(worlds.c.wake_at <= real_now()),
            ("notifications_waiting", "Notifications queued for listeners"): count.where(
                outbox.c.state == Delivery.WAITING
            ),
        }
        try:
            with self._database.reading() as connection:
                found = {gauge: connection.scalar(query) for gauge, query in queries.items()}
        except UNAVAILABLE:
            found = {}
        yield GaugeMetricFamily(_PREFIX + "database_up", "1 if it can be read", int(bool(found)))
        for (name, meaning), value in found.items():
            yield GaugeMetricFamily(_PREFIX + name, meaning, value)
