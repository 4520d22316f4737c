"""The bids that the benchmarks send, and the market day that a test would run with them."""

from collections.abc import Iterable
from datetime import date

from sandbox.testing import Listener, SandboxClient, WorldClient, bids, messages
from tests.support.qse import DAY, NOW


def one_offer(bid_id: str = "OFFER1", day: date | str = DAY) -> bytes:
    return submit([bids.energy_only_offer(day, [(0, 10), (100, 60)], bid_id=bid_id)], day)


def many_offers(count: int, day: date | str = DAY) -> bytes:
    """Divisible, for all the hours of the day, at prices that lie around the market's."""
    points = ("HB_NORTH", "HB_SOUTH", "HB_WEST", "HB_HOUSTON")

    def offer(number: int) -> str:
        cents = 500 + number * 37 % 4000
        curve = [(2 * step + 2, f"{cents / 100 + 4 * step:.2f}") for step in range(5)]
        point = points[number % len(points)]
        return bids.energy_only_offer(day, curve, bid_id=f"B{number:05}", point=point)

    return submit(map(offer, range(count)), day)


def submit(offers: Iterable[str], day: date | str = DAY) -> bytes:
    return messages.request("create", "BidSet", bids.bid_set(day, *offers))


def world_to_award(server: SandboxClient, listener: Listener, seed: int) -> WorldClient:
    """Give each world its own seed, so that no market's result can be used again."""
    world = server.create_world(now=NOW, seed=seed)
    world.set_listeners("QALPHA", listener.url)
    world.send(one_offer())
    advance_to_awards(world, listener)
    return world


def advance_to_awards(world: WorldClient, listener: Listener, day: date | str = DAY) -> None:
    world.advance(until="dam_results", trading_date=day)
    if not any(message.awards for message in listener.take()):
        raise RuntimeError("no award arrived")


def check_accepted(world: WorldClient, count: int) -> None:
    if [bid["status"] for bid in world.bids()] != ["ACCEPTED"] * count:
        raise RuntimeError("not every offer was accepted")
