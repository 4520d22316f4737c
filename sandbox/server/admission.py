"""Lets large requests in a few at a time, because a parsed tree takes many times its bytes."""

import asyncio
import gc
import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Final

from sandbox.control.requests import Body
from sandbox.limits import BID_SET_BYTES

_SMALL_BYTES: Final = 32 * 1024
_QUICK_BYTES: Final = 16 * 1024
_SUBMITS: Final = re.compile(rb"Verb>(?:create|change)<")
# What may hold gzip: ERCOT's payload, CAISO's attachment in a Body, and any MIME part.
_PACKED: Final = (b"Compressed", b"ISOAttachment", b"\r\n--")


class Admission:
    """First come, first served. Small requests never wait, and an oversize one runs alone."""

    def __init__(self) -> None:
        self._queue = asyncio.Lock()
        self._freed = asyncio.Event()
        self._bytes_inside = 0
        self._bytes_uncollected = 0

    @asynccontextmanager
    async def of(self, body: Body) -> AsyncIterator[None]:
        if not (weight := _weight(body)):
            yield
            return
        async with self._queue:
            while self._bytes_inside + weight > BID_SET_BYTES:
                self._freed.clear()
                await self._freed.wait()
            self._bytes_inside += weight
        try:
            yield
        finally:
            self._bytes_inside -= weight
            self._collect_after(weight)
            self._freed.set()

    def _collect_after(self, weight: int) -> None:
        """A refusal's traceback keeps its tree in a cycle, whose size the collector cannot see."""
        self._bytes_uncollected += weight
        if self._bytes_uncollected >= BID_SET_BYTES:
            self._bytes_uncollected = 0
            # After the reply has gone, and before the next request is let in.
            asyncio.get_running_loop().call_soon(gc.collect)


def is_small_submission(body: Body) -> bool:
    """Its cost is bounded by its size, which cannot be said of a query."""
    return body.size <= _QUICK_BYTES and not _weight(body) and bool(_SUBMITS.search(body.read()))


def _weight(body: Body) -> int:
    """About how much XML the request may come to, up to all the room there is."""
    if body.spooled:
        return BID_SET_BYTES
    # Without its zero bytes, UTF-16 can be searched as ASCII.
    text = body.read().replace(b"\0", b"")
    if any(mark in text for mark in _PACKED):
        return BID_SET_BYTES
    return body.size if body.size > _SMALL_BYTES else 0
