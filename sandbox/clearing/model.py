"""What a market run takes and gives. `case`, `offers` and `result` define and explain each name.

`sandbox.clearing.day_ahead.clear(case, offers)` gives the `Result`, for a day-ahead market, a
reliability commitment or real time alike. Hours are indices into the case's periods.
"""

from sandbox.clearing.case import (
    BackgroundHour,
    Case,
    Direction,
    Line,
    Network,
    Service,
    ServiceSupply,
    Supply,
)
from sandbox.clearing.offers import (
    LARGEST_MW,
    CurvePoint,
    Offer,
    Order,
    PathBid,
    ServiceBlock,
    ServiceOffer,
    ServiceResource,
    Side,
    StateOfCharge,
    StorageOffer,
    Style,
    UnitHour,
    UnitOffer,
)
from sandbox.clearing.result import Result, ServiceKey

__all__ = [
    "LARGEST_MW",
    "BackgroundHour",
    "Case",
    "CurvePoint",
    "Direction",
    "Line",
    "Network",
    "Offer",
    "Order",
    "PathBid",
    "Result",
    "Service",
    "ServiceBlock",
    "ServiceKey",
    "ServiceOffer",
    "ServiceResource",
    "ServiceSupply",
    "Side",
    "StateOfCharge",
    "StorageOffer",
    "Style",
    "Supply",
    "UnitHour",
    "UnitOffer",
]
