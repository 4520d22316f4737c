"""A trade day's markets. Each run is computed when it is first needed, and then kept."""

from collections.abc import Callable
from datetime import date
from functools import cached_property
from typing import Any

from sandbox.caiso.calendar import trade_day
from sandbox.caiso.market.day_ahead import run_day_ahead
from sandbox.caiso.market.inputs import Inputs, day_ahead_inputs, real_time_inputs
from sandbox.caiso.market.outcomes import DayAhead, Dispatch, MarketHour
from sandbox.caiso.market.real_time import run_dispatch, run_hour_ahead
from sandbox.world import results
from sandbox.world.turn import Turn


class MarketDay:
    """It may suspend the turn. Callers ask only for runs whose markets have closed."""

    def __init__(self, turn: Turn, day: date) -> None:
        self._turn = turn
        self.day = trade_day(day)
        self._real_time_inputs: dict[int, Inputs] = {}
        self._hours_ahead: dict[int, MarketHour] = {}

    @cached_property
    def inputs(self) -> Inputs:
        return day_ahead_inputs(self._turn, self.day)

    def real_time_inputs(self, hour: int) -> Inputs:
        if hour not in self._real_time_inputs:
            self._real_time_inputs[hour] = real_time_inputs(self._turn, self.inputs, hour)
        return self._real_time_inputs[hour]

    @cached_property
    def day_ahead(self) -> DayAhead:
        if (kept := self._find("dam")) is None:
            inputs = self.inputs
            kept = self._keep("dam", lambda: run_day_ahead(inputs))
        outcome: DayAhead = kept
        return outcome

    def hour_ahead(self, hour: int) -> MarketHour:
        if hour not in self._hours_ahead:
            if (kept := self._find(f"hasp-{hour}")) is None:
                inputs, day_ahead = self.real_time_inputs(hour), self.day_ahead
                kept = self._keep(f"hasp-{hour}", lambda: run_hour_ahead(inputs, day_ahead, hour))
            self._hours_ahead[hour] = kept
        return self._hours_ahead[hour]

    def dispatch(self, hour: int) -> Dispatch:
        if (kept := self._find(f"rtd-{hour}")) is None:
            inputs, hour_ahead = self.real_time_inputs(hour), self.hour_ahead(hour)
            kept = self._keep(f"rtd-{hour}", lambda: run_dispatch(inputs, hour_ahead, hour))
        outcome: Dispatch = kept
        return outcome

    def hours_ahead_published(self) -> list[int]:
        return [hour for hour in self.day.hours if self.day.hasp_published(hour) <= self._turn.now]

    def _find(self, run: str) -> Any:
        return results.find(self._turn, self.day.iso, f"caiso-{run}")

    def _keep(self, run: str, compute: Callable[[], object]) -> Any:
        """Gives what was stored, so that the first answer is the same as every later one."""
        with self._turn.suspended():
            outcome = compute()
        results.keep(self._turn, self.day.iso, f"caiso-{run}", outcome)
        return self._find(run)
