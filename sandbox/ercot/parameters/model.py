"""The four kinds of parameters, and one resource's values as they are read, kept and written."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Final

from sandbox.ercot.edition import Edition
from sandbox.ercot.namespaces import add
from sandbox.ercot.outages.payload import fields, find, find_all
from sandbox.soap.xml import Element, local_name
from sandbox.world.registry import ResourceKind

GENERATOR: Final = "GEN"
CONTROLLABLE_LOAD: Final = "CON"
LOAD: Final = "NON"
LIMITS: Final = "RES"
ELEMENTS: Final = {
    GENERATOR: "GenResourceParameters",
    CONTROLLABLE_LOAD: "ControllableLoadResource",
    LOAD: "NonControllableLoadResource",
    LIMITS: "ResourceParameters",
}
CURVES: Final = ("normalRrCurve", "emergencyRrCurve")
POINT_FIELDS: Final = ("rampRateUp", "rampRateDown", "breakPoint")
SOC_FIELDS: Final = ("minSOC", "maxSOC", "roundTripEfficiency")

_CODES: Final = {element: code for code, element in ELEMENTS.items()}


def code_for(kind: ResourceKind) -> str:
    loads = {ResourceKind.CONTROLLABLE_LOAD: CONTROLLABLE_LOAD, ResourceKind.LOAD: LOAD}
    return loads.get(kind, GENERATOR)


@dataclass(slots=True)
class Entry:
    """Numbers stay as they were written, under ERCOT's names and in its order."""

    code: str
    resource: str
    values: dict[str, str]
    curves: dict[str, list[list[str]]] = field(default_factory=dict)
    reason: str = ""
    external_id: str | None = None

    @classmethod
    def read(cls, element: Element) -> "Entry":
        given = fields(element)
        numbers = fields(find(element, "Details")) | fields(find(element, "SOC"))
        if "roundTripEfficiency" in numbers:
            numbers["roundTripEfficiency"] = _plain_float(numbers["roundTripEfficiency"])
        curves = {
            name: [[text.strip() for text in fields(point).values()] for point in points]
            for name in CURVES
            if (points := find_all(element, f"{name}/rrPoint"))
        }
        return cls(
            _CODES[local_name(element)],
            given.get("resource", ""),
            {name: text.strip() for name, text in numbers.items()},
            curves,
            given.get("reason", ""),
            given.get("externalId"),
        )

    def mrid(self, participant: str) -> str:
        return f"{participant}.{self.code}.{self.resource}"

    def write(self, element: Element, edition: Edition) -> None:
        add(element, "resource", self.resource)
        if self.code == LIMITS:
            _add_all(add(element, "rrReasonabilityLimits"), self.values.items())
            return
        for name, points in self.curves.items():
            curve = add(element, name)
            for point in points:
                _add_all(add(curve, "rrPoint"), zip(POINT_FIELDS, point, strict=True))
        details = ((name, text) for name, text in self.values.items() if name not in SOC_FIELDS)
        _add_all(add(element, "Details"), details)
        if edition == "rtcb" and "maxSOC" in self.values:
            _add_all(add(element, "SOC"), ((name, self.values[name]) for name in SOC_FIELDS))
        add(element, "reason", self.reason)


def _plain_float(text: str) -> str:
    """An xs:float may have any exponent, and libxml2 even takes one with no digits."""
    number = float(text.strip().rstrip("eE+-"))
    special = {"inf": "INF", "-inf": "-INF", "nan": "NaN"}
    return special.get(str(number)) or f"{number:f}".rstrip("0").rstrip(".")


def _add_all(parent: Element, values: Iterable[tuple[str, str]]) -> None:
    for name, text in values:
        add(parent, name, text)
