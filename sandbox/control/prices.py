"""Reading and pinning prices."""

from typing import Final

from sandbox.control.calls import Route

ROUTES: Final[tuple[Route, ...]] = ()
