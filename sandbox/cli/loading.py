"""Importing makes many objects and no garbage, so collecting meanwhile only costs time."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_collection() -> Iterator[None]:
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            # Or else the next allocation would walk all that has been made.
            gc.freeze()
            gc.enable()
