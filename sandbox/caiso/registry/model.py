"""Who and what a world's California market knows."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from functools import cached_property
from typing import Annotated, Literal

from pydantic import Field, model_validator

from sandbox.caiso.registry.resources import HeatRate, Resource
from sandbox.caiso.registry.terms import ConvergenceBid, Megawatts, Name, Price
from sandbox.world.settings import StrictModel


class Right(StrictModel):
    """A congestion revenue right, held in every hour."""

    name: Name
    source: Name
    sink: Name
    mw: Annotated[Megawatts, Field(gt=0)]


class Coordinator(StrictModel):
    name: Name
    group: Name | None = Field(default=None, description="Its CBEMGroup; by default its name")
    crrs: tuple[Right, ...] = Field(default=(), max_length=100)
    convergence_bids: tuple[ConvergenceBid, ...] = Field(default=(), max_length=100)


class Node(StrictModel):
    name: Name
    buses: dict[Name, Annotated[float, Field(strict=True, ge=1e-6, le=1e6)]] = Field(min_length=1)
    intertie: bool = False


class Bus(StrictModel):
    name: Name
    load_mw: Megawatts = Field(default=0, description="The background's load at the year's peak")
    loss_factor: Annotated[float, Field(strict=True, ge=-0.2, le=0.2)] = 0


class Line(StrictModel):
    name: Name
    from_bus: Name
    to_bus: Name
    reactance: Annotated[float, Field(strict=True, ge=1e-4, le=100)]
    limit_mw: Megawatts | None = None
    competitive: bool = True

    @model_validator(mode="after")
    def _joins_two_buses(self) -> "Line":
        if self.from_bus == self.to_bus:
            raise ValueError(f"from_bus and to_bus are both {self.to_bus}")
        return self


class Plant(StrictModel):
    """A part of the background fleet. Its heat rate rises evenly with its output."""

    name: Name
    bus: Name
    max_mw: Megawatts
    heat_rates: tuple[HeatRate, HeatRate] = (0, 0)
    variable_cost: Price = 0
    follows: Literal["solar", "wind", "water"] | None = None


class Registry(StrictModel):
    format: Literal[1] = 1
    coordinators: tuple[Coordinator, ...] = Field(min_length=1, max_length=100)
    resources: tuple[Resource, ...] = Field(default=(), max_length=200)
    nodes: tuple[Node, ...] = Field(max_length=500)
    buses: tuple[Bus, ...] = Field(min_length=1, max_length=50)
    lines: tuple[Line, ...] = Field(max_length=100)
    background: tuple[Plant, ...] = Field(max_length=100)

    @cached_property
    def by_name(self) -> Mapping[str, Resource]:
        return {resource.name: resource for resource in self.resources}

    @cached_property
    def points(self) -> Mapping[str, Mapping[str, float]]:
        """Each node's buses, with weights that add up to 1."""
        weights = {node.name: node.buses for node in self.nodes}
        for resource in sorted(self.resources, key=lambda each: each.bus is None):
            weights.setdefault(resource.location, {resource.bus or self.buses[0].name: 1.0})
        return {
            name: {bus: weight / sum(buses.values()) for bus, weight in buses.items()}
            for name, buses in weights.items()
        }

    @cached_property
    def load_shares(self) -> Mapping[str, float]:
        """By bus. They define the reference, for the energy price and for shift factors."""
        total = sum(bus.load_mw for bus in self.buses)
        return {bus.name: bus.load_mw / total for bus in self.buses}

    @cached_property
    def delivery_factors(self) -> Mapping[str, float]:
        """By node: 1 plus its marginal loss factor."""
        losses = {bus.name: bus.loss_factor for bus in self.buses}
        return {
            node: 1 + sum(losses[bus] * weight for bus, weight in buses.items())
            for node, buses in self.points.items()
        }

    def resources_of(self, coordinator: str) -> list[Resource]:
        return [each for each in self.resources if each.coordinator == coordinator]

    @model_validator(mode="after")
    def _names_are_unique(self) -> "Registry":
        for section in ("coordinators", "nodes", "buses", "lines", "background"):
            _require_unique(section, (entry.name for entry in getattr(self, section)))
        units = (unit for each in self.resources for unit in (each, *each.configurations))
        _require_unique("resources", (unit.name for unit in units))
        for each in self.coordinators:
            _require_unique(f"{each.name}'s crrs", (right.name for right in each.crrs))
            bids = (f"{bid.type} at {bid.node}" for bid in each.convergence_bids)
            _require_unique(f"{each.name}'s convergence_bids", bids)
        return self

    @model_validator(mode="after")
    def _network_is_whole(self) -> "Registry":
        buses = [bus.name for bus in self.buses]
        used = [(line.name, bus) for line in self.lines for bus in (line.from_bus, line.to_bus)]
        used += [(node.name, bus) for node in self.nodes for bus in node.buses]
        used += [(plant.name, plant.bus) for plant in self.background]
        used += [(each.name, each.bus) for each in self.resources if each.bus]
        for user, bus in used:
            require_known(f"{user}'s bus", bus, buses)
        if not any(bus.load_mw for bus in self.buses):
            raise ValueError("no bus has any load_mw")
        reached = {buses[0]}
        for _ in buses:
            ends = ({line.from_bus, line.to_bus} for line in self.lines)
            reached = reached.union(*(pair for pair in ends if pair & reached))
        if apart := [bus for bus in buses if bus not in reached]:
            raise ValueError(f"no line joins {apart[0]} to {buses[0]}")
        return self

    @model_validator(mode="after")
    def _references_hold(self) -> "Registry":
        coordinators = [each.name for each in self.coordinators]
        placed = {node.name for node in self.nodes}
        placed |= {each.location for each in self.resources if each.bus or not each.node}
        for resource in self.resources:
            require_known(f"{resource.name}'s coordinator", resource.coordinator, coordinators)
            require_known(f"{resource.name}'s node (with no bus)", resource.location, placed)
            if resource.bus and resource.bus not in self.points[resource.location]:
                raise ValueError(f"{resource.name}'s node is not at its bus, {resource.bus}")
            own = [each.name for each in self.resources_of(resource.coordinator) if each.generates]
            for name in resource.substitutes:
                require_known(f"{resource.name}'s substitute", name, own)
        for each in self.coordinators:
            nodes = [bid.node for bid in each.convergence_bids]
            for node in (*nodes, *(end for crr in each.crrs for end in (crr.source, crr.sink))):
                require_known(f"{each.name}'s node", node, placed)
        return self


def require_known(what: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        close = get_close_matches(name, list(known), n=1)
        some = ", ".join(sorted(known)[:10]) + (" and more" if len(known) > 10 else "")
        hint = f"did you mean {close[0]}?" if close else f"known: {some or 'none'}"
        raise ValueError(f"{what} is {name}, which is unknown; {hint}")


def _require_unique(section: str, names: Iterable[str]) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"{repeated[0]} is in {section} more than once")
