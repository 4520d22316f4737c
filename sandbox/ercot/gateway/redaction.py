"""ERCOT's exchanges are kept free of private keys as every gateway's are."""

from sandbox.world.gateway.redaction import without_keys

__all__ = ["without_keys"]
