"""Short ways to write markets and offers."""

import random
from datetime import UTC, datetime, time, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from sandbox.clearing.model import (
    BackgroundHour,
    Case,
    Network,
    Order,
    Side,
    StorageOffer,
    Style,
    Supply,
    UnitHour,
    UnitOffer,
)
from sandbox.world.background import day_ahead_case
from sandbox.world.registry import load_fixture

CENTRAL = ZoneInfo("America/Chicago")


def hour_starts(day):
    start, end = (
        datetime.combine(day + timedelta(days), time(), CENTRAL).astimezone(UTC) for days in (0, 1)
    )
    hour = timedelta(hours=1)
    return [(start + hour * n).astimezone(CENTRAL) for n in range((end - start) // hour)]


def fixture_case(name, day, seed=0):
    return day_ahead_case(load_fixture(name).registry, seed, day, hour_starts(day))


def one_bus(loads, *supply):
    """A market at the point P, with a load for each hour and (MW, price) steps of supply."""
    steps = tuple(Supply(f"G{price}", "B", mw, price) for mw, price in supply)
    return Case(
        Network(("B",)), {"P": {"B": 1}}, tuple(BackgroundHour({"B": mw}, steps) for mw in loads)
    )


def priced_at(*prices):
    """A market at the point P that is too deep for any offer to move these hourly prices."""
    hours = [BackgroundHour({"B": 5000}, (Supply("G", "B", 10000, price),)) for price in prices]
    return Case(Network(("B",)), {"P": {"B": 1}}, tuple(hours))


def curve(*points):
    return tuple((Decimal(str(mw)), Decimal(str(price))) for mw, price in points)


def order(name, side, style, *points, at="P", hours=(0,), multi_hour=False):
    return Order(name, Side(side), at, tuple(hours), Style(style), curve(*points), multi_hour)


def unit(name, limits, *points, startup=None, minimum=None, at="P", hours=(0,), plant=None):
    costs = (None if cost is None else Decimal(cost) for cost in (startup, minimum))
    terms = UnitHour(curve(*points), *costs)
    return UnitOffer(name, at, *map(Decimal, limits), dict.fromkeys(hours, terms), plant)


def storage(name, limits, *points, at="P", hours=(0,)):
    return StorageOffer(name, at, *map(Decimal, limits), dict.fromkeys(hours, curve(*points)))


def awarded(result, name):
    return [float(mw) for (owner, _), mw in sorted(result.awards.items()) if owner == name]


def random_orders(seed, case, count, styles=tuple(Style), most_points=4, most_mw=200):
    chance = random.Random(seed)
    orders = []
    for number in range(count):
        side, style = chance.choice(list(Side)), chance.choice(styles)
        size = chance.randint(1, most_points) if style == "CURVE" else 1
        quantities = sorted(chance.randint(10, most_mw * 10) / 10 for _ in range(size))
        prices = sorted(
            (chance.randint(500, 6000) / 100 for _ in range(size)), reverse=side == "BUY"
        )
        orders.append(
            order(
                f"O{number}",
                side,
                style,
                *zip(quantities, prices, strict=True),
                at=chance.choice(sorted(case.points)),
                hours=range(len(case.hours)),
                multi_hour=style != "CURVE" and chance.random() < 0.3,
            )
        )
    return orders


def random_units(seed, case, count, most_points=4):
    chance = random.Random(seed)
    units = []
    for number in range(count):
        lowest = chance.randint(10, 80)
        highest = lowest + chance.randint(20, 200)
        quantities = [*sorted(chance.sample(range(lowest, highest), most_points - 1)), highest]
        cheapest = chance.randint(15, 45)
        prices = sorted(cheapest + chance.randint(0, 1500) / 100 for _ in quantities)
        units.append(
            unit(
                f"U{number}",
                (lowest, highest),
                *zip(quantities, prices, strict=True),
                startup=chance.randint(0, 5000),
                minimum=cheapest + chance.randint(0, 10),
                at=chance.choice(sorted(case.points)),
                hours=range(len(case.hours)),
                plant=f"P{number // 3}" if number % 9 < 3 else None,
            )
        )
    return units
