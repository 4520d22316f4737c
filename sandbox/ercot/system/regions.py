"""ERCOT's weather zones and forecast zones, and the buses that lie in them."""

from typing import Final

from sandbox.world.registry import Bus
from sandbox.world.registry.entries import stable_number

LOAD_ZONES: Final = ("North", "South", "West", "Houston")
LOAD_ZONE_OF: Final = {
    "Coast": "Houston",
    "East": "North",
    "FarWest": "West",
    "North": "West",
    "NorthCentral": "North",
    "SouthCentral": "South",
    "Southern": "South",
    "West": "West",
}
WEATHER_ZONES: Final = tuple(LOAD_ZONE_OF)

_OF_BUS: Final = {"PERMIAN": "FarWest"}
_OF_REGISTRY_ZONE: Final = {
    "HOUSTON": "Coast",
    "RAYBN": "East",
    "PAN": "North",
    "NORTH": "NorthCentral",
    "AEN": "SouthCentral",
    "CPS": "SouthCentral",
    "LCRA": "SouthCentral",
    "SOUTH": "Southern",
    "WEST": "West",
}


def weather_zone(bus: Bus) -> str:
    """A zone that ERCOT does not have is placed by its name."""
    known = _OF_BUS.get(bus.name) or _OF_REGISTRY_ZONE.get(bus.zone)
    return known or WEATHER_ZONES[stable_number(bus.zone) % len(WEATHER_ZONES)]
