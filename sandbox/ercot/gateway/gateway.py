"""One request, once through: bytes, parse, security, schema, handler, transaction, reply."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Final

from sandbox.ercot import leniency, rejection
from sandbox.ercot.gateway import header, witness
from sandbox.ercot.gateway.failures import fatal_reply, meet_fault
from sandbox.ercot.gateway.identity import certificate_holder, identify
from sandbox.ercot.gateway.inspection import Inspection
from sandbox.ercot.gateway.signatures import check_signature
from sandbox.ercot.messages import Call, Refusal, Reply, Request
from sandbox.ercot.namespaces import SERVICE
from sandbox.ercot.responses import response_message
from sandbox.errors import NotFoundError
from sandbox.findings import Finding
from sandbox.pki import Authority, Holder, Scope
from sandbox.soap import envelope, xml
from sandbox.soap.envelope import SoapFault
from sandbox.soap.security import verify
from sandbox.soap.service import SoapService, UnknownActionError
from sandbox.soap.xml import Element
from sandbox.store.database import UNAVAILABLE
from sandbox.world.faults.model import Effect
from sandbox.world.gateway.exchanges import (
    Incoming,
    Outgoing,
    excerpt,
    journalled,
    parse_request,
)
from sandbox.world.gateway.mishaps import Mishap
from sandbox.world.gateway.replay import ReplayCheck
from sandbox.world.journal import Exchange
from sandbox.world.nonces import Stamp
from sandbox.world.turn import Turn
from sandbox.world.world import Present, World

_log = logging.getLogger(__name__)

ACTION_PREFIX: Final = "/BusinessService/NodalService.serviceagent/HttpEndPoint/"
_OPERATIONS: Final = {ACTION_PREFIX + n: n for n in ("MarketTransactions", "MarketInfo", "Alerts")}


@dataclass(slots=True)
class _Passage:
    """What has been learnt of one request so far."""

    incoming: Incoming
    present: Present
    inspection: Inspection
    exchange: Exchange
    operation: str = "MarketInfo"
    signed: bool = False
    request: Request | None = None
    replay: ReplayCheck | None = None
    answer: Callable[[Call], Reply] | None = None
    mishap: Mishap = field(default_factory=Mishap)
    reply: Reply | None = None


class Gateway:
    def __init__(self, authority: Authority, sign: Callable[[bytes], bytes]) -> None:
        self._authority = authority
        self._sign = sign
        # ERCOT never says which operation carries which noun, so all three answer alike.
        self._service = SoapService[Callable[[], Element]](
            "NodalService", SERVICE, _OPERATIONS, lambda message, respond: respond()
        )

    def handle(self, world: World, incoming: Incoming) -> Outgoing:
        with world.present() as present:
            inspection = Inspection(incoming.secure)
            exchange = Exchange(incoming.port, "", findings=inspection.findings)
            passage = _Passage(incoming, present, inspection, exchange)
            with _noting_objections(passage):
                self._inspect(passage)
            with _noting_objections(passage), world.turn_at(present.now) as turn:
                if passage.replay is not None:
                    passage.replay.look(inspection, turn)
                mishap = passage.mishap = meet_fault(turn, inspection, exchange)
                if mishap.stops_short:
                    return mishap.conclude(turn, mishap.stop(turn, exchange))
                if inspection.objection is None:
                    return mishap.conclude(turn, self._serve(passage, turn))
            passage.mishap.spare(Effect.REJECT)
            with world.turn_at(present.now) as turn:
                return passage.mishap.conclude(turn, self._refuse(passage, turn))

    def fatal(self, body: bytes, content_type: str, text: str) -> bytes:
        return fatal_reply(body, content_type, text, self._sign)

    def turn_away(
        self, world: World, incoming: Incoming, finding: Finding, status: int
    ) -> Outgoing:
        """Journals a request that was refused before its body had been read."""
        body = envelope.fault_document("Client", finding.message)
        exchange = Exchange(incoming.port, excerpt(incoming.body), findings=[finding])
        with world.turn() as turn:
            return journalled(turn, turn.next_id(), exchange, status, body)

    def _inspect(self, passage: _Passage) -> None:
        """Goes on past each failure as far as it can, so that one try shows all of them."""
        inspection, present = passage.inspection, passage.present
        settings = present.state.settings
        self._inspect_http(passage)
        root = parse_request(passage.exchange, passage.incoming.body, passage.incoming.content_type)
        if settings.lenient and xml.local_name(root) == "RequestMessage":
            hint = "Wrap it in a SOAP 1.1 Envelope and Body."
            inspection.warn(leniency.excused("envelope", "The message has no envelope", hint, root))
            root = envelope.wrap(root)
        message = envelope.body_content(root)
        holder = self._inspect_security(passage, root)
        with _noting_objections(passage):
            envelope.check_understood(root)

        request = header.read_request(
            inspection, message, settings.edition, present.now, lenient=settings.lenient
        )
        if request is None:
            return
        passage.request = request
        passage.exchange.verb, passage.exchange.noun = request.verb[:100], request.noun[:100]
        created = header.read_created(inspection, request, lenient=settings.lenient)
        if created is not None:
            header.check_fresh(inspection, request, created, present.now)
        sender = identify(
            inspection, request, holder, present.registry, auto_register=settings.auto_register
        )
        if holder is not None and inspection.secure:
            sender = holder.participant  # Whoever the header names.
        passage.exchange.participant = sender
        if sender and created and (nonce := (request.header("Nonce") or "").strip()):
            stamp = Stamp(passage.exchange.port, sender, nonce, created)
            passage.replay = ReplayCheck(stamp, request.line_of("Nonce"))
        if operation := header.operation_for(inspection, request):
            edition = request.edition(settings.edition, present.now)
            header.check_edition(inspection, request, operation, edition)
            if caller := present.registry.participants.get(sender or ""):
                header.check_role(inspection, request, operation, caller.role)
            passage.answer = operation.answer

    def _inspect_http(self, passage: _Passage) -> None:
        incoming, inspection = passage.incoming, passage.inspection
        if incoming.secure and incoming.client_certificate is None:
            message = "The TLS connection has no client certificate"
            hint = "Present the participant's certificate in the handshake too."
            inspection.fault(Finding("certificate.missing", message, hint, 1))
            passage.exchange.http_status = 403
        try:
            passage.operation = self._service.operation_for(incoming.soap_action)
        except UnknownActionError as error:
            given = "missing" if incoming.soap_action is None else repr(str(error)[:200])
            hint = f"Use {ACTION_PREFIX}MarketTransactions, or the same with MarketInfo or Alerts."
            finding = Finding("soap.action", f"The SOAPAction header is {given}", hint, 1)
            inspection.fault(finding, "RUNTIME0031: Failed to locate the operation")
        if not incoming.content_type.lower().startswith("text/xml"):
            message = f"The Content-Type is {incoming.content_type[:100]!r}, not text/xml"
            inspection.warn(Finding("http.content-type", message, "SOAP 1.1 requires text/xml.", 1))

    def _inspect_security(self, passage: _Passage, root: Element) -> Holder | None:
        inspection, state, line = passage.inspection, passage.present.state, xml.source_line(root)
        verified = verify(root)
        passage.signed = verified.signed
        check_signature(inspection, verified, state.settings.signatures, passage.present.now, line)
        scope = Scope(state.id, state.settings.private)
        connection = passage.incoming.client_certificate
        return certificate_holder(
            inspection, self._authority, scope, connection, verified.certificate, line
        )

    def _serve(self, passage: _Passage, turn: Turn) -> Outgoing:
        request, sender, answer = passage.request, passage.exchange.participant, passage.answer
        assert request and sender and answer and passage.replay
        call = Call(request, sender, len(passage.incoming.body), turn, passage.inspection.findings)
        call.base_url = passage.incoming.base_url

        def decide() -> Reply:
            reply = answer(call)
            if passage.mishap.counted:
                rejection.doom(call, reply, passage.mishap)
            return reply

        body = self._reply(passage, request, decide)
        # These write, so they wait until the handler has had its chance to suspend the turn.
        passage.replay.claim(passage.inspection, turn)
        if sender not in turn.registry.participants:
            turn.set_registry(turn.registry.with_participant(sender))
        _witness(passage, turn, call.exchange_id)
        return journalled(turn, call.exchange_id, passage.exchange, 200, body)

    def _refuse(self, passage: _Passage, turn: Turn) -> Outgoing:
        objection = passage.inspection.objection
        if isinstance(objection, Refusal) and passage.request is not None:
            status, body = 200, self._reply(passage, passage.request, lambda: objection.reply)
            # It got past the gateway. Sent again later, it might succeed.
            if passage.replay is not None:
                passage.replay.remember(turn)
        else:
            code = objection.code if isinstance(objection, SoapFault) else "Server"
            status = 500 if passage.exchange.http_status == 200 else passage.exchange.http_status
            body, passage.reply = envelope.fault_document(code, str(objection)), None
        exchange_id = turn.next_id()
        _witness(passage, turn, exchange_id)
        return journalled(turn, exchange_id, passage.exchange, status, body)

    def _reply(self, passage: _Passage, request: Request, decide: Callable[[], Reply]) -> bytes:
        def respond() -> Element:
            passage.reply = decide()
            return response_message(
                "reply",
                request.noun,
                passage.reply,
                passage.present.now,
                user_id=request.user_id,
                message_id=request.message_id,
                always_compress=passage.present.state.settings.compress == "always",
            )

        body = self._service.invoke(passage.operation, request.element, respond)
        return self._sign(body) if passage.signed else body


def _witness(passage: _Passage, turn: Turn, exchange_id: int) -> None:
    exchange, signed = passage.exchange, passage.signed
    witness.note(turn, exchange_id, exchange, passage.request, passage.reply, signed=signed)


@contextmanager
def _noting_objections(passage: _Passage) -> Iterator[None]:
    try:
        yield
    except (SoapFault, Refusal) as objection:
        passage.inspection.object(objection)
    except (NotFoundError, *UNAVAILABLE):
        raise
    except Exception:
        _log.exception("A request failed inside the sandbox")
        passage.inspection.object(_internal_failure(passage))


def _internal_failure(passage: _Passage) -> SoapFault | Refusal:
    text = "The request failed inside the sandbox"
    finding = Finding("internal", text, "Please report this, with the server's log.")
    if passage.request is None:
        return SoapFault(finding, code="Server")
    return Refusal(text, finding, code="FATAL")
