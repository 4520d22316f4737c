"""`CAISOWSHeader`: who says that they call, and when. All of it is observed in public clients."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Final

from sandbox.caiso.calendar import PACIFIC
from sandbox.caiso.gateway.operations import CALLER_HEADER
from sandbox.caiso.gateway.schemas import schema
from sandbox.findings import Finding
from sandbox.soap.envelope import SoapFault
from sandbox.soap.security import Timestamp, Verification
from sandbox.soap.xml import SOAP_ENV, Element, local_name, source_line, text_of
from sandbox.world.gateway.inspection import AnyInspection
from sandbox.world.gateway.signatures import check_timestamp

BAD_TOKEN: Final = "CAISOUsernameToken Validation Error."
BAD_SIGNATURE: Final = "Signature validation status: false"

_LIFETIME: Final = timedelta(minutes=15)
_LONGEST_FIELD: Final = 2_000
_YEAR: Final = re.compile(r"2\d{3}-")


@dataclass(frozen=True, slots=True)
class Token:
    username: str
    nonce: str
    created: datetime
    line: int | None


def read_token(
    inspection: AnyInspection,
    envelope: Element,
    verified: Verification,
    market_now: datetime,
    *,
    lenient: bool,
) -> Token | None:
    """Raises `SoapFault` for a header that cannot be read."""
    found = envelope.findall(f"{{{SOAP_ENV}}}Header/{{*}}{CALLER_HEADER.name}")
    if not found:
        if inspection.secure:
            hint = (
                f"The WSDLs do not declare it. Add it, in {CALLER_HEADER.namespace}, and sign it."
            )
            finding = Finding("header.missing", "The message has no CAISOWSHeader", hint, 1)
            demand(inspection, finding, BAD_TOKEN, lenient=lenient)
        return None
    header, line = found[0], source_line(found[-1])
    if len(found) > 1:
        message = f"The message has {len(found)} CAISOWSHeader elements"
        raise SoapFault(Finding("header.repeated", message, "Send one.", line))
    if problems := schema(CALLER_HEADER.file).findings(header):
        raise SoapFault(problems[0])
    if verified.covered and header not in verified.covered:
        message = "The signature does not cover CAISOWSHeader"
        hint = "Give it a wsu:Id, and add a Reference to it."
        demand(
            inspection,
            Finding("header.unsigned", message, hint, line),
            BAD_SIGNATURE,
            lenient=lenient,
        )
    username, nonce, created = header.iterfind("{*}CAISOUsernameToken/*")
    token = Token(_text(username), _text(nonce), _instant(created), source_line(username))
    if not token.nonce:
        finding = Finding("header.nonce", "Nonce is empty", "Give each message a new one.", line)
        demand(inspection, finding, BAD_TOKEN, lenient=lenient)
    _check_fresh(inspection, header, token, market_now)
    return token


def demand(inspection: AnyInspection, finding: Finding, text: str, *, lenient: bool) -> None:
    """What CAISO's clients all do but no WSDL asks for: the setting `lenient` excuses it."""
    if lenient:
        inspection.warn(replace(finding, hint=f"{finding.hint} Only `lenient` lets this pass."))
    else:
        inspection.fault_if_secure(finding, text)


def _check_fresh(
    inspection: AnyInspection, header: Element, token: Token, market_now: datetime
) -> None:
    """A token lasts 15 minutes at most, and the message's own Timestamp can only shorten that."""
    times = [_instant(each) for each in header.iterfind("{*}CAISOMessageInfo/{*}Timestamp/*")]
    created = max([token.created, *times[:1]])
    expires = min([token.created + _LIFETIME, *times[1:]])
    check_timestamp(inspection, Timestamp(created, expires, source_line(header)), market_now)


def _text(field: Element) -> str:
    return text_of(field).strip()[:_LONGEST_FIELD]


def _instant(field: Element) -> datetime:
    """With no offset it is Pacific time, as all of the specification's times are."""
    text = _text(field)
    if _YEAR.match(text):
        moment = datetime.fromisoformat(text.replace("T24:", "T00:"))
        moment += timedelta(days="T24:" in text)
        return moment.replace(tzinfo=moment.tzinfo or PACIFIC).astimezone(UTC)
    message = f"{local_name(field)} is {text[:40]}, which is far from the present"
    raise SoapFault(Finding("header.time", message, "Send the time in UTC.", source_line(field)))
