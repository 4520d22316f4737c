"""The route that moves a world's clock."""

from datetime import datetime, timedelta
from typing import Final

from pydantic import Field

from sandbox.control.calls import WORLD, Call, route, trading_date
from sandbox.ercot.calendar import Milestone, TradingDay, central_date, trading_day
from sandbox.ercot.dam.times import obligations_at, published_at
from sandbox.errors import SandboxError
from sandbox.world.clock import EARLIEST, LATEST, format_moment, parse_moment
from sandbox.world.settings import StrictModel
from sandbox.world.world import World

_MOST_ROUTINE_DAYS: Final = 31


class Advance(StrictModel):
    to: str | None = Field(default=None, description="ISO 8601, or 10:00 on the clock's own day")
    by: timedelta | None = Field(default=None, description="PT1H; PT0S waits for all that is due")
    until: Milestone | None = Field(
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
        target = _target(wish, world, present.now)
        if present.state.settings.routine_notices:
            _limit_routine_jump(target - present.now)
        now = world.advance(present, target)
    world.flush()
    return {"now": format_moment(now)}


def _limit_routine_jump(jump: timedelta) -> None:
    """Each day then makes about 700 notifications for each QSE, and all are kept."""
    if jump > timedelta(days=_MOST_ROUTINE_DAYS, hours=1):
        raise SandboxError(
            f"the jump passes the limit of {_MOST_ROUTINE_DAYS} days under routine_notices; "
            "turn that setting off for it"
        )


def _target(wish: Advance, world: World, now: datetime) -> datetime:
    if wish.to is not None:
        return parse_moment(wish.to, now)
    if wish.by is not None:
        # Past these bounds the world refuses the jump anyway, and the sum could overflow.
        return now + max(EARLIEST - now, min(wish.by, LATEST - now))
    name = wish.until
    assert name is not None
    if wish.trading_date is not None:
        day = trading_day(trading_date("trading_date", wish.trading_date))
        return _milestone(name, world, day, now)
    # Tomorrow's, unless that has passed.
    days = (trading_day(central_date(now) + timedelta(ahead)) for ahead in (1, 2))
    moments = (_milestone(name, world, day, now) for day in days)
    return next(moment for moment in moments if moment > now)


def _milestone(name: str, world: World, day: TradingDay, now: datetime) -> datetime:
    if name != "dam_results":
        return {
            "obligations": obligations_at(day),
            "phase_2": day.phase_2,
            "dam_close": day.dam_close,
            "druc_close": day.real_time_cap,
            "adjustment_opens": day.adjustment_opens,
            "operating_day": day.start,
        }[name]
    with world.turn_at(now) as turn:
        return published_at(turn, day)


ROUTES: Final = (advance,)
