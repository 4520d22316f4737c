"""Trades between two QSEs, which both must submit."""

from collections.abc import Iterator
from typing import Final

from sandbox.ercot.bids.model import Bid
from sandbox.ercot.evidence import documented
from sandbox.ercot.products.product import OWN_TIMES, Product
from sandbox.ercot.products.schedules import mw_schedule
from sandbox.ercot.rules import fields, parties, windows
from sandbox.ercot.rules.rule import Market, Needs, Violation, rule, wrong


@rule(
    "trade.party",
    "The sender is the buyer or the seller",
    parties.PERMISSION,
    "Each of the two QSEs submits the trade itself.",
    Needs.SENDER,
)
def _sender_is_party(bid: Bid, market: Market) -> Iterator[Violation]:
    if market.sender not in (bid.values["buyer"], bid.values["seller"]):
        yield wrong(bid, "buyer", f"{market.sender}, the sender, unless the seller is")


_BETWEEN_TWO: Final = (
    OWN_TIMES,
    parties.known_parties,
    _sender_is_party,
    fields.different("buyer", "seller"),
)

ENERGY_TRADE: Final = Product(
    element="EnergyTrade",
    code="ET",
    key=("sp", "buyer", "seller"),
    evidence=documented("Specification 3.3.12"),
    success_name="Energy Trade",
    window=windows.ENERGY_TRADE,
    parts=("EnergySchedule",),
    point_step=15,
    own_rules=(*_BETWEEN_TWO, *mw_schedule("EnergySchedule"), parties.known_points("sp")),
)

CAPACITY_TRADE: Final = Product(
    element="CapacityTrade",
    code="CT",
    key=("buyer", "seller"),
    evidence=documented("Specification 3.3.6"),
    success_name="Capacity Trade",
    window=windows.ADJUSTMENT,
    parts=("CapacitySchedule",),
    own_rules=(*_BETWEEN_TWO, *mw_schedule("CapacitySchedule")),
)

AS_TRADE: Final = Product(
    element="ASTrade",
    code="AST",
    key=("asType", "buyer", "seller"),
    evidence=documented("Specification 3.3.5"),
    success_name="As Trade",
    window=windows.ADJUSTMENT,
    parts=("ASSchedule",),
    own_rules=(
        *_BETWEEN_TWO,
        *mw_schedule("ASSchedule"),
        fields.service_among(
            "Reg-Up", "Reg-Down", "Non-Spin", "NSPNM", "RRSPF", "RRSFF", "RRSUF", "ECRSS", "ECRSM"
        ),
    ),
)
