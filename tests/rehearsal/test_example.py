"""The example client in this process, with one thing wrong at a time."""

import importlib
import socket
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.rehearsal.support import EVE_OF_LONG_DAY, LONG_DAY, Rehearsal, listener_keys

EXAMPLES = Path(__file__).parents[2] / "examples" / "python"
KINDS = ("generator", "storage", "controllable load", "load")
EVERY_KIND = ("Resource parameters", "Current operating plan", "Ancillary service offer")
STEPS = [
    "Connectivity",
    *(f"{name}: {kind}" for name in EVERY_KIND for kind in KINDS),
    "Three-part offer: generator",
    "Energy bid and offer curve: storage",
    "Output schedule: generator",
    "Real-time energy bid: controllable load",
    "Self-schedule",
    "Self-arranged ancillary services",
    "Energy-only offer",
    "Energy bid",
    "PTP obligation",
    "Update",
    "Query",
    "Cancel",
    "Capacity trade",
    "Energy trade",
    "Ancillary service trade",
    "Primary listener",
    "Test notification",
    "Backup listener",
    "Long day",
]
# A run takes a second. These are the steps that others could tick by mistake.
SAMPLE = {"Current operating plan: load", "PTP obligation", "Update", *STEPS[-4:]}


@pytest.fixture(scope="module")
def example():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(EXAMPLES)
        yield importlib.import_module("rehearsal_client")


@pytest.fixture(scope="module")
def certs(server, tmp_path_factory):
    folder, pems = tmp_path_factory.mktemp("certs"), server.client.world().credentials("QALPHA")
    listener = listener_keys(server.client)
    for name, text in {
        "ca.pem": pems["ca"],
        "signing.pem": pems["signing_certificate"],
        "QALPHA.pem": pems["certificate"],
        "QALPHA.key": pems["private_key"],
        "listener.pem": listener.certificate_pem,
        "listener.key": listener.key_pem,
    }.items():
        (folder / name).write_text(text)
    return folder


@pytest.fixture(scope="module")
def client(example, certs, server):
    """Reading the WSDL is slow, so each test points this one at its own world."""
    return example.connect(server.client.world().secure_ercot_url, certs)


@pytest.fixture
def run(example, client, certs, server, monkeypatch):
    """Both stages bid for the long day, the first for its afternoon, so that no market clears."""
    world = server.client.create_world(now=EVE_OF_LONG_DAY)

    def run(*skipped, port="secure", signed=True):
        with ExitStack() as held:
            probes = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(2)]
            primary, backup = (f"https://127.0.0.1:{each.getsockname()[1]}/" for each in probes)
        world.set_listeners("QALPHA", primary, backup)
        rehearsal = Rehearsal(world, counterparty="QBRAVO")
        url = world.secure_ercot_url if port == "secure" else world.ercot_url
        [binding] = client.wsdl.bindings
        monkeypatch.setattr(client, "_default_service", client.create_service(binding, url))
        if not signed:
            monkeypatch.setattr(client, "wsse", None)
        given = {"CERTS": certs, "TRADING_DATE": LONG_DAY, "COUNTERPARTY": "QBRAVO"}
        given |= {"PRIMARY": primary, "BACKUP": backup}
        failures = 0
        for stage in ("ordinary", "long_day"):
            variables = {f"REHEARSAL_{name}": str(it) for name, it in given.items()}
            failures += example.rehearse(client, {**variables, "REHEARSAL_STAGE": stage}, skipped)
        return rehearsal, failures

    yield run
    world.delete()


@pytest.mark.parametrize(
    "step", [s if s in SAMPLE else pytest.param(s, marks=pytest.mark.exhaustive) for s in STEPS]
)
def test_with_one_step_left_out_it_fails_exactly_there(run, step):
    rehearsal, failures = run(step)
    report = rehearsal.read()
    assert [each["name"] for each in report["steps"]] == STEPS
    assert [each["name"] for each in report["steps"] if not each["passed"]] == [step]
    assert (report["passed"], report["next"]["step"], failures) == (False, step, 0)


def test_unsigned_it_is_refused_at_every_step(run):
    rehearsal, _ = run(signed=False)
    missing = {each["name"]: each["missing"] for each in rehearsal.read()["steps"]}
    # No request got through, so nothing was there to deliver.
    assert missing.pop("Primary listener").endswith("Nothing like it was seen.")
    cause = "was not signed, and was refused: The message has no WS-Security header."
    assert [name for name, text in missing.items() if not text.endswith(cause)] == []


def test_on_the_open_port_only_its_listener_passes(run):
    rehearsal, failures = run(port="open")
    steps = rehearsal.read()["steps"]
    assert ([each["name"] for each in steps if each["passed"]], failures) == (
        ["Primary listener"],
        0,
    )
    unexplained = [
        e["name"] for e in steps if "was sent on the open port" not in (e["missing"] or "")
    ]
    assert unexplained == ["Primary listener"]
