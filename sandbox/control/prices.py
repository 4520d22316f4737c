"""Routes that read a day's prices, and dictate them."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Final

from sandbox.control import pinning
from sandbox.control.calls import WORLD, Call, route, trading_date
from sandbox.ercot.calendar import TradingDay, trading_day
from sandbox.ercot.dam import outcome as day_ahead
from sandbox.ercot.dam.market import published_prices
from sandbox.ercot.realtime import outcome as real_time
from sandbox.errors import ConflictError, SandboxError
from sandbox.world.clock import format_moment
from sandbox.world.pins import MARKETS
from sandbox.world.settings import validated
from sandbox.world.turn import Turn

# In any of the encodings that JSON allows, and with any mark before it.
_JSON_OBJECT: Final = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff]*(\{|$)")


@route(
    "GET",
    f"{WORLD}/prices",
    "Read a day's published prices",
    query={
        "date": "Trading date",
        "market": "Only dam, rt or mcpc",
        "operator": "ercot or caiso; by default ERCOT's, and those of CAISO's that are pinned",
    },
    required=("date",),
)
def get_prices(call: Call) -> object:
    day, market = _day_asked(call), call.choice("market", "all", *MARKETS)
    wanted = MARKETS if market == "all" else (market,)
    read = _of_caiso if call.choice("operator", "ercot", "caiso") == "caiso" else _of_ercot
    if "operator" not in call.query:
        read = _of_ercot_and_pinned
    with call.world.turn() as turn:
        found = read(turn, day, "rt" in wanted)
    return {
        "trading_date": day.iso,
        **{
            market: {name: list(map(float, each)) for name, each in found[market].items()}
            for market in wanted
        },
    }


@route(
    "PUT",
    f"{WORLD}/prices",
    "Pin prices; or replay ERCOT's price report, sent as text/csv or application/zip",
    body=pinning.PinRequest,
    uploads=("text/csv", "application/zip"),
    query={
        "register": "true registers the points that the world does not know",
        "trading_date": "Replay a report on this day, in place of its own",
    },
)
def put_prices(call: Call) -> object:
    register = call.choice("register", "false", "true") == "true"
    world = call.world
    if not _JSON_OBJECT.match(call.body):
        days = _replayed(call)
        with world.turn() as turn:
            return pinning.pin_days(turn, days, register=register, skip_unknown=True)
    in_query = {name: call.query[name] for name in ("trading_date",) if name in call.query}
    request = validated(pinning.PinRequest, call.document() | in_query)
    day = trading_day(trading_date("trading_date", request.trading_date))
    with world.turn() as turn:
        days = {day: pinning.written_series(turn, request, day)}
        register = register or turn.settings.auto_register
        return pinning.pin_days(turn, days, register=register, skip_unknown=False)


@route(
    "DELETE",
    f"{WORLD}/prices",
    "Drop a day's pins, for the markets that have yet to run",
    status=204,
    query={"date": "Trading date"},
    required=("date",),
)
def delete_prices(call: Call) -> None:
    day = _day_asked(call)
    with call.world.turn() as turn:
        pinning.unpin_day(turn, day)


ROUTES: Final = (get_prices, put_prices, delete_prices)

_Found = Mapping[str, Mapping[str, Iterable[Decimal | float]]]


def _day_asked(call: Call) -> TradingDay:
    if "date" not in call.query:
        raise SandboxError("date is required, as in prices?date=2026-03-03")
    return trading_day(trading_date("date", call.query["date"]))


def _of_ercot(turn: Turn, day: TradingDay, with_real_time: bool) -> _Found:
    published_prices(turn, day)  # It refuses before the results are out.
    results = day_ahead.outcome(turn, day)
    intervals = real_time.intervals(turn, day) if with_real_time else []
    # A point that was registered during the day has no whole row.
    points = [name for name in results.prices if all(name in each.prices for each in intervals)]
    rt = {name: [each.prices[name] for each in intervals] for name in points if intervals}
    return {"dam": results.prices, "mcpc": results.mcpcs, "rt": rt}


def _of_caiso(turn: Turn, day: TradingDay, with_real_time: bool) -> _Found:
    from sandbox.caiso import pinning as caiso  # Only those who use CAISO pay for its import.

    if turn.now < (published := caiso.dam_published(day.date)):
        raise ConflictError(
            f"CAISO's day-ahead prices for {day.iso} are published at {format_moment(published)}, "
            f"and it is {format_moment(turn.now)}; advance the clock to that time"
        )
    return caiso.published_prices(turn, day.date, with_real_time=with_real_time)


def _of_ercot_and_pinned(turn: Turn, day: TradingDay, with_real_time: bool) -> _Found:
    """What one call has pinned for both operators, one call reads back."""
    ercot = _of_ercot(turn, day, with_real_time)
    if not (pinned := pinning.pinned_outside_ercot(turn, day)):
        return ercot
    from sandbox.caiso.pinning import published_prices as caiso_prices

    caiso = caiso_prices(turn, day.date, with_real_time=with_real_time)
    return {
        market: {**ercot[market], **{n: each for n, each in caiso[market].items() if n in pinned}}
        for market in MARKETS
    }


def _replayed(call: Call) -> dict[TradingDay, pinning.Series]:
    from sandbox.ercot.replay.days import read_reports

    days = {trading_day(day): series for day, series in read_reports(call.body).items()}
    if "trading_date" not in call.query:
        return days
    target = trading_day(trading_date("trading_date", call.query["trading_date"]))
    if len(days) > 1:
        raise SandboxError(f"the report has {len(days)} days, and trading_date can move only one")
    [(source, series)] = days.items()
    if source.hour_count != target.hour_count:
        raise SandboxError(
            f"the report's day {source.iso} has {source.hour_count} hours, "
            f"and {target.iso} has {target.hour_count}"
        )
    return {target: series}
