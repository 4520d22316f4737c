"""A world's participants, resources, settlement points, network and background market."""

from sandbox.world.registry.entries import (
    Background,
    Bus,
    Generator,
    Grid,
    Participant,
    Point,
    Resource,
)
from sandbox.world.registry.errors import RegistryError
from sandbox.world.registry.files import Fixture, load_fixture, read_registry, shipped_fixtures
from sandbox.world.registry.kinds import AVAILABILITY_TYPES, PointKind, ResourceKind, Role, Service
from sandbox.world.registry.model import Registry

__all__ = [
    "AVAILABILITY_TYPES",
    "Background",
    "Bus",
    "Fixture",
    "Generator",
    "Grid",
    "Participant",
    "Point",
    "PointKind",
    "Registry",
    "RegistryError",
    "Resource",
    "ResourceKind",
    "Role",
    "Service",
    "load_fixture",
    "read_registry",
    "shipped_fixtures",
]
