"""Goes through the whole qualification rehearsal as QALPHA, with listeners of its own.

iso-sandbox rehearse QALPHA --run "python rehearsal_client.py"
"""
# mypy: allow-untyped-calls

import argparse
import os
import ssl
import sys
import threading
import uuid
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from datetime import date
from functools import partial
from http.server import ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import listener
import zeep
from client import QSE, RefusedError, call, connect
from lxml import etree
from rehearsal_bids import FLEET, Bid, Bids, parameters
from verification import SignatureError

PATIENCE_SECONDS = 20
Step = tuple[str, Callable[[], object]]
Steps = Iterator[Step]


class Inbox:
    """The notifications that have been verified and acknowledged."""

    def __init__(self) -> None:
        self._texts: list[str] = []
        self._arrival = threading.Condition()

    def add(self, text: str) -> None:
        with self._arrival:
            self._texts.append(text)
            self._arrival.notify_all()

    def wait_for(self, word: str) -> None:
        with self._arrival:
            if not self._arrival.wait_for(lambda: word in "".join(self._texts), PATIENCE_SECONDS):
                raise TimeoutError(f"no notification came within {PATIENCE_SECONDS} s")


@contextmanager
def listening(url: str, certs: Path, inbox: Inbox) -> Iterator[None]:
    class Handler(listener.Handler):
        signer = certs / "signing.pem"

        def do_POST(self) -> None:
            self.text = ""
            super().do_POST()
            inbox.add(self.text)

        def read_body(self) -> etree._Element:
            body = super().read_body()
            self.text = etree.tostring(body, encoding="unicode")
            return body

    address = urlsplit(url)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certs / "listener.pem", certs / "listener.key")
    with ThreadingHTTPServer((address.hostname or "", address.port or 443), Handler) as server:
        server.socket = tls.wrap_socket(server.socket, True, do_handshake_on_connect=False)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield
        finally:
            server.shutdown()


class Desk:
    """Each method is something that the checklist asks for."""

    def __init__(self, client: zeep.Client, inbox: Inbox) -> None:
        self.client = client
        self.inbox = inbox
        self.last_mrid = ""

    def ask(self, verb: str, noun: str, **parts: object) -> Any:
        return call(self.client, verb, noun, **parts)

    def send(self, verb: str, noun: str, write: Callable[[str], str]) -> Any:
        """Waits for the result, which repeats the payload's externalId."""
        external_id = uuid.uuid4().hex
        reply = self.ask(verb, noun, Payload={"_value_1": [etree.fromstring(write(external_id))]})
        self.inbox.wait_for(external_id)
        return reply

    def submit(self, bids: Bids, bid: Bid, verb: str = "create") -> None:
        reply = self.send(verb, "BidSet", partial(bids.bid_set, bid))
        self.last_mrid = reply.Payload._value_1[0].findtext("*/{*}mRID")

    def tune(self, kind: str) -> None:
        self.send("change", "ResParametersSet", partial(parameters, kind))

    def with_last_bid(self, verb: str) -> None:
        self.ask(verb, "BidSet", Request={"ID": [self.last_mrid]})

    def test_notification(self, bids: Bids) -> None:
        """The payload is only sent back, and is no submission."""
        self.send("create", "TestNotification", partial(bids.bid_set, bids.energy_bid(1)))

    def switch_to(self, which: str) -> None:
        self.ask("change", "ActiveNotificationURL", Request={"Option": which})


def ordinary_steps(desk: Desk, day: date, counterparty: str, skipped: Collection[str]) -> Steps:
    """Under the names that the shipped checklist gives them."""
    morning, bids = Bids(day, 8, 10), Bids(day, 14, 16)

    def submit(bid: Bid, verb: str = "create") -> Callable[[], None]:
        return partial(desk.submit, bids, bid, verb)

    yield "Connectivity", partial(desk.ask, "get", "SystemStatus")
    for kind in FLEET:
        yield f"Resource parameters: {kind}", partial(desk.tune, kind)
        yield f"Current operating plan: {kind}", submit(bids.plan(kind))
        yield f"Ancillary service offer: {kind}", submit(bids.service_offer(kind))
    yield "Three-part offer: generator", submit(bids.three_part_offer("generator"))
    yield "Energy bid and offer curve: storage", submit(bids.three_part_offer("storage"))
    # A resource has an offer or a schedule in each hour, never both.
    yield "Output schedule: generator", partial(desk.submit, morning, morning.output_schedule())
    yield "Real-time energy bid: controllable load", submit(bids.real_time_bid())
    yield "Self-schedule", submit(bids.self_schedule())
    yield "Self-arranged ancillary services", submit(bids.self_arranged())
    yield "Energy-only offer", submit(bids.energy_only_offer(10))
    yield "Energy bid", submit(bids.energy_bid(10))
    yield "PTP obligation", submit(bids.obligation(10))
    changed = bids.energy_bid(20) if "PTP obligation" in skipped else bids.obligation(20)
    yield "Update", submit(changed, "update")
    yield "Query", partial(desk.with_last_bid, "get")
    yield "Cancel", partial(desk.with_last_bid, "cancel")
    yield "Test notification", partial(desk.test_notification, bids)
    yield "Backup listener", partial(desk.switch_to, "Backup")
    yield "Capacity trade", submit(bids.trade("CapacityTrade", counterparty))
    yield "Energy trade", submit(bids.trade("EnergyTrade", counterparty))
    yield "Ancillary service trade", submit(bids.trade("ASTrade", counterparty))


def long_day_steps(desk: Desk, day: date, skipped: Collection[str]) -> Steps:
    bids = Bids(day, 0, 24, "LONGDAY")
    bid = bids.energy_bid(10) if "Energy-only offer" in skipped else bids.energy_only_offer(10)
    yield "Long day", partial(desk.submit, bids, bid)


def rehearse(client: zeep.Client, given: Mapping[str, str], skipped: Collection[str]) -> int:
    """Goes on past a step that fails, and counts those that did. `given` holds the variables."""
    desk, certs = Desk(client, Inbox()), Path(given["REHEARSAL_CERTS"])
    day = date.fromisoformat(given["REHEARSAL_TRADING_DATE"])
    if given.get("REHEARSAL_STAGE") == "long_day":
        steps = long_day_steps(desk, day, skipped)
    else:
        steps = ordinary_steps(desk, day, given["REHEARSAL_COUNTERPARTY"], skipped)
    listeners = ["Backup"] if "Primary listener" in skipped else ["Primary", "Backup"]
    failures = 0
    with ExitStack() as running:
        for which in listeners:
            running.enter_context(listening(given[f"REHEARSAL_{which.upper()}"], certs, desk.inbox))
        opening: Step = "Listening", partial(desk.switch_to, listeners[0])
        for name, action in [opening, *steps]:
            try:
                if name not in skipped:
                    action()
            except (TimeoutError, RefusedError, zeep.exceptions.Fault) as error:
                print(f"{name} failed: {error}", flush=True)
                failures += 1
    return failures


def main() -> int:
    parser = argparse.ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("--skip", action="append", default=[], metavar="STEP", help="leave it out")
    parser.add_argument("--unsigned", action="store_true", help="to see the rehearsal fail")
    parser.add_argument("--url", default=os.environ.get("REHEARSAL_URL"))
    arguments = parser.parse_args()
    if os.environ.get("REHEARSAL_QSE") != QSE:
        parser.error(f"run it through `iso-sandbox rehearse {QSE} --run`, or load client.env first")
    client = connect(arguments.url, Path(os.environ["REHEARSAL_CERTS"]))
    if arguments.unsigned:
        client.wsse = None
    return 1 if rehearse(client, os.environ, arguments.skip) else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, SignatureError, zeep.exceptions.Error) as error:
        sys.exit(f"failed: {error}")
