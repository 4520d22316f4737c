"""Every product of the Market Transaction Service. To add one, declare it and list it here."""

from typing import Final

from sandbox.ercot.products import (
    energy,
    inc_dec_offer,
    operating_plan,
    point_to_point,
    schedules,
    self_arranged,
    service_offers,
    three_part_offer,
    trades,
)
from sandbox.ercot.products.product import Product

_ALL: Final = (
    three_part_offer.THREE_PART_OFFER,
    energy.ENERGY_ONLY_OFFER,
    energy.ENERGY_BID,
    energy.RTM_ENERGY_BID,
    inc_dec_offer.INC_DEC_OFFER,
    service_offers.AS_OFFER,
    service_offers.AS_ONLY_OFFER,
    self_arranged.SELF_ARRANGED_AS,
    point_to_point.PTP_OBLIGATION,
    point_to_point.CRR,
    operating_plan.COP,
    schedules.OUTPUT_SCHEDULE,
    schedules.SELF_SCHEDULE,
    schedules.AVAILABILITY_PLAN,
    schedules.EXCEPTIONAL_FUEL_COST,
    # In the order that ConfirmedTrades and UnconfirmedTrades need.
    trades.AS_TRADE,
    trades.CAPACITY_TRADE,
    trades.ENERGY_TRADE,
)
PRODUCTS: Final[dict[str, Product]] = {product.element: product for product in _ALL}
PRODUCT_WITH_CODE: Final[dict[str, Product]] = {product.code: product for product in _ALL}

# Still in ERCOT's schemas, but every submission and query is refused (specification 3.3.9).
DC_TIE_SCHEDULE: Final = "DCTieSchedule"
DC_TIE_CODE: Final = "DCT"
DC_TIE_REFUSAL: Final = "DC Tie Schedules are not supported through External Web Services"
