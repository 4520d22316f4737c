"""All that a day's runs depend on, as it stood at each moment. Read in a turn, and then pure.

Runs begin on multiples of five minutes and see only what was done strictly before, so nothing that
is done once the clock has reached a run can change it.
"""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cached_property

from sandbox.ercot import inputs
from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.dam import outcome as day_ahead
from sandbox.ercot.edition import edition_for
from sandbox.ercot.realtime.model import INTERVAL, RUN
from sandbox.ercot.realtime.plans import Plan, plans_for
from sandbox.ercot.realtime.standing import bid_history
from sandbox.world import pins
from sandbox.world.turn import Turn


class Facts:
    """From the close of the day-ahead RUC until now. Reading them may suspend the turn."""

    def __init__(self, turn: Turn, day: TradingDay) -> None:
        self.day = day
        self.now = turn.now
        self.edition = edition_for(turn.settings.edition, day.date)
        self.bids = bid_history(turn, day)

        first = day.real_time_cap
        changes = inputs.changes_between(turn, first, min(turn.now, day.end))
        self._input_times = [first, *self._first_runs_after(changes, RUN)]
        self.all_inputs = [inputs.inputs_before(turn, moment) for moment in self._input_times]
        self._pin_times = self._first_runs_after(pins.changed_at(turn, "rt", day.iso), INTERVAL)
        self._pin_times = sorted({max(moment, first) for moment in self._pin_times} | {first})
        self._pins = [pins.pinned(turn, "rt", day.iso, moment) for moment in self._pin_times]

        offers = ("ThreePartOffer", "ASOffer")
        offered = any(record.product.element in offers for record in self.bids.records)
        self._positions = day_ahead.outcome(turn, day).resources if offered else {}
        self._plans: dict[tuple[int, datetime], dict[str, Plan]] = {}

    def inputs(self, moment: datetime) -> inputs.Inputs:
        return self.all_inputs[bisect_right(self._input_times, moment) - 1]

    def pins(self, moment: datetime, start: datetime) -> dict[str, Decimal]:
        """For the run at `start`, as they stood before the settlement interval of `moment`."""
        quarter = (start - self.day.start) // INTERVAL
        pinned = self._pins[bisect_right(self._pin_times, moment) - 1]
        return {name: series[quarter] for name, series in pinned.items() if quarter < len(series)}

    def plans(self, hour: int, moment: datetime) -> Mapping[str, Plan]:
        key = hour, self.last_change(moment)
        if key not in self._plans:
            standing = self.bids.standing(hour, moment)
            self._plans[key] = plans_for(standing, hour, self.inputs(moment).registry)
        return self._plans[key]

    def committed_day_ahead(self, resource: str, hour: int) -> bool:
        return resource in self._positions and self._positions[resource].committed[hour]

    def last_change(self, moment: datetime) -> datetime:
        """The first run time that saw the same bids, inputs and pins as `moment` does."""
        return self._changes[bisect_right(self._changes, moment) - 1]

    @cached_property
    def _changes(self) -> list[datetime]:
        of_bids = self._first_runs_after(self.bids.changes(), RUN)
        return sorted({*self._input_times, *self._pin_times, *of_bids})

    def _first_runs_after(self, changes: Iterable[datetime], step: timedelta) -> list[datetime]:
        return sorted({each + step - (each - self.day.start) % step for each in changes})
