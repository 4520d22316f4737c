"""What the background's generators offer, and how large the system is."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from operator import attrgetter
from typing import Final

from sandbox.clearing.model import Supply
from sandbox.world.registry import Generator, Registry, ResourceKind
from sandbox.world.scenarios import Scenario
from sandbox.world.weather import Conditions

_STEPS: Final = 6


def system_scale(registry: Registry) -> float:
    """How much load, lines and background generators grow, so that no fleet swamps them."""
    share = registry.background.fleet_share
    if share is None:
        return 1.0
    fleet = fleet_by_zone(registry)
    buses = registry.network.buses
    sizes: Counter[str] = Counter()
    for bus in buses.values():
        sizes[bus.zone] += int(bus.load_mw)
    load = sizes.total()
    for generator in registry.background.generators.values():
        sizes[buses[generator.bus].zone] += int(generator.max_mw)
    needs = [(fleet.total(), load), *((fleet[zone], size) for zone, size in sizes.items())]
    return max([1.0, *(mw / (share * size) for mw, size in needs if size)])


def fleet_by_zone(registry: Registry) -> Counter[str | None]:
    """What the participants can produce: whole MW, as Python versions sum floats differently."""
    # A combined-cycle plant runs one configuration at a time, so only its largest counts.
    plants = {
        resource.plant or resource.name: resource
        for resource in sorted(registry.resources.values(), key=lambda r: (r.max_mw, r.name))
        if not resource.kind.is_load
    }
    fleet: Counter[str | None] = Counter()
    for resource in plants.values():
        fleet[registry.points[resource.point].zone] += int(resource.max_mw)
    return fleet


def energy_supply(
    registry: Registry,
    scale: float,
    scenario: Scenario,
    conditions: Conditions,
    derates: Mapping[str, float],
) -> list[Supply]:
    supply: list[Supply] = []
    for generator in registry.background.generators.values():
        bus, kind = registry.network.buses[generator.bus], generator.kind
        mw = generator.max_mw * scale * conditions.in_service(generator)
        mw *= conditions.output(kind, bus)
        if kind.is_thermal:
            mw *= scenario.thermal_left.get(bus.zone, 1.0)
        mw = min(mw, derates.get(generator.name, mw))
        subsidy = scenario.wind_subsidy if kind is ResourceKind.WIND else 0.0
        supply += _steps(generator, mw, conditions.fuel(generator), subsidy)
    return supply


def cut_to(supply: Sequence[Supply], most_mw: float) -> Sequence[Supply]:
    """Every step loses the same part."""
    offered = _total(supply)
    if offered <= max(most_mw, 0):
        return supply
    left = max(most_mw, 0) / offered
    return [step._replace(mw=round(step.mw * left, 3)) for step in supply]


def merit_order_price(supply: Iterable[Supply], load_mw: float, cap: float) -> float:
    """The price of energy if no line had a limit."""
    for step in sorted(supply, key=attrgetter("price")):
        load_mw -= step.mw
        if load_mw <= 0:
            return step.price
    return cap


def _total(supply: Iterable[Supply]) -> float:
    return sum(round(step.mw * 1000) for step in supply) / 1000


@lru_cache(maxsize=512)
def _steps(generator: Generator, mw: float, fuel: float, subsidy: float) -> tuple[Supply, ...]:
    prices = [generator.price]
    if generator.top_price is not None:
        rise = (generator.top_price - generator.price) / (_STEPS - 1)
        prices = [generator.price + rise * step for step in range(_STEPS)]
    step = round(mw / len(prices), 3)
    return tuple(
        Supply(generator.name, generator.bus, step, round(price * fuel - subsidy, 2))
        for price in prices
    )
