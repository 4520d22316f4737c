"""The lines' ratings, and the lists of buses, hubs and zones."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Final
from uuid import NAMESPACE_OID, uuid5

from sandbox.clearing.model import Line
from sandbox.ercot import queries
from sandbox.ercot.calendar import central_date
from sandbox.ercot.inputs import inputs_over
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.namespaces import add, payload_root
from sandbox.ercot.system import series
from sandbox.ercot.system.regions import weather_zone
from sandbox.soap.xml import Element
from sandbox.world.clock import format_moment
from sandbox.world.registry import Point, PointKind, Registry
from sandbox.world.registry.entries import stable_number

KILOVOLTS: Final = "345"

_RATING_PERIOD: Final = timedelta(minutes=15)
_LONGEST_RANGE: Final = timedelta(days=1)
# The markets hold a line to its normal rating.
_RATINGS: Final = {"Normal": 1.0, "Emergency": 1.1, "15-min": 1.2}


def dynamic_ratings(call: Call) -> Reply:
    starts = series.begun_in_range(call, "The ratings", _RATING_PERIOD, _LONGEST_RANGE)
    runs = inputs_over(call.turn, starts)
    payload = payload_root("DynamicRatings")
    with call.turn.suspended():
        for inputs, run in runs:
            registry = inputs.registry
            for start in run:
                for name, mw in inputs.system.ratings(inputs.conditions(start, "sced")).items():
                    _add_rating(payload, registry, registry.network.lines[name], start, mw)
    return Reply(payload)


def buses(call: Call) -> Reply:
    hub = _named_point(call, PointKind.HUB)
    return _names("Buses", "Bus", hub.buses if hub else call.turn.registry.network.buses)


def hubs(call: Call) -> Reply:
    zone = _named_point(call, PointKind.LOAD_ZONE)
    found = _points(call, PointKind.HUB)
    within = (hub.name for hub in found if zone is None or hub.buses.keys() <= zone.buses.keys())
    return _names("Hubs", "Hub", within)


def zones(call: Call) -> Reply:
    return _names("Zones", "Zone", (zone.name for zone in _points(call, PointKind.LOAD_ZONE)))


def _add_rating(payload: Element, registry: Registry, line: Line, at: datetime, mw: float) -> None:
    element = add(payload, "DynamicRating")
    for name, value in {
        "deliveryDate": central_date(at).isoformat(),
        "createTime": format_moment(at),
        "elementTEID": str(stable_number(line.name) % 1_000_000),
        "companyID": registry.operator_of(line.name),
        "segmentID": "1",
        "fromStationID": line.from_bus,
        "toStationID": line.to_bus,
        "kVLevelOfTheEquipment": KILOVOLTS,
        "weatherZone": weather_zone(registry.network.buses[line.from_bus]).upper(),
        "rdfID": f"_{{{uuid5(NAMESPACE_OID, line.name)}}}".upper(),
        "equipment": line.name,
        "equipmentType": "LN",
    }.items():
        if value is not None:
            add(element, name, value)
    for kind, factor in _RATINGS.items():
        rating = add(element, "rating")
        add(rating, "ratingType", kind)
        add(rating, "ratingValue", f"{mw * factor:.1f}")


def _points(call: Call, kind: PointKind) -> list[Point]:
    return [point for point in call.turn.registry.points.values() if point.kind is kind]


def _named_point(call: Call, kind: PointKind) -> Point | None:
    if (name := queries.optional(call.request, "Option")) is None:
        return None
    point = call.turn.registry.points.get(name)
    if point is None or point.kind is not kind:
        cause = f"Request/Option is {name[:100]!r}, which is not a {kind.replace('_', ' ')}"
        raise queries.no_data(call.request, cause, "get Hubs and get Zones list the names.")
    return point


def _names(root: str, item: str, names: Iterable[str]) -> Reply:
    payload = payload_root(root)
    for name in sorted(names):
        add(payload, item, name)
    return Reply(payload)
