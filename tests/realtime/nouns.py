"""Every noun of real time with a request for it, and a world in which none of them is empty."""

from sandbox.testing import bids
from tests.realtime.asking import accept, at, between, days_after, output_schedule
from tests.support.qse import Qse

# Summer days, on which RUC needs more than the background's ordinary plants.
DAYS = {"nodal": "2025-07-24", "rtcb": "2026-07-14"}

_RANGED = {
    "both": (
        *("SCEDViolatedConstraints", "SCEDViolatedConstraintsPC", "SOGPricesPC", "SOGLMPsPC"),
        *("RTDIndicativeLMPs", "RTDIndicativeBasePoints"),
    ),
    "nodal": ("SCEDORDCPriceAdders", "RT15minORDCReservePrices", "RTDIndicativeORDCPriceAdders"),
    "rtcb": (
        *("RTSCEDPriceAdders", "RT15MinPriceAdders", "RTDPriceAdders", "SOGLMPs"),
        *("RTPricesCapSCED", "RTPricesCap15Min", "RTMMCPCSCEDsPC", "RTMMCPCSPPsPC"),
        *("RTDIndicativeMCPC", "RTDIndicativeASAwardsRes"),
    ),
}


def settings(day):
    """For `make_world`, with the default fixture and seed."""
    return {"now": at(-16, day), "scenario": "price_correction"}


def set_up(world, day):
    """Bids as QALPHA, and moves the clock to five days after `day`, past its corrections."""
    qse = Qse(world)
    accept(
        qse,
        bids.cop(day, status="OFF", hours=(12, 21)),
        bids.cop(day, resource="ALPHA_CC1", lsl=100, hsl=400, hours=(14, 15)),
        bids.three_part_offer(day, [(100, 20), (400, 60)], resource="ALPHA_CC1", hours=(14, 15)),
        bids.as_offer(day, [(20, {"REGUP": 1})], resource="ALPHA_CC1", hours=(14, 15)),
        bids.cop(day, resource="ALPHA_WIND1", lsl=0, hsl=200, hours=(14, 15)),
        output_schedule(day, [(14, 15, 10)], "ALPHA_WIND1"),
        day=day,
    )
    # The HRUC of hour ending 10 is the first to know that this plant is free in the evening.
    world.advance(to=at(8.5, day))
    accept(qse, bids.cop(day, resource="ALPHA_CC1", status="OFF", lsl=100, hours=(16, 21)), day=day)
    world.advance(to=at(0, days_after(day, 5)))


def requests(edition, day):
    """(edition, verb, noun, Request's fields), to be sent as QALPHA."""
    quarter, of_day = between(14, 14.25, day), {"OperatingDate": at(0, day)}
    real_time = {"MarketType": "RTM", **quarter}
    asked = [
        *((noun, real_time) for noun in ("SPPs", "SPPsPC", "LMPs", "LMPsPC")),
        *((noun, {"MarketType": "DAM", **of_day}) for noun in ("SPPs", "SPPsPC")),
        *(("BindingConstraints", {"MarketType": each, **of_day}) for each in ("DAM", "DRUC")),
        ("BindingConstraints", {"MarketType": "HRUC", "EndTime": at(10, day)}),
        ("StartupShutdownInstructions", {"MarketType": "DRUC", "TradingDate": day}),
        ("StartupShutdownInstructions", {"MarketType": "HRUC", "TradingDate": day, "Option": 10}),
        *((noun, {"TradingDate": day, "Option": 15}) for noun in ("TwoHrNotif", "EndAdjPeriod")),
        *((noun, quarter) for noun in (*_RANGED["both"], *_RANGED[edition])),
    ]
    return [(edition, "get", noun, fields) for noun, fields in asked]


NOUNS = [each for edition, day in DAYS.items() for each in requests(edition, day)]
