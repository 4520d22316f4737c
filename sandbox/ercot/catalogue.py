"""All that the service answers, and all that it does by the clock. A noun is one row here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from sandbox.ercot import events, utilities
from sandbox.ercot.bids import (
    cancellation,
    displacement,
    matching,
    phase_two,
    query,
    submission,
    trade_notices,
    validation,
)
from sandbox.ercot.dam import awards, market
from sandbox.ercot.evidence import TRANSACTIONS, Evidence, documented, observed
from sandbox.ercot.messages import Call, Reply
from sandbox.world.agenda import Handlers


@dataclass(frozen=True)
class Operation:
    answer: Callable[[Call], Reply]
    evidence: Evidence


_OWN_PAGE: Final = documented("The noun's page")
_BY_ID: Final = observed("A public client names bids in Request/ID, as the tables say")

OPERATIONS: Final[dict[tuple[str, str], Operation]] = {
    ("create", "BidSet"): Operation(submission.submit, TRANSACTIONS),
    ("change", "BidSet"): Operation(submission.submit, TRANSACTIONS),
    ("get", "BidSet"): Operation(query.get_bids, _BY_ID),
    ("cancel", "BidSet"): Operation(cancellation.cancel_bids, _BY_ID),
    ("get", "mRID"): Operation(submission.get_mrid, _OWN_PAGE),
    ("get", "P2ValidationSet"): Operation(phase_two.get_failures, _OWN_PAGE),
    ("get", "ConfirmedTrades"): Operation(trade_notices.get_trades, _OWN_PAGE),
    ("get", "UnconfirmedTrades"): Operation(trade_notices.get_trades, _OWN_PAGE),
    ("get", "AwardSet"): Operation(awards.get_awards, _OWN_PAGE),
    ("get", "AwardedEnergyOffer"): Operation(awards.get_awards, _OWN_PAGE),
    ("get", "AwardedEnergyOnlyOffer"): Operation(awards.get_awards, _OWN_PAGE),
    ("get", "AwardedEnergyBid"): Operation(awards.get_awards, _OWN_PAGE),
    ("get", "SystemStatus"): Operation(utilities.system_status, _OWN_PAGE),
    ("change", "ActiveNotificationURL"): Operation(utilities.change_active_url, _OWN_PAGE),
}
SYNONYMS: Final = {"update": "change"}

EVENT_HANDLERS: Final[Handlers] = {
    events.VALIDATION.name: validation.run_validation,
    events.PHASE_2.name: phase_two.run_phase_two,
    events.DAM_CLOSE.name: market.run_close,
    events.DAM_RESULTS.name: awards.run_results,
    events.REAL_TIME_CAP.name: displacement.run_real_time_cap,
    events.TRADE_CLOSE.name: matching.run_trade_close,
    events.TRADE_REMINDER.name: trade_notices.run_reminder,
}
