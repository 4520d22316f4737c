"""Bids, awards, prices, the journal, the registry, and the API's own description."""

import re
from pathlib import Path

import pytest

from sandbox.testing.bids import energy_only_offer, three_part_offer
from tests.control.refusals import refusal
from tests.support.qse import DAY, NOW, Qse

FLEET = Path(__file__).parents[2] / "docs" / "example-fleet.csv"


def test_a_failed_bid_has_a_row_with_its_errors(world, qse):
    reply = qse.submit(energy_only_offer(DAY, [(10, 5)], point="HB_NROTH", external_id="<b>&"))
    [row] = world.bids()
    assert (row["mrid"], row["status"]) == ("QALPHA.20260303.EOO.HB_NROTH.OFFER1", "ERRORS")
    assert (row["external_id"], row["exchange"]) == ("<b>&", reply.exchange)
    assert "sp is HB_NROTH; it must be a registered settlement point" in row["errors"]
    assert [(step["status"], step["at"]) for step in row["history"]] == [
        ("SUBMITTED", NOW),
        ("ERRORS", NOW),
    ]

    [exchange] = world.exchanges()
    assert "HB_NROTH" in exchange["request"] and exchange["response"] == reply.envelope.decode()
    [finding] = exchange["findings"]
    assert (finding["rule"], finding["severity"], finding["line"]) == ("point.unknown", "error", 1)
    assert finding["hint"].startswith("Did you mean HB_NORTH?")


def test_lists_are_paged_oldest_first_and_filtered(world, qse):
    qse.submit(*(energy_only_offer(DAY, [(1, 5)], bid_id=f"B{n}") for n in range(1001)))
    Qse(world, "QBRAVO").submit(energy_only_offer(DAY, [(1, 5)]))
    first = world.call("GET", "/bids").json()
    rest = world.call("GET", "/bids", params={"after": first[-1]["id"]}).json()
    assert (len(first), len(rest)) == (1000, 2)
    assert first + rest == world.bids(trading_date=DAY)
    assert world.call("GET", "/bids", params={"limit": 3}).json() == first[:3]
    assert world.bids(participant="QBRAVO") == rest[1:]
    assert world.bids(mrid="QALPHA.20260303.EOO.HB_NORTH.B7") == [first[7]]
    assert world.bids(trading_date="2026-03-04") == world.bids(participant="' OR 1=1 --") == []


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("/bids?limit=0", 400, "limit is '0'"),
        ("/bids?after=x", 400, "after is 'x'"),
        ("/bids?qse=QALPHA", 400, "the parameter 'qse' is unknown"),
        ("/awards?trading_date=soon", 400, "YYYY-MM-DD"),
        ("/prices", 400, "date is required"),
        ("/prices?date=2026-02-30", 400, "YYYY-MM-DD"),
        (f"/prices?date={DAY}", 409, "published at 2026-03-02T13:30:00-06:00"),
        ("/participants/QNOBODY/credentials", 404, "there is no participant QNOBODY"),
        ("/participants/QALPHA/listeners", 404, "QALPHA has no listener"),
        ("/clock/advance", 405, "use POST"),
        ("/nothing", 404, "nothing is at"),
    ],
)
def test_a_bad_query_names_the_cause(world, path, status, cause):
    found, text = refusal(world.call, "GET", path)
    assert (found, cause in text) == (status, True), text


@pytest.mark.parametrize(("day", "hours"), [("2026-03-08", 23), ("2026-11-01", 25)])
def test_prices_have_one_for_each_hour_of_the_day(make_world, day, hours):
    world = make_world(now=f"{day}T00:00")
    prices = world.prices(day)
    assert prices["trading_date"] == day
    assert {len(hourly) for hourly in prices["dam"].values()} == {hours}
    assert prices["dam"].keys() == {point["name"] for point in world.registry()["points"]}


@pytest.mark.parametrize(
    ("urls", "cause"),
    [
        ({}, "primary is required"),
        ({"primary": "ftp://localhost/"}, "http:// or https://"),
        ({"primary": "http://localhost/", "ca": "hello"}, "not a PEM certificate"),
    ],
)
def test_bad_listeners_leave_the_old_ones(world, listener, urls, cause):
    path = "/participants/QALPHA/listeners"
    assert cause in refusal(world.call, "PUT", path, json=urls)[1]
    assert world.call("GET", path).json()["primary"] == listener.url


def test_auto_register_takes_a_listener_for_a_newcomer(world):
    assert refusal(world.set_listeners, "QNEW", "http://localhost:9/")[0] == 404
    world.change(auto_register=True)
    world.set_listeners("QNEW", "http://localhost:9/")
    assert "QNEW" in [each["name"] for each in world.registry()["participants"]]


def test_a_fleet_from_a_spreadsheet_can_bid_and_is_awarded(world):
    as_curl_sends_it = {"Content-Type": "application/x-www-form-urlencoded"}
    world.call("PUT", "/registry", content=FLEET.read_bytes(), headers=as_curl_sends_it)
    qse = Qse(world, "QMESA")
    offer = three_part_offer(
        DAY, [(25, 1), (120.5, 2)], resource="MESA_CT1", startup_cost=1, minimum_energy_cost=1
    )
    assert [row["status"] for row in qse.outcome(offer)] == ["ACCEPTED"]
    world.advance(until="dam_results")
    assert {(award["point"], award["mw"]) for award in world.awards()} == {("MESA_GAS", 120.5)}


def test_the_registry_round_trips_and_a_bad_one_changes_nothing(world):
    before = world.registry()
    assert world.put_registry(before) == before
    sheet = b"name,kind,max_mw\nGOOD,wind,10\nBAD,wind,ten\n"
    status, text = refusal(world.call, "PUT", "/registry", content=sheet)
    assert (status, text) == (400, "registry, line 3, max_mw: 'ten' is not a number")
    assert world.registry() == before


def test_every_read_in_the_openapi_document_answers(server, world, listener):
    document = server.client.call("GET", "/control/openapi.json").json()
    new_world = document["paths"]["/control/worlds"]["post"]["requestBody"]["content"]
    assert {"now", "speed", "seed"} <= new_world["application/json"]["schema"]["properties"].keys()

    world.advance(until="dam_results")
    reads = [path for path, methods in document["paths"].items() if "get" in methods]
    assert len(reads) > 10
    # A read of one dispute or rehearsal needs one to exist, and is tried where they are made.
    for path in (each for each in reads if not re.search("/(disputes|rehearsals)/{", each)):
        takes = [each["name"] for each in document["paths"][path]["get"].get("parameters", [])]
        url = path.format(name=world.name, id="QALPHA") + f"?date={DAY}" * ("date" in takes)
        assert server.client.call("GET", url).status_code == 200


@pytest.mark.parametrize(("method", "path"), [("PATCH", ""), ("PUT", "/registry")])
def test_json_may_nest_a_hundred_deep(world, method, path):
    def cause(body):
        headers = {"Content-Type": "application/json"}
        return refusal(world.call, method, path, content=body, headers=headers)[1]

    for depth in (101, 100_000):
        assert "limit of 100" in cause("[" * depth + "]" * depth)
        assert "limit of 100" in cause('{"a":' * depth)
    assert "nested" not in cause('{"a":' * 100 + "1" + "}" * 100)
    assert "nested" not in cause('{"a": "\\"' + "[" * 200 + '"}')


def test_deep_toml_is_refused(world):
    assert (
        "nested too deeply"
        in refusal(world.call, "PUT", "/registry", content="a = " + "[" * 100_000)[1]
    )
