"""An inspection whose refusals are ERCOT's replies."""

from sandbox.ercot.messages import Refusal
from sandbox.world.gateway import inspection
from sandbox.world.gateway.exchanges import Incoming

__all__ = ["Incoming", "Inspection"]


class Inspection(inspection.Inspection[Refusal]):
    __slots__ = ()
