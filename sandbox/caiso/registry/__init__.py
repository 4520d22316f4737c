"""A world's scheduling coordinators, resources and nodes, and the market around them."""

from sandbox.caiso.registry.model import Coordinator, Plant, Registry
from sandbox.caiso.registry.resources import Resource, Unit
from sandbox.caiso.registry.versions import coordinators, put_registry, registry_of

__all__ = [
    "Coordinator",
    "Plant",
    "Registry",
    "Resource",
    "Unit",
    "coordinators",
    "put_registry",
    "registry_of",
]
