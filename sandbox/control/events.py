"""What the operator or the grid does."""

from typing import Final

from sandbox.control.calls import Route

ROUTES: Final[tuple[Route, ...]] = ()
