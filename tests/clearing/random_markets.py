"""Seeded markets with every product in them."""

import random
from dataclasses import replace
from decimal import Decimal

from sandbox.clearing.model import ServiceResource
from tests.clearing.building import block, buying, holding, in_hour, path, service_offer
from tests.clearing.markets import random_orders, random_units, storage

SERVICES = ("RegUp", "RegDown", "Spin", "Spare", "Fast")


def with_services(case, mw=600):
    """The case with five services in place of its own, offered by its eight largest generators."""
    case = replace(case, services=(), hours=tuple(replace(h, services=()) for h in case.hours))
    capacity = {}
    for step in case.hours[0].supply:
        capacity[step.generator] = capacity.get(step.generator, 0) + step.mw
    largest = sorted(capacity, key=capacity.get)[-8:]
    for rank, name in enumerate(SERVICES):
        steps = [(mw / 4, 8 - rank + n / 2, generator) for n, generator in enumerate(largest)]
        case = buying(case, name, mw, *steps)
    return case


def with_outages(seed, case):
    chance = random.Random(seed)
    names = [line.name for line in case.network.lines]
    hours = [
        replace(
            hour,
            lines_out=frozenset(chance.sample(names, chance.randint(0, 3))),
            line_limits={chance.choice(names): chance.randint(100, 2000)},
        )
        for hour in case.hours
    ]
    return replace(case, hours=tuple(hours))


def random_service_offers(seed, case, resources, fixed=0.2):
    """Whole-dollar prices make ties common."""
    chance = random.Random(seed)
    offers = []
    for number, resource in enumerate(resources):
        for kind, names in enumerate((("RegUp", "Spin", "Fast"), ("RegDown",), ("Spare",))):
            blocks = [
                block(
                    chance.randint(5, 60),
                    chance.random() < fixed,
                    **{name: chance.randint(0, 12) for name in names},
                )
                for _ in range(chance.randint(1, 2))
            ]
            terms = {"offline": kind == 2, "multi_hour": chance.random() < 0.15}
            hours = range(len(case.hours))
            name = f"S{number}.{kind}"
            offers.append(service_offer(name, *blocks, hours=hours, resource=resource, **terms))
    return offers


def random_offers(seed, case):
    chance = random.Random(seed)
    points, hours = sorted(case.points), range(len(case.hours))
    units = []
    for unit in random_units(seed, case, 5):
        ramp = chance.choice([None, Decimal(chance.randint(5, 60))])
        limited = replace(
            in_hour(unit, chance.choice(hours), max_mw=chance.randint(0, 100)),
            initially_on=chance.random() < 0.5,
            min_up_hours=chance.randint(1, 3),
            min_down_hours=chance.randint(1, 3),
            ramp_up_mw=ramp,
            ramp_down_mw=ramp,
        )
        units.append(in_hour(limited, chance.choice(hours), must_run=chance.random() < 0.2))
    stores = []
    for number in range(3):
        buy, sell = sorted(chance.sample(range(10, 60), 2))
        curve = (-50, buy - chance.choice([0, 5])), (0, buy), (0, sell), (50, sell + 5)
        store = storage(f"E{number}", (-50, 50), *curve, at=chance.choice(points), hours=hours)
        stores.append(holding(store, 40, 80, efficiency=0.85) if number else store)
    paths = [
        path(
            f"P{number}",
            *chance.sample(points, 2),
            chance.randint(10, 900),
            chance.randint(-5, 15),
            hours,
            multi_hour=chance.random() < 0.3,
            side=chance.choice(["BUY", "SELL"]),
        )
        for number in range(8)
    ]
    load = ServiceResource("L", dict.fromkeys(hours, Decimal(45)))
    resources = [*units, *stores, load]
    services = random_service_offers(seed, case, [None, None, *(r.id for r in resources)])
    return [*random_orders(seed, case, 10), *resources, *paths, *services]
