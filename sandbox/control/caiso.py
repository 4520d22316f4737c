"""CAISO's bids and registry."""

from typing import Final

from sandbox.control.calls import Route

ROUTES: Final[tuple[Route, ...]] = ()
