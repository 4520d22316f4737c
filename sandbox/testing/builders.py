"""The builders of `bids`, with the trading date filled in."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Concatenate, Generic, ParamSpec

from sandbox.testing import bids

_Rest = ParamSpec("_Rest")


class _Dated(Generic[_Rest]):
    """Binds a builder's first argument, and keeps the others' types."""

    def __init__(self, builder: Callable[Concatenate[date | str, _Rest], str]) -> None:
        self._builder = builder

    def __get__(self, builders: "Builders | None", owner: type) -> Callable[_Rest, str]:
        def build(*args: _Rest.args, **options: _Rest.kwargs) -> str:
            if builders is None:
                raise TypeError("a builder needs a date: take it from iso_sandbox.build")
            return self._builder(builders.trading_date(), *args, **options)

        build.__doc__ = self._builder.__doc__
        return build


class Builders:
    """Each gives XML text. `hours=(17, 18)` is 17:00 to 18:00; by default, the whole day."""

    def __init__(self, trading_date: Callable[[], date | str]) -> None:
        self.trading_date = trading_date

    def on(self, trading_date: date | str) -> "Builders":
        """The same builders, for this date."""
        return Builders(partial(str, trading_date))

    bid_set = _Dated(bids.bid_set)
    energy_only_offer = _Dated(bids.energy_only_offer)
    energy_bid = _Dated(bids.energy_bid)
    three_part_offer = _Dated(bids.three_part_offer)
    storage_offer = _Dated(bids.storage_offer)
    as_offer = _Dated(bids.as_offer)
    as_only_offer = _Dated(bids.as_only_offer)
    self_arranged = _Dated(bids.self_arranged)
    ptp_obligation = _Dated(bids.ptp_obligation)
    crr = _Dated(bids.crr)
    cop = _Dated(bids.cop)
    as_trade = _Dated(bids.as_trade)
    energy_trade = _Dated(bids.energy_trade)
    capacity_trade = _Dated(bids.capacity_trade)
    output_schedule = _Dated(bids.output_schedule)
    self_schedule = _Dated(bids.self_schedule)
    availability_plan = _Dated(bids.availability_plan)
    exceptional_fuel_cost = _Dated(bids.exceptional_fuel_cost)
    real_time_energy_bid = _Dated(bids.real_time_energy_bid)
    inc_dec_offer = _Dated(bids.inc_dec_offer)
