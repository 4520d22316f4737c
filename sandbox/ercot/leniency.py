"""What the setting `lenient` mends: the spellings of ERCOT's printed samples."""

from typing import Final

from lxml import etree

from sandbox.ercot.namespaces import EWS, IN_MESSAGE, MESSAGE
from sandbox.findings import Finding
from sandbox.soap.xml import Element, children, local_name, namespace_of, source_line

_OLD_MESSAGE: Final = (
    "http://www.ercot.com/schema/2007-05/nodal/ews/msg",
    "http://www.ercot.com/schema/2007-05/nodal/ews/message",
    "",
)
# A payload with no namespace of its own inherits the message's.
_OLD_PAYLOAD: Final = (
    "http://www.ercot.com/schema/2007-05/nodal/ews",
    "http://www.ercot.com/schema/2010-01/nodal/ews/notifications/message",
    MESSAGE,
    *_OLD_MESSAGE,
)
_HEADER_EXTRAS: Final = "{http://www.ercot.com/schema/2007-06/nodal/message/any}HeaderAnyElements"
_PAYLOAD_WRAPPERS: Final = ("Document", "Compressed", "format")


def excused(rule: str, message: str, hint: str, at: Element | int | None) -> Finding:
    line = at if at is None or isinstance(at, int) else source_line(at)
    text = f"{message}; ERCOT would refuse this, but the world is lenient"
    return Finding(f"lenient.{rule}", text, hint, line, "warning")


def mend_message(message: Element) -> list[Finding]:
    """Moves a RequestMessage, and a payload inline in it, into today's namespaces."""
    findings = []
    if local_name(message) == "RequestMessage" and namespace_of(message) in _OLD_MESSAGE:
        findings.append(_rename(message, MESSAGE))
    if message.tag == IN_MESSAGE + "RequestMessage":
        # Renaming a part renames what it holds, so each tag is looked at only when its turn comes.
        for part in [*children(message), *message.iterfind("{*}Header/*")]:
            if not namespace_of(part):
                findings.append(_rename(part, MESSAGE))
    for header in message.iterfind(IN_MESSAGE + "Header"):
        for extra in header.findall(_HEADER_EXTRAS):
            text = "The Header holds HeaderAnyElements"
            findings.append(excused("header", text, "Leave it out.", extra))
            header.remove(extra)
    for part in message.iterfind(f"{IN_MESSAGE}Payload/*"):
        if local_name(part) not in _PAYLOAD_WRAPPERS:
            findings += mend_payload(part)
    return findings


def mend_payload(payload: Element) -> list[Finding]:
    return [_rename(payload, EWS)] if namespace_of(payload) in _OLD_PAYLOAD else []


def _rename(root: Element, namespace: str) -> Finding:
    old = namespace_of(root)
    for element in root.iter(etree.Element):
        if namespace_of(element) == old:
            element.tag = f"{{{namespace}}}{local_name(element)}"
    message = f"{local_name(root)} is in {f'the namespace {old}' if old else 'no namespace'}"
    return excused("namespace", message, f"Use the namespace {namespace}.", root)
