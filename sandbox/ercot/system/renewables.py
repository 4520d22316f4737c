"""The hourly forecasts for wind and solar sites, which only a site's own QSE sees."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Final

from sandbox.ercot import queries
from sandbox.ercot.calendar import HOUR
from sandbox.ercot.inputs import Inputs, inputs_before
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.namespaces import add, payload_root
from sandbox.ercot.notifications import notify
from sandbox.ercot.system import series
from sandbox.soap.xml import Element, text_of
from sandbox.world.clock import format_moment
from sandbox.world.registry import Registry, Resource, ResourceKind
from sandbox.world.turn import Turn
from sandbox.world.weather import FORECAST_ERROR

ISSUED_PAST_THE_HOUR: Final = timedelta(minutes=10)
_NOTIFIED_HOURS: Final = 48


@dataclass(frozen=True)
class Source:
    kind: ResourceKind
    root: str
    notification: str
    expected: str
    """The noun of the forecast that reliability commitment uses."""
    dependable: str
    """The noun of the output that is passed about four times in five."""


WIND: Final = Source(ResourceKind.WIND, "ForecastPayload", "WindForecastData", "STWPF", "WGRPP")
SUN: Final = Source(
    ResourceKind.SOLAR, "ForecastSolarPayload", "SolarForecastData", "STPPF", "PVGRPP"
)


def forecast(source: Source, call: Call) -> Reply:
    """The one issued in the hour before `EndTime`."""
    end = queries.moment(call.request, "EndTime")
    issued = series.period_start(end - ISSUED_PAST_THE_HOUR, HOUR) + ISSUED_PAST_THE_HOUR
    queries.require_published(call, f"The forecast for EndTime {format_moment(end)}", issued)
    inputs, sites = _inputs_at(call.turn, issued), _sites_asked_for(call, source)
    payload = payload_root(source.root)
    with call.turn.suspended():
        for site in sites:
            readings = _readings(inputs, source, site, issued, series.FORECAST_HOURS)
            wanted = (reading for reading in readings if reading[1] == call.request.noun)
            _add_site(payload, inputs.registry, site, issued, wanted)
    return Reply(payload)


def send_forecasts(turn: Turn) -> None:
    inputs = _inputs_at(turn, turn.now)
    for source in (WIND, SUN):
        for qse in inputs.registry.qses:
            if sites := _sites_of(inputs.registry, qse, source):
                payload = payload_root(source.root, notification=True)
                for site in sites:
                    readings = _readings(inputs, source, site, turn.now, _NOTIFIED_HOURS)
                    _add_site(payload, inputs.registry, site, turn.now, readings)
                notify(turn, qse, "create", source.notification, payload)


def _inputs_at(turn: Turn, issued: datetime) -> Inputs:
    """With today's registry, so that a new site has a forecast at once and a sold one has none."""
    return replace(inputs_before(turn, issued), registry=turn.registry)


def _sites_of(registry: Registry, qse: str, source: Source) -> list[Resource]:
    resources = registry.resources.values()
    return [each for each in resources if each.participant == qse and each.kind is source.kind]


def _sites_asked_for(call: Call, source: Source) -> Sequence[Resource]:
    own = {site.name: site for site in _sites_of(call.turn.registry, call.sender, source)}
    names = dict.fromkeys(map(text_of, call.request.all_parameters("ID"))) or own
    for name in names:
        if name not in own:
            cause = f"{call.sender} has no {source.kind} resource {name[:100]!r}"
            raise queries.no_data(call.request, cause, "Leave ID out to get all of your own.")
    return [own[name] for name in names]


def _readings(
    inputs: Inputs, source: Source, site: Resource, issued: datetime, hours: int
) -> Iterable[tuple[datetime, str, Decimal]]:
    dependable = Decimal(f"{1 - FORECAST_ERROR[source.kind] / 2:.3f}")
    for start in series.starts_from(series.period_start(issued, HOUR) + HOUR, HOUR, hours):
        mw = inputs.limits(site, start, "ruc").max_mw
        yield start, source.expected, mw
        yield start, source.dependable, mw * dependable


def _add_site(
    payload: Element,
    registry: Registry,
    site: Resource,
    issued: datetime,
    readings: Iterable[tuple[datetime, str, Decimal]],
) -> None:
    holder = add(payload, "ForecastSet")
    duns = registry.participants[site.participant].duns
    names = {"duns": duns, "name": site.name, "qseid": site.participant}
    add(holder, "Site", site.name).attrib.update(names)
    add(holder, "Created", format_moment(issued))
    for start, kind, mw in readings:
        add(holder, "AnalogValue", f"{mw:.1f}").attrib.update(
            {"statistic": "MEAN", "timeStamp": format_moment(start), "type": kind, "units": "MW"}
        )
