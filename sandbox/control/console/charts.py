"""The route behind the console's charts. Its answer stays small, however large the market."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Final

from sandbox.control.calls import WORLD, Call, route, trading_date
from sandbox.control.onlooking import reading
from sandbox.ercot.calendar import TradingDay, central_date, trading_day
from sandbox.ercot.dam.awarded import Award, published_awards
from sandbox.ercot.dam.outcome import outcome, published_at
from sandbox.ercot.realtime.outcome import intervals
from sandbox.world.clock import format_moment
from sandbox.world.turn import Turn

_MOST_HUBS: Final = 4
_MOST_BIDS: Final = 100
_HUBS_FIRST: Final = ("HB_NORTH", "HB_HOUSTON", "HB_SOUTH", "HB_WEST")

_Series = Mapping[str, Sequence[Decimal | float]]


@dataclass
class _Total:
    """Of one bid, on one side of the market."""

    hours: int = 0
    mwh: Decimal = field(default_factory=Decimal)
    value: Decimal = field(default_factory=Decimal)


@route(
    "GET",
    f"{WORLD}/charts",
    "Read a day's prices at the hubs and at one point, and its awards in sums",
    query={
        "date": "Trading date; by default the last whose day-ahead results are out",
        "operator": "ercot (the default) or caiso",
        "point": "The point of the real-time prices; by default, or if it has none, a hub",
        "participant": "Only this participant's awards",
    },
)
def get_charts(call: Call) -> object:
    of_caiso = call.choice("operator", "ercot", "caiso") == "caiso"
    with reading(call, passive=True) as turn:
        asked = call.query.get("date")
        day = _newest(turn) if asked is None else trading_day(trading_date("date", asked))
        published = None if of_caiso else format_moment(published_at(turn, day))
        prices = _of_caiso(turn, day.date) if of_caiso else _of_ercot(turn, day)
        awards = [] if of_caiso else published_awards(turn, day, call.query.get("participant"))
    points = list(prices["dam"])
    hubs = ([name for name in _HUBS_FIRST if name in points] or points)[:_MOST_HUBS]
    point = call.query.get("point")
    point = point if point in points else next(iter(hubs), None)
    return {
        "trading_date": day.iso,
        "published_at": published,
        "hours": day.labels,
        "points": sorted(points),
        "point": point,
        "dam": _floats(prices["dam"], [point, *hubs]),
        "rt": _floats(prices["rt"], [point]),
        "mcpc": _floats(prices["mcpc"], list(prices["mcpc"])),
        **_summed(day, awards),
    }


def _newest(turn: Turn) -> TradingDay:
    today = trading_day(central_date(turn.now))
    tomorrow = trading_day(central_date(today.end))
    return tomorrow if published_at(turn, tomorrow) <= turn.now else today


def _of_ercot(turn: Turn, day: TradingDay) -> Mapping[str, _Series]:
    if turn.now < published_at(turn, day):
        return {"dam": {}, "rt": {}, "mcpc": {}}
    results, ended = outcome(turn, day), intervals(turn, day)
    whole = (name for name in results.prices if all(name in each.prices for each in ended))
    rt = {name: [each.prices[name] for each in ended] for name in whole}
    return {"dam": results.prices, "rt": rt, "mcpc": results.mcpcs}


def _of_caiso(turn: Turn, day: date) -> Mapping[str, _Series]:
    from sandbox.caiso.pinning import published_prices  # Most servers never need CAISO.

    return published_prices(turn, day)


def _floats(series: _Series, names: Sequence[str | None]) -> dict[str, list[float]]:
    return {name: list(map(float, series[name])) for name in names if name and series.get(name)}


def _summed(day: TradingDay, awards: Sequence[Award]) -> dict[str, object]:
    hourly: dict[str, list[Decimal]] = defaultdict(lambda: [Decimal(0)] * day.hour_count)
    totals: dict[tuple[str, str, str], _Total] = defaultdict(_Total)
    for award in awards:
        side, mw = _side(award), abs(award.mw)
        total = totals[award.mrid, award.product, side]
        if mw:
            hourly[side][award.hour] += mw
            total.hours |= 1 << award.hour
            total.mwh += mw
            total.value += mw * award.price
    largest = sorted(totals.items(), key=lambda item: (-item[1].mwh, item[0]))[:_MOST_BIDS]
    return {
        "awarded_mw": _floats(hourly, list(hourly)),
        "award_count": len(totals),
        "awards": [
            {
                "mrid": mrid,
                "product": product,
                "side": side,
                "hours": day.describe(total.hours),
                "mwh": float(total.mwh),
                "value": float(total.value),
            }
            for (mrid, product, side), total in largest
        ],
    }


def _side(award: Award) -> str:
    if "service" in award.details:
        return "services"
    if "sink" in award.details:
        return "paths"
    # A battery charges at negative MW.
    return "bought" if award.product == "EnergyBid" or award.mw < 0 else "sold"


ROUTES: Final = (get_charts,)
