"""A world with something of every kind in it, and a call of each kind that it would take."""

from dataclasses import dataclass
from typing import Any, Final

from sandbox.testing import SandboxClient, bids, messages
from tests.desk import builders as desk
from tests.outages.nouns import each_request
from tests.support.signing import throwaway_identity

WORLD: Final = "stage"
# Under `nodal`, which has disputes. The first day has cleared, and the second is open.
_CLEARED, _OPEN = "2025-06-03", "2025-06-04"
_REPORT: Final = (
    "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag\n"
    + "".join(f"06/04/2025,{hour:02}:00,HB_NORTH,{20 + hour},N\n" for hour in range(1, 25))
).encode()


@dataclass(frozen=True)
class Stage:
    snapshot: dict[str, Any]
    # Real values of parameters and fields, by name.
    values: dict[str, list[Any]]
    # Real values of path parameters, by the segment before them.
    names: dict[str, list[str]]
    # By operation and media type.
    bodies: dict[tuple[str, str], list[Any]]


def build(server: SandboxClient, listener_url: str) -> Stage:
    world = server.create_world(WORLD, now="2025-06-02T08:00")
    offer = bids.bid_set(_CLEARED, bids.three_part_offer(_CLEARED, [(20, 5), (100, 60)]))
    [bid] = world.send(messages.request("create", "BidSet", offer)).bids
    world.advance(to="2025-06-03T01:00")
    each_request(world)
    [dispute] = world.send(
        messages.request("create", "Dispute", desk.dispute(desk.attachment()))
    ).ids
    notice = {"kind": "notice", "code": "EEA-1", "values": {"time": "2025-06-03T17:00:00-05:00"}}
    raised = world.call("POST", "/events", json=notice).json()
    fault = world.add_fault("fatal", noun="SystemStatus")
    rehearsal = world.call("POST", "/rehearsals", json={"participant": "QBRAVO"}).json()
    world.set_listeners("QALPHA", listener_url)
    issued = world.credentials("QALPHA")
    names = {
        "worlds": [WORLD],
        "participants": ["QALPHA", "QALPHA", "QBRAVO", "TDELTA", "SC01"],
        "certificates": [issued["fingerprint"]],
        "disputes": [dispute],
        "attachments": ["1"],
        "faults": [str(fault["id"])],
        "rehearsals": [str(rehearsal["id"])],
    }
    times = ["09:00", "2025-06-03T11:00", "2025-06-04T00:30:00-05:00", "2025-11-02T01:30"]
    values: dict[str, list[Any]] = {
        **{name: [_CLEARED, _OPEN] for name in ("date", "trading_date")},
        **dict.fromkeys(("now", "to", "at", "start", "end", "until"), times),
        **dict.fromkeys(("participant", "counterparty"), names["participants"]),
        "resource": ["ALPHA_CT1", "ALPHA_ESR1", "SC01_GEN1"],
        "coordinator": ["SC01"],
        "node": ["PVWEST"],
        "line": ["DALLAS-WACO"],
        "point": ["HB_WEST"],
        "mrid": [bid.mrid],
        "code": ["EEA-1", "FREE-FORM", "CM-VDI-NOTF"],
        "notice": [raised["id"]],
        "dispute": [dispute],
        "verb": ["create", "get"],
        "noun": ["BidSet"],
        "notification": ["*", "BidSet"],
        "fixture": ["default", "pjm5"],
        "market": ["dam", "rt", "DAM", "RTM"],
        "format": ["pem", "pfx", "truststore", "json", "junit", "html"],
        "edition": ["nodal", "rtcb"],
        "user_id": ["API_TEST"],
    }
    snapshot, foreign = world.snapshot(), throwaway_identity("ec")
    json_bodies: dict[str, list[Any]] = {
        "create_world": [{"now": times[1]}, {"snapshot": snapshot}],
        "change_world": [{"seed": 7}],
        "reset_world": [{"now": times[1]}],
        "put_registry": [{"participants": [{"name": "QMESA"}]}],
        "advance": [{"by": "PT1H"}, {"until": "dam_results"}],
        "put_listeners": [{"primary": listener_url, "ca": issued["ca"]}],
        "issue_listener_certificate": [{"hosts": ["localhost"]}],
        "put_prices": [{"trading_date": _OPEN, "dam": {"HB_NORTH": 30}, "rt": 25}],
        "post_event": [
            notice,
            {"kind": "withdrawal", "notice": raised["id"]},
            {"kind": "instruction", "resource": "ALPHA_CT1"},
            {"kind": "dispute", "dispute": dispute, "status": "open"},
            {"kind": "forced_outage", "resource": "ALPHA_CC1"},
        ],
        "add_fault": [{"effect": "delay"}, {"effect": "batch", "on": {"notification": "*"}}],
        "start_rehearsal": [{"participant": "QALPHA"}],
        "put_caiso_registry": [{"coordinators": [{"name": "MESA"}]}],
        "put_caiso_bids": [
            {"trading_date": _OPEN, "bids": [{"resource": "SC01_GEN1", "energy": [[200, 30]]}]}
        ],
    }
    bodies = {(name, "application/json"): each for name, each in json_bodies.items()} | {
        ("put_prices", "text/csv"): [_REPORT],
        ("put_registry", "text/csv"): [b"name,qse,kind,max_mw\nMESA_CT1,QMESA,gas turbine,120\n"],
        ("put_registry", "application/toml"): [b'participants = [{ name = "QMESA" }]'],
        ("register_certificate", "application/x-pem-file"): [foreign.certificate_pem],
    }
    return Stage(snapshot, values, names, bodies)
