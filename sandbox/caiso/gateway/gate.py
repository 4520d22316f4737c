"""What is checked before any report is looked at: HTTP, the envelope, and who calls."""

from dataclasses import dataclass
from difflib import get_close_matches
from typing import Final

from sandbox.caiso.gateway import identity
from sandbox.caiso.gateway.attachments import HASH_HEADER, check_attachments
from sandbox.caiso.gateway.calls import Refusal
from sandbox.caiso.gateway.header import BAD_SIGNATURE, read_token
from sandbox.caiso.gateway.operations import ATTACHMENT_HEADER, CALLER_HEADER, ENDPOINTS, Endpoint
from sandbox.findings import Finding
from sandbox.pki import Authority, Holder, Scope
from sandbox.soap import envelope, multipart
from sandbox.soap.envelope import SoapFault
from sandbox.soap.security import Verification, verify
from sandbox.soap.service import bare_action
from sandbox.soap.xml import Element, source_line
from sandbox.world.gateway.certificates import certificate_holder
from sandbox.world.gateway.exchanges import Incoming, excerpt, parse_request
from sandbox.world.gateway.inspection import Inspection
from sandbox.world.gateway.replay import ReplayCheck
from sandbox.world.gateway.signatures import SignaturePolicy
from sandbox.world.journal import Exchange
from sandbox.world.nonces import Stamp
from sandbox.world.world import Present

BY_PATH: Final = {endpoint.path: endpoint for endpoint in ENDPOINTS.values()}

_UNDERSTOOD: Final = (CALLER_HEADER.tag, ATTACHMENT_HEADER.tag, HASH_HEADER)
_SIGNATURES: Final = SignaturePolicy(
    missing=BAD_SIGNATURE,
    wrong_digest=BAD_SIGNATURE,
    wrong_method=BAD_SIGNATURE,
    broken=BAD_SIGNATURE,
    unproven="No client is known to have passed CAISO's gateway with {uri}",
)


@dataclass(slots=True)
class Passage:
    """What has been learnt of one request so far."""

    incoming: Incoming
    present: Present
    coordinators: list[str]
    inspection: Inspection[Refusal]
    exchange: Exchange
    endpoint: Endpoint | None = None
    signed: bool = False
    replay: ReplayCheck | None = None

    def deny(self, finding: Finding) -> None:
        """CAISO's web server answers these with a page, before any SOAP is read."""
        self.inspection.fault(finding)
        self.exchange.http_status = 403


def admit(passage: Passage, authority: Authority) -> Element:
    """The Body's content. Goes on past each failure as far as it can, or raises `SoapFault`."""
    incoming, inspection = passage.incoming, passage.inspection
    _check_address(passage)
    if incoming.secure and incoming.client_certificate is None:
        hint = "Present the coordinator's certificate in the handshake too."
        message = "The TLS connection has no client certificate"
        passage.deny(Finding("certificate.missing", message, hint, 1))
    root, attachments = _parse(passage)
    content = envelope.body_content(root)
    verified, present = verify(root), passage.present
    passage.signed, line = verified.signed, source_line(root)
    _SIGNATURES.check(inspection, verified, present.state.settings.signatures, present.now, line)
    scope = Scope(present.state.id, present.state.settings.private)
    connection = incoming.client_certificate
    holder = certificate_holder(
        inspection, authority, scope, connection, verified.certificate, line
    )
    check_attachments(inspection, root, attachments)
    _identify(passage, root, verified, holder)
    envelope.check_understood(root, _UNDERSTOOD)
    return content


def path_hint(path: str, action: str = "") -> str:
    meant = next((each.path for each in BY_PATH.values() if each.action == action), None)
    close = [meant] if meant else get_close_matches(path[:200], BY_PATH, 1, 0.8)
    return f"Did you mean /soa/{close[0]}?" if close else "GET /soa/ lists the services."


def _check_address(passage: Passage) -> None:
    incoming, action = passage.incoming, bare_action(passage.incoming.soap_action)
    passage.endpoint = endpoint = BY_PATH.get(incoming.path)
    if endpoint is None:
        message = f"No CMRI service is at {'/soa/' + incoming.path[:200]!r}"
        passage.inspection.fault(Finding("http.path", message, path_hint(incoming.path, action), 1))
        passage.exchange.http_status = 404
        return
    passage.exchange.verb, passage.exchange.noun = "retrieve", endpoint.operation.report
    if action != endpoint.action:
        given = "missing" if incoming.soap_action is None else repr(action[:200])
        message, hint = f"The SOAPAction header is {given}", f"Here it is {endpoint.action}."
        passage.inspection.fault(Finding("soap.action", message, hint, 1))


def _parse(passage: Passage) -> tuple[Element, list[multipart.Part]]:
    incoming, exchange = passage.incoming, passage.exchange
    if not multipart.is_multipart(incoming.content_type):
        if not incoming.content_type.lower().startswith("text/xml"):
            message = f"The Content-Type is {incoming.content_type[:100]!r}, not text/xml"
            hint = "SOAP 1.1 requires text/xml."
            passage.inspection.warn(Finding("http.content-type", message, hint, 1))
        return parse_request(exchange, incoming.body, incoming.content_type), []
    try:
        first, *attachments = multipart.split(incoming.body, incoming.content_type)
    except SoapFault:
        exchange.request = excerpt(incoming.body)
        raise
    # The journal keeps the envelope alone, so that the lines of findings count in it.
    return parse_request(exchange, first.content, first.content_type), attachments


def _identify(
    passage: Passage, root: Element, verified: Verification, holder: Holder | None
) -> None:
    inspection, exchange, present = passage.inspection, passage.exchange, passage.present
    if holder is not None:
        exchange.participant = holder.participant
        if holder.participant not in passage.coordinators:
            message = f"The certificate is {holder.participant}'s, which is no CAISO coordinator"
            hint = identity.known(passage.coordinators)
            passage.deny(Finding("identity.coordinator", message, hint, 1))
    if any(each.is_error and each.rule.startswith("certificate.") for each in inspection.findings):
        exchange.http_status = 403
    if exchange.http_status == 403:
        return
    lenient = present.state.settings.lenient
    if (token := read_token(inspection, root, verified, present.now, lenient=lenient)) is None:
        return
    if holder is not None:
        certificates = (verified.certificate, passage.incoming.client_certificate)
        identity.check_username(inspection, token, holder, next(filter(None, certificates)))
    elif not inspection.secure:
        exchange.participant = identity.named_by(token, passage.coordinators)
    if exchange.participant and token.nonce and not lenient:
        stamp = Stamp(f"{exchange.port} caiso", exchange.participant, token.nonce, token.created)
        passage.replay = ReplayCheck(stamp, token.line)
