"""The rest of California in one period: its load, its fleet, and the services that it needs."""

from dataclasses import replace
from typing import Final, NamedTuple

from sandbox.caiso.market.weather import Moment
from sandbox.caiso.registry import Registry
from sandbox.caiso.registry.terms import ServiceName
from sandbox.clearing.model import BackgroundHour, ServiceSupply, Supply

# What the background's load buys day-ahead, of its forecast. RUC covers the rest.
DAY_AHEAD_SHARE: Final = 0.98

_STEPS: Final = 12
_SERVICE_STEPS: Final = 8


class _Need(NamedTuple):
    share_of_load: float
    dearest_in_gas: float
    """The background's last offer, as a multiple of the gas price."""


_NEEDS: Final[dict[ServiceName, _Need]] = {
    "RU": _Need(0.012, 4.0),
    "RD": _Need(0.012, 3.2),
    "SR": _Need(0.03, 2.4),
    "NR": _Need(0.03, 0.6),
}


def background(registry: Registry, moment: Moment, load_share: float = 1.0) -> BackgroundHour:
    load = {bus.name: round(bus.load_mw * moment.load * load_share, 3) for bus in registry.buses}
    return BackgroundHour(load, fleet(registry, moment))


def with_services(registry: Registry, moment: Moment, load_share: float = 1.0) -> BackgroundHour:
    energy = background(registry, moment, load_share)
    return replace(energy, services=_service_supply(registry, moment))


def fleet(registry: Registry, moment: Moment) -> tuple[Supply, ...]:
    supply = []
    for plant in registry.background:
        least, most = plant.heat_rates
        steps = 1 if least == most else _STEPS
        mw = round(plant.max_mw * moment.availability(plant.follows) / steps, 3)
        for step in range(steps if mw else 0):
            heat_rate = least + (most - least) * (step + 0.5) / steps
            price = round(heat_rate * moment.gas + plant.variable_cost, 2)
            supply.append(Supply(plant.name, plant.bus, mw, price))
    return tuple(supply)


def required_mw(service: ServiceName, registry: Registry, moment: Moment) -> float:
    return round(_NEEDS[service].share_of_load * _peak_mw(registry) * moment.load, 1)


def merit_order_price(registry: Registry, moment: Moment) -> float:
    """What the background alone would clear at, with no network."""
    wanted, price = _peak_mw(registry) * moment.load, 0.0
    for step in sorted(fleet(registry, moment), key=lambda each: each.price):
        wanted, price = wanted - step.mw, step.price
        if wanted <= 0:
            break
    return price


def _service_supply(registry: Registry, moment: Moment) -> tuple[ServiceSupply, ...]:
    """Enough for a tenth above the year's peak, and dearer as the load nears it."""
    return tuple(
        ServiceSupply(
            service,
            round(1.1 * need.share_of_load * _peak_mw(registry) / _SERVICE_STEPS, 3),
            round(need.dearest_in_gas * moment.gas * moment.load * step / _SERVICE_STEPS, 2),
        )
        for service, need in _NEEDS.items()
        for step in range(1, _SERVICE_STEPS + 1)
    )


def _peak_mw(registry: Registry) -> float:
    return sum(bus.load_mw for bus in registry.buses)
