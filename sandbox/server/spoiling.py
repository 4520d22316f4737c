"""What a fault on demand does to a reply on its way: holds it, cuts it short, or drops it."""

import asyncio
import math
from contextlib import suppress

from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from sandbox.server.connections import hang_up
from sandbox.world.faults.model import Effect, Fault


class SpoiltResponse(Response):
    """It is sent on the event loop, when the request has let go of all that it held."""

    def __init__(self, whole: Response, fault: Fault) -> None:
        super().__init__(whole.body, whole.status_code, whole.headers)
        self._fault = fault
        self._after = whole.background
        if fault.effect is Effect.UNAVAILABLE and fault.seconds:
            self.headers["Retry-After"] = str(math.ceil(fault.seconds))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # The operator goes on with a request, whatever becomes of its reply.
        if self._after is not None:
            await self._after()
        match self._fault.effect:
            case Effect.LOST_REQUEST | Effect.LOST_REPLY:
                hang_up(scope)
            case Effect.TRUNCATED:
                head = {"status": self.status_code, "headers": self.raw_headers}
                await send({"type": "http.response.start", **head})
                half = self.body[: len(self.body) // 2]
                await send({"type": "http.response.body", "body": half, "more_body": True})
                hang_up(scope)
            case Effect.DELAY:
                await self._wait(receive)
                await super().__call__(scope, receive, send)
            case _:
                await super().__call__(scope, receive, send)

    async def _wait(self, receive: Receive) -> None:
        """No longer than the client does."""
        with suppress(TimeoutError):
            async with asyncio.timeout(self._fault.seconds):
                while (await receive())["type"] != "http.disconnect":
                    pass
