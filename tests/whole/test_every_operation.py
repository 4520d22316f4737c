"""Every verb and noun of ERCOT's specification and portal, in both editions.

The worlds' teardown validates each reply against the official XSDs.
"""

import re
from pathlib import Path

import pytest

from sandbox.testing import Listener, bids, messages
from tests.dayahead import nouns as day_ahead
from tests.desk.nouns import request_each
from tests.outages.nouns import each_request
from tests.realtime import nouns as real_time
from tests.realtime.asking import at
from tests.support.oracle import SHARED, needs_shared
from tests.support.qse import Qse, rules_broken
from tests.system.nouns import nouns as system_nouns

QUERIES = {
    "both": """
        AwardSet AwardedAS AwardedEnergyOffer AwardedEnergyOnlyOffer AwardedEnergyBid
        AwardedPTPObligation AwardedCRR ASServicePlan MCPCs SPPs SPPsPC LMPs LMPsPC
        AggregatedASOfferCurves MarketTotals TotalEnergys BindingConstraints
        SCEDViolatedConstraints SCEDViolatedConstraintsPC ConfirmedTrades UnconfirmedTrades
        P2ValidationSet EndAdjPeriod TwoHrNotif StartupShutdownInstructions LoadForecasts
        SystemLoad TotalLoad LoadRatioShares SystemParameters DynamicRatings WeatherInfos WGRPP
        STWPF PVGRPP STPPF RTDIndicativeLMPs RTDIndicativeBasePoints SOGPricesPC SOGLMPsPC
        SystemStatus mRID Reports BidSetNotifications ResParameterSetNotifications
        VDIsNotifications BidSet OutageSet ResParametersSet VDIs""",
    "nodal": """
        ASObligations TotalASOffers InsufficiencyReport SCEDORDCPriceAdders SASMIDList
        RT15minORDCReservePrices RTDIndicativeORDCPriceAdders CompetitiveConstraints Buses Hubs
        Zones""",
    "rtcb": """
        AwardedASOnlyOffer ASObligationsAdvisory ASObligationsFinal TotalASSoldDAM
        RTSCEDPriceAdders RT15MinPriceAdders RTDPriceAdders RTPricesCapSCED RTPricesCap15Min
        RTDIndicativeMCPC RTDIndicativeASAwardsRes RTMMCPCSCEDsPC RTMMCPCSPPsPC SOGLMPs""",
}
WRITES = {
    "both": {
        "BidSet": "create change cancel",
        "OutageSet": "create change cancel",
        "ResParametersSet": "create change cancel",
        "VDIs": "create change",
        "TestNotification": "create",
        "ActiveNotificationURL": "change",
    },
    "nodal": {"Dispute": "create", "TextReason": "create change", "Alert": "close"},
    "rtcb": {},
}
NEVER = {("get", noun) for noun in ("RTDIndicativePriceAdders", "NotificationMessages", "ACE")}
WITHOUT_PAYLOAD = {"SystemStatus", "TestNotification", "ActiveNotificationURL", "Alert"}


def operations(*editions):
    return {
        *(("get", noun) for edition in editions for noun in QUERIES[edition].split()),
        *(
            (verb, noun)
            for edition in editions
            for noun, verbs in WRITES[edition].items()
            for verb in verbs.split()
        ),
    }


EVERY = operations("both", "nodal", "rtcb")


def ask_all(world, requests, edition):
    qse = Qse(world)
    return [
        ((verb, noun), qse.send(verb, noun, **fields))
        for wanted, verb, noun, fields in requests
        if wanted == edition
    ]


def life_of_bids(world, day):
    alpha, bravo = Qse(world), Qse(world, "QBRAVO")
    world.put_registry({"participants": [{"name": "QALPHA", "credit_limit": 1}]})
    offer = bids.bid_set(day, bids.energy_bid(day, [(100, 500)]))
    for service in ("Reg-Up", "Reg-Down"):
        bravo.submit(bids.as_trade(day, 5, service=service), day=day)
    alpha.submit(bids.as_trade(day, 5, service="Reg-Up"), day=day)
    for verb in ("create", "change"):
        reply = alpha.send(verb, "BidSet", offer)
        yield (verb, "BidSet"), reply
    yield ("get", "BidSet"), alpha.get(reply.bids[0].mrid)
    yield ("cancel", "BidSet"), alpha.cancel(reply.bids[0].mrid)
    alpha.send("create", "BidSet", offer)
    world.advance(until="phase_2")
    for noun in ("ConfirmedTrades", "UnconfirmedTrades", "P2ValidationSet"):
        yield ("get", noun), alpha.send("get", noun, TradingDate=day, Option="EnergyBid")
    yield ("get", "SystemStatus"), alpha.send("get", "SystemStatus")
    yield ("get", "Reports"), alpha.send("get", "Reports", Option=12331)
    with Listener() as listener:
        world.set_listeners("QALPHA", listener.url, backup=listener.url)
        noun = "ActiveNotificationURL"
        yield ("change", noun), alpha.send("change", noun, Option="AllBackup")


def walk(make_world, edition):
    day = real_time.DAYS[edition]
    yield from life_of_bids(make_world(now=at(-18, day)), day)

    short = make_world(now=at(-16, day), scenario="insufficiency")
    day_ahead.submit_portfolio(short, day, edition)
    short.advance(to=at(1, day))
    yield from ask_all(short, day_ahead.queries(day), edition)

    corrected = make_world(**real_time.settings(day))
    real_time.set_up(corrected, day)
    yield from ask_all(corrected, real_time.requests(edition, day), edition)
    yield from ask_all(corrected, system_nouns(day), edition)

    yield from each_request(make_world(now=at(8, day))).items()
    yield from request_each(Qse(make_world(now=at(8, day))), edition).items()


@pytest.mark.parametrize("edition", ["nodal", "rtcb"])
def test_each_is_served_with_data_or_refused_as_its_edition_prescribes(make_world, edition):
    served = set()
    for (verb, noun), reply in walk(make_world, edition):
        assert (reply.code, reply.errors) == ("OK", []), (verb, noun)
        # An empty set still has its date and market.
        has_data = reply.ids or (reply.payload is not None and len(list(reply.payload.iter())) > 3)
        assert has_data or noun in WITHOUT_PAYLOAD or verb != "get", (verb, noun)
        served.add((verb, noun))
    assert served == operations("both", edition)

    world = make_world(now=at(8, real_time.DAYS[edition]))
    for verb, noun in sorted((EVERY - served) | NEVER):
        reply = world.send(messages.request(verb, noun))
        rule = "message.noun" if (verb, noun) in NEVER else "message.edition"
        assert (reply.code, rules_broken(world, reply)) == ("ERROR", [rule]), (verb, noun)


def test_the_manual_shows_the_same_list():
    page = (Path(__file__).parents[2] / "docs" / "fidelity.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `(\w+) (\w+)` \| (served|refused) \| (served|refused) \|", page, re.M)
    assert {row[:2] for row in rows} == EVERY
    for column, edition in enumerate(("nodal", "rtcb"), start=2):
        assert {row[:2] for row in rows if row[column] == "served"} == operations("both", edition)


@needs_shared
def test_the_list_leaves_out_nothing_of_the_specification():
    requests = set()
    for chapter in (SHARED / "spec" / "ercot-2009").glob("[01]*.txt"):
        text = chapter.read_text(encoding="utf-8")
        for verbs, nouns in re.findall(r"Header/Verb\s*\|(.*)\n+\|?\s*Header/Noun\s*\|(.*)", text):
            names = set(re.findall(r"\w+", nouns)) - {"or"}
            if "payload" not in names:  # One table stands for all queries.
                requests |= {(v, n) for v in re.findall(r"\w+", verbs.lower()) for n in names}
    asked = {
        call for call in requests if call[0] not in ("reply", "created", "changed", "canceled")
    }
    assert len(asked) > 50
    assert asked <= EVERY


@needs_shared
def test_the_list_leaves_out_nothing_of_the_notes():
    notes = (SHARED / "notes" / "ercot-today.md").read_text(encoding="utf-8")
    section = notes.partition("## 4. Queries and utilities")[2].partition("\n## 5.")[0]
    rows = [line.split("|")[1:-1] for line in section.splitlines() if re.match(r"\| .*`", line)]
    for names, *_, editions, _ in (row for row in rows if len(row) == 5):
        edition = next(each for each in QUERIES if each in editions)
        assert set(re.findall(r"`(\w+)`", names)) <= set(QUERIES[edition].split()), names
    for calls, *_ in (row for row in rows if len(row) == 4):
        verbs, nouns = calls.partition("`")[0], re.findall(r"`(\w+)`", calls)
        assert {(verb, noun) for verb in re.findall(r"\w+", verbs) for noun in nouns} <= EVERY
    assert len(rows) > 50
