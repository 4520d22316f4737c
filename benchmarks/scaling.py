"""Ten times the bids in a set, the worlds on a server, or the days of history."""

import time
from collections import defaultdict
from collections.abc import Mapping
from datetime import date, timedelta
from functools import partial
from statistics import median
from typing import Any, Final

from benchmarks.measuring import Figure, Wire, fresh_server, milliseconds
from benchmarks.offers import (
    advance_to_awards,
    check_accepted,
    many_offers,
    one_offer,
    world_to_award,
)
from sandbox.testing import Listener, SandboxClient, WorldClient, messages
from tests.desk.builders import notification_query
from tests.support.qse import DAY, NOW

_GOAL: Final = 1.3
_BIDS: Final = (250, 2500)
# The larger is just under the default limit of a server.
_WORLDS: Final = (99, 990)
_DAYS: Final = (10, 100)
_OFFERS_A_DAY: Final = 20
_TODAY: Final = date.fromisoformat(DAY) - timedelta(days=1)
_LAST_SUBMITTED: Final = f"{_TODAY - timedelta(days=2)}T13:30:00-06:00"


def bids_in_a_set() -> list[Figure]:
    times = defaultdict(list)
    with fresh_server() as server:
        for count in _BIDS * 7:
            world = server.client.create_world(now=NOW)
            world.settle()
            times[count].append(_until_validated(world, many_offers(count)) * 1000 / count)
            check_accepted(world, count)
            world.delete()
    return [_figure("Each bid, submitted and validated", times, "µs", "bids in a set")]


def worlds_on_a_server() -> list[Figure]:
    """Each time is the mean of five, so that what a server does now and then is counted too."""
    times = defaultdict(list)
    with fresh_server() as small, fresh_server() as large, Listener() as listener:
        servers = dict(zip(_WORLDS, (small.client, large.client), strict=True))
        for count, server in servers.items():
            _populate(server, count, listener)
        for turn in range(9):
            for count, server in servers.items():
                began = time.perf_counter()
                for seed in range(5 * turn, 5 * turn + 5):
                    world_to_award(server, listener, seed).delete()
                times[count].append((time.perf_counter() - began) * 1000 / 5)
    return [_figure("Each world, from new to award and deleted", times, "ms", "worlds")]


def days_of_history() -> list[Figure]:
    """Both worlds reach the same date, and are then asked the same things."""
    times: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    with fresh_server() as small, fresh_server() as large, Listener() as listener:
        worlds = {
            count: _with_history(server.client, count, listener)
            for count, server in zip(_DAYS, (small, large), strict=True)
        }
        for number in range(15):
            for count, world in worlds.items():
                for name, taken in _requests(world, f"NEW{number}").items():
                    times[name][count].append(taken)
        for ahead in range(1, 8):
            for count, world in worlds.items():
                taken = milliseconds(_market_day, world, listener, _TODAY + timedelta(days=ahead))
                times["A market day"][count].append(taken)
    return [_figure(name, taken, "ms", "days of history") for name, taken in times.items()]


def _populate(server: SandboxClient, count: int, listener: Listener) -> None:
    for seed in range(count):
        world = server.create_world(now=NOW, seed=seed, ttl="PT1H")
        world.set_listeners("QALPHA", listener.url)
        _until_validated(world, one_offer())
    listener.take()


def _with_history(server: SandboxClient, days: int, listener: Listener) -> WorldClient:
    """Every past day has had its bids, its market and its notifications."""
    world = server.create_world(now=f"{_TODAY - timedelta(days=days)}T08:00")
    world.set_listeners("QALPHA", listener.url)
    for ago in reversed(range(days)):
        _market_day(world, listener, _TODAY - timedelta(days=ago))
    world.advance(to=NOW)
    return world


def _market_day(world: WorldClient, listener: Listener, day: date) -> None:
    _until_validated(world, many_offers(_OFFERS_A_DAY, day))
    advance_to_awards(world, listener, day)


def _requests(world: WorldClient, bid_id: str) -> dict[str, float]:
    mrids = f"QALPHA.{_TODAY:%Y%m%d}.EOO"
    queries: dict[str, dict[str, Any]] = {
        "BidSet": {"ids": [mrids]},
        "AwardedEnergyOnlyOffer": {"TradingDate": _TODAY},
        "SPPs": {"MarketType": "DAM", "OperatingDate": NOW},
        "BidSetNotifications": {"payload": notification_query(_LAST_SUBMITTED, code="EOO")},
    }
    times = {"A submit, validated": _until_validated(world, one_offer(bid_id))}
    with Wire(world.ercot_url) as wire:
        for noun, fields in queries.items():
            envelope = messages.request("get", noun, **fields)
            times[f"`get {noun}`"] = milliseconds(wire.post, envelope)
    listing = partial(world.awards, trading_date=_TODAY, mrid=f"{mrids}.HB_NORTH.B00000")
    return times | {"`GET ~/awards`": milliseconds(listing)}


def _until_validated(world: WorldClient, envelope: bytes) -> float:
    with Wire(world.ercot_url) as wire:
        return milliseconds(wire.post, envelope) + milliseconds(world.settle)


def _figure(name: str, times: Mapping[int, list[float]], unit: str, of: str) -> Figure:
    (few, before), (many, after) = ((count, median(times[count])) for count in sorted(times))
    return Figure(f"{name}, with {many:,} {of}", after, unit, f"with {few}", before, _GOAL, True)
