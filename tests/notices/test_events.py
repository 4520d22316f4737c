"""POST ~/events: raising and withdrawing notices, now and later."""

import json
import re

import pytest

from tests.desk.builders import event, fields, listed, refused_event
from tests.support.qse import NOW

CLOSE = {"code": "DAM-CLOSE-NOTF", "values": {"day": "2026-03-03"}}
DEPLOYMENT = {
    "service": "ECRS",
    "resource": "ALPHA_ESR1",
    "mw": 12.5,
    "begin": "2026-07-01T20:00:00Z",
    "end": "2026-07-01T16:30:00",
    "hours": 1.0000000000000002,
    "minutes": 30,
    "deployment": 4711,
}


def told(listener):
    return [(message.verb, fields(message.payload)) for message in listener.take()]


def test_a_deployment_goes_to_the_qse_of_its_resource(world, listener):
    raised = event(world, "notice", code="CM-ASM-NOTF", values=DEPLOYMENT)

    [message] = listener.take()
    assert (raised["state"], raised["result"]) == ("done", {"to": ["QALPHA"]})
    assert fields(message.payload) == {
        "qse": "QALPHA",
        "ID": "CM-ASM-NOTF",
        "type": "Operational Information",
        "priority": "High",
        "source": "MMS",
        "issued": NOW,
        "summary": "CM-ASM-NOTF AS_TYPE: ECRS, RES_NAME: ALPHA_ESR1, DEPLOY_MW: 12.50, "
        "BEGIN_TIME: 2026-07-01 15:00:00 CDT, END_TIME: 2026-07-01 16:30:00 CDT, "
        "DURATION: 1 Hrs 30 Mins., ID: 4711;",
    }
    assert f"MessageID>CM-ASM-NOTF-QALPHA-{NOW}<".encode() in message.envelope


def test_the_repeated_hour_has_a_star(world, listener):
    event(world, "notice", code="CM-ADJCLOSE-NOTF", values={"day": "2026-11-01", "hour": "2R"})

    assert told(listener)[0][1]["summary"].endswith("closed for 11/01/2026 hr 02*.")


def test_each_copy_of_a_broadcast_has_its_own_nonce(world):
    event(world, "notice", **CLOSE)

    assert len({re.search("Nonce>(.*?)<", row["xml"])[1] for row in world.notifications()}) == 3


def test_an_emergency_is_declared_at_its_time_and_withdrawn_later(world, listener):
    values = {"time": "2026-03-02T08:30:00-06:00"}
    raised = event(world, "notice", code="EEA-1", values=values, at="08:30")
    event(world, "withdrawal", notice=raised["id"], at="08:45")
    world.advance(to="08:29:59")
    assert (raised["state"], told(listener)) == ("waiting", [])

    world.advance(to="08:50")

    text = "At 08:30 CST ERCOT declared EEA Level 1 of the Energy Emergency Alert (EEA)."
    (first_verb, first), (second_verb, second) = told(listener)
    assert (first_verb, first["summary"], first["issued"]) == ("created", text, values["time"])
    assert (second_verb, second["ID"]) == ("canceled", first["ID"])
    assert second["summary"] == f"ERCOT is cancelling the following notice: {text}"
    assert len(world.notifications(verb="canceled", noun="Alert")) == 4
    assert [each["state"] for each in listed(world, "events")] == ["done", "done"]
    assert refused_event(world, "withdrawal", notice=raised["id"])[0] == 409


def test_an_alarm_returns_to_normal_but_a_market_notice_stands(world, listener):
    alarm = event(world, "notice", code="RLCUHSL", values={"unit": "ALPHA-CT1"}, to=["QALPHA"])
    event(world, "withdrawal", notice=alarm["id"])

    text = "QSE: QALPHA UNIT: ALPHA-CT1 ALERT: TEL HSL BELOW 0"
    assert [(verb, each["summary"]) for verb, each in told(listener)] == [
        ("created", text),
        ("created", f"{text}-RETURN"),
    ]
    assert (
        refused_event(world, "withdrawal", notice=event(world, "notice", **CLOSE)["id"])[0] == 409
    )
    assert refused_event(world, "withdrawal", notice=999)[0] == 404


def test_free_text_stays_text(world, listener):
    text = "<b>{qse}</b> & 100%"
    form = {"type": "Advisory", "priority": "High", "audience": "all_qses"}

    event(world, "notice", code="FREE-FORM", values={"text": text}, **form)

    [(_, got)] = told(listener)
    assert [got[name] for name in ("summary", "type", "priority", "qse")] == [
        text,
        "Advisory",
        "High",
        "ALLQSEs",
    ]


def test_an_event_that_has_become_wrong_fails_into_the_journal(world):
    late = event(
        world, "notice", code="CM-EPP-NOTF", at="08:30", values={"end": NOW, "price": 2000}
    )
    early = event(world, "withdrawal", notice=late["id"], at="08:15")
    event(world, "notice", **CLOSE, at="08:30")
    world.change(edition="nodal")

    world.advance(to="08:30")

    assert [(each["state"], each["error"]) for each in listed(world, "events")] == [
        ("failed", "the notice CM-EPP-NOTF is not in the nodal edition"),
        ("failed", f"the notice {late['id']} has not been raised"),
        ("done", None),
    ]
    journal = [(json.loads(e["request"]), e["findings"][0]["rule"]) for e in world.exchanges()]
    assert journal == [(early["request"], "event.failed"), (late["request"], "event.failed")]
    assert len(world.notifications()) == 3


def test_a_reset_forgets_waiting_events(world):
    event(world, "notice", **CLOSE, at="08:30")

    world.reset()
    world.advance(to="08:30")

    assert (listed(world, "events"), world.notifications()) == ([], [])


@pytest.mark.parametrize("at", [None, "09:00"])
def test_a_bad_event_is_refused_at_once(world, at):
    def deployment(**changes):
        return {"code": "CM-ASM-NOTF", "values": {**DEPLOYMENT, **changes}}

    overload = {"substation": "A", "equipment": "B", "mva": 1, "measure": "SE"}
    for body, cause in [
        ({}, "code is required"),
        ({**CLOSE, "value": {}}, "did you mean values?"),
        ({**CLOSE, "at": "07:59:59"}, "in the past"),
        ({**CLOSE, "at": "noon"}, "is not a time"),
        ({**CLOSE, "code": "dam-close"}, "did you mean DAM-CLOSE-NOTF?"),
        ({**CLOSE, "values": {}}, "are none, but the notice DAM-CLOSE-NOTF takes day"),
        ({**CLOSE, "values": {"day": "3/3/26"}}, "it must be a date"),
        ({**CLOSE, "values": {"day": None}}, "day must be a text or a number"),
        ({**CLOSE, "to": "QDELTA"}, "'QDELTA' is not registered"),
        ({**CLOSE, "to": "TDELTA"}, "is for QSEs"),
        ({**CLOSE, "to": []}, "at least 1 item"),
        ({**CLOSE, "priority": "High"}, "for FREE-FORM alone"),
        ({"code": "SASM-CLOSE-NOTF"}, "not in the rtcb edition"),
        ({**CLOSE, "code": "DAM-TPAWD-RPT"}, "to is required"),
        ({"code": "BCABRANCH", "values": overload, "to": "QALPHA"}, "transmission providers"),
        ({"code": "BCABRANCH", "values": {**overload, "measure": "X"}, "to": "TDELTA"}, "TEL, SE"),
        ({"code": "CM-OPHRCLOSE-NOTF", "values": {"day": "2026-03-03", "hour": 25}}, "1 to 24"),
        (deployment(resource="NOWHERE"), "'NOWHERE' is not registered"),
        (deployment(mw="NaN"), "it must be a number"),
        (deployment(mw="1e999999999"), "it must be a number"),
        (deployment(mw=True), "must be a text or a number"),
        (deployment(begin="15:00"), "a date and time"),
        (deployment(service="\x07"), "that XML can hold"),
        (deployment(service="x" * 10_001), "limit of 10000 characters"),
    ]:
        assert cause in refused_event(world, "notice", **{"at": at, **body})[1]
    for kind in (None, "earthquake", ["notice"]):
        assert "must be one of notice, withdrawal" in refused_event(world, kind)[1]


def test_the_openapi_document_describes_each_kind_and_field(server):
    paths = server.client.call("GET", "/control/openapi.json").json()["paths"]
    body = paths["/control/worlds/{name}/events"]["post"]["requestBody"]
    kinds = body["content"]["application/json"]["schema"]["oneOf"]

    assert {"notice", "withdrawal", "instruction", "dispute"} <= {
        kind["properties"]["kind"].get("const") for kind in kinds
    }
    assert "$ref" not in json.dumps(body)
    for kind in kinds:
        assert kind["description"]
        assert all("description" in f for name, f in kind["properties"].items() if name != "kind")
