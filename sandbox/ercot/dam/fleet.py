"""What a market knows of the participants' resources beside their offers."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from math import ceil
from typing import Final

from sandbox.ercot.bids.model import NUMBERS
from sandbox.ercot.bids.record import Record
from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.dam.model import Position
from sandbox.ercot.dam.standing import by_mrid, hourly, of_product
from sandbox.ercot.inputs import Inputs, Limits
from sandbox.world.registry import Resource

_UNAVAILABLE: Final = frozenset({"OUT", "OUTL"})
_NOTHING: Final = Limits(Decimal(0), Decimal(0))


class Fleet:
    def __init__(
        self,
        inputs: Inputs,
        day: TradingDay,
        records: Iterable[Record],
        day_before: Mapping[str, Position],
    ) -> None:
        self._inputs = inputs
        self._day = day
        self._day_before = day_before
        self._plans = {
            (plans[0].participant, plans[0].read().values["resource"]): plans
            for plans in by_mrid(of_product(records, "COP"))
        }

    def limits(self, resource: Resource) -> list[Limits]:
        """For each hour: the registry's, narrowed by outages and by the operating plan."""
        limits = [self._inputs.limits(resource, start, "dam") for start in self._day.hour_starts]
        plans = self._plans.get((resource.participant, resource.name), ())
        for hour, block in hourly(plans, "Limits").items():
            lowest = max(limits[hour].min_mw, NUMBERS[block.values["lsl"]])
            highest = min(limits[hour].max_mw, NUMBERS[block.values["hsl"]])
            limits[hour] = Limits(lowest, highest) if lowest <= highest else _NOTHING
        for hour, block in hourly(plans, "ResourceStatus").items():
            if block.values["operatingMode"] in _UNAVAILABLE:
                limits[hour] = _NOTHING
        return limits

    def minimum_hours(self, resource: Resource) -> tuple[int, int]:
        """On line, and off line."""
        parameters = self._inputs.parameters(resource.name)
        on, off = parameters.min_online_hours, parameters.min_offline_hours
        return max(1, ceil(on or 0)), max(1, ceil(off or 0))

    def may_start(self, resource: Resource) -> bool:
        return self._inputs.parameters(resource.name).max_daily_starts != 0

    def ran_until_midnight(self, resource: Resource) -> bool:
        return any(self._committed_the_day_before(resource)[-1:])

    def warmth(self, resource: Resource, hour: int) -> int:
        """0 for a hot start, 1 for an intermediate one, and 2 for a cold one.

        The unit has cooled since its last hour of the day before, or else since midnight.
        """
        values = self._inputs.parameters(resource.name).values
        if "hotToIntermediateTime" not in values:
            return 0
        backwards = list(reversed(self._committed_the_day_before(resource)))
        hours_off = hour + (backwards.index(True) if any(backwards) else 0)
        hot_until = values["hotToIntermediateTime"]
        cold_after = hot_until + values.get("intermediateToColdTime", 0)
        return (hours_off > hot_until) + (hours_off > cold_after)

    def _committed_the_day_before(self, resource: Resource) -> Sequence[bool]:
        position = self._day_before.get(resource.name)
        return position.committed if position else ()
