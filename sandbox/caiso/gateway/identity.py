"""Which scheduling coordinator calls, and whether it may read what it asks for."""

import re
from collections.abc import Collection
from typing import Final

from sandbox.caiso.gateway.calls import NotAuthorised
from sandbox.caiso.gateway.header import BAD_TOKEN, Token
from sandbox.findings import Finding
from sandbox.pki import Holder
from sandbox.soap.envelope import SoapFault
from sandbox.soap.xml import Element, source_line, text_of
from sandbox.world.gateway.inspection import AnyInspection

ANONYMOUS: Final = "SC01"

_BETWEEN_ATTRIBUTES: Final = re.compile(r"[,;/+]")


def check_username(inspection: AnyInspection, token: Token, holder: Holder, der: bytes) -> None:
    """`Username` is the certificate's subject. Order, case and spaces do not count (assumed)."""
    from sandbox.pki import reading  # It imports cryptography.

    subject = reading.subject(der)
    given, due = _values(token.username), _values(subject)
    if given == due:
        return
    message = f"Username is {token.username[:200]!r}, but the certificate's subject is {subject}"
    hint = "CAISO's clients send the whole subject, with CN first."
    finding = Finding("identity.username", message, hint, token.line, limit=subject)
    # A shorter name for the same holder may do at CAISO, or may not.
    if given and given <= due | _values(f"{holder.user_id},{holder.participant}"):
        inspection.warn(finding)
    else:
        inspection.fault_if_secure(finding, BAD_TOKEN)


def named_by(token: Token, coordinators: Collection[str]) -> str:
    """With no certificate to go by: a coordinator's name, `user@name`, or a subject with either."""
    names = {value.rpartition("@")[2] for value in _values(token.username)}
    if caller := next((each for each in coordinators if each.casefold() in names), None):
        return caller
    message = f"Username is {token.username[:200]!r}, which names no scheduling coordinator"
    finding = Finding("identity.username", message, known(coordinators), token.line)
    raise SoapFault(finding, BAD_TOKEN)


def entitled(caller: str | None, request: Element, coordinators: Collection[str]) -> str:
    """The coordinator whose records are due. Raises `NotAuthorised`.

    A caller that has not named itself is the first coordinator that it asks for, or else SC01.
    """
    asked = {text_of(each): source_line(each) for each in request.iter("{*}schedulingCoordinator")}
    caller = caller or next(iter(asked), ANONYMOUS)
    for name, line in (asked or {caller: source_line(request)}).items():
        if name not in coordinators:
            rule, hint = "identity.coordinator", known(coordinators)
            message = f"The scheduling coordinator {name[:100]!r} is unknown"
        elif name != caller:
            rule, hint = "identity.entitlement", f"Ask for {name}'s records as {name}."
            message = f"The caller is {caller}, which may not read the records of {name}"
        else:
            continue
        raise NotAuthorised(Finding(rule, message, hint, line, value=name[:100]))
    return caller


def known(coordinators: Collection[str]) -> str:
    return f"This world's scheduling coordinators are {', '.join(list(coordinators)[:10])}."


def _values(name: str) -> set[str]:
    """Of a distinguished name, without the attributes' labels, on which libraries differ."""
    attributes = _BETWEEN_ATTRIBUTES.split(re.sub(r'[\s\\"]', "", name).casefold())
    return {attribute.rpartition("=")[2] for attribute in attributes} - {""}
