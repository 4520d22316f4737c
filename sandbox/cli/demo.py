"""`iso-sandbox demo`."""

import argparse
import tempfile
from datetime import datetime
from pathlib import Path

from sandbox.cli import process
from sandbox.cli.replies import award_line
from sandbox.cli.serve import announce
from sandbox.errors import SandboxError
from sandbox.server.config import DefaultWorld, ServerConfig
from sandbox.server.server import Server
from sandbox.testing import Listener, Message, SandboxClient, WorldClient, bids, messages


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--keep", action="store_true", help="keep serving afterwards, until Ctrl-C")


def run(arguments: argparse.Namespace) -> int:
    process.prepare()
    with tempfile.TemporaryDirectory() as folder, process.stop_signal() as stopped:
        morning = DefaultWorld(now="06:30")
        config = ServerConfig(port=0, tls_port=0, data=Path(folder), default_world=morning)
        with Server(config) as server, Listener() as listener:
            with SandboxClient(server.ports.base(secure=False)) as client:
                _market_day(client.world(), listener)
            if arguments.keep:
                print()
                announce(server, config)
                process.serve_until(stopped)
    return 0


def _market_day(world: WorldClient, listener: Listener) -> None:
    state = world.describe()
    day = state["next_trading_date"]
    world.set_listeners("QALPHA", listener.url)
    print(f"A private sandbox is at {world.ercot_url}")
    print(f"QALPHA's listener is at {listener.url}")
    print(f"The trading date is {day}. Times are the day before, in Central time.")

    _step(datetime.fromisoformat(state["now"]), "QALPHA sends a BidSet of two offers; one is wrong")
    offer = bids.energy_only_offer(day, [(0, 10), (100, 60)], hours=(15, 20), bid_id="EVENING")
    falling = bids.energy_only_offer(day, [(10, 50), (20, 40)], hours=(15, 20), bid_id="MISTAKE")
    reply = world.send(messages.request("create", "BidSet", bids.bid_set(day, offer, falling)))
    _show("reply", reply)
    world.settle()
    _show_arrivals(listener)

    _step(world.advance(until="phase_2"), "Phase 2 checks credit")
    _show_arrivals(listener)
    _step(world.advance(until="dam_close"), "The day-ahead market closes, and clears")
    _step(world.advance(until="dam_results"), "The results are published")
    if not any(message.awards for message in _show_arrivals(listener)):
        raise SandboxError("no award reached the listener")
    print(
        "\nThe offer rose from $10 at 0 MW to $60 at 100 MW; each award is where the price met it."
    )


def _step(now: datetime, what: str) -> None:
    print(f"\n{now:%H:%M}  {what}")


def _show_arrivals(listener: Listener) -> list[Message]:
    arrived = listener.take()
    for message in arrived:
        _show("listener", message)
    return arrived


def _show(where: str, message: Message) -> None:
    for bid in message.bids:
        print(f"  {where:<9}{bid.mrid}  {bid.status}")
        for error in bid.errors:
            print(f"  {'':<11}{error}")
    for award in message.awards:
        print(f"  {where:<9}{message.noun}  {award_line(award)}")
