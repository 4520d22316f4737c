"""Who and what a world knows: participants, resources, points, and the market around them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from decimal import Decimal
from functools import cached_property
from types import MappingProxyType
from typing import Any, Final

from sandbox.clearing.model import LARGEST_MW
from sandbox.world.registry import values
from sandbox.world.registry.entries import (
    Background,
    Grid,
    Participant,
    Point,
    Resource,
    derive_duns,
    place_point,
)
from sandbox.world.registry.errors import RegistryError
from sandbox.world.registry.kinds import AVAILABILITY_TYPES, ResourceKind, Role, Service

FORMAT: Final = 1


@dataclass(frozen=True)
class Registry:
    """Immutable, so that worlds and threads can share one."""

    participants: Mapping[str, Participant]
    resources: Mapping[str, Resource]
    points: Mapping[str, Point]
    network: Grid
    background: Background

    @cached_property
    def qses(self) -> Mapping[str, Participant]:
        """The participants that trade. Obligations and notices to all QSEs go by this."""
        return self._in_role(Role.QSE)

    @cached_property
    def providers(self) -> Mapping[str, Participant]:
        return self._in_role(Role.TRANSMISSION_PROVIDER)

    def operator_of(self, line: str) -> str | None:
        """The transmission provider that names the line, or else the first that names none."""
        providers = self.providers.values()
        naming = [each.name for each in providers if line in each.operated_lines]
        return next(iter(naming or [e.name for e in providers if not e.operated_lines]), None)

    def _in_role(self, role: Role) -> Mapping[str, Participant]:
        return MappingProxyType({n: p for n, p in self.participants.items() if p.role is role})

    def to_json(self) -> dict[str, Any]:
        return {"format": FORMAT, **_plain(self)}

    @staticmethod
    def from_json(document: Mapping[str, Any]) -> "Registry":
        from sandbox.world.registry.overlay import lay_over  # It builds on this module.

        return lay_over(None, document, source="registry")

    def with_participant(
        self, name: str, user: str | None = None, *, role: Role = Role.QSE
    ) -> "Registry":
        """Registers a participant, or adds a user to one that is known, whose role stays."""
        participant = self.participants.get(name)
        if participant is None:
            taken = {other.duns for other in self.participants.values()}
            _require("participant", values.name, name)
            participant = Participant(name, derive_duns(name, taken), role=role)
            if role is not Role.QSE:
                participant = replace(participant, load_ratio_share=Decimal(0))
        if user and user not in participant.users:
            _require("user", values.label, user)
            participant = replace(participant, users=(*participant.users, user))
        return replace(
            self, participants=MappingProxyType({**self.participants, name: participant})
        )

    def with_resource(
        self,
        name: str,
        participant: str,
        kind: ResourceKind,
        *,
        min_mw: Decimal,
        max_mw: Decimal,
        plant: str | None = None,
    ) -> "Registry":
        """Registers a resource at `<name>_RN`, qualified for everything. A known one is kept.

        The limits may come from a bid, so they are brought within what a registry can hold.
        """
        if name in self.resources:
            return self
        _require("resource", values.name, name)
        if plant is not None:
            _require("plant", values.name, plant)
        elif kind is ResourceKind.COMBINED_CYCLE:
            plant = name
        highest = min(max(max_mw, Decimal(0)), LARGEST_MW)
        lowest = min(max(min_mw, -LARGEST_MW if kind is ResourceKind.STORAGE else 0), highest)
        resource = Resource(
            name,
            participant,
            kind,
            f"{name}_RN",
            values.as_decimal(lowest),
            values.as_decimal(highest),
            plant=plant,
            services=frozenset(Service),
            availability_types=frozenset(AVAILABILITY_TYPES),
        )
        registry = self.with_participant(participant).with_point(resource.point)
        return replace(registry, resources=MappingProxyType({**self.resources, name: resource}))

    def with_point(self, name: str) -> "Registry":
        """Registers a settlement point on a bus chosen by its name. A known one is kept."""
        if name in self.points:
            return self
        _require("settlement point", values.point_name, name)
        point = place_point(self.network, name)
        return replace(self, points=MappingProxyType({**self.points, name: point}))


def _require(what: str, read: values.Reader[str], text: str) -> None:
    try:
        read(text)
    except ValueError as error:
        raise RegistryError(f"Cannot register the {what}: {error}") from None


def _plain(value: object) -> Any:
    if isinstance(value, str):
        return str(value)
    if isinstance(value, Decimal | float):
        return values.json_number(value)
    if isinstance(value, tuple):
        return list(value)
    if isinstance(value, frozenset):
        return sorted(map(str, value))
    if isinstance(value, Mapping):
        if all(map(is_dataclass, value.values())):
            return [_plain(entry) for entry in value.values()]
        return {key: _plain(item) for key, item in value.items()}
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    return value
