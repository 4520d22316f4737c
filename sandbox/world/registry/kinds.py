"""Kinds of participants, resources, points and services, and what resources can do by default."""

from enum import StrEnum
from typing import Final


class Role(StrEnum):
    QSE = "qse"
    TRANSMISSION_PROVIDER = "transmission_provider"


class ResourceKind(StrEnum):
    GAS_TURBINE = "gas_turbine"
    COMBINED_CYCLE = "combined_cycle"
    STEAM = "steam"
    NUCLEAR = "nuclear"
    HYDRO = "hydro"
    WIND = "wind"
    SOLAR = "solar"
    STORAGE = "storage"
    CONTROLLABLE_LOAD = "controllable_load"
    LOAD = "load"

    @property
    def is_load(self) -> bool:
        return self in (ResourceKind.CONTROLLABLE_LOAD, ResourceKind.LOAD)

    @property
    def is_generator(self) -> bool:
        """Storage is neither a generator nor a load: ERCOT gives it rules of its own."""
        return not self.is_load and self is not ResourceKind.STORAGE

    @property
    def is_thermal(self) -> bool:
        return self in (
            ResourceKind.GAS_TURBINE,
            ResourceKind.COMBINED_CYCLE,
            ResourceKind.STEAM,
            ResourceKind.NUCLEAR,
        )


class Service(StrEnum):
    REG_UP = "Reg-Up"
    REG_DOWN = "Reg-Down"
    RRSPF = "RRSPF"
    RRSFF = "RRSFF"
    RRSUF = "RRSUF"
    ECRS = "ECRS"
    NON_SPIN = "Non-Spin"


class PointKind(StrEnum):
    RESOURCE_NODE = "resource_node"
    HUB = "hub"
    LOAD_ZONE = "load_zone"
    DC_TIE = "dc_tie"


AVAILABILITY_TYPES: Final = ("RMR", "SYNCCOND", "BLACKSTART", "FFSS")

_DISPATCHABLE: Final = frozenset(Service) - {Service.RRSFF, Service.RRSUF}

DEFAULT_SERVICES: Final[dict[ResourceKind, frozenset[Service]]] = {
    ResourceKind.GAS_TURBINE: _DISPATCHABLE,
    ResourceKind.COMBINED_CYCLE: _DISPATCHABLE,
    ResourceKind.STEAM: _DISPATCHABLE,
    ResourceKind.NUCLEAR: frozenset(),
    ResourceKind.HYDRO: _DISPATCHABLE,
    ResourceKind.WIND: frozenset(),
    ResourceKind.SOLAR: frozenset(),
    ResourceKind.STORAGE: _DISPATCHABLE | {Service.RRSFF},
    ResourceKind.CONTROLLABLE_LOAD: _DISPATCHABLE,
    ResourceKind.LOAD: frozenset({Service.RRSUF, Service.ECRS, Service.NON_SPIN}),
}
