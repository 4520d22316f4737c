"""Reads the parts of a payload, nearly all of which the schema lets a request leave out."""

from sandbox.ercot.desk import reading
from sandbox.ercot.messages import Call
from sandbox.ercot.namespaces import IN_MESSAGE
from sandbox.soap.xml import Element, children


def has_payload(call: Call) -> bool:
    payload = call.request.payload
    return payload is not None and any(p.tag != IN_MESSAGE + "format" for p in children(payload))


def find_all(parent: Element | None, path: str) -> list[Element]:
    return [] if parent is None else reading.each(parent, path)


def find(parent: Element | None, path: str) -> Element | None:
    return next(iter(find_all(parent, path)), None)


def fields(parent: Element | None) -> dict[str, str]:
    return {} if parent is None else reading.texts(parent)


def is_true(text: str | None) -> bool:
    return (text or "").strip() in ("true", "1")
