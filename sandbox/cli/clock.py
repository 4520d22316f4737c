"""`iso-sandbox clock`."""

import argparse
from typing import Final, get_args

from sandbox.cli import remote
from sandbox.ercot.calendar import Milestone
from sandbox.errors import SandboxError

_EVENTS: Final = get_args(Milestone)


def configure(parser: argparse.ArgumentParser) -> None:
    move = parser.add_mutually_exclusive_group()
    move.add_argument("--to", metavar="TIME", help="ISO 8601, or 10:00 on the clock's own day")
    move.add_argument("--by", metavar="DURATION", help="such as PT1H30M")
    move.add_argument("--until", choices=_EVENTS, metavar="EVENT", help=", ".join(_EVENTS))
    move.add_argument(
        "--reset", metavar="TIME", help="start anew at this time: clears bids, results and journal"
    )
    parser.add_argument("--trading-date", metavar="DATE", help="the day that --until means")
    parser.add_argument("--speed", type=float, help="market seconds per real second; 0 is frozen")
    remote.configure(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.trading_date and not arguments.until:
        raise SandboxError("--trading-date goes with --until")
    wish = {name: getattr(arguments, name) for name in ("to", "by", "until", "trading_date")}
    with remote.world(arguments) as world:
        if arguments.speed is not None:
            world.change(speed=str(arguments.speed))
        if arguments.reset is not None:
            world.reset(arguments.reset)
        elif any(way is not None for way in wish.values()):
            world.advance(**wish)
        state = world.describe()
    print(state["now"])
    print(f"Speed {state['speed']:g}. The next open trading date is {state['next_trading_date']}.")
    return 0
