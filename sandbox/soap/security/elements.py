"""Strict reading of the elements of a Security header, and of the ids that they point to."""

import base64
from typing import Final

from lxml import etree

from sandbox.soap.security.names import WSU
from sandbox.soap.security.result import CheckError, Report, quoted
from sandbox.soap.xml import Element, local_name, namespace_of, text_of

MAX_IDS: Final = 1_000
# Canonicalisation takes time quadratic in the attributes of one element.
MAX_ATTRIBUTES: Final = 256

_ID_ATTRIBUTES: Final = (f"{{{WSU}}}Id", "Id")
_COUNT_IDS_AND_EXCESS: Final = etree.XPath(
    f"count(descendant-or-self::*/@*[local-name() = 'Id' or position() > {MAX_ATTRIBUTES}])"
)


def only_child(parent: Element, tag: str) -> Element:
    found = list(parent.iterchildren(tag))
    if len(found) == 1:
        return found[0]
    name = tag.rpartition("}")[2]
    if found:
        message = f"{local_name(parent)} has {len(found)} {name} elements"
        raise CheckError("security.structure", message, "Send exactly one.", found[1])
    message = f"{local_name(parent)} has no {name}"
    hint = namespace_hint(parent, tag) or f"It must have exactly one {tag}."
    raise CheckError("security.structure", message, hint, parent)


def namespace_hint(parent: Element, tag: str) -> str:
    """Says so if a child would be `tag` but for its namespace."""
    namespace, _, name = tag[1:].partition("}")
    for child in parent.iterchildren(f"{{*}}{name}"):
        if child.tag != tag:
            return f"Its {name} is in {quoted(namespace_of(child))}; it belongs in {namespace}."
    return ""


def base64_content(element: Element) -> bytes:
    hint = "It must hold base64 alone: no PEM armour, hex or child elements."
    try:
        content = base64.b64decode(b"".join(text_of(element).encode().split()), validate=True)
    except ValueError:
        content = b""
    if not content or next(element.iterchildren(etree.Element), None) is not None:
        message = f"{local_name(element)} is empty or is not base64"
        raise CheckError("security.base64", message, hint, element)
    return content


class Ids:
    """Every `wsu:Id` and `Id` in the envelope. Raises `CheckError` past the limits."""

    def __init__(self, envelope: Element, report: Report) -> None:
        self._elements: dict[str, Element] = {}
        self._misspelt: dict[str, str] = {}
        self._duplicates: dict[str, Element] = {}
        # Counting first lets the walk stop at the last id, which is nearly always the Body's.
        remaining = int(_COUNT_IDS_AND_EXCESS(envelope))
        too_many = remaining > MAX_IDS
        for element in envelope.iter(etree.Element):
            if remaining <= 0:
                break
            if too_many or len(element.attrib) > MAX_ATTRIBUTES:
                message = (
                    f"The message has over {MAX_IDS} ids, "
                    f"or an element with over {MAX_ATTRIBUTES} attributes"
                )
                hint = "Only the signed parts and the token need an id."
                raise CheckError("security.limit", message, hint, element)
            for attribute, value in element.items():
                if attribute == "Id" or attribute.endswith("}Id"):
                    remaining -= 1
                    self._add(element, attribute, value)
        for value, element in list(self._duplicates.items())[:5]:
            message = f"The id {quoted(value)} is on more than one element"
            hint = "Give each element an id of its own, so that a reference has one meaning."
            report.error("security.duplicate-id", message, hint, element)

    def _add(self, element: Element, attribute: str, value: str) -> None:
        if attribute not in _ID_ATTRIBUTES:
            self._misspelt[value] = attribute
        elif self._elements.setdefault(value, element) is not element:
            self._duplicates.setdefault(value, element)

    def resolve(self, reference: Element) -> Element:
        """The element that a `URI` attribute names. Nothing but `#id` is ever followed."""
        uri = reference.get("URI", "")
        if len(uri) < 2 or not uri.startswith("#") or "(" in uri:
            message = f"The Reference URI {quoted(uri)} is not of the form #id"
            hint = 'Give the element a wsu:Id and refer to it as URI="#that-id".'
            raise CheckError("security.reference-uri", message, hint, reference)
        if (element := self._elements.get(uri[1:])) is not None:
            return element
        hint = "Set wsu:Id on the element before signing, and keep it when sending."
        if attribute := self._misspelt.get(uri[1:]):
            hint = f"That id is in the attribute {quoted(attribute)}; Id belongs in {WSU}."
        message = f"No element has the id that the Reference {quoted(uri)} names"
        raise CheckError("security.reference-target", message, hint, reference)
