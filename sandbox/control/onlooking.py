"""Reading a world without using it, so that watching it does not put off its `ttl`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final

from sandbox.control.calls import Call
from sandbox.world.turn import Turn

PASSIVE: Final = {"passive": "true: the call does not count as use of a world with a ttl"}


@contextmanager
def reading(call: Call, *, passive: bool = False) -> Iterator[Turn]:
    """A turn after all that is due. The route or its caller may say that it is no use."""
    by_user = not passive and call.choice("passive", "false", "true") == "false"
    world = call.world
    with world.present() as present, world.turn_at(present.now, by_user=by_user) as turn:
        yield turn
