"""The samples printed in the specification's chapters 5, 7 and 10, read in place."""

import re

import pytest
from lxml import etree

from sandbox.ercot.schemas import schema_findings
from sandbox.testing.messages import EWS
from tests.outages.builders import Desk, mrids, outage, texts
from tests.parameters.builders import NOUN, statuses
from tests.samples import printed
from tests.support.oracle import needs_shared
from tests.support.qse import rules_broken

pytestmark = needs_shared

PROVIDER = "AEP_TEXAS_CENTRAL_COMPANY"


def samples(chapter, root):
    text = printed.read(f"spec/ercot-2009/{chapter}.txt")
    return [m[0] for m in re.finditer(rf"^<((?:\w+:)?(?:{root}))[ >].*?</\1>", text, re.M | re.S)]


def test_the_opportunity_outage_predates_the_schema_and_passes_if_lenient(make_world):
    request, _ = samples("07-outages", "OutageSet")
    settings = {"now": "2008-06-12T15:26:00-05:00", "auto_register": True}
    strict, world = make_world(**settings), make_world(lenient=True, **settings)
    refused = Desk(strict, PROVIDER).send("create", "OutageSet", request)
    assert set(rules_broken(strict, refused)) == {"schema"}

    desk = Desk(world, PROVIDER)
    reply = desk.send("create", "OutageSet", request)
    [mrid] = mrids(reply)
    assert mrid.startswith(f"{PROVIDER}.OTG.OP.Transmission.")
    assert set(rules_broken(world, reply, "warning")) == {"lenient.required", "lenient.opportunity"}
    assert desk.read(mrid, "opportunityEnd") == ["2008-09-10T15:25:59-05:00"]
    assert world.registry()["participants"][-1]["role"] == "transmission_provider"


def test_the_printed_reply_is_what_its_group_gets(make_world):
    _, sample = samples("07-outages", "OutageSet")
    world = make_world(now="2008-05-08T15:22:00-05:00", lenient=True, auto_register=True)
    disclaimer = "<ns1:Disclaimer>Read</ns1:Disclaimer><ns1:disclaimerAck>1</ns1:disclaimerAck>"
    request = sample.replace("</ns1:OutageInfo>", f"{disclaimer}</ns1:OutageInfo>")
    reply, expected = Desk(world, PROVIDER).send("create", "OutageSet", request), etree.XML(sample)
    for name in (
        "equipmentName",
        "toStation",
        "plannedStart",
        "latestEnd",
        "comment",
        "requestDate",
    ):
        assert texts(reply.payload, name) == texts(expected, name)
    # The sample's IDs lack their last token.
    for name in ("mRID", "groupId"):
        stems = [each.rpartition(".")[0] + "." for each in texts(reply.payload, name)]
        assert stems == texts(expected, name)


def test_the_query_finds_resource_outages(desk):
    [query] = samples("07-outages", "OutageQuery")
    made = mrids(desk.request(outage(kind="PL"), outage(kind="M2")))
    assert mrids(desk.send("get", "OutageSet", query)) == made


def test_a_notification_has_the_printed_form(world, desk):
    [sample] = samples("05-notifications", "OutageStateChange")
    expected = etree.XML(sample.replace(">", f' xmlns="{EWS}">', 1))
    assert schema_findings(expected, "rtcb") == []
    mrid = desk.create()
    world.settle()
    [row] = [each for each in world.notifications() if each["noun"] == "OutageSet"]
    sent = etree.XML(row["xml"].encode()).find(".//{*}OutageStateChange")
    assert [each.tag for each in sent] == [each.tag for each in expected]
    assert [each.text for each in sent] == [mrid, "Recvd", "ENYS", "2026-03-02"]


@pytest.mark.parametrize(("index", "code"), [(0, "GEN"), (1, "CON"), (2, "NON"), (3, "RES")])
def test_each_kind_of_parameters_is_taken_but_the_limits(make_world, index, code):
    kinds = "(?:Gen)?ResourceParameters|(?:Non)?ControllableLoadResource"
    found = samples("10-resource-parameters", kinds)
    assert len(found) == 4
    desk = Desk(make_world(auto_register=True))
    payload = f'<{NOUN} xmlns="{EWS}">{found[index]}</{NOUN}>'
    [mrid] = desk.send("get", "mRID", payload).ids
    assert mrid == f"QALPHA.{code}.String"
    reply = desk.send("change", NOUN, payload)
    if code == "RES":
        assert rules_broken(desk.world, reply) == ["parameters.read-only"]
    else:
        assert statuses(desk.send("get", NOUN, ids=[mrid])) == ["ACCEPTED"]
