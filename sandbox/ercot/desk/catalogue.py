"""The nouns and events of this package, and the evidence for its rules."""

from typing import Final

from sandbox.ercot import utilities
from sandbox.ercot.desk import closing, disputes, instructions, reasons, recovery, schedule
from sandbox.ercot.evidence import Evidence, assumed, documented
from sandbox.ercot.operation import NODAL, OWN_PAGE, Operation, Service

_ALERTS: Final = documented("Specification 6")
_DISPUTES: Final = documented("Specification 11")
_INSTRUCTIONS: Final = documented("Specification 12")
_REASONS: Final = documented("Specification 13")
_RECOVERY: Final = documented("Get Notifications")
_SENSE: Final = assumed("Nothing else makes sense")
_QSES: Final = ("qse",)

_ACKNOWLEDGE: Final = Operation(instructions.acknowledge, OWN_PAGE, roles=_QSES)
_REASON: Final = Operation(reasons.submit_reason, _REASONS, NODAL, _QSES)

SERVICE: Final = Service(
    operations={
        ("get", "VDIs"): Operation(instructions.get_instructions, OWN_PAGE, roles=_QSES),
        ("change", "VDIs"): _ACKNOWLEDGE,
        ("create", "VDIs"): _ACKNOWLEDGE,
        ("create", "Dispute"): Operation(disputes.create_dispute, _DISPUTES, NODAL),
        ("create", "TextReason"): _REASON,
        ("change", "TextReason"): _REASON,
        ("close", "Alert"): Operation(closing.close_alerts, _ALERTS, NODAL),
        ("create", "TestNotification"): Operation(utilities.send_test_notification, OWN_PAGE),
        **{
            ("get", noun): Operation(recovery.get_notifications, _RECOVERY, roles=_QSES)
            for noun in recovery.FAMILIES
        },
    },
    events={
        schedule.OPERATOR_EVENT.name: schedule.run_event,
        instructions.ACKNOWLEDGEMENT.name: instructions.run_acknowledgement,
    },
    mrids={instructions.NOUN: instructions.get_mrids},
)

# The findings' names, each with its mark, for `docs/fidelity.md`.
CHECKS: Final[dict[str, tuple[str, Evidence]]] = {
    "desk.time": ("No time is written as 24:00", documented("Services Organization")),
    "vdi.mrid": ("The mRID is the sender's, whole or short", _INSTRUCTIONS),
    "vdi.complete": ("The set holds a VDI, and each has its Details", _INSTRUCTIONS),
    "vdi.known": ("vdiRefNum is that of an instruction to the sender", _SENSE),
    "vdi.once": ("An instruction is acknowledged once", _SENSE),
    "vdi.same": (
        "The resource and the required details are those of the instruction",
        assumed("All its properties must be sent back"),
    ),
    "dispute.required": ("Descriptions, contact and attachments are filled in", _DISPUTES),
    "dispute.charge": ("Market, sub-type and charge type go together", _DISPUTES),
    "dispute.days": ("A dispute of several days lists them, each once", _DISPUTES),
    "dispute.interval": ("The interval does not end before it starts", _SENSE),
    "dispute.attachment": ("An attachment is base64", _DISPUTES),
    "dispute.size": ("Warns if an attachment's size is not its bytes", assumed("No unit is given")),
    "dispute.settled": ("Warns if the operating day has not ended", _SENSE),
    "reason.owner": ("The sender represents the resource", _REASONS),
    "reason.load": ("Warns if the resource is not a load", _REASONS),
    "reason.times": ("The reason does not end before it starts", _SENSE),
    "reason.values": ("The plant is named, and the limit is a number", _REASONS),
    "alert.known": ("The ID is that of an alert to the sender, or its MessageID", _SENSE),
    "alert.once": ("An alert is closed once", _SENSE),
    "test.payload": ("The payload to send back has a namespace", documented("ERCOT's XSDs")),
    "test.listener": ("Warns if the sender has no listener", _SENSE),
    "recovery.age": ("A query starts at most 4 days ago", _RECOVERY),
    "recovery.span": ("A query spans at most 24 hours", _RECOVERY),
    "recovery.type": ("The type or the mRIDs go with the noun", _RECOVERY),
    "recovery.owner": ("The mRIDs are the sender's", _SENSE),
    "recovery.count": ("The first 1,000 notifications are given, with a warning", _RECOVERY),
    "recovery.size": ("The reply is at most 3 MB after compression", _RECOVERY),
}
