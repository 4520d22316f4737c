"""The system's reserves at one moment, by kind of resource, read off the latest dispatch."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto
from math import fsum
from typing import Final, NamedTuple

from sandbox.ercot.inputs import DISPATCH_INTERVAL, Inputs, Limits
from sandbox.ercot.realtime.model import ScedRun
from sandbox.world.registry import Resource, ResourceKind

# The part of the capacity on line that can move in five minutes.
_RAMP: Final = 0.05


class Holder(Enum):
    GENERATOR = auto()
    STORAGE = auto()
    CONTROLLABLE_LOAD = auto()
    LOAD = auto()


class Room(NamedTuple):
    """MW by which base points can move."""

    up: float
    down: float


_HOLDER_OF: Final = {
    ResourceKind.STORAGE: Holder.STORAGE,
    ResourceKind.CONTROLLABLE_LOAD: Holder.CONTROLLABLE_LOAD,
    ResourceKind.LOAD: Holder.LOAD,
}


@dataclass(frozen=True)
class Monitor:
    inputs: Inputs
    run: ScedRun
    now: datetime

    def total(self, *services: str) -> float:
        return fsum(self.run.capacity.responsibilities.get(service, 0) for service in services)

    def held(self, service: str, holder: Holder) -> float:
        """All that the background holds counts as held by generators."""
        if holder is Holder.GENERATOR:
            others = (self.held(service, each) for each in Holder if each is not holder)
            return max(self.total(service) - fsum(others), 0)
        if holder is Holder.LOAD:
            return self.run.capacity.held_by_loads.get(service, 0)
        if holder is Holder.CONTROLLABLE_LOAD:
            return self.run.capacity.held_by_controllable_loads.get(service, 0)
        awards = self.run.service_awards
        return fsum(awards.get(each.name, {}).get(service, 0) for each in self._resources(holder))

    def room(self, holder: Holder) -> Room:
        if holder is Holder.GENERATOR:
            whole, storage = self.run.capacity, self.room(Holder.STORAGE)
            return Room(
                max(whole.online_hsl - whole.generation - storage.up, 0),
                max(whole.generation - whole.online_lsl - storage.down, 0),
            )
        on_line = [
            (self._limits(each), self.run.base_points[each.name])
            for each in self._resources(holder)
            if each.name in self.run.base_points
        ]
        return Room(
            fsum(max(float(limits.max_mw - mw), 0) for limits, mw in on_line),
            fsum(max(float(mw - limits.min_mw), 0) for limits, mw in on_line),
        )

    def ramp(self) -> Room:
        most = _RAMP * self.run.capacity.online_hsl
        return Room(*(min(mw, most) for mw in self.room(Holder.GENERATOR)))

    def regulation_deployed(self) -> Room:
        """Regulation follows the load from one dispatch to the next."""
        then, now = (
            fsum(self.inputs.system.load(self.inputs.conditions(moment, "sced")).values())
            for moment in (self.run.time, self.now)
        )
        return Room(
            min(max(now - then, 0), self.total("Reg-Up")),
            min(max(then - now, 0), self.total("Reg-Down")),
        )

    def on_outage(self, *holders: Holder) -> float:
        """The capacity of the participants' resources that an outage has taken out whole."""
        derates = self.inputs.outages.limits_during(
            self.run.time, self.run.time + DISPATCH_INTERVAL
        )
        return fsum(
            each.max_mw
            for holder in holders
            for each in self._resources(holder)
            if each.name in derates and derates[each.name] <= 0
        )

    def _resources(self, holder: Holder) -> Iterator[Resource]:
        for each in self.inputs.registry.resources.values():
            if _HOLDER_OF.get(each.kind, Holder.GENERATOR) is holder:
                yield each

    def _limits(self, resource: Resource) -> Limits:
        return self.inputs.limits(resource, self.run.time, "sced")
