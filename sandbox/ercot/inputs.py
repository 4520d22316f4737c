"""All that a market run depends on besides bids and pins.

The functions read it inside a turn. The methods of `Inputs` are pure, so they may be called while
the turn is suspended.
"""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cached_property, partial
from itertools import groupby
from math import fsum
from typing import Final, Literal, NamedTuple

from sandbox.clearing.model import BackgroundHour, Case, Service
from sandbox.ercot.calendar import HOUR, TradingDay, central_date
from sandbox.ercot.edition import Edition, edition_for
from sandbox.ercot.outages import effects as outage_effects
from sandbox.ercot.parameters import effects as parameter_effects
from sandbox.ercot.parameters.effects import Parameters
from sandbox.ercot.rules.curves import DAY_AHEAD_CAP, PRICE_FLOOR, REAL_TIME_CAP
from sandbox.world import former_settings, reserves
from sandbox.world.background import System
from sandbox.world.clock import CENTRAL, LATEST
from sandbox.world.registry import Registry, Resource, ResourceKind
from sandbox.world.reserves import SERVICES
from sandbox.world.scenarios import Scenario, scenario_named
from sandbox.world.supply import merit_order_price
from sandbox.world.turn import Turn
from sandbox.world.weather import FORECAST_ERROR, Conditions

DISPATCH_INTERVAL: Final = timedelta(minutes=5)

Market = Literal["dam", "ruc", "sced"]
"""The first two see the forecast for an hour, and the last what happens in five minutes."""

_NO_PARAMETERS: Final = Parameters()


class Limits(NamedTuple):
    min_mw: Decimal
    """Negative for a battery, which charges."""
    max_mw: Decimal
    """Both are 0 for a unit that is derated below its minimum."""


@dataclass(frozen=True)
class Inputs:
    registry: Registry
    seed: int
    scenario: Scenario
    edition_setting: str
    outages: outage_effects.Effects
    accepted_parameters: Mapping[str, Parameters]
    # The size of a resource that registered itself is only a guess from its first bid.
    sizes_are_guesses: bool = False

    @cached_property
    def system(self) -> System:
        return System(self.registry, self.seed, self.scenario)

    def day_ahead_case(self, day: TradingDay, *, reopened: bool = False) -> Case:
        """Its services require the whole plan: take off what is self-arranged.

        The background makes good the scenario's insufficiency once the market has `reopened`.
        """
        case = self._energy_case(day.hour_starts, "dam", DAY_AHEAD_CAP)
        short = None if reopened else self.scenario.short_service
        return self._with_services(case, day.hour_starts, DAY_AHEAD_CAP, short)

    def ruc_case(self, hour_starts: Sequence[datetime]) -> Case:
        """The forecast, with no services."""
        return self._energy_case(hour_starts, "ruc", self.real_time_cap(hour_starts[0]))

    def real_time_case(self, starts: Sequence[datetime]) -> Case:
        """Five-minute periods of one trading day. Only `rtcb` buys services in real time."""
        cap = self.real_time_cap(starts[0])
        case = self._energy_case(starts, "sced", cap)
        case = replace(case, period_hours=DISPATCH_INTERVAL / HOUR)
        return self._with_services(case, starts, cap) if self._is_rtcb(starts[0]) else case

    def real_time_cap(self, moment: datetime) -> Decimal:
        return REAL_TIME_CAP if self._is_rtcb(moment) else DAY_AHEAD_CAP

    def conditions(self, start: datetime, market: Market) -> Conditions:
        """The weather that a market sees for the period that begins at `start`."""
        weather = self.system.weather
        return weather.actual(start) if market == "sced" else weather.forecast(start)

    def limits(self, resource: Resource, start: datetime, market: Market) -> Limits:
        """For the period that begins at `start`, after outages and the weather.

        The day-ahead market is financial: there only its own QSE holds wind or sun to a forecast.
        """
        lowest, highest = resource.min_mw, resource.max_mw
        if market != "dam" and resource.kind in FORECAST_ERROR:
            highest = self._potential(resource, self.conditions(start, market))
            lowest = min(lowest, highest)
        derated = self.outages.limits_during(start, _end(start, market)).get(resource.name)
        if derated is None:
            return Limits(lowest, highest)
        if resource.kind is not ResourceKind.STORAGE and derated < lowest:
            return Limits(Decimal(0), Decimal(0))
        return Limits(max(lowest, 0 - derated), min(highest, derated))

    def parameters(self, resource: str) -> Parameters:
        return self.accepted_parameters.get(resource, _NO_PARAMETERS)

    def service_plan(self, service: str, moment: datetime) -> Decimal:
        """MW for the whole system, of one of `SERVICES`."""
        return Decimal(reserves.planned_mw(service, moment))

    def obligation(self, participant: str, service: str, moment: datetime) -> Decimal:
        return reserves.service_obligation(self.registry, participant, service, moment)

    def edition(self, moment: datetime) -> Edition:
        return edition_for(self.edition_setting, central_date(moment))

    def _is_rtcb(self, moment: datetime) -> bool:
        return self.edition(moment) == "rtcb"

    def _potential(self, resource: Resource, conditions: Conditions) -> Decimal:
        buses, weights = self.registry.network.buses, self.registry.points[resource.point].buses
        part = fsum(w * conditions.output(resource.kind, buses[b]) for b, w in weights.items())
        mw = Decimal(f"{float(resource.max_mw) * part / fsum(weights.values()):.1f}")
        return min(mw, resource.max_mw)

    def _energy_case(self, starts: Sequence[datetime], market: Market, cap: Decimal) -> Case:
        case = self.system.case([self._period(start, market) for start in starts])
        if not self.scenario.full_price_range:
            return case
        # A dollar below the floor, so that an offer at the floor is taken first.
        return replace(case, price_floor=float(PRICE_FLOOR - 1), price_cap=float(cap))

    def _period(self, start: datetime, market: Market) -> BackgroundHour:
        conditions, end = self.conditions(start, market), _end(start, market)
        derates = {name: float(mw) for name, mw in self.outages.limits_during(start, end).items()}
        lines_out = self.outages.lines_out_during(start, end)
        return replace(
            self.system.period(start, conditions, derates),
            lines_out=lines_out.intersection(self.registry.network.lines),
            line_limits=self.system.ratings(conditions),
        )

    def _with_services(
        self, case: Case, starts: Sequence[datetime], cap: Decimal, short: str | None = None
    ) -> Case:
        plan = {name: tuple(reserves.planned_mw(name, at) for at in starts) for name in SERVICES}
        periods = []
        for index, (start, period) in enumerate(zip(starts, case.hours, strict=True)):
            price = merit_order_price(period.supply, fsum(period.load_mw.values()), case.price_cap)
            in_short_hour = start.astimezone(CENTRAL).hour in self.scenario.short_hours
            supply = (
                step
                for name, mw in plan.items()
                for step in reserves.service_supply(
                    name, mw[index], price, float(cap), short=in_short_hour and name == short
                )
            )
            periods.append(replace(period, services=tuple(supply)))
        services = (Service(s, reserves.direction(s), mw, float(cap)) for s, mw in plan.items())
        return replace(case, hours=tuple(periods), services=tuple(services))


def inputs_before(turn: Turn, moment: datetime) -> Inputs:
    """As they stood just before `moment`, whenever this is asked."""
    registry, seed = turn.inputs_before(moment)
    settings = former_settings.settings_before(turn, moment)
    return Inputs(
        registry,
        seed,
        scenario_named(turn.scenario_before(moment)),
        settings.edition,
        outage_effects.known_before(turn, moment),
        parameter_effects.accepted_before(turn, moment),
        settings.auto_register,
    )


def current_inputs(turn: Turn) -> Inputs:
    """With the changes made at this very moment, which `inputs_before` leaves out."""
    return inputs_before(turn, LATEST)


def changes_between(turn: Turn, start: datetime, end: datetime) -> list[datetime]:
    """The moments in [start, end) at which any input changed, earliest first."""
    changes = {
        *(moment for moment in turn.inputs_changed_at(start, end) if moment < end),
        *former_settings.changes_between(turn, start, end),
        *outage_effects.changes_between(turn, start, end),
        *parameter_effects.changes_between(turn, start, end),
    }
    return sorted(changes)


def inputs_over(turn: Turn, moments: Sequence[datetime]) -> list[tuple[Inputs, list[datetime]]]:
    """Rising moments, in runs for which `inputs_before` is the same."""
    changes = changes_between(turn, moments[0], moments[-1]) if moments else []
    runs = (list(run) for _, run in groupby(moments, partial(bisect_left, changes)))
    return [(inputs_before(turn, run[0]), run) for run in runs]


def _end(start: datetime, market: Market) -> datetime:
    return start + (DISPATCH_INTERVAL if market == "sced" else HOUR)
