"""ERCOT's message and payload schemas: validating against them, and handing them out."""

from dataclasses import replace
from functools import cache
from string import Template
from typing import Final, get_args
from xml.sax.saxutils import escape

from sandbox.assets import asset_folder
from sandbox.ercot.edition import RTCB_START, Edition
from sandbox.ercot.namespaces import EWS, MESSAGE, NOTIFICATION
from sandbox.findings import Finding
from sandbox.soap.schema import Schema, ValueForm
from sandbox.soap.xml import Element, local_name, namespace_of

_FOLDER: Final = asset_folder("wsdl") / "ercot"
_WSDL_TEMPLATE: Final = "ews.wsdl"


_FORMS: Final = {
    "Dollars": ValueForm(
        "a price with at most 6 digits before the point and 2 after it",
        "Round to cents and write it like 25.50: no third decimal (even a zero), exponent, "
        "currency sign or thousands separator.",
    ),
    "Quantity": ValueForm(
        "a decimal number", "Write it like 12.5: no exponent, unit or thousands separator."
    ),
    "BidLabel": ValueForm(
        "an ID of letters, digits, _ and - that begins and ends with a letter or digit",
        "Use 2 to 12 letters, digits, _ or -, such as BID_01.",
    ),
}

# One schema for each namespace. Were they loaded together, the strict wildcards of a message
# would let payload elements in.
_NOTIFICATION_SCHEMA: Final = Schema(_FOLDER / "notification.xsd")
_SCHEMAS: Final[dict[Edition, dict[str, Schema]]] = {
    edition: {
        EWS: Schema(_FOLDER / f"payloads-{edition}.xsd", _FORMS),
        MESSAGE: Schema(_FOLDER / f"message-{edition}.xsd"),
        NOTIFICATION: _NOTIFICATION_SCHEMA,
    }
    for edition in get_args(Edition)
}

_ONLY_IN_OTHER_EDITION: Final[dict[Edition, str]] = {
    "nodal": f"Only the rtcb edition allows this, which holds from trading date {RTCB_START}.",
    "rtcb": f"Only the nodal edition allows this, which holds before trading date {RTCB_START}.",
}


def schema_findings(element: Element, edition: Edition) -> list[Finding]:
    """What is wrong with a global element, which may lie inside a larger tree.

    A message's payload and a notification's messages are not looked into: pass those separately.
    """
    findings = _schema_for(element, edition).findings(element)
    # Codes and element names are all that the editions differ in.
    if any(_may_be_of_other_edition(finding) for finding in findings):
        other: Edition = "nodal" if edition == "rtcb" else "rtcb"
        if not _schema_for(element, other).findings(element):
            return [replace(finding, hint=_ONLY_IN_OTHER_EDITION[edition]) for finding in findings]
    return findings


def _may_be_of_other_edition(finding: Finding) -> bool:
    return finding.value is not None and finding.value.isidentifier()


def _schema_for(element: Element, edition: Edition) -> Schema:
    schemas = _SCHEMAS[edition]
    if schema := schemas.get(namespace_of(element)):
        return schema
    # The schema that knows the name can say which namespace was meant.
    name = local_name(element)
    knowing = (schema for schema in schemas.values() if name in schema.outline.roots)
    return next(knowing, schemas[EWS])


def wsdl_document(address: str, edition: Edition) -> bytes:
    """The WSDL for an endpoint, whose `address` ends in a slash."""
    template = Template((_FOLDER / _WSDL_TEMPLATE).read_text(encoding="utf-8"))
    return template.substitute(address=escape(address, {'"': "&quot;"}), edition=edition).encode()


def schema_file(name: str) -> bytes | None:
    """An XSD that the WSDL refers to, or the listener's WSDL."""
    return _served_files().get(name)


@cache
def _served_files() -> dict[str, bytes]:
    return {
        path.name: path.read_bytes()
        for path in _FOLDER.iterdir()
        if path.suffix in (".xsd", ".wsdl") and path.name != _WSDL_TEMPLATE
    }
