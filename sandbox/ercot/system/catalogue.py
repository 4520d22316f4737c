"""The nouns and events of this package."""

from functools import partial
from typing import Final

from sandbox.ercot.calendar import HOUR
from sandbox.ercot.evidence import assumed, documented
from sandbox.ercot.operation import NODAL, OWN_PAGE, Operation, Service
from sandbox.ercot.system import competition, load, network, renewables, reserves, temperatures
from sandbox.ercot.timetable import every
from sandbox.world.agenda import EventKind

_SITE_FORECASTS: Final = EventKind("site_forecasts", 90)
_LOAD_FORECAST: Final = EventKind("load_forecast", 90)
_QSES: Final = ("qse",)
_SITE_PAGE: Final = documented("The noun's page; the time of issue is assumed")
_RANGE_PAGE: Final = documented("The noun's page; the interval and the longest range are assumed")
_NEVER_BUILT: Final = assumed("The 2009 specification, 4.3.32, which ERCOT never built")

_QUERIES: Final = {
    "LoadForecasts": Operation(load.load_forecasts, OWN_PAGE),
    "SystemLoad": Operation(load.actual_load, _RANGE_PAGE),
    "TotalLoad": Operation(load.actual_load, _RANGE_PAGE),
    "LoadRatioShares": Operation(load.load_ratio_shares, OWN_PAGE, roles=_QSES),
    "SystemParameters": Operation(reserves.system_parameters, OWN_PAGE),
    "DynamicRatings": Operation(network.dynamic_ratings, _RANGE_PAGE),
    "WeatherInfos": Operation(temperatures.weather_infos, OWN_PAGE),
    **{
        noun: Operation(partial(renewables.forecast, source), _SITE_PAGE, roles=_QSES)
        for source in (renewables.WIND, renewables.SUN)
        for noun in (source.expected, source.dependable)
    },
    "CompetitiveConstraints": Operation(
        competition.competitive_constraints,
        documented("The 2009 specification, 4.3.20; the test is assumed"),
        NODAL,
    ),
    "Buses": Operation(network.buses, _NEVER_BUILT, NODAL),
    "Hubs": Operation(network.hubs, _NEVER_BUILT, NODAL),
    "Zones": Operation(network.zones, _NEVER_BUILT, NODAL),
}

SERVICE: Final = Service(
    operations={("get", noun): operation for noun, operation in _QUERIES.items()},
    recurring=[
        every(
            _SITE_FORECASTS, HOUR, renewables.send_forecasts, offset=renewables.ISSUED_PAST_THE_HOUR
        ),
        every(_LOAD_FORECAST, HOUR, load.announce_forecast, offset=HOUR / 2),
    ],
)
