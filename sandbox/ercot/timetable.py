"""What recurs in every world, whether or not anybody bids. Each is one row of the agenda."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from functools import partial

from sandbox.ercot.calendar import LAST_DATE, TradingDay, central_date, trading_day
from sandbox.world import agenda
from sandbox.world.agenda import EventKind, Handler, Handlers
from sandbox.world.turn import Turn

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Recurring:
    kind: EventKind
    next_after: Callable[[datetime], datetime]
    run: Callable[[Turn], None]
    # Runs only under the setting `routine_notices`.
    routine: bool = False


def daily(
    kind: EventKind, clock: time, run: Callable[[Turn, TradingDay], None], *, days_ahead: int = 1
) -> Recurring:
    """At a Central time each day, for the trading date `days_ahead` of that day."""

    def next_after(moment: datetime) -> datetime:
        today = trading_day(central_date(moment))
        return today.at(0, clock) if today.at(0, clock) > moment else today.at(1, clock)

    def run_for_day(turn: Turn) -> None:
        if (day := central_date(turn.now) + timedelta(days_ahead)) <= LAST_DATE:
            run(turn, trading_day(day))

    return Recurring(kind, next_after, run_for_day)


def every(
    kind: EventKind,
    period: timedelta,
    run: Callable[[Turn], None],
    *,
    offset: timedelta = timedelta(0),
    routine: bool = True,
) -> Recurring:
    """Each `period` of an hour or less, `offset` past the hour. `turn.now` tells which it is."""

    def next_after(moment: datetime) -> datetime:
        return moment + period - (moment - _EPOCH - offset) % period

    return Recurring(kind, next_after, run, routine)


def handlers(timetable: Sequence[Recurring]) -> Handlers:
    by_name: dict[str, Handler] = {each.kind.name: partial(_recur, each) for each in timetable}
    return {agenda.OPENING.name: partial(_open, timetable), **by_name}


def _open(timetable: Sequence[Recurring], turn: Turn, subject: str) -> None:
    for each in timetable:
        if _is_wanted(each, turn):
            agenda.schedule(turn, each.kind, "", each.next_after(turn.now))


def _recur(recurring: Recurring, turn: Turn, subject: str) -> datetime | None:
    if not _is_wanted(recurring, turn):
        return None
    recurring.run(turn)
    return recurring.next_after(turn.now)


def _is_wanted(recurring: Recurring, turn: Turn) -> bool:
    return turn.settings.routine_notices or not recurring.routine
