"""Routes for what the operator or the grid does, and for what lies on the operator's desk."""

import base64
from typing import Any, Final

from pydantic import BaseModel

from sandbox.control.calls import PAGING, WORLD, Call, Download, route
from sandbox.control.openapi import schema_of
from sandbox.ercot.desk import schedule
from sandbox.ercot.desk.closing import CLOSINGS
from sandbox.ercot.desk.disputes import ATTACHMENTS, DISPUTES
from sandbox.ercot.desk.issuing import INSTRUCTIONS
from sandbox.ercot.desk.raising import EVENTS
from sandbox.ercot.desk.reasons import REASONS
from sandbox.ercot.notices.lookup import NOTICES
from sandbox.ercot.notices.notice import Notice
from sandbox.errors import NotFoundError
from sandbox.world import documents
from sandbox.world.documents import Body
from sandbox.world.faults import holds

_BY_PARTICIPANT: Final = {**PAGING, "participant": "Only this participant's"}


class AnyEvent(BaseModel):
    """Stands for all the kinds in the OpenAPI document."""

    @classmethod
    def model_json_schema(cls, *args: Any, **options: Any) -> dict[str, Any]:
        return {"oneOf": [schema_of(kind) for kind in schedule.KINDS]}


@route(
    "POST",
    f"{WORLD}/events",
    "Make the operator or the grid do something, now or at a market time",
    status=201,
    body=AnyEvent,
)
def post_event(call: Call) -> object:
    request, world = call.document(), call.world
    with world.turn() as turn:
        event = schedule.post(turn, request)
        # Waiting for the listeners would end a group that the next event may be meant to join.
        gathering = any(hold.gathering for hold in holds.find(turn.connection, turn.world_id))
    if not gathering:
        world.flush()
    return event


@route("GET", f"{WORLD}/events", "List the events: waiting, done or failed", query=PAGING)
def list_events(call: Call) -> object:
    return _page(call, EVENTS)


@route(
    "GET",
    "/control/notices",
    "List the notices that an event can raise, with the values that each takes",
    query={"edition": "Only those of nodal or rtcb", "code": "Only this code's wordings"},
)
def list_notices(call: Call) -> object:
    edition = call.choice("edition", "all", "nodal", "rtcb")
    return [
        _described(notice)
        for notice in NOTICES
        if edition in ("all", *notice.editions) and call.query.get("code") in (None, notice.code)
    ]


@route("GET", f"{WORLD}/instructions", "List the verbal instructions", query=_BY_PARTICIPANT)
def list_instructions(call: Call) -> object:
    return _page(call, INSTRUCTIONS)


@route("GET", f"{WORLD}/disputes", "List the disputes", query=_BY_PARTICIPANT)
def list_disputes(call: Call) -> object:
    return _page(call, DISPUTES)


@route(
    "GET",
    WORLD + "/disputes/{dispute}/attachments/{number}",
    "Download an attachment of a dispute; the first has the number 1",
    downloads=("application/octet-stream",),
)
def get_attachment(call: Call) -> object:
    dispute, number = call.path["dispute"], call.path["number"]
    with call.world.turn() as turn:
        file = documents.get(turn, ATTACHMENTS, f"{dispute} {number}")
    if file is None:
        raise NotFoundError(f"no dispute {dispute!r} has an attachment {number!r}")
    content = base64.b64decode(file.body["base64"])
    return Download(content, "application/octet-stream", file.body["name"][:200])


@route("GET", f"{WORLD}/text-reasons", "List the reasons for limits", query=_BY_PARTICIPANT)
def list_text_reasons(call: Call) -> object:
    return _page(call, REASONS)


@route("GET", f"{WORLD}/closed-alerts", "List the closings of alerts", query=_BY_PARTICIPANT)
def list_closed_alerts(call: Call) -> object:
    return _page(call, CLOSINGS)


def _page(call: Call, kind: str) -> list[Body]:
    after, limit = call.page()
    with call.world.turn() as turn:
        found = documents.find(turn, kind, owner=call.query.get("participant"))
    bodies = (document.body for document in found if document.body["id"] > after)
    return sorted(bodies, key=lambda body: body["id"])[:limit]


def _described(notice: Notice) -> dict[str, object]:
    return {
        "code": notice.code,
        "origin": notice.origin,
        "type": notice.type,
        "priority": notice.priority,
        "audience": notice.audience,
        "editions": notice.editions,
        "text": notice.text,
        "values": {name: style.takes for name, style in notice.values.items()},
        "example": {name: style.example for name, style in notice.values.items()},
    }


ROUTES: Final = (
    post_event,
    list_events,
    list_notices,
    list_instructions,
    list_disputes,
    get_attachment,
    list_text_reasons,
    list_closed_alerts,
)
