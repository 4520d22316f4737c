"""Routes for whoever watches a world: whether it has changed, and where its day stands."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Final, NamedTuple

from sqlalchemy import bindparam, func, select

from sandbox.control.calls import WORLD, Call, route, trading_date
from sandbox.control.onlooking import reading
from sandbox.ercot.calendar import TradingDay, central_date, next_day_with, trading_day
from sandbox.ercot.dam.times import obligations_at, published_at
from sandbox.store.tables import outbox
from sandbox.world.clock import format_moment
from sandbox.world.outbox import Delivery
from sandbox.world.turn import Turn
from sandbox.world.worlds import digest_of

_QUEUED: Final = select(func.count().label("waiting"), func.sum(outbox.c.attempts)).where(
    outbox.c.state == Delivery.WAITING, outbox.c.world_id == bindparam("world")
)


class _Milestone(NamedTuple):
    at: datetime
    name: str
    label: str
    trading_date: str

    def as_json(self) -> dict[str, str]:
        return {**self._asdict(), "at": format_moment(self.at)}


@route("GET", f"{WORLD}/activity", "Poll the clock, and a marker that changes with the world")
def get_activity(call: Call) -> object:
    with reading(call, passive=True) as turn:
        # Deliveries draw no id, but each one changes what is still queued.
        [queued] = turn.rows(_QUEUED)
        state, now = turn.state, turn.now
    changing = (state.id, state.sequence, state.next_due, state.clock, state.settings)
    return {
        "marker": digest_of(repr((*changing, *queued)))[:16],
        "now": format_moment(now),
        "speed": state.settings.speed,
        "scenario": state.settings.scenario,
        "next_trading_date": next_day_with("dam_close", now).iso,
        "exchanges": state.journal_count,
        "waiting_notifications": queued.waiting,
    }


@route(
    "GET",
    f"{WORLD}/timeline",
    "List a day's market events, and the next ones on the clock",
    query={"date": "The day, in Central time; by default the clock's"},
)
def get_timeline(call: Call) -> object:
    with reading(call, passive=True) as turn:
        today = trading_day(central_date(turn.now))
        asked = call.query.get("date")
        day = today if asked is None else trading_day(trading_date("date", asked))
        ahead = [*_milestones(turn, today), *_milestones(turn, _after(today))]
        return {
            "date": day.iso,
            "start": format_moment(day.start),
            "end": format_moment(day.end),
            "hours": [format_moment(start) for start in day.hour_starts],
            "events": [each.as_json() for each in sorted(_milestones(turn, day))],
            "next": [each.as_json() for each in _first_of_each(ahead, turn.now)],
        }


def _after(day: TradingDay) -> TradingDay:
    return trading_day(day.date + timedelta(1))


def _milestones(turn: Turn, today: TradingDay) -> Iterator[_Milestone]:
    day = _after(today)
    for moment, name, label in (
        (obligations_at(day), "obligations", "Obligations"),
        (day.phase_2, "phase_2", "Phase 2"),
        (day.dam_close, "dam_close", "DAM close"),
        (published_at(turn, day), "dam_results", "DAM results"),
        (day.real_time_cap, "druc_close", "DRUC close"),
        (day.adjustment_opens, "adjustment_opens", "Adjustment"),
        (day.start, "operating_day", "Operating day"),
    ):
        yield _Milestone(moment, name, label, day.iso)


def _first_of_each(milestones: list[_Milestone], now: datetime) -> list[_Milestone]:
    first: dict[str, _Milestone] = {}
    for each in sorted(milestones):
        if each.at > now:
            first.setdefault(each.name, each)
    return list(first.values())


ROUTES: Final = (get_activity, get_timeline)
