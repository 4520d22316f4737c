"""Short ways to write services, paths, pins and limits by hour."""

from dataclasses import replace
from decimal import Decimal

from sandbox.clearing.model import (
    BackgroundHour,
    Case,
    Direction,
    Line,
    Network,
    PathBid,
    Service,
    ServiceBlock,
    ServiceOffer,
    ServiceSupply,
    Side,
    StateOfCharge,
    Supply,
)


def exact(number):
    return None if number is None else Decimal(str(number))


def buying(case, name, mw, *background, shortage=1000):
    """The case with one more service. Each background step is MW, price and perhaps a generator."""
    direction = Direction.DOWN if "down" in name.lower() else Direction.UP
    required = mw if isinstance(mw, list) else [mw] * len(case.hours)
    steps = tuple(ServiceSupply(name, *step) for step in background)
    return replace(
        case,
        services=(*case.services, Service(name, direction, required, shortage)),
        hours=tuple(replace(hour, services=hour.services + steps) for hour in case.hours),
    )


def paying(case, **prices):
    """The case with services that are too deep for any offer to move these prices."""
    for name, price in prices.items():
        case = buying(case, name, 5000, (10000, price))
    return case


def pinned(case, services=None, **points):
    def pins(prices):
        return {name: [exact(price) for price in hourly] for name, hourly in prices.items()}

    return replace(case, pinned_prices=pins(points), pinned_service_prices=pins(services or {}))


def block(mw, fixed=False, **prices):
    return ServiceBlock(exact(mw), {name: exact(price) for name, price in prices.items()}, fixed)


def service_offer(name, *blocks, hours=(0,), **terms):
    return ServiceOffer(name, tuple(hours), blocks, **terms)


def sold(result, name, service):
    """By hour, over all the offer's blocks."""
    hours = {}
    for key, mw in sorted(result.service_awards.items()):
        if (key.offer, key.service) == (name, service):
            hours[key.hour] = hours.get(key.hour, 0) + mw
    return [float(mw) for mw in hours.values()]


def path(name, source, sink, mw, price, hours=(0,), multi_hour=False, side="BUY"):
    return PathBid(
        name, source, sink, tuple(hours), exact(mw), exact(price), multi_hour, Side(side)
    )


def in_hour(offer, hour, **terms):
    """A three-part offer with other terms in one hour."""
    terms = {key: exact(value) if key.endswith("_mw") else value for key, value in terms.items()}
    return replace(offer, hours={**offer.hours, hour: replace(offer.hours[hour], **terms)})


def on_line(offer):
    return replace(offer, hours={h: replace(t, must_run=True) for h, t in offer.hours.items()})


def holding(store, initial, most, **terms):
    terms = {key: exact(value) for key, value in terms.items()}
    return replace(store, charge=StateOfCharge(exact(initial), exact(most), **terms))


def two_towns(*east_prices, limit=100):
    """W makes energy at $20. E has 300 MW of load, and makes it at these hourly prices."""
    network = Network(("W", "E"), (Line("tie", "W", "E", 0.1, limit),))
    hours = tuple(
        BackgroundHour({"E": 300}, (Supply("GW", "W", 1000, 20), Supply("GE", "E", 1000, price)))
        for price in east_prices
    )
    return Case(network, {"W": {"W": 1}, "E": {"E": 1}, "HUB": {"W": 1, "E": 1}}, hours)
