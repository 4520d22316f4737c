"""Which requests tick a step, and what is said of those that do not."""

import pytest

from sandbox.testing import ControlError, bids
from tests.bids.builders import OFFER_ID, offer, trade
from tests.gateway.caller import status
from tests.parameters import builders as parameters
from tests.rehearsal.support import EVE_OF_LONG_DAY, LONG_DAY, Rehearsal, Signer
from tests.support.qse import DAY, NOW, Qse

OFFER = "Energy-only offer"


def test_a_signed_offer_ticks_its_step_and_no_other(rehearsal, signer):
    assert (
        rehearsal.missing(OFFER) == "Needs one EnergyOnlyOffer, ACCEPTED. Nothing like it was seen."
    )
    reply = signer.submit(offer())
    evidence = rehearsal.evidence(OFFER)
    assert (evidence["exchange"], evidence["mrid"]) == (reply.exchange, OFFER_ID)
    assert evidence["at"].startswith(NOW[:19])
    assert rehearsal.names(passed=True) == [OFFER]
    assert rehearsal.read()["next"] == {
        "step": "Connectivity",
        "trading_date": DAY,
        "move_clock_to": None,
    }


def test_starting_makes_the_world_as_strict_as_production(make_world):
    world = make_world(lenient=True, auto_register=True)
    Rehearsal(world)
    settings = world.describe()
    assert [settings[name] for name in ("signatures", "lenient", "auto_register")] == [
        "production",
        False,
        False,
    ]


def test_only_what_came_after_the_start_counts(world, signer):
    first = Rehearsal(world)
    signer.send("get", "SystemStatus")
    signer.submit(offer())
    second = Rehearsal(world)
    assert (first.names(passed=True), second.names(passed=True)) == (["Connectivity", OFFER], [])
    again = signer.send("get", "SystemStatus")
    assert second.evidence("Connectivity")["exchange"] == again.exchange
    listed = world.call("GET", "/rehearsals").json()
    assert listed == [first.read(), second.read()]


@pytest.mark.parametrize(
    ("setting", "lax", "strict"),
    [
        ("signatures", "documented", "production"),
        ("lenient", True, False),
        ("auto_register", True, False),
    ],
)
def test_a_laxer_setting_voids_a_request_for_good(world, rehearsal, signer, setting, lax, strict):
    world.change(**{setting: lax})
    assert signer.submit(offer()).code == "OK"
    said = f"{setting} = {str(lax).lower()}"
    assert f"No request counts while the world has {said}." in rehearsal.read()["warnings"]
    world.change(**{setting: strict})
    assert rehearsal.missing(OFFER).endswith(f") was sent under {said}.")


def test_a_bid_that_was_validated_leniently_does_not_count(world, rehearsal, signer):
    world.change(validation_delay="PT10M")
    signer.submit(offer())
    assert "has not been validated yet" in rehearsal.missing(OFFER)
    world.change(lenient=True)
    world.advance(by="PT10M")
    assert rehearsal.missing(OFFER).endswith("was validated under lenient = true.")


def test_the_open_port_and_other_participants_do_not_count(world, rehearsal):
    Signer(world, "QBRAVO").submit(offer())
    assert rehearsal.missing(OFFER).endswith("was sent by QBRAVO, not QALPHA.")
    Qse(world).submit(offer())
    assert rehearsal.missing(OFFER).endswith("was sent on the open port, and was not signed.")
    Signer(world, url=world.ercot_url).submit(offer())
    assert rehearsal.missing(OFFER).endswith(") was sent on the open port.")
    assert [each["status"] for each in world.bids()] == ["ACCEPTED"] * 3


def test_a_refusal_is_explained(rehearsal, signer):
    signer.caller.post(b"<not-soap")
    assert "A request (exchange" in rehearsal.missing("Connectivity")
    signer.caller.send(status(), digest="sha256")
    assert "was refused: " in rehearsal.missing("Connectivity")
    assert "sha256" in rehearsal.missing("Connectivity")


def test_errors_do_not_count_and_give_their_cause(rehearsal, signer):
    signer.submit(offer(point="HB_NOWHERE"))
    assert "ended in ERRORS because" in rehearsal.missing(OFFER)
    assert "HB_NOWHERE" in rehearsal.missing(OFFER).partition("because")[2]
    assert signer.submit(bids.energy_bid(DAY, [("many", 25)])).code == "ERROR"
    assert "many" in rehearsal.missing("Energy bid")
    assert "Nothing like it" in rehearsal.missing("PTP obligation")


@pytest.mark.parametrize(
    ("effect", "cause"),
    [("reject", "ended in ERRORS"), ("fatal", "was refused"), ("fault", "a SOAP fault")],
)
def test_a_submission_spoilt_on_demand_does_not_count(world, rehearsal, signer, effect, cause):
    world.call("POST", "/faults", json={"effect": effect})
    signer.submit(offer())
    assert cause in rehearsal.missing(OFFER)


def test_a_pending_bid_counts_once_phase_two_has_accepted_it(world, rehearsal, signer):
    signer.submit(offer(day="2026-03-05"), day="2026-03-05")
    assert "is PENDING until phase 2, at 2026-03-04T07:00:00" in rehearsal.missing(OFFER)
    world.advance(until="phase_2", trading_date="2026-03-05")
    assert rehearsal.names(passed=True) == [OFFER]


def test_each_kind_of_resource_is_scored_by_itself(rehearsal, signer):
    signer.submit(bids.cop(DAY, resource="ALPHA_WIND1", lsl=0))
    parameters.change(signer, parameters.load())
    parameters.change(signer, parameters.limits("ALPHA_CT1"))
    parameters.change(signer, parameters.generator("ALPHA_ESR1", soc=(90, 10, 85)))
    assert rehearsal.names(passed=True) == [
        "Resource parameters: load",
        "Current operating plan: generator",
    ]
    assert "for ALPHA_ESR1, ACCEPTED" in rehearsal.missing("Current operating plan: storage")
    assert "ended in ERRORS because" in rehearsal.missing("Resource parameters: storage")


def test_an_update_must_change_a_bid_in_force(rehearsal, signer):
    signer.submit(offer(50, (0, 6)))
    signer.submit(offer(50, (0, 6)))
    assert "changed no bid that was in force" in rehearsal.missing("Update")
    signer.submit(offer(60, (6, 12)))
    signer.send("cancel", "BidSet", ids=[OFFER_ID])
    signer.submit(offer(70, (0, 6)))
    signer.submit(offer(80, (0, 6), price=99_999))
    assert "ended in ERRORS" in rehearsal.missing("Update")
    reply = signer.submit(offer(80, (0, 6)))
    assert rehearsal.evidence("Update")["exchange"] == reply.exchange


@pytest.mark.parametrize(
    ("verb", "step", "cause"),
    [("get", "Query", "returned no bid"), ("cancel", "Cancel", "nothing")],
)
def test_a_query_or_a_cancel_must_find_its_bid(rehearsal, signer, verb, step, cause):
    assert signer.send(verb, "BidSet", ids=[OFFER_ID]).code == "OK"
    assert cause in rehearsal.missing(step).partition("Nearest")[2]
    signer.submit(offer())
    signer.send(verb, "BidSet", ids=[OFFER_ID])
    assert rehearsal.evidence(step)["mrid"] == OFFER_ID
    assert rehearsal.names(passed=True) == [OFFER, step]


def test_a_trade_counts_once_it_is_matched(world, rehearsal, signer):
    deal = trade("EnergyTrade", (0, 24, 10))
    signer.submit(deal)
    assert "UNCONFIRMED until QBRAVO submits the same trade" in rehearsal.missing("Energy trade")
    Qse(world, "QBRAVO").submit(deal)
    assert rehearsal.names(passed=True) == ["Energy trade"]


def test_a_side_that_the_sandbox_submitted_is_not_the_clients(world):
    world.put_registry({"participants": [{"name": "QALPHA", "auto_confirm_trades": True}]})
    rehearsal = Rehearsal(world)
    Signer(world, "QBRAVO").submit(trade("EnergyTrade", (0, 24, 10)))
    assert [each["status"] for each in world.bids(participant="QALPHA")] == ["ACCEPTED"]
    assert rehearsal.names(passed=True) == []


def test_the_long_day_needs_its_repeated_hour(make_world):
    world = make_world(now=EVE_OF_LONG_DAY)
    rehearsal, signer = Rehearsal(world), Signer(world)
    signer.submit(offer(hours=(0, 2), day=LONG_DAY), day=LONG_DAY)
    assert "left out the repeated hour 2R (its hours: 01-02)" in rehearsal.missing("Long day")
    signer.submit(offer(hours=(2, 3), day=LONG_DAY), day=LONG_DAY)
    assert f"hour ending 2R of {LONG_DAY}" in rehearsal.evidence("Long day")["text"]


def test_the_next_step_names_the_long_day_and_its_window(world):
    steps = [{"name": "Autumn", "check": "long_day"}]
    assert Rehearsal(world, checklist={"steps": steps}).read()["next"] == {
        "step": "Autumn",
        "trading_date": LONG_DAY,
        "move_clock_to": "2026-10-31T07:00:00-05:00",
    }


def test_progress_outlasts_the_journal_and_a_crash(start_server):
    server = start_server("--journal-exchanges", "1")
    world = server.client.create_world("kept", now=NOW)
    rehearsal, signer = Rehearsal(world), Signer(world)
    signer.send("get", "SystemStatus")
    signer.submit(offer())
    Qse(world).send("get", "BidSet", ids=[OFFER_ID])
    before = rehearsal.read()
    assert (len(world.exchanges()), before["steps_passed"]) == (1, 2)
    server.kill()

    rehearsal.world = world = start_server().client.world("kept")
    assert rehearsal.read() == before
    Signer(world).send("cancel", "BidSet", ids=[OFFER_ID])
    assert rehearsal.names(passed=True) == ["Connectivity", OFFER, "Cancel"]


def test_nothing_is_kept_without_a_rehearsal_and_polling_is_kept_once(world, signer):
    def kept_after_polling():
        for _ in range(3):
            signer.send("get", "SystemStatus")
        return [each["kind"] for each in world.snapshot()["tables"]["documents"]].count("sighting")

    assert kept_after_polling() == 0
    rehearsal = Rehearsal(world)
    assert kept_after_polling() == 1
    world.call("DELETE", rehearsal.path)
    assert kept_after_polling() == 1
    with pytest.raises(ControlError, match="has no rehearsal") as refusal:
        rehearsal.read()
    assert refusal.value.status == 404
