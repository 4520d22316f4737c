"""How ERCOT's reports, and the replies written in their style, name services and kinds of point."""

from typing import Final

from sandbox.world.registry import PointKind, Registry

# In the order of ERCOT's samples.
SERVICE_CODES: Final = {
    "ECRS": "ECRS",
    "Non-Spin": "NSPIN",
    "Reg-Down": "REGDN",
    "Reg-Up": "REGUP",
    "RRS": "RRS",
}

_AVERAGE_HUBS: Final = {"HB_BUSAVG": "SH", "HB_HUBAVG": "AH"}
_POINT_CODES: Final = {
    PointKind.RESOURCE_NODE: "RN",
    PointKind.HUB: "HU",
    PointKind.LOAD_ZONE: "LZ",
    PointKind.DC_TIE: "LZ_DC",
}


def point_kind(registry: Registry, point: str) -> PointKind:
    """A point that the registry has since lost is taken for a resource node."""
    return registry.points[point].kind if point in registry.points else PointKind.RESOURCE_NODE


def point_code(registry: Registry, point: str) -> str:
    return _AVERAGE_HUBS.get(point) or _POINT_CODES[point_kind(registry, point)]
