"""The load as forecast and as it came, and each QSE's share of it."""

from collections.abc import Callable, Mapping
from datetime import timedelta
from math import fsum
from typing import Final

from sandbox.ercot import queries
from sandbox.ercot.calendar import HOUR, central_date, trading_day
from sandbox.ercot.dam.times import obligations_at
from sandbox.ercot.inputs import DISPATCH_INTERVAL, current_inputs, inputs_before, inputs_over
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.namespaces import add, payload_root
from sandbox.ercot.notices import announce
from sandbox.ercot.system import series
from sandbox.ercot.system.regions import LOAD_ZONE_OF, LOAD_ZONES, WEATHER_ZONES, weather_zone
from sandbox.world.registry import Bus
from sandbox.world.turn import Turn

_LONGEST_RANGE: Final = timedelta(days=7)

# For each `Zone` of a request: the zones of the reply, and the one that holds a bus.
_GROUPINGS: Final[Mapping[str, tuple[tuple[str, ...], Callable[[Bus], str]]]] = {
    "WEATHER": (WEATHER_ZONES, weather_zone),
    "LOAD": (LOAD_ZONES, lambda bus: LOAD_ZONE_OF[weather_zone(bus)]),
    "SYSTEM": (("System",), lambda bus: "System"),
}


def load_forecasts(call: Call) -> Reply:
    """From today's midnight, as in ERCOT's samples."""
    zones, zone_of = _GROUPINGS[queries.choice(call.request, "Zone", *_GROUPINGS)]
    inputs = current_inputs(call.turn)
    today = trading_day(central_date(call.now))
    payload = payload_root("LoadForecasts")
    with call.turn.suspended():
        loads = {
            start: inputs.system.load(inputs.conditions(start, "ruc"))
            for start in series.starts_from(today.start, HOUR, series.FORECAST_HOURS)
        }
        for zone in zones:
            buses = [b.name for b in inputs.registry.network.buses.values() if zone_of(b) == zone]
            totals = ((at, f"{fsum(mw[bus] for bus in buses):.1f}") for at, mw in loads.items())
            forecast = add(payload, "LoadForecast")
            series.add_points(forecast, HOUR, totals)
            add(forecast, "zone", zone)
    return Reply(payload)


def announce_forecast(turn: Turn) -> None:
    announce(turn, "LFUPDT", time=turn.now)


def actual_load(call: Call) -> Reply:
    """`SystemLoad` and `TotalLoad` differ only in name: the load that each dispatch had to meet."""
    starts = series.begun_in_range(call, "The load", DISPATCH_INTERVAL, _LONGEST_RANGE)
    runs = inputs_over(call.turn, starts)
    payload = payload_root(call.request.noun)
    series.add_span(payload, starts[0], starts[-1] + DISPATCH_INTERVAL)
    with call.turn.suspended():
        totals = (
            (start, f"{fsum(inputs.system.load(inputs.conditions(start, 'sced')).values()):.1f}")
            for inputs, run in runs
            for start in run
        )
        series.add_points(payload, DISPATCH_INTERVAL, totals)
    return Reply(payload)


def load_ratio_shares(call: Call) -> Reply:
    """The caller's own: the part of the service plan that makes its obligation."""
    day = queries.operating_date(call.request)
    what = f"The load ratio shares for {day.iso}"
    queries.require_published(call, what, obligations_at(day))
    qse = inputs_before(call.turn, day.dam_close).registry.qses.get(call.sender)
    part = f"{qse.load_ratio_share:f}" if qse else "0"  # It has registered since.
    payload = payload_root("LoadRatioShares")
    share = add(payload, "LoadRatioShare")
    series.add_span(share, day.start, day.end)
    series.add_points(share, HOUR, ((start, part) for start in day.hour_starts))
    return Reply(payload)
