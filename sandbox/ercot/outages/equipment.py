"""The rules on what is out: who may take it out, and how it must be described."""

from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from typing import Final

from sandbox.ercot.edition import Edition
from sandbox.ercot.outages.marks import MOST_CHARACTERS
from sandbox.ercot.outages.model import RESOURCE, TRANSMISSION, Outage
from sandbox.ercot.outages.problems import Problem, wrong
from sandbox.ercot.rules.rule import listed
from sandbox.world.registry import Registry, RegistryError, ResourceKind

NATURES_OF_WORK: Final = {
    RESOURCE: "BO BS CI CW EX FL FP FW GW IP LS MO NE OE OT OV SE TL TW UN VR",
    TRANSMISSION: "AO BM BR DR HS LM LR NE OE OT PR RE RW SM SR TC TM TR TT UN",
}
_RESOURCE_TYPES: Final = ("PL", "OP", "M1", "M2", "M3", "FR", "FE")
_USUAL_MW: Final = Decimal(100)
_KIND_OF_TYPE: Final = {
    "LR": ResourceKind.LOAD,
    "ESR": ResourceKind.STORAGE,
    "DESR": ResourceKind.STORAGE,
}


def resource_types(kind: ResourceKind, edition: Edition) -> tuple[str, ...]:
    if kind is ResourceKind.STORAGE:
        # Before RTC+B a battery was modelled as a generator and a load.
        return ("ESR", "DESR") if edition == "rtcb" else ("UN", "LR", "DESR")
    return ("LR",) if kind.is_load else ("UN", "DGR")


def with_resource(registry: Registry, outage: Outage) -> Registry:
    """What `auto_register` does. A name that no registry can hold stays unknown."""
    if outage.category == RESOURCE and outage.participant not in registry.providers:
        kind = _KIND_OF_TYPE.get(outage.equipment_type, ResourceKind.GAS_TURBINE)
        most = max(Decimal(outage.equipment["HSL"]), _USUAL_MW)
        with suppress(RegistryError):
            return registry.with_resource(
                outage.name, outage.participant, kind, min_mw=most.copy_negate(), max_mw=most
            )
    return registry


def equipment_problems(
    outage: Outage, registry: Registry, edition: Edition, *, auto_register: bool
) -> Iterator[Problem]:
    sender, of_resource = outage.participant, outage.category == RESOURCE
    if sender in (registry.providers if of_resource else registry.qses):
        role = "a QSE" if of_resource else "a transmission provider"
        cause = f"A {outage.category.lower()} outage must come from {role}, which {sender} is not"
        yield Problem("outage.role", cause)
        return
    station = "station" if of_resource else "fromStation"
    for name in ("operatingCompany", station, "equipmentName", "equipmentIdentifier"):
        if not outage.equipment.get(name, "").strip():
            yield wrong("outage.required", name, outage.equipment.get(name), "given")
            return
    yield from nature_problems(outage)
    if of_resource:
        yield from _resource(outage, registry, edition)
    else:
        yield from _transmission(outage, registry, auto_register)


def size_problems(outage: Outage) -> Iterator[Problem]:
    sections = (notes for name, notes in outage.notes.items() if name != "ReviewerNotes")
    tables = [outage.equipment, outage.requestor, *(note for notes in sections for note in notes)]
    if wish := outage.opportunity:
        tables += [wish.length, *wish.designated]
    size = len(outage.group_name or "") + sum(len(t) for table in tables for t in table.values())
    if size > MOST_CHARACTERS:
        limit = f"at most {MOST_CHARACTERS} characters"
        yield wrong("outage.size", "The length of the outage's texts", size, limit)


def nature_problems(outage: Outage) -> Iterator[Problem]:
    codes = NATURES_OF_WORK[outage.category].split()
    if (nature := outage.equipment["natureOfWork"]) not in codes:
        yield wrong("outage.nature", "natureOfWork", nature, f"one of {', '.join(codes)}")


def limit_problems(outage: Outage, registry: Registry) -> Iterator[Problem]:
    high, low = (Decimal(outage.equipment[name]) for name in ("HSL", "LSL"))
    resource = registry.resources.get(outage.name)
    if resource and not 0 <= high <= resource.max_mw:
        yield wrong("outage.limits", "HSL", high, f"from 0 to {resource.max_mw}")
    elif resource and not (least := min(resource.min_mw, Decimal(0))) <= low <= high:
        yield wrong("outage.limits", "LSL", low, f"from {least} to the HSL, {high}")


def _resource(outage: Outage, registry: Registry, edition: Edition) -> Iterator[Problem]:
    if outage.type not in _RESOURCE_TYPES:
        limit = f"{listed(_RESOURCE_TYPES)} for a resource"
        yield wrong("outage.type", "outageType", outage.type, limit)
    resource = registry.resources.get(outage.name)
    if resource is None or resource.participant != outage.participant:
        limit = f"a resource of {outage.participant}"
        yield wrong("outage.equipment", "equipmentName", outage.name, limit)
        return
    if outage.equipment_type not in (types := resource_types(resource.kind, edition)):
        limit = f"{listed(types)} for {outage.name}"
        yield wrong("outage.equipment", "resourceType", outage.equipment_type, limit)
    yield from limit_problems(outage, registry)


def _transmission(outage: Outage, registry: Registry, auto_register: bool) -> Iterator[Problem]:
    given, grid = outage.equipment, registry.network
    if outage.equipment_type in ("CB", "DSC") and given.get("outageState") not in ("O", "C"):
        limit = f"O or C for a {outage.equipment_type}"
        yield wrong("outage.switch", "outageState", given.get("outageState"), limit)
    if line := grid.lines.get(outage.name):
        if registry.operator_of(line.name) != outage.participant:
            limit = f"a line that {outage.participant} operates"
            yield wrong("outage.equipment", "equipmentName", outage.name, limit)
        if outage.equipment_type != "LN":
            yield wrong("outage.equipment", "transmissionType", outage.equipment_type, "LN")
        for name, bus in (("fromStation", line.from_bus), ("toStation", line.to_bus)):
            if given.get(name, bus) != bus:
                yield wrong("outage.equipment", name, given[name], f"{bus} for {line.name}")
    elif auto_register:
        return
    elif outage.equipment_type == "LN":
        limit = f"a line of the network, such as {next(iter(grid.lines), 'none')}"
        yield wrong("outage.equipment", "equipmentName", outage.name, limit)
    elif given["fromStation"] not in grid.buses:
        limit = f"a bus of the network, such as {next(iter(grid.buses))}"
        yield wrong("outage.equipment", "fromStation", given["fromStation"], limit)
