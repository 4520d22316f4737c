"""The outcome of each sample in appendix F, the daylight saving appendix and ERCOT's examples."""

import re

import pytest
from lxml import etree

from sandbox.testing import Message, messages
from sandbox.testing.bids import three_part_offer
from tests.bids.builders import Inbox, offer, trade
from tests.samples import printed
from tests.support.oracle import needs_shared
from tests.support.qse import DAY, Qse, rules_broken

pytestmark = needs_shared

TIMES = {"startTime", "endTime"}
# The status in a lenient world, and what the product's table requires but the sample leaves out.
TAKEN_IF_LENIENT = {
    "ThreePartOffer": ("ACCEPTED", {"incExcFlag", "reason"}),
    "ASOffer": ("ACCEPTED", TIMES),
    "EnergyTrade": ("UNCONFIRMED", TIMES),
    "SelfArrangedAS": ("ACCEPTED", TIMES),
    "EnergyOnlyOffer": ("ACCEPTED", TIMES),
    "CRR": ("ACCEPTED", TIMES),
    "ASTrade": ("UNCONFIRMED", TIMES),
    "CapacityTrade": ("UNCONFIRMED", TIMES),
    "EnergyBid": ("ACCEPTED", TIMES),
    "IncDecOffer": ("ACCEPTED", {"curveStyle"}),
    "PTPObligation": ("ACCEPTED", TIMES),
    "SelfSchedule": ("ACCEPTED", TIMES),
}
NOT_WELL_FORMED = ["COP", "OutputSchedule"]
DROPPED = "DCTieSchedule"
SENT_BY_ERCOT = ["Reply", "Notification"]

OFFERS_ON_ODD_DAYS = {"BidSet 2010-11-07": "01-05", "BidSet 2011-03-13": "01-06"}
LONG_DAY_AWARDS = "AwardSet 2010-11-07"
ALERT = "ResponseMessage 2010-11-07"
REPORTS = [LONG_DAY_AWARDS, "ASObligations 2011-03-13", "StartupShutdownInstructions 2010-11-07"]

SERVICE_OFFERS = "ASOnlyOffer-Example.xml"
SERVICE_AWARDS = "AwardedASOnly-Example.xml"
PARAMETERS = "GenResParams-SOC-Example.xml"


def test_no_sample_is_left_out():
    appendix = printed.appendix_f()
    assert set(appendix) == {*TAKEN_IF_LENIENT, *NOT_WELL_FORMED, DROPPED, *SENT_BY_ERCOT}
    assert set(printed.daylight_saving()) == {*OFFERS_ON_ODD_DAYS, *REPORTS, ALERT}
    assert set(printed.official_examples()) == {SERVICE_OFFERS, SERVICE_AWARDS, PARAMETERS}

    # Nor does the cutting drop any: each section is one message, and no XML lies between samples.
    assert {len(re.findall(r"<\w+:Verb>", text)) for text in appendix.values()} == {1}
    rest = printed.read("spec/ercot-portal/dst-examples.txt")
    for sample in printed.daylight_saving().values():
        rest = rest.replace(sample, "")
    assert "</" not in rest


def skeleton(xml, root="ResponseMessage"):
    """The paths below `root`, in order, without namespaces."""
    top = next(etree.fromstring(xml).iter(f"{{*}}{root}"))
    return [
        "/".join(etree.QName(each).localname for each in (element.getparent(), element))
        for element in top.iterdescendants(etree.Element)
    ]


def assert_has_the_form_of(sample, ours):
    expected = skeleton(sample.encode())
    assert [path for path in skeleton(ours.envelope) if path in expected] == expected


@pytest.mark.parametrize("product", TAKEN_IF_LENIENT)
def test_a_lenient_world_takes_the_request_and_gives_it_back(make_world, product):
    sample = printed.appendix_f()[product]
    world = printed.world_for(make_world, sample, lenient=True)
    reply = printed.send(world, sample)
    count, status = sample.count(f"<ns1:{product}>"), TAKEN_IF_LENIENT[product][0]
    assert [bid.status for bid in reply.bids] == ["SUBMITTED"] * count
    assert [row["status"] for row in world.bids()] == [status] * count

    mrids = [bid.mrid for bid in reply.bids]
    stored = Qse(world, mrids[0].split(".")[0]).get(*mrids)
    for name in ("xvalue", "y1value", "value1", "price"):
        sent = [each.text for each in etree.fromstring(sample).iter(f"{{*}}{name}")]
        assert [each.text for each in stored.payload.iter(f"{{*}}{name}")] == sent


@pytest.mark.parametrize("product", TAKEN_IF_LENIENT)
def test_a_strict_world_names_the_required_fields_that_the_request_lacks(make_world, product):
    sample = printed.appendix_f()[product]
    world = printed.world_for(make_world, sample)
    printed.send(world, sample)
    assert {row["status"] for row in world.bids()} == {"ERRORS"}
    for row in world.bids():
        _, *errors = row["errors"]
        lacking = {re.sub(r".*?(\w+) is missing.*", r"\1", error) for error in errors}
        assert lacking == TAKEN_IF_LENIENT[product][1]


@pytest.mark.parametrize("product", NOT_WELL_FORMED)
def test_a_request_that_is_not_well_formed_is_a_fault(make_world, product):
    sample = printed.appendix_f()[product]
    with pytest.raises(etree.XMLSyntaxError):
        etree.fromstring(sample)
    world = printed.world_for(make_world, sample, lenient=True)
    reply = printed.send(world, sample)
    assert (reply.code, rules_broken(world, reply)) == ("FAULT", ["xml.malformed"])


def test_the_dc_tie_schedule_is_refused_as_section_3_3_9_prescribes(make_world):
    sample = printed.appendix_f()[DROPPED]
    world = printed.world_for(make_world, sample, lenient=True)
    [bid] = printed.send(world, sample).bids
    assert (bid.status, bid.mrid, len(bid.errors), world.bids()) == ("ERRORS", None, 2, [])
    headline, cause = bid.errors
    assert headline in printed.read("spec/ercot-2009/03-market-transactions.txt")
    assert "not supported" in cause


def test_our_reply_and_notification_have_the_printed_form(world, qse):
    reply = qse.submit(three_part_offer(DAY, [(20, 1), (100, 2)], external_id="12345"))
    for name, ours in zip(SENT_BY_ERCOT, [reply, *Inbox(world).take()], strict=True):
        sample = printed.appendix_f()[name]
        assert_has_the_form_of(sample, ours)
        theirs = etree.fromstring(sample.encode())
        expected = [theirs.findtext(f".//{{*}}{field}") for field in ("Verb", "Noun", "status")]
        assert [ours.verb, ours.noun, ours.bids[0].status] == expected


def test_our_alert_has_the_printed_form_but_names_no_user(world, qse):
    qse.submit(trade("CapacityTrade", (0, 24, 5)))
    _, alert = Inbox(world, "QBRAVO").take()
    sample = printed.daylight_saving()[ALERT]
    assert_has_the_form_of(re.sub(r"<ns1:UserID>.*\n", "", sample), alert)
    [theirs] = Message.all_in(sample.encode())
    assert (alert.verb, alert.noun) == (theirs.verb, theirs.noun)


@pytest.mark.parametrize("name", [*SENT_BY_ERCOT, ALERT])
def test_what_ercot_sends_is_no_request(make_world, name):
    sample = printed.appendix_f().get(name)
    envelope = sample.encode() if sample else messages.envelope(printed.daylight_saving()[name])
    world = make_world(lenient=True, auto_register=True)
    reply = world.send(envelope)
    assert (reply.code, rules_broken(world, reply)) == ("FAULT", ["message.namespace"])


@pytest.mark.parametrize("name", [*REPORTS, SERVICE_AWARDS])
def test_a_report_is_no_bid_set(make_world, name):
    sample = {**printed.daylight_saving(), **printed.official_examples()}[name]
    world = make_world(lenient=True, auto_register=True)
    reply = Qse(world).send("create", "BidSet", sample)
    assert reply.errors == ["ERROR: BAD PAYLOAD"]
    assert rules_broken(world, reply) == ["payload.root"]


@pytest.mark.parametrize(("name", "hours"), OFFERS_ON_ODD_DAYS.items())
def test_a_strict_world_takes_the_offers_for_the_long_and_the_short_day(make_world, name, hours):
    sample = printed.daylight_saving()[name]
    qse = Qse(printed.world_for(make_world, sample))
    [receipt] = qse.send("create", "BidSet", sample).bids
    assert [row["hours"] for row in qse.world.bids()] == [{"ACCEPTED": hours}]

    def curve_times(root):
        curves = root.iter("{*}ASPriceCurve")
        times = [time for curve in curves for time in curve.iter("{*}startTime", "{*}endTime")]
        return [time.text.replace(".000", "") for time in times]

    assert curve_times(qse.get(receipt.mrid).payload) == curve_times(etree.fromstring(sample))


def test_our_awards_on_the_long_day_have_the_printed_times(make_world):
    sample = printed.daylight_saving()[LONG_DAY_AWARDS]
    qse, day = Qse(printed.world_for(make_world, sample)), "2010-11-07"
    qse.submit(offer(hours=(0, 5), day=day), day=day)
    qse.world.advance(until="dam_results")
    assert [(award["startTime"], award["endTime"]) for award in qse.awards(day)] == [
        (award.findtext("startTime"), award.findtext("endTime"))
        for award in etree.fromstring(sample).iter("AwardedCRR")
    ]


def send_service_offers(make_world, **settings):
    sample = printed.official_examples()[SERVICE_OFFERS]
    world = printed.world_for(make_world, sample, **settings)
    return world, world.send(sample.encode())


def test_the_service_offers_are_refused_for_their_namespace(make_world):
    world, reply = send_service_offers(make_world, edition="rtcb")
    assert (reply.errors, world.bids()) == (["ERROR: BAD PAYLOAD"], [])


def test_the_service_offers_are_dated_before_their_product_existed(make_world):
    _, reply = send_service_offers(make_world, lenient=True)
    assert reply.errors == ["Bid syntax errors", "Unknown bid type ASOnlyOffer"]


def test_in_a_lenient_rtcb_world_only_the_offer_of_on_non_spin_fails(make_world):
    world, reply = send_service_offers(make_world, lenient=True, edition="rtcb")
    assert {row["mrid"].split(".")[3]: row["status"] for row in world.bids()} == {
        "Reg-Up": "ACCEPTED",
        "Reg-Down": "ACCEPTED",
        "On-Non-Spin": "ERRORS",
        "RRSPF": "ACCEPTED",
        "ECRSS": "ACCEPTED",
    }
    assert rules_broken(world, reply) == ["service.type"]


def test_the_resource_parameters_lack_a_namespace_and_pass_if_lenient(make_world):
    sample = printed.official_examples()[PARAMETERS].encode()
    strict, world = make_world(auto_register=True), make_world(lenient=True, auto_register=True)
    refused = strict.send(sample)
    assert (refused.code, set(rules_broken(strict, refused))) == ("ERROR", {"schema"})

    [receipt] = world.send(sample).bids
    assert (receipt.mrid, receipt.external_id) == ("QSAMP.GEN.RES1", "3885")
    query = messages.request("get", "ResParametersSet", source="QSAMP", ids=[receipt.mrid])
    [kept] = world.send(query).bids
    assert (kept.status, kept.element.findtext("{*}SOC/{*}maxSOC")) == ("ACCEPTED", "20")
