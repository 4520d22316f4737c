"""What SQLite takes in its stride and PostgreSQL does not must come out the same on both."""

import random
import string

import pytest

from sandbox.testing import ControlError
from sandbox.testing.bids import energy_only_offer
from tests.parameters.builders import change, generator
from tests.support.qse import DAY, Qse, rules_broken


def incompressible(length, letters=string.ascii_uppercase):
    return "".join(random.Random(1).choices(letters, k=length))


def test_the_longest_key_is_stored_and_a_longer_one_refused(world, qse):
    four_bytes_each = [chr(code) for code in range(0x20000, 0x2A000)]
    points = (incompressible(498, four_bytes_each), incompressible(9000))
    reply = qse.submit(*(energy_only_offer(DAY, [(1, 0)], point=p, bid_id="B1") for p in points))
    assert [bid.status for bid in reply.bids] == ["SUBMITTED", "ERRORS"]
    assert "The key has 9002 characters" in reply.bids[1].errors[0]
    assert [bid["status"] for bid in world.bids()] == ["ERRORS"]


def test_a_long_name_in_resource_parameters_is_refused_at_once(world, qse):
    reply = change(qse, generator(incompressible(9000)))
    assert [bid.status for bid in reply.bids] == ["ERRORS"]
    assert rules_broken(world, reply) == ["parameters.resource"]


def test_a_long_source_is_refused(make_world):
    qse = Qse(make_world(auto_register=True), incompressible(9000))
    assert qse.send("get", "SystemStatus").errors == ["ERROR: NOT AUTHORIZED"]


def test_nul_and_huge_numbers_find_nothing(server, world, qse):
    qse.submit(energy_only_offer(DAY, [(1, 0)]))
    for rows in (world.bids, world.notifications, world.exchanges):
        assert rows(participant="QALPHA") != []
        assert rows(participant="QALPHA\0") == rows(after=2**70) == []
    assert server.client.call("GET", "/control/worlds", params={"after": 2**40}).json() == []
    with pytest.raises(ControlError, match="no world named"):
        server.client.world(f"{world.name}\0")
