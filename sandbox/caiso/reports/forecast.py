"""The load forecast of a metered subsystem, two days ahead (section 17)."""

from collections.abc import Iterator

from sandbox.caiso.market.inputs import Outlook
from sandbox.caiso.market.runs import MarketDay
from sandbox.caiso.reports.query import Query, Record, Series


def subsystem_forecast(query: Query, market: MarketDay) -> Iterator[Record]:
    day, series = market.day, Series(query, market.day)
    if query.is_published(day.forecast_published, f"The load forecast for {day.iso}"):
        outlook = Outlook.before(query.turn, day, day.forecast_published)
        head = {"schedulingCoordinator": query.coordinator, "tradeDate": day.iso}
        loads = [outlook.subsystem_load(query.coordinator, each) for each in outlook.forecasts]
        for hour, mw in enumerate(loads if any(loads) else ()):
            series.add(head, hour, [{"MW": mw}])
    return series.records()
