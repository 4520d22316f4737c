"""The steps that a checklist asks of a QSE, and checklists of the user's own."""

import pytest

from sandbox.testing import ControlError
from tests.bids.builders import OFFER_ID, offer
from tests.rehearsal.support import Rehearsal

OWN = """
title = "Our desk"

[[steps]]
name = "Wind plan"
check = "submit"
product = "COP"
each = ["wind", "nuclear"]

[[steps]]
name = "Reads its offers"
check = "query"
product = "EnergyOnlyOffer"

[[steps]]
name = "Reads its bids"
check = "query"
product = "EnergyBid"

[[steps]]
name = "Reads trades"
check = "request"
verb = "get"
noun = "ConfirmedTrades"

[[steps]]
name = "Virtual reserves"
check = "submit"
product = "ASOnlyOffer"
"""


def test_the_steps_follow_the_resources_and_the_edition(make_world):
    def by_resource(now, *kinds):
        world = make_world(now=now)
        unit = {"participant": "QNEW", "zone": "WEST", "max_mw": 10}
        resources = [{"name": f"NEW_{kind}", "kind": kind, **unit} for kind in kinds]
        world.put_registry({"participants": [{"name": "QNEW"}], "resources": resources})
        return [name for name in Rehearsal(world, "QNEW").names() if ":" in name]

    rtcb, nodal = "2026-03-02T08:00:00-06:00", "2025-03-02T08:00:00-06:00"
    assert by_resource(rtcb) == []
    # A wind farm is qualified for no ancillary service.
    assert by_resource(rtcb, "wind") == [
        "Resource parameters: generator",
        "Current operating plan: generator",
        "Three-part offer: generator",
        "Output schedule: generator",
    ]
    both = ["Resource parameters", "Current operating plan", "Ancillary service offer"]
    battery = [f"{name}: storage" for name in (*both, "Energy bid and offer curve")]
    assert by_resource(rtcb, "storage") == battery
    assert by_resource(nodal, "storage") == battery[:3]


def test_a_checklist_of_ones_own_replaces_the_shipped_one(make_world, world, signer):
    rehearsal = Rehearsal(world, checklist=OWN)
    common = ["Wind plan: wind", "Reads its offers", "Reads its bids", "Reads trades"]
    assert rehearsal.names() == [*common, "Virtual reserves"]
    assert Rehearsal(make_world(edition="nodal"), checklist=OWN).names() == common
    signer.submit(offer())
    signer.send("get", "BidSet", ids=[OFFER_ID])
    assert signer.send("get", "ConfirmedTrades", TradingDate="2026-03-03").code == "OK"
    assert rehearsal.names(passed=True) == ["Reads its offers", "Reads trades"]
    assert rehearsal.read()["checklist"] == "Our desk"


def one_step(**fields):
    return {"checklist": {"steps": [{"name": "Mine", **fields}]}}


@pytest.mark.parametrize(
    ("wish", "cause"),
    [
        ({"checklist": ""}, "checklist: it is empty"),
        ({"checklist": "title = 'A'\n[[steps]\n"}, "not valid TOML: .*line 2"),
        ({"checklist": f"```toml{OWN}```"}, "remove the Markdown fence"),
        ({"checklist": "title = \u201cA\u201d"}, "use straight quotes"),
        ({"checklist": "format = 2"}, "it has format 2"),
        ({"checklist": "[[step]]\nname = 'A'"}, "step is unknown; did you mean steps"),
        ({"checklist": OWN + OWN.partition("\n\n")[2]}, "2 steps are named 'Wind plan: wind'"),
        (one_step(), r"step 1 \(Mine\): check is required"),
        (one_step(check="querry"), "did you mean query"),
        (one_step(check="submit"), "the check submit needs product"),
        (one_step(check="backup", product="COP"), "the check backup takes no product"),
        (one_step(check="submit", product="cop"), "did you mean COP"),
        (one_step(check="submit", product="COP", each=["coal"]), "each is 'coal'; use one of"),
        (one_step(check="submit", product="EnergyBid", each=["wind"]), "names no resource"),
        (one_step(check="cancel", product="COP"), "COP cannot be cancelled"),
        (one_step(check="request", verb="cancel", noun="SystemStatus"), "use one of get"),
        (one_step(check="request", verb="create", noun="BidSet"), "use the check submit"),
        (one_step(check="listener", editions=["zonal"]), "'nodal' or 'rtcb'"),
        (one_step(check="listener", editions=["nodal"]), "no step of the checklist applies"),
        ({"participant": "QNOBODY"}, "there is no participant QNOBODY"),
        ({"participant": "TDELTA"}, "TDELTA is no QSE"),
        ({"counterparty": "QALPHA"}, "counterparty must be another QSE"),
    ],
)
def test_a_bad_start_names_its_cause_and_changes_nothing(world, wish, cause):
    with pytest.raises(ControlError, match=cause) as refusal:
        Rehearsal(world, **wish)
    assert refusal.value.status in (400, 404)
    assert world.call("GET", "/rehearsals").json() == []
    assert world.describe()["signatures"] == "documented"
