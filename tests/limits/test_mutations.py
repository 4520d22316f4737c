"""However a message is damaged, the answer is a valid reply or fault, and the sandbox is sound.

`make_world` holds every answer against the schemas, and looks for internal failures.
"""

import random
from collections import Counter

import pytest

from tests.limits.mutations import mutate_bytes, mutate_tree, valid_messages
from tests.limits.samples import submission
from tests.limits.wire import Connection
from tests.support.signing import fresh_timestamp, sign

ROUNDS = 20


def signer(world):
    issued = world.credentials("QALPHA")
    options = {"timestamp": fresh_timestamp(), "signed": ("body", "timestamp")}
    return lambda xml: sign(xml, issued["private_key"], issued["certificate"], **options)


def outcomes(world, damaged):
    counted = Counter()
    with Connection(world.ercot_url) as connection:
        for body in damaged:
            answer = connection.post(body)
            reply = answer.message
            assert answer.status == (500 if reply.code == "FAULT" else 200), body
            assert not any("inside the sandbox" in error for error in reply.errors), body
            counted[reply.code] += 1
    for exchange in world.exchanges():
        refused = "ReplyCode>OK<" not in exchange["response"]
        assert not refused or any(each["severity"] == "error" for each in exchange["findings"])
    return counted


@pytest.mark.parametrize("mutate", [mutate_bytes, mutate_tree])
def test_unsigned_messages(world, mutate):
    chance = random.Random(1)
    damaged = [mutate(xml, chance) for xml in valid_messages() * ROUNDS]
    assert {"OK", "ERROR", "FAULT"} <= set(outcomes(world, damaged))
    world.advance(until="dam_results")
    assert "SUBMITTED" not in {bid["status"] for bid in world.bids()}


def test_award_queries_after_the_results(world):
    world.send(submission())
    world.advance(until="dam_results")
    chance = random.Random(2)
    queries = [xml for xml in valid_messages() if b">Award" in xml]
    damaged = [mutate_tree(xml, chance) for xml in queries * ROUNDS * 2]
    assert {"OK", "ERROR"} <= set(outcomes(world, damaged))


@pytest.mark.parametrize("mutate", [mutate_bytes, mutate_tree])
def test_messages_damaged_after_signing(world, mutate):
    chance = random.Random(3)
    signed = list(map(signer(world), valid_messages()))
    counted = outcomes(world, [mutate(xml, chance) for xml in signed * (ROUNDS // 2)])
    assert counted["FAULT"] > counted.total() / 2


def test_messages_damaged_before_signing(world):
    chance, signed = random.Random(4), signer(world)
    damaged = [mutate_tree(xml, chance) for xml in valid_messages() * (ROUNDS // 4)]
    whole = [signed(xml) for xml in damaged if b"<soap:Body>" in xml]
    assert {"OK", "ERROR"} <= set(outcomes(world, whole))
