"""ERCOT detects replays as every gateway here does."""

from sandbox.world.gateway.replay import ReplayCheck

__all__ = ["ReplayCheck"]
