"""Gathers status changes into notifications: one for each participant and product."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

from sandbox.ercot.bids.record import Record
from sandbox.ercot.bids.rendering import add_outcome, bid_set
from sandbox.ercot.calendar import Hours
from sandbox.ercot.notifications import notify
from sandbox.ercot.rules.judge import Remark
from sandbox.world.turn import Turn

_Entry: TypeAlias = tuple[Record, str, Sequence[Remark]]


class Bulletin:
    def __init__(self) -> None:
        self._entries: dict[tuple[str, str], list[_Entry]] = defaultdict(list)

    def add(self, record: Record, status: str, remarks: Sequence[Remark]) -> None:
        self._entries[record.participant, record.product.element].append((record, status, remarks))

    def add_hours(self, record: Record, status: str, hours: Hours, why: str) -> None:
        """For a change that may touch only some of a bid's hours; the text says which."""
        if hours:
            failed = status == "REJECTED"
            text = f"{why} for hours ending {record.day.describe(hours)}"
            self.add(record, status, [("ERROR" if failed else "INFORMATIVE", text)])

    def send(self, turn: Turn, user_id: str | None = None, message_id: str | None = None) -> None:
        for (participant, kind), entries in self._entries.items():
            received = max(record.received_at for record, _, _ in entries)
            payload = bid_set(entries[0][0].day, received, notification=True)
            for record, status, remarks in entries:
                add_outcome(payload, kind, record.mrid, record.external_id, status, remarks)
            notify(
                turn,
                participant,
                "changed",
                "BidSet",
                payload,
                user_id=user_id,
                message_id=message_id,
            )
        self._entries.clear()
