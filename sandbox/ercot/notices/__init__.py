"""ERCOT's notices and alerts: the catalogue of them, and `announce`, which raises one."""

from sandbox.ercot.notices.announcing import announce

__all__ = ["announce"]
