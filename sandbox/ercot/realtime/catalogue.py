"""The nouns and events of this package."""

from typing import Final

from sandbox.ercot.operation import NODAL, OWN_PAGE, RTCB, Operation, Service
from sandbox.ercot.realtime import broadcasts, operating_day, watch
from sandbox.ercot.realtime.nouns import (
    adders,
    constraints,
    instructions,
    look_ahead,
    meters,
    prices,
    services,
)

_QSES: Final = ("qse",)

_NOUNS: Final = {
    "SPPs": Operation(prices.get_point_prices, OWN_PAGE),
    "SPPsPC": Operation(prices.get_corrected_point_prices, OWN_PAGE),
    "LMPs": Operation(prices.get_bus_prices, OWN_PAGE),
    "LMPsPC": Operation(prices.get_corrected_bus_prices, OWN_PAGE),
    "BindingConstraints": Operation(constraints.get_binding, OWN_PAGE),
    "SCEDViolatedConstraints": Operation(constraints.get_violated, OWN_PAGE),
    "SCEDViolatedConstraintsPC": Operation(constraints.get_corrected, OWN_PAGE),
    "StartupShutdownInstructions": Operation(instructions.get_instructions, OWN_PAGE, roles=_QSES),
    "TwoHrNotif": Operation(instructions.get_check, OWN_PAGE, roles=_QSES),
    "EndAdjPeriod": Operation(instructions.get_check, OWN_PAGE, roles=_QSES),
    "RTDIndicativeLMPs": Operation(look_ahead.get_prices, OWN_PAGE),
    "RTDIndicativeBasePoints": Operation(look_ahead.get_base_points, OWN_PAGE, roles=_QSES),
    "SOGPricesPC": Operation(meters.get_corrected_by_interval, OWN_PAGE),
    "SOGLMPsPC": Operation(meters.get_corrected_by_run, OWN_PAGE),
    "SCEDORDCPriceAdders": Operation(adders.get_reserves_by_run, OWN_PAGE, NODAL),
    "RT15minORDCReservePrices": Operation(adders.get_reserve_prices, OWN_PAGE, NODAL),
    "RTDIndicativeORDCPriceAdders": Operation(adders.get_reserves_ahead, OWN_PAGE, NODAL),
    "RTSCEDPriceAdders": Operation(adders.get_by_run, OWN_PAGE, RTCB),
    "RT15MinPriceAdders": Operation(adders.get_by_interval, OWN_PAGE, RTCB),
    "RTDPriceAdders": Operation(adders.get_ahead, OWN_PAGE, RTCB),
    "RTPricesCapSCED": Operation(services.get_by_run, OWN_PAGE, RTCB),
    "RTPricesCap15Min": Operation(services.get_by_interval, OWN_PAGE, RTCB),
    "RTMMCPCSCEDsPC": Operation(services.get_corrected_by_run, OWN_PAGE, RTCB),
    "RTMMCPCSPPsPC": Operation(services.get_corrected_by_interval, OWN_PAGE, RTCB),
    "RTDIndicativeMCPC": Operation(look_ahead.get_service_prices, OWN_PAGE, RTCB),
    "RTDIndicativeASAwardsRes": Operation(look_ahead.get_service_awards, OWN_PAGE, RTCB, _QSES),
    "SOGLMPs": Operation(meters.get_prices, OWN_PAGE, RTCB),
}

SERVICE: Final = Service(
    operations={("get", noun): operation for noun, operation in _NOUNS.items()},
    events={watch.OPERATING_DAY.name: operating_day.run_step},
    recurring=broadcasts.TIMETABLE,
)
