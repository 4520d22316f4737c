"""The route that moves a world's clock."""

from datetime import datetime, timedelta
from typing import Final, Literal

from pydantic import Field

from sandbox.control.calls import WORLD, Call, route, trading_date
from sandbox.ercot.calendar import next_day_with, trading_day
from sandbox.errors import SandboxError
from sandbox.world.clock import EARLIEST, LATEST, format_moment, parse_moment
from sandbox.world.settings import StrictModel


class Advance(StrictModel):
    to: str | None = Field(default=None, description="ISO 8601, or 10:00 on the clock's own day")
    by: timedelta | None = Field(default=None, description="PT1H; PT0S waits for all that is due")
    until: Literal["phase_2", "dam_close", "dam_results"] | None = Field(
        default=None, description="The next such moment, or that of trading_date"
    )
    trading_date: str | None = Field(default=None, description="Goes with until")


@route("POST", f"{WORLD}/clock/advance", "Move the clock, and wait for the effects", body=Advance)
def advance(call: Call) -> object:
    wish, world = call.read(Advance), call.world
    if sum(way is not None for way in (wish.to, wish.by, wish.until)) != 1:
        raise SandboxError("give exactly one of to, by and until")
    if wish.trading_date is not None and wish.until is None:
        raise SandboxError("trading_date goes with until")
    with world.present() as present:
        now = world.advance(present, _target(wish, present.now))
    world.flush()
    return {"now": format_moment(now)}


def _target(wish: Advance, now: datetime) -> datetime:
    if wish.to is not None:
        return parse_moment(wish.to, now)
    if wish.by is not None:
        # Past these bounds the world refuses the jump anyway, and the sum could overflow.
        return now + max(EARLIEST - now, min(wish.by, LATEST - now))
    assert wish.until is not None
    day = (
        next_day_with(wish.until, now)
        if wish.trading_date is None
        else trading_day(trading_date("trading_date", wish.trading_date))
    )
    moment: datetime = getattr(day, wish.until)
    return moment


ROUTES: Final = (advance,)
