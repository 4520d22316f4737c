"""`lenient` and `auto_register` each let in what they name, and nothing else."""

import re

import pytest

from sandbox.testing import bids, messages
from sandbox.testing.messages import EWS, MESSAGE
from tests.bids.builders import offer
from tests.support.qse import DAY, Qse, rules_broken

OLD = "http://www.ercot.com/schema/2007-05/nodal/ews"
SPELLINGS = {
    "old message namespace": ("namespace", lambda xml: xml.replace(MESSAGE, f"{OLD}/msg")),
    "old payload namespace": ("namespace", lambda xml: xml.replace(f'"{EWS}"', f'"{OLD}"')),
    "no payload namespace": ("namespace", lambda xml: xml.replace(f' xmlns="{EWS}"', "")),
    "no message namespace": ("namespace", lambda xml: re.sub(r"(</?)msg:", r"\1", xml)),
    "parts in no namespace": (
        "namespace",
        lambda xml: re.sub(r"msg:(ReplayDetection|Nonce|Created|Payload)", r"\1", xml),
    ),
    "space in Created": ("created", lambda xml: re.sub(r"(Created>[\d-]+)T", r"\1 ", xml)),
    "no envelope": (
        "envelope",
        lambda xml: re.sub(r"</?soap:[^>]*>", "", xml),
    ),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_only_a_lenient_world_takes_a_spelling_and_it_warns(make_world, name):
    rule, respell = SPELLINGS[name]
    request = respell(messages.request("create", "BidSet", bids.bid_set(DAY, offer())).decode())
    strict, lenient = make_world(), make_world(lenient=True)
    assert strict.send(request.encode()).code in ("ERROR", "FAULT")
    assert strict.bids() == []

    reply = lenient.send(request.encode())
    assert [row["status"] for row in lenient.bids()] == ["ACCEPTED"]
    assert set(rules_broken(lenient, reply, "warning")) == {f"lenient.{rule}"}


def test_a_lenient_world_keeps_the_market_rules_and_the_registry(make_world):
    qse = Qse(make_world(lenient=True))
    rows = qse.outcome(offer(price="5000.01"), offer(point="NOWHERE"), offer())
    assert [row["status"] for row in rows] == ["ERRORS", "ERRORS", "ACCEPTED"]
    assert Qse(qse.world, "QNEW").submit(offer()).errors == ["ERROR: NOT AUTHORIZED"]


def test_auto_register_gives_a_resource_to_whoever_names_it_first(make_world):
    world = make_world(auto_register=True)
    unit = bids.three_part_offer(DAY, [(20, 1), (100, 2)], resource="NEW_UNIT")
    assert [row["status"] for row in Qse(world, "QNEW").outcome(unit)] == ["ACCEPTED"]
    assert rules_broken(world, Qse(world).submit(unit)) == ["resource.owner"]
