"""The nouns and events of the day-ahead market."""

from typing import Final

from sandbox.ercot import events
from sandbox.ercot.dam import awards, market
from sandbox.ercot.operation import OWN_PAGE, Operation, Service

SERVICE: Final = Service(
    operations={
        ("get", "AwardSet"): Operation(awards.get_awards, OWN_PAGE),
        ("get", "AwardedEnergyOffer"): Operation(awards.get_awards, OWN_PAGE),
        ("get", "AwardedEnergyOnlyOffer"): Operation(awards.get_awards, OWN_PAGE),
        ("get", "AwardedEnergyBid"): Operation(awards.get_awards, OWN_PAGE),
    },
    events={
        events.DAM_CLOSE.name: market.run_close,
        events.DAM_RESULTS.name: awards.run_results,
    },
)
