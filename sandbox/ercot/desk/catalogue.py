"""The nouns and events of this package."""

from typing import Final

from sandbox.ercot.operation import Service

SERVICE: Final = Service()
