"""One request, once through: bytes, parse, security, schema, report, transaction, reply."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from typing import Final

from sandbox.caiso.catalogue import REPORTS
from sandbox.caiso.gateway import replies
from sandbox.caiso.gateway.calls import Call, Failure, NoData, NotAuthorised, Refusal
from sandbox.caiso.gateway.gate import Passage, admit
from sandbox.caiso.gateway.identity import entitled
from sandbox.caiso.gateway.operations import ENDPOINTS, SOA, Endpoint
from sandbox.caiso.gateway.requests import Request, in_asked_namespace, read_request, trade_dates
from sandbox.caiso.registry import coordinators
from sandbox.errors import NotFoundError
from sandbox.findings import Finding
from sandbox.pki import Authority
from sandbox.soap import envelope
from sandbox.soap.envelope import SoapFault
from sandbox.soap.service import SoapService
from sandbox.soap.xml import Element
from sandbox.store.database import UNAVAILABLE
from sandbox.world.faults.model import Effect
from sandbox.world.gateway import mishaps
from sandbox.world.gateway.exchanges import Incoming, Outgoing, excerpt, journalled
from sandbox.world.gateway.inspection import Inspection
from sandbox.world.gateway.mishaps import Mishap
from sandbox.world.journal import Exchange
from sandbox.world.turn import Turn
from sandbox.world.world import World

_log = logging.getLogger(__name__)

_ACTIONS: Final = {endpoint.action: name for name, endpoint in ENDPOINTS.items()}


class Gateway:
    def __init__(self, authority: Authority, sign: replies.Sign) -> None:
        self._authority = authority
        self._sign = sign
        self._service = SoapService[Callable[[], Element]](
            "CMRI", SOA, _ACTIONS, lambda message, respond: respond()
        )

    def handle(self, world: World, incoming: Incoming) -> Outgoing:
        with world.present() as present:
            with world.turn_at(present.now) as turn:
                known = coordinators(turn)
            inspection = Inspection[Refusal](incoming.secure)
            exchange = Exchange(incoming.port, "", findings=inspection.findings)
            passage = Passage(incoming, present, known, inspection, exchange)
            asked, mishap = None, Mishap()
            with _noting_objections(inspection):
                asked = self._inspect(passage)
            with _noting_objections(inspection), world.turn_at(present.now) as turn:
                if passage.replay is not None:
                    passage.replay.look(inspection, turn)
                mishap = _meet_fault(passage, turn)
                if mishap.stops_short:
                    return mishap.conclude(turn, mishap.stop(turn, exchange))
                if inspection.objection is None and asked is not None:
                    return mishap.conclude(turn, self._serve(passage, turn, *asked))
            with world.turn_at(present.now) as turn:
                return mishap.conclude(turn, self._refuse(passage, turn))

    def turn_away(
        self, world: World, incoming: Incoming, finding: Finding, status: int
    ) -> Outgoing:
        """Journals a request that was refused before its body had been read."""
        exchange = Exchange(incoming.port, excerpt(incoming.body), findings=[finding])
        with world.turn() as turn:
            body = replies.fault(finding.message, turn.now)
            return journalled(turn, turn.next_id(), exchange, status, body)

    def _inspect(self, passage: Passage) -> tuple[Request, tuple[date, ...]] | None:
        inspection, exchange = passage.inspection, passage.exchange
        content = admit(passage, self._authority)
        if passage.endpoint is None:
            return None
        request = read_request(inspection, passage.endpoint, content)
        # A caller that has been denied has no coordinator to compare with.
        if exchange.http_status == 200:
            with _noting_objections(inspection):
                exchange.participant = entitled(
                    exchange.participant, request.element, passage.coordinators
                )
        return request, trade_dates(inspection, passage.endpoint.operation, request.element)

    def _serve(
        self, passage: Passage, turn: Turn, request: Request, dates: tuple[date, ...]
    ) -> Outgoing:
        endpoint, caller, inspection = (
            passage.endpoint,
            passage.exchange.participant,
            passage.inspection,
        )
        assert endpoint and caller
        call = Call(turn, endpoint.operation, caller, request.element, dates, inspection.findings)
        try:
            body, content_type = self._reply(
                passage, endpoint, request.element, lambda: _report(call, endpoint, request)
            )
        except NoData as refusal:
            # In this turn, so that a market that was cleared to find it out is kept.
            inspection.object(refusal)
            return self._refuse(passage, turn)
        # This writes, so it waits until the report has had its chance to suspend the turn.
        if passage.replay is not None:
            passage.replay.claim(inspection, turn)
        return journalled(turn, turn.next_id(), passage.exchange, 200, body, content_type)

    def _refuse(self, passage: Passage, turn: Turn) -> Outgoing:
        objection, exchange, endpoint = (
            passage.inspection.objection,
            passage.exchange,
            passage.endpoint,
        )
        exchange_id = turn.next_id()
        if exchange.http_status == 403:
            return journalled(turn, exchange_id, exchange, 403, replies.NO_ACCESS, replies.HTML)
        service, key = endpoint.name if endpoint else "", f"{turn.state.name} {exchange_id}"
        if not isinstance(objection, Refusal):
            code = objection.code if objection else "Server"
            status = 500 if exchange.http_status == 200 else exchange.http_status
            body = replies.fault(str(objection), turn.now, code, service, key)
            return journalled(turn, exchange_id, exchange, status, body)
        # It got past the gateway. Sent again later, it might succeed.
        if passage.replay is not None:
            passage.replay.remember(turn)
        assert endpoint
        output = replies.standard_output(objection.code, str(objection), service, turn.now, key)
        if endpoint.style != "inline" and isinstance(objection, NoData | NotAuthorised):
            body, content_type = self._reply(passage, endpoint, output, lambda: output)
            return journalled(turn, exchange_id, exchange, 200, body, content_type)
        code = "Server" if isinstance(objection, Failure) else "Client"
        body = envelope.fault_document(code, str(objection), output)
        return journalled(
            turn, exchange_id, exchange, 500, self._sign(body, ()) if passage.signed else body
        )

    def _reply(
        self, passage: Passage, endpoint: Endpoint, message: Element, decide: Callable[[], Element]
    ) -> tuple[bytes, str]:
        reply = replies.Reply(endpoint)
        bare = self._service.invoke(endpoint.name, message, lambda: reply.body_of(decide()))
        return reply.on_the_wire(bare, self._sign if passage.signed else None)


def _report(call: Call, endpoint: Endpoint, request: Request) -> Element:
    """Raises `NoData`, unless it can be said by an inline document with no record (assumed)."""
    try:
        document = REPORTS[call.operation.key](call)
        if document.find("{*}MessagePayload/*") is None:
            cause = f"{call.coordinator} has no record that matches the dates and every filter"
            raise NoData(cause, "Leave filters out to see what there is.")
    except NoData as nothing:
        if endpoint.style != "inline" or not call.operation.may_be_empty:
            raise
        call.findings.extend(nothing.findings)
        document, _ = call.document()
    return in_asked_namespace(request, document)


def _meet_fault(passage: Passage, turn: Turn) -> Mishap:
    inspection, exchange = passage.inspection, passage.exchange
    effects = mishaps.ON_THE_WAY if inspection.objection else mishaps.ON_A_SOUND_REQUEST
    mishap = mishaps.draw(turn, "caiso", exchange.verb, exchange, effects)
    if mishap.effect is Effect.FATAL:
        inspection.object(Failure(mishap.finding(), text=mishap.text))
    elif mishap.effect is Effect.FAULT:
        inspection.object(SoapFault(mishap.finding(), mishap.text, "Server"))
    return mishap


@contextmanager
def _noting_objections(inspection: Inspection[Refusal]) -> Iterator[None]:
    try:
        yield
    except (SoapFault, Refusal) as objection:
        inspection.object(objection)
    except (NotFoundError, *UNAVAILABLE):
        raise
    except Exception:
        text = "The request failed inside the sandbox"
        _log.exception(text)
        finding = Finding("internal", text, "Please report this, with the server's log.")
        inspection.object(SoapFault(finding, code="Server"))
