"""The nouns and events of the life of a bid."""

from typing import Final

from sandbox.ercot import events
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
from sandbox.ercot.evidence import TRANSACTIONS, observed
from sandbox.ercot.operation import OWN_PAGE, Operation, Service

_BY_ID: Final = observed("A public client names bids in Request/ID, as the tables say")
_QSES: Final = ("qse",)

SERVICE: Final = Service(
    operations={
        ("create", "BidSet"): Operation(submission.submit, TRANSACTIONS, roles=_QSES),
        ("change", "BidSet"): Operation(submission.submit, TRANSACTIONS, roles=_QSES),
        ("get", "BidSet"): Operation(query.get_bids, _BY_ID, roles=_QSES),
        ("cancel", "BidSet"): Operation(cancellation.cancel_bids, _BY_ID, roles=_QSES),
        ("get", "P2ValidationSet"): Operation(phase_two.get_failures, OWN_PAGE, roles=_QSES),
        ("get", "ConfirmedTrades"): Operation(trade_notices.get_trades, OWN_PAGE, roles=_QSES),
        ("get", "UnconfirmedTrades"): Operation(trade_notices.get_trades, OWN_PAGE, roles=_QSES),
    },
    events={
        events.VALIDATION.name: validation.run_validation,
        events.PHASE_2.name: phase_two.run_phase_two,
        events.REAL_TIME_CAP.name: displacement.run_real_time_cap,
        events.TRADE_CLOSE.name: matching.run_trade_close,
        events.TRADE_REMINDER.name: trade_notices.run_reminder,
    },
)
