"""Every query of the day-ahead market, and the bids that give each of them something to say.

For all the replies to be non-empty, make the world with the scenario `insufficiency` before the
day's close, call `submit_portfolio`, and ask from 01:00 of the trading day on.
"""

from datetime import date, timedelta

from sandbox.testing import bids
from sandbox.testing.bids import moment
from tests.support.qse import Qse

AWARD_NOUNS = (
    *("AwardedEnergyOffer", "AwardedEnergyOnlyOffer", "AwardedEnergyBid"),
    *("AwardedPTPObligation", "AwardedCRR"),
)


def sasm_id(day):
    """The supplemental market opens at 15:00 the day before."""
    return f"{date.fromisoformat(day) - timedelta(1):%Y%m%d}150000"


def queries(day):
    """(edition, verb, noun, Request's fields) for a trading date."""
    trading, operating = {"TradingDate": day}, {"OperatingDate": moment(day)}
    dam, sasm = {"MarketType": "DAM"}, {"MarketType": "SASM", "Option": sasm_id(day)}
    first_hour = {"StartTime": moment(day), "EndTime": moment(day, 1)}
    both = [
        *((noun, trading) for noun in AWARD_NOUNS),
        *((noun, dam | trading) for noun in ("AwardSet", "AwardedAS", "MCPCs")),
        ("ASServicePlan", {"EndTime": moment(day)}),
        ("AggregatedASOfferCurves", dam | operating),
        ("MarketTotals", operating | {"Option": "EnergyBoughtInDAM"}),
        ("TotalEnergys", operating | {"Option": "EnergySoldInDAM"}),
    ]
    nodal = [
        ("ASObligations", dam | trading),
        ("TotalASOffers", operating),
        ("InsufficiencyReport", trading),
        ("SASMIDList", trading),
        *((noun, sasm | trading) for noun in ("AwardSet", "AwardedAS", "MCPCs", "ASObligations")),
        ("AggregatedASOfferCurves", sasm | operating),
    ]
    rtcb = [
        ("AwardedASOnlyOffer", trading),
        ("ASObligationsAdvisory", dam | trading),
        ("ASObligationsFinal", dam | trading),
        ("TotalASSoldDAM", first_hour),
        ("AggregatedASOfferCurves", {"MarketType": "RTM"} | operating | first_hour),
    ]
    return [
        (edition, "get", noun, fields)
        for edition, own in (("nodal", nodal), ("rtcb", rtcb))
        for noun, fields in both + own
    ]


def submit_portfolio(world, day, edition):
    """QALPHA's, in the default fixture: each product that the day-ahead market reads."""
    sets = [
        [bids.three_part_offer(day, [(20, 5), (100, 60)], startup_cost=50, minimum_energy_cost=5)],
        [bids.energy_only_offer(day, [(0, 10), (100, 40)])],
        [bids.energy_bid(day, [(30, 500)], point="LZ_HOUSTON")],
        [
            bids.as_offer(day, [(10, {"REGUP": 1, "ONNS": 1}), (5, {"ECRS": 2})]),
            bids.as_offer(day, [(10, {"REGDN": 1})]),
            # More than the load can hold, so that some is left for a supplemental market.
            bids.as_offer(day, [(100, {"RRSUF": 1}), (40, {"RRSUF": 2})], resource="ALPHA_LR1"),
        ],
        [bids.self_arranged(day, 20)],
        [bids.ptp_obligation(day, 25, 100)],
        [bids.crr(day, 10, -100)],
    ]
    if edition == "rtcb":
        sets[0].append(bids.storage_offer(day, [(-50, 15), (0, 25), (50, 45)]))
        sets.append([bids.as_only_offer(day, [(5, 1), (5, 900)])])
    for each in sets:
        outcome = Qse(world).outcome(*each, day=day)
        assert {row["status"] for row in outcome} <= {"PENDING", "ACCEPTED"}, outcome
        assert len(outcome) == len(each)
