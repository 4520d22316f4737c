"""A QSE's credit exposure on one trading day. `docs/bids.md` states the formula."""

from decimal import Decimal
from typing import Final

from sandbox.ercot.bids.ledger import Ledger
from sandbox.ercot.bids.record import Record
from sandbox.ercot.bids.states import Status
from sandbox.ercot.calendar import Hours
from sandbox.findings import Finding

_TOO_LONG_TO_WRITE_OUT: Final = Decimal(10) ** 15


class Credit:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._used: dict[str, Decimal] = {}

    def take(self, record: Record, hours: Hours) -> Finding | None:
        """Counts the bid in place of what it overwrites, or else says why it does not fit."""
        participant = self._ledger.turn.registry.participants.get(record.participant)
        if (
            record.product.exposure is None
            or participant is None
            or participant.credit_limit is None
        ):
            return None
        limit = participant.credit_limit
        own = _exposure(record, hours)
        overwritten = sum(
            _exposure(other, hours & other.hours_in(Status.ACCEPTED))
            for other in self._ledger.standing(record.mrid)
        )
        total = self._used_by(participant.name) - overwritten + own
        if total <= limit or own <= overwritten:
            self._used[participant.name] = total
            return None
        return Finding(
            "credit.limit",
            f"The credit exposure of {participant.name} for {record.day.iso} would be "
            f"${_dollars(total)}, with ${_dollars(own)} from this bid; "
            f"its credit limit is ${_dollars(limit)}",
            "Bid less, cancel other bids, or raise credit_limit in the registry.",
            record.line,
            value=_dollars(total),
            limit=f"at most {_dollars(limit)}",
        )

    def _used_by(self, participant: str) -> Decimal:
        if participant not in self._used:
            theirs = [record for record in self._ledger.live() if record.participant == participant]
            exposures = (_exposure(record, record.hours_in(Status.ACCEPTED)) for record in theirs)
            self._used[participant] = sum(exposures, Decimal(0))
        return self._used[participant]


def _dollars(amount: Decimal) -> str:
    return f"{amount:.2f}" if amount < _TOO_LONG_TO_WRITE_OUT else f"{amount:.2e}"


def _exposure(record: Record, hours: Hours) -> Decimal:
    if not hours or record.product.exposure is None:
        return Decimal(0)
    hourly = record.product.exposure(record.read())
    return sum((dollars * (covered & hours).bit_count() for covered, dollars in hourly), Decimal(0))
