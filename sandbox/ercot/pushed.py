"""The nouns that notifications come with."""

from typing import Final

from sandbox.ercot.bids.trade_notices import NOUN_FOR
from sandbox.ercot.dam import obligations
from sandbox.ercot.dam.offers import CLEARED_PRODUCTS
from sandbox.ercot.desk import instructions
from sandbox.ercot.notifications import ALERT
from sandbox.ercot.parameters import submission as parameters
from sandbox.ercot.realtime.checks import Check
from sandbox.ercot.system.renewables import SUN, WIND

PUSHED_NOUNS: Final = frozenset(
    {
        ALERT,
        "ASObligations",
        "ASObligationsAdvisory",
        "BidSet",
        "InsufficiencyReport",
        "OutageSet",
        "P2ValidationSet",
        "StartupShutdownInstructions",
        "TestNotification",
        instructions.NOUN,
        obligations.FINAL,
        parameters.NOUN,
        SUN.notification,
        WIND.notification,
        *CLEARED_PRODUCTS.values(),
        *NOUN_FOR.values(),
        *map(str, Check),
    }
)
