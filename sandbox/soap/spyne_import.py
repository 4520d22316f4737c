"""Makes spyne 2.14 importable on Python 3.12 and later. Import this before spyne."""

import sys
import warnings
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType

_SIX = "spyne.util.six"


class _SixMoves:
    """spyne's bundled `six` has an importer with no `find_spec`, which Python now requires."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.startswith(f"{_SIX}.") and name in sys.modules[_SIX]._importer.known_modules:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        module: ModuleType = sys.modules[_SIX]._importer.load_module(spec.name)
        return module

    def exec_module(self, module: ModuleType) -> None:
        """`load_module` has done it all."""


sys.meta_path.insert(0, _SixMoves())
with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import spyne
    import spyne.protocol.soap

# spyne would otherwise run a full garbage collection once a second.
spyne.const.MIN_GC_INTERVAL = float("inf")
