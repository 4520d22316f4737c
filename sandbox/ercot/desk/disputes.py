"""`create Dispute`, and the event by which ERCOT's staff move one on."""

import base64
from collections.abc import Collection, Mapping
from datetime import datetime
from decimal import Decimal
from typing import Final, Literal

from pydantic import Field

from sandbox.ercot import leniency
from sandbox.ercot.calendar import central_date
from sandbox.ercot.desk import reading
from sandbox.ercot.desk.charges import CHARGES
from sandbox.ercot.desk.happening import Happening, Text
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.namespaces import IN_EWS
from sandbox.ercot.sequencing import keep_order
from sandbox.errors import ConflictError, NotFoundError
from sandbox.findings import Finding
from sandbox.soap.xml import Element, children, text_of
from sandbox.world import documents
from sandbox.world.clock import format_moment
from sandbox.world.documents import Body
from sandbox.world.turn import Turn

# Kinds of document: by the dispute's ID, and by that and the attachment's number.
DISPUTES: Final = "dispute"
ATTACHMENTS: Final = "dispute_attachment"

_TYPE: Final = "Settlement Disputes"
# What ERCOT's printed sample has for every text.
_PLACEHOLDER: Final = "String"
_REQUIRED: Final = (
    *("Info/Description/short", "Info/Description/long"),
    *("Contact/phoneNo", "Contact/eMail", "Contact/lastName", "Contact/firstName"),
)
_NEXT: Final = {
    "submitted": ("open", "rejected", "withdrawn"),
    "open": ("granted", "granted_with_exceptions", "denied", "withdrawn"),
    "granted": ("closed",),
    "granted_with_exceptions": ("closed",),
    "denied": ("closed",),
}


def create_dispute(call: Call) -> Reply:
    document = reading.payload(call, "Dispute", mend=_mend_sample)
    [info], [contact], [schedule] = (
        reading.each(document, name) for name in ("Info", "Contact", "Schedule")
    )
    _require(document, *_REQUIRED)
    _check_charge(call, info)
    _check_period(call, schedule)
    files = [_read_file(call, element) for element in reading.each(document, "Attachment")]

    turn, number = call.turn, call.exchange_id
    name = f"DSP{number:08}"
    dispute = {
        "id": number,
        "dispute": name,
        "participant": call.sender,
        "status": "submitted",
        "info": reading.texts(info) | reading.texts(reading.each(info, "Description")[0]),
        "contact": reading.texts(contact),
        "schedule": reading.texts(schedule),
        "days": [reading.texts(day) for day in reading.each(schedule, "multiDay")],
        "attachments": [{key: file[key] for key in ("name", "type", "bytes")} for file in files],
        "history": [{"at": format_moment(call.now), "status": "submitted", "comment": None}],
    }
    documents.put(turn, DISPUTES, name, dispute, owner=call.sender)
    for index, file in enumerate(files, 1):
        documents.put(turn, ATTACHMENTS, f"{name} {index}", file, owner=call.sender)
    keep_order(turn, call.sender, call.now)
    return Reply(ids=[name])


class MoveDispute(Happening):
    """Changes a dispute's status. ERCOT's service has no message that tells the participant."""

    kind: Literal["dispute"]
    dispute: Text = Field(description="The ID in the reply to create Dispute")
    status: Literal[
        "open", "rejected", "withdrawn", "granted", "granted_with_exceptions", "denied", "closed"
    ] = Field(description="From submitted to open, then to a decision, then to closed")
    comment: Text | None = Field(default=None, description="Kept in the dispute's history")

    def check(self, turn: Turn, when: datetime) -> None:
        self._stored(turn)

    def apply(self, turn: Turn, event_id: int) -> Mapping[str, object]:
        dispute = self._stored(turn)
        was = dispute["status"]
        if self.status not in (allowed := _NEXT.get(was, ())):
            ways = f"it can become {' or '.join(allowed)}" if allowed else "that is final"
            raise ConflictError(f"the dispute {self.dispute} is {was}; {ways}")
        step = {"at": format_moment(turn.now), "status": self.status, "comment": self.comment}
        moved = {**dispute, "status": self.status, "history": [*dispute["history"], step]}
        documents.put(turn, DISPUTES, self.dispute, moved, owner=dispute["participant"])
        return {"previous_status": was, "status": self.status}

    def _stored(self, turn: Turn) -> Body:
        if (stored := documents.get(turn, DISPUTES, self.dispute)) is None:
            raise NotFoundError(f"no dispute has the ID {self.dispute!r}")
        return stored.body


def _mend_sample(document: Element) -> list[Finding]:
    findings = []
    if [child.tag for child in children(document)] == [IN_EWS + "Dispute"]:
        document[:] = children(document)[0][:]
        hint = "Put Info, Contact and Schedule directly in the one Dispute."
        findings.append(leniency.excused("dispute", "Dispute is inside Dispute", hint, document))
    for element in reading.each(document, "Info/type"):
        if (written := text_of(element)) in (_PLACEHOLDER, "Settlement Dispute"):
            element.text = _TYPE
            findings.append(
                leniency.excused("dispute", f"type is {written}", f"Write {_TYPE}.", element)
            )
    for element in reading.each(document, "Schedule/duration"):
        if text_of(element) == "0":
            element.text = "1"
            findings.append(leniency.excused("dispute", "duration is 0", "Write 1.", element))
    return findings


def _require(parent: Element, *paths: str) -> None:
    for path in paths:
        if not (reading.text(parent, path) or "").strip():
            at = [*reading.each(parent, path), parent][0]
            raise reading.refusal("dispute.required", f"{path} is required", "Fill it in.", at)


def _check_charge(call: Call, info: Element) -> None:
    if call.turn.settings.lenient and reading.text(info, "market") == _PLACEHOLDER:
        hint = "Name a market, a sub-type and a charge type."
        call.findings.append(leniency.excused("dispute", "market is a placeholder", hint, info))
        return
    market = _one_of(info, "market", CHARGES, "")
    sub_type = _one_of(info, "subType", CHARGES[market], f" for the market {market}")
    _one_of(info, "chargeType", CHARGES[market][sub_type].split(), f" for the subType {sub_type}")


def _one_of(info: Element, name: str, choices: Collection[str], within: str) -> str:
    [element] = reading.each(info, name)
    if (value := text_of(element)) not in choices:
        cause = f"{name} is {value[:100]!r};{within} it must be one of {', '.join(choices)}"
        raise reading.refusal("dispute.charge", cause, "Letter case matters.", element)
    return value


def _check_period(call: Call, schedule: Element) -> None:
    first_day, start, end, days = (
        [reading.moment(element) for element in reading.each(schedule, path)]
        for path in ("operatingDay", "startInterval", "endInterval", "multiDay/operatingDay")
    )
    if start and end and end < start:
        cause = "endInterval is before startInterval"
        raise reading.refusal("dispute.interval", cause, "Swap them.", schedule)
    # Not int, which refuses to read a few thousand digits.
    duration = Decimal(reading.text(schedule, "duration") or 1)
    hint = "duration counts days; for more than one, give each day's amount in a multiDay."
    if duration < 1:
        raise reading.refusal("dispute.days", "duration must be at least 1", hint, schedule)
    if duration > 1 and not days:
        cause = "multiDay is required when duration is more than 1"
        raise reading.refusal("dispute.days", cause, hint, schedule)
    if len(days) > duration:
        cause = f"There are {len(days)} multiDay elements, but duration is {duration}"
        raise reading.refusal("dispute.days", cause, hint, schedule)
    if len({central_date(day) for day in days}) < len(days):
        raise reading.refusal("dispute.days", "multiDay names one day twice", hint, schedule)
    if central_date(max(first_day + days)) >= central_date(call.now):
        message = "The disputed operating day has not ended, so it cannot have been settled"
        reading.warn(call, "dispute.settled", message, "Check operatingDay.", schedule)


def _read_file(call: Call, attachment: Element) -> Body:
    _require(attachment, "name", "type", "document")
    given = reading.texts(attachment)
    packed, name = "".join(given["document"].split()), given["name"]
    try:
        size = len(base64.b64decode(packed, validate=True))
    except ValueError:
        cause = f"The document of the attachment {name[:100]!r} is not base64"
        hint = "Encode the file's bytes. To compress, compress the whole Dispute."
        raise reading.refusal("dispute.attachment", cause, hint, attachment) from None
    if Decimal(given.get("size", size)) != size:
        message = (
            f"The size of {name[:100]!r} is given as {given['size'][:20]}; it has {size} bytes"
        )
        reading.warn(call, "dispute.size", message, "Give the size before encoding.", attachment)
    return {"name": name, "type": given["type"], "bytes": size, "base64": packed}
