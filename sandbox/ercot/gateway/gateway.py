"""One request, once through: bytes, parse, security, schema, handler, transaction, reply."""

import logging
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Final

from sandbox.ercot import leniency
from sandbox.ercot.gateway import header
from sandbox.ercot.gateway.identity import certificate_holder, identify
from sandbox.ercot.gateway.inspection import Incoming, Inspection
from sandbox.ercot.gateway.redaction import without_keys
from sandbox.ercot.gateway.replay import ReplayCheck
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
from sandbox.soap.xml import Element, XmlError
from sandbox.world import journal
from sandbox.world.journal import Exchange
from sandbox.world.nonces import Stamp
from sandbox.world.turn import Turn
from sandbox.world.world import Present, World

_log = logging.getLogger(__name__)

ACTION_PREFIX: Final = "/BusinessService/NodalService.serviceagent/HttpEndPoint/"
_OPERATIONS: Final = {ACTION_PREFIX + n: n for n in ("MarketTransactions", "MarketInfo", "Alerts")}
_CHARSET: Final = re.compile(r";\s*charset\s*=\s*\"?([\w.:-]+)", re.IGNORECASE)
# In characters. No request that ERCOT takes is so long, and the journal copies what it keeps.
_JOURNALLED: Final = 5_000_000
_JOURNALLED_OF_UNREADABLE: Final = 256 * 1024


@dataclass(frozen=True, slots=True)
class Outgoing:
    status: int
    body: bytes
    exchange_id: int
    left_work: bool = False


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
            exchange = Exchange(_port(incoming), "", findings=inspection.findings)
            passage = _Passage(incoming, present, inspection, exchange)
            with _noting_objections(passage):
                self._inspect(passage)
            with _noting_objections(passage), world.turn_at(present.now) as turn:
                if passage.replay is not None:
                    passage.replay.look(inspection, turn)
                if inspection.objection is None:
                    return self._serve(passage, turn)
            with world.turn_at(present.now) as turn:
                return self._refuse(passage, turn)

    def turn_away(
        self, world: World, incoming: Incoming, finding: Finding, status: int
    ) -> Outgoing:
        """Journals a request that was refused before its body had been read."""
        body = envelope.fault_document("Client", finding.message)
        exchange = Exchange(_port(incoming), _excerpt(incoming.body), body.decode(), status)
        exchange.findings.append(finding)
        with world.turn() as turn:
            exchange_id = turn.next_id()
            journal.record(turn, exchange_id, exchange)
        return Outgoing(status, body, exchange_id)

    def _inspect(self, passage: _Passage) -> None:
        """Goes on past each failure as far as it can, so that one try shows all of them."""
        inspection, present = passage.inspection, passage.present
        settings = present.state.settings
        self._inspect_http(passage)
        root = _parse(passage)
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
                header.check_role(inspection, request, operation, getattr(caller, "role", "qse"))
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
        body = self._reply(passage, request, lambda: answer(call))
        # These write, so they wait until the handler has had its chance to suspend the turn.
        passage.replay.claim(passage.inspection, turn)
        if sender not in turn.registry.participants:
            turn.set_registry(turn.registry.with_participant(sender))
        return _journalled(passage, turn, call.exchange_id, 200, body)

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
            body = envelope.fault_document(code, str(objection))
        return _journalled(passage, turn, turn.next_id(), status, body)

    def _reply(self, passage: _Passage, request: Request, decide: Callable[[], Reply]) -> bytes:
        def respond() -> Element:
            return response_message(
                "reply",
                request.noun,
                decide(),
                passage.present.now,
                user_id=request.user_id,
                message_id=request.message_id,
                always_compress=passage.present.state.settings.compress == "always",
            )

        body = self._service.invoke(passage.operation, request.element, respond)
        return self._sign(body) if passage.signed else body


def _port(incoming: Incoming) -> str:
    return "secure" if incoming.secure else "open"


def _excerpt(body: bytes) -> str:
    return body[:_JOURNALLED_OF_UNREADABLE].decode(errors="replace")


def _parse(passage: _Passage) -> Element:
    incoming = passage.incoming
    charset = _CHARSET.search(incoming.content_type)
    try:
        text = xml.decode(incoming.body, charset and charset[1])
        passage.exchange.request = text[:_JOURNALLED]
        return xml.parse_text(text)
    except XmlError as error:
        kept = passage.exchange.request[:_JOURNALLED_OF_UNREADABLE] or _excerpt(incoming.body)
        passage.exchange.request = xml.printable(kept)
        raise SoapFault(error.finding) from None


@contextmanager
def _noting_objections(passage: _Passage) -> Iterator[None]:
    try:
        yield
    except (SoapFault, Refusal) as objection:
        passage.inspection.object(objection)
    except NotFoundError:
        raise
    except Exception:
        _log.exception("A request failed inside the sandbox")
        passage.inspection.object(_internal_failure(passage))


def _journalled(
    passage: _Passage, turn: Turn, exchange_id: int, status: int, body: bytes
) -> Outgoing:
    passage.exchange.http_status, passage.exchange.response = status, body.decode()
    journal.record(turn, exchange_id, without_keys(passage.exchange))
    due = turn.state.next_due
    return Outgoing(status, body, exchange_id, left_work=due is not None and due <= turn.now)


def _internal_failure(passage: _Passage) -> SoapFault | Refusal:
    text = "The request failed inside the sandbox"
    finding = Finding("internal", text, "Please report this, with the server's log.")
    if passage.request is None:
        return SoapFault(finding, code="Server")
    return Refusal(text, finding, code="FATAL")
