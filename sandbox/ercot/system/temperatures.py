"""`get WeatherInfos`: measured for the hours that have ended, and forecast for the rest."""

from datetime import time
from statistics import fmean
from typing import Final

from sandbox.ercot import queries
from sandbox.ercot.calendar import HOUR
from sandbox.ercot.inputs import inputs_over
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.namespaces import add, payload_root
from sandbox.ercot.system import series
from sandbox.ercot.system.regions import WEATHER_ZONES, weather_zone
from sandbox.world.registry import Registry

_DAYS_AHEAD: Final = 6


def weather_infos(call: Call) -> Reply:
    day = queries.operating_date(call.request)
    asked = queries.optional_choice(call.request, "Option", *WEATHER_ZONES)
    queries.require_published(call, f"The weather for {day.iso}", day.at(-_DAYS_AHEAD, time(0)))
    runs = inputs_over(call.turn, [start + HOUR / 2 for start in day.hour_starts])
    payload = payload_root("WeatherInfos")
    for area in [asked] if asked else WEATHER_ZONES:
        for inputs, middles in runs:
            zones = _registry_zones(inputs.registry, area)
            for middle in middles:
                start, end = middle - HOUR / 2, middle + HOUR / 2
                conditions = inputs.conditions(middle, "sced" if end <= call.now else "ruc")
                info = add(payload, "WeatherInfo")
                add(info, "area", area)
                series.add_span(info, start, end)
                add(info, "temperature", f"{fmean(map(conditions.temperature, zones)):.1f}")
    return Reply(payload)


def _registry_zones(registry: Registry, area: str) -> set[str]:
    """An area with no bus has weather all the same."""
    return {b.zone for b in registry.network.buses.values() if weather_zone(b) == area} or {area}
