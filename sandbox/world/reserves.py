"""Ancillary services: how much the system buys, who owes it, and what the background offers."""

from collections.abc import Mapping
from datetime import datetime, tzinfo
from decimal import Decimal
from typing import Final

from sandbox.clearing.model import Direction, ServiceSupply
from sandbox.world.clock import CENTRAL
from sandbox.world.registry import Registry

# MW for the whole system, in six blocks of four hours from midnight.
_SERVICE_PLAN: Final[Mapping[str, tuple[int, ...]]] = {
    "Reg-Up": (480, 800, 720, 640, 760, 520),
    "Reg-Down": (560, 480, 640, 560, 680, 800),
    "RRS": (3200, 3000, 2800, 2600, 2600, 3000),
    "Non-Spin": (1600, 2400, 2800, 2800, 3200, 2000),
    "ECRS": (1200, 1400, 1800, 2200, 2400, 1600),
}
SERVICES: Final = tuple(_SERVICE_PLAN)

# The part of an ordinary energy price that holding a MW back costs.
_SHARE_OF_ENERGY: Final = {"Reg-Up": 0.28, "RRS": 0.22, "ECRS": 0.17, "Non-Spin": 0.11}
_ORDINARY_ENERGY_PRICE: Final = 100.0
# Each step is 30% of the plan, so the fourth sets the price unless participants provide some.
_STEP_SIZE: Final = 0.3
_STEP_PRICES: Final = (0.5, 0.7, 0.85, 1.0, 1.6)
# Short even if QSEs with three quarters of the load arrange all that they owe.
_OFFERED_WHEN_SHORT: Final = 0.2


def direction(service: str) -> Direction:
    return Direction.DOWN if service == "Reg-Down" else Direction.UP


def planned_mw(service: str, moment: datetime, time_zone: tzinfo = CENTRAL) -> int:
    return _SERVICE_PLAN[service][moment.astimezone(time_zone).hour // 4]


def service_obligation(
    registry: Registry, participant: str, service: str, hour_start: datetime
) -> Decimal:
    """MW of Reg-Up, Reg-Down, RRS, Non-Spin or ECRS that the participant must provide or buy."""
    share = registry.participants[participant].load_ratio_share
    return (planned_mw(service, hour_start) * share).quantize(Decimal("0.1"))


def service_supply(
    service: str, plan_mw: float, energy_price: float, cap: float, *, short: bool = False
) -> list[ServiceSupply]:
    """The plan is large for the network, so these offers take no capacity away from energy."""
    price = _marginal_price(service, energy_price)
    if short:
        return [ServiceSupply(service, _OFFERED_WHEN_SHORT * plan_mw, round(min(price, cap), 2))]
    step = round(_STEP_SIZE * plan_mw, 1)
    return [ServiceSupply(service, step, round(min(price * rise, cap), 2)) for rise in _STEP_PRICES]


def _marginal_price(service: str, energy_price: float) -> float:
    ordinary = min(max(energy_price, 0.0), _ORDINARY_ENERGY_PRICE)
    if direction(service) is Direction.DOWN:
        # Cheap energy leaves few units running above their minimum.
        return 1 + 150 / (10 + ordinary)
    # When energy is scarce, nearly all of its price is given up.
    return 1 + _SHARE_OF_ENERGY[service] * ordinary + 0.9 * max(energy_price - ordinary, 0.0)
