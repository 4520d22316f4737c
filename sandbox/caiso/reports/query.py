"""What every report shares: the request's filters, publication times, and time series."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any, Final, TypeAlias

from sandbox.caiso.calendar import TradeDay
from sandbox.caiso.gateway.calls import Call
from sandbox.caiso.registry import Registry, Resource

Record: TypeAlias = dict[str, Any]
"""Elements in the schema's order. None is left out, a dict nests, and a list repeats."""

_NUMBERS: Final = ("HR", "intervalNum")
# Each names a request's filter, and the element of a record that must match it.
_RECORD_FILTERS: Final = (
    *("resource", "resourceType", "resourceSubType", "marketType", "product", "priceType"),
    *("scheduleType", "contractType", "location", "schedulingPoint", "direction", "energyType"),
    *("bindingFlag", "defaultBidType", "timePeriod", "instructionSource", "instructionType"),
    *("operatingMode", "commitmentType", "LFCType", "Pnode", "virtualBidType"),
)
_OTHER_FILTERS: Final = ("marketServiceType", "constraint")


class Query:
    """The values of one filter are alternatives, and every filter must match (assumed)."""

    def __init__(self, call: Call) -> None:
        self.turn = call.turn
        self.coordinator = call.coordinator
        self.shows_configurations = not call.operation.superseded
        self.pending: list[tuple[datetime, str]] = []
        asked: dict[str, Iterable[object]] = {
            name: call.values(name) for name in (*_RECORD_FILTERS, *_OTHER_FILTERS)
        }
        asked |= {name: call.numbers(name) for name in _NUMBERS}
        asked["HR"] = asked["HR"] or call.numbers("tradeHour")
        self._wanted = {name: set(values) for name, values in asked.items() if values}

    def wants(self, name: str, value: object) -> bool:
        return name not in self._wanted or value in self._wanted[name]

    def matches(self, record: Record) -> bool:
        return all(self.wants(name, record.get(name)) for name in _RECORD_FILTERS)

    def hours(self, day: TradeDay, among: Iterable[int] | None = None) -> list[int]:
        hours = day.hours if among is None else among
        return [hour for hour in hours if self.wants("HR", day.numbers[hour])]

    def resources(self, registry: Registry) -> list[Resource]:
        """The caller's own, and no other's, whatever is asked for."""
        own = registry.resources_of(self.coordinator)
        return [resource for resource in own if self.wants("resource", resource.name)]

    def configuration(self, resource: Resource, unit: str) -> str | None:
        return unit if resource.configurations and self.shows_configurations else None

    def is_published(self, moment: datetime, what: str) -> bool:
        if self.turn.now < moment:
            self.pending.append((moment, what))
        return self.turn.now >= moment

    def has_day_ahead(self, day: TradeDay) -> bool:
        return self.is_published(day.dam_published, f"The day-ahead market for {day.iso}")

    def has_accounting(self, day: TradeDay) -> bool:
        return self.is_published(day.accounting_published, f"The accounting for {day.iso}")

    def hours_ahead(self, day: TradeDay) -> list[int]:
        """Those that are asked for and published."""
        return [
            hour
            for hour in self.hours(day)
            if self.is_published(
                day.hasp_published(hour), f"HASP for hour ending {day.numbers[hour]} of {day.iso}"
            )
        ]


class Series:
    """Gathers items into one record for each head, with one `TradeHour` for each hour."""

    def __init__(self, query: Query, day: TradeDay) -> None:
        self._query = query
        self._day = day
        self._items: defaultdict[tuple[tuple[str, Any], ...], dict[int, list[Record]]]
        self._items = defaultdict(dict)

    def add(self, head: Record, hour: int, items: Iterable[Record]) -> None:
        wants, number = self._query.wants, self._day.numbers[hour]
        kept = [
            {"HR": number, **item}
            for item in items
            if wants("intervalNum", item.get("intervalNum"))
            and wants("marketServiceType", item.get("marketServiceType"))
        ]
        if kept and wants("HR", number):
            self._items[tuple(head.items())].setdefault(hour, []).extend(kept)

    def records(self) -> Iterator[Record]:
        for head, hourly in self._items.items():
            hours = [{"TradeHourData": hourly[hour]} for hour in sorted(hourly)]
            yield {**dict(head), "TradeHour": hours}


def numbered(field: str, values: Iterable[float]) -> list[Record]:
    return [{"intervalNum": number, field: value} for number, value in enumerate(values, 1)]


def segments(steps: Iterable[tuple[float, float]], **more: object) -> list[Record]:
    return [
        {"segmentNum": number, "MW": mw, "price": price, **more}
        for number, (mw, price) in enumerate(steps, 1)
    ]
