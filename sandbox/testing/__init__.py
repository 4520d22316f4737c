"""For your own tests: a client of the control API, a listener, and builders of messages."""

from sandbox.testing.client import ControlError, SandboxClient, WorldClient
from sandbox.testing.listener import Listener
from sandbox.testing.replies import BidStatus, Message

__all__ = ["BidStatus", "ControlError", "Listener", "Message", "SandboxClient", "WorldClient"]
