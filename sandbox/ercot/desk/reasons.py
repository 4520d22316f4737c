"""`create` and `change TextReason`: why a resource's sustained limit has changed."""

import math
from decimal import Decimal
from typing import Final

from sandbox.ercot.desk import reading
from sandbox.ercot.messages import NOT_AUTHORIZED, Call, Reply
from sandbox.ercot.namespaces import add, payload_root
from sandbox.errors import SandboxError
from sandbox.soap.xml import Element
from sandbox.world import documents
from sandbox.world.clock import format_moment
from sandbox.world.registry import ResourceKind

# The kind of document. A reason for the same resource, times and limit replaces the last one.
REASONS: Final = "text_reason"

_ASSIGNED: Final = ("status", "submitTime", "qse")
_UNKNOWN_LOAD_MW: Final = Decimal(100)


def submit_reason(call: Call) -> Reply:
    document = reading.payload(call, "TextReason")
    given = reading.texts(document)
    start, end = (reading.moment(reading.each(document, n)[0]) for n in ("startTime", "endTime"))
    if (named := given.get("qse", "").strip()) not in ("", call.sender):
        cause = f"qse is {named[:100]!r}, but the sender is {call.sender}"
        raise reading.refusal("reason.owner", cause, "Leave qse out.", document, NOT_AUTHORIZED)
    if end < start:
        raise reading.refusal("reason.times", "endTime is before startTime", "Swap them.", document)
    if not given["plantName"].strip():
        raise reading.refusal("reason.values", "plantName is required", "Fill it in.", document)
    limit = next((name for name in ("HSL", "LSL") if name in given), "")
    if limit and not _is_finite(given[limit]):
        cause = f"{limit} is {given[limit].strip()[:60]}; it must be a finite number"
        raise reading.refusal("reason.values", cause, "Give it in MW.", document)
    resource = _own_resource(call, given["resource"].strip(), document)

    fields = dict(zip(_ASSIGNED, ("SUBMITTED", format_moment(call.now), call.sender), strict=True))
    fields |= {name: text for name, text in given.items() if name not in _ASSIGNED}
    key = f"{resource} {start.isoformat()} {end.isoformat()} {limit}"
    reason = {"id": call.exchange_id, "participant": call.sender, "fields": fields}
    documents.put(call.turn, REASONS, key, reason, owner=call.sender)
    payload = payload_root("TextReason")
    for name, text in fields.items():
        add(payload, name, text)
    return Reply(payload, names_format=False)


def _is_finite(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False


def _own_resource(call: Call, name: str, at: Element) -> str:
    turn, hint = call.turn, "GET ~/registry lists the resources and their QSEs."
    if name not in turn.registry.resources and turn.settings.auto_register:
        try:
            registry = turn.registry.with_resource(
                name, call.sender, ResourceKind.LOAD, min_mw=Decimal(0), max_mw=_UNKNOWN_LOAD_MW
            )
        except SandboxError as error:
            raise reading.refusal("reason.owner", str(error), hint, at) from None
        turn.set_registry(registry)
    if (resource := turn.registry.resources.get(name)) is None:
        cause = f"The resource {name[:100]!r} is not registered"
        raise reading.refusal("reason.owner", cause, hint, at)
    if resource.participant != call.sender:
        cause = f"{call.sender} does not represent the resource {name}"
        raise reading.refusal("reason.owner", cause, hint, at, NOT_AUTHORIZED)
    if not resource.kind.is_load:
        message = f"{name} is not a load resource, and ERCOT describes this message for those alone"
        reading.warn(call, "reason.load", message, hint, at)
    return name
