"""Dispatches some consecutive five-minute periods. Pure: no turn and no clock."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from math import fsum
from typing import NamedTuple

from sandbox.clearing.model import Case, Offer, Result
from sandbox.ercot.inputs import Inputs
from sandbox.ercot.realtime import offers, reserves
from sandbox.ercot.realtime.constraints import binding
from sandbox.ercot.realtime.facts import Facts
from sandbox.ercot.realtime.model import RUNS_AN_HOUR, ZERO, Adders, Capacity, ScedRun, cents
from sandbox.ercot.realtime.offers import State
from sandbox.ercot.realtime.units import Commitments, Unit, units_in
from sandbox.world.registry import ResourceKind
from sandbox.world.reserves import SERVICES


class Period(NamedTuple):
    start: datetime
    units: Mapping[str, Unit]
    pins: Mapping[str, Decimal]


def period_at(
    facts: Facts, commitments: Commitments, inputs: Inputs, start: datetime, known_at: datetime
) -> Period:
    units = units_in(facts, commitments, inputs, start, known_at, "sced")
    return Period(start, units, facts.pins(known_at, start))


def solve(case: Case, bids: Sequence[Offer]) -> Result:
    from sandbox.clearing.day_ahead import clear  # Spares the start of a server HiGHS and numpy.

    return clear(case, bids)


def dispatch(
    inputs: Inputs,
    periods: Sequence[Period],
    state: State,
    amend: Callable[[Case], Case] = lambda case: case,
) -> list[ScedRun]:
    return list(_Dispatch(inputs, periods, state, amend).runs())


class _Dispatch:
    def __init__(
        self, inputs: Inputs, periods: Sequence[Period], state: State, amend: Callable[[Case], Case]
    ) -> None:
        self._inputs, self._periods, self._state = inputs, periods, state
        points = sorted({point for period in periods for point in period.pins})
        pinned = {point: [period.pins.get(point) for period in periods] for point in points}
        case = inputs.real_time_case([period.start for period in periods])
        self._whole = self._case = amend(replace(case, pinned_prices=pinned))
        if inputs.registry.background.varies:
            pairs = zip(self._whole.hours, periods, strict=True)
            hours = (reserves.after_deployment(hour, each.units.values()) for hour, each in pairs)
            self._case = replace(self._whole, hours=tuple(hours))
        units = [period.units for period in periods]
        self._result = self._unaided = solve(self._case, self._offers(units))

        committed = any(unit.by_ruc for each in units for unit in each.values())
        if committed or self._case.hours != self._whole.hours:
            relaxed = [{name: _relaxed(unit) for name, unit in each.items()} for each in units]
            self._unaided = solve(self._whole, self._offers(relaxed))

    def runs(self) -> Iterator[ScedRun]:
        result, charge = self._result, self._state.charge_mwh
        awards = self._service_awards()
        for index, period in enumerate(self._periods):
            base_points = self._base_points(index)
            charge = self._charge_after(period, base_points, charge)
            background = {name: each[index] for name, each in result.dispatch.items()}
            capacity = self._capacity(index, background, base_points, awards[index])
            yield ScedRun(
                time=period.start,
                lmps={bus: each[index] for bus, each in result.bus_prices.items()},
                prices={point: cents(each[index]) for point, each in result.prices.items()},
                service_prices={name: each[index] for name, each in result.service_prices.items()},
                system_lambda=result.energy_prices[index],
                adders=self._adders(index, capacity),
                base_points=base_points,
                service_awards=awards[index],
                charge_mwh=charge,
                dispatch=background,
                flows={line: each[index] for line, each in result.flows.items()},
                constraints=tuple(binding(self._case, result, index)),
                load_mw=self._whole.hours[index].load_mw,
                capacity=capacity,
                pinned=tuple(point for point in period.pins if point in result.prices),
                owners={name: u.plan.resource.participant for name, u in period.units.items()},
            )

    def _offers(self, units: Sequence[Mapping[str, Unit]]) -> list[Offer]:
        found: list[Offer] = []
        for name, each in offers.by_resource(units).items():
            found += offers.energy_offers(name, each, self._inputs.parameters(name), self._state)
            if self._case.services:
                found += offers.service_offers(name, each)
        return found

    def _base_points(self, index: int) -> dict[str, Decimal]:
        base_points: dict[str, Decimal] = {}
        for name, unit in self._periods[index].units.items():
            if unit.online and (unit.curve or not unit.kind.is_load):
                ids = (name, offers.scheduled_id(name))
                mw = sum((self._result.awards.get((each, index), ZERO) for each in ids), ZERO)
                base_points[name] = round(0 - mw if unit.kind.is_load else mw, 1)
        return base_points

    def _service_awards(self) -> list[dict[str, dict[str, Decimal]]]:
        awards: list[dict[str, dict[str, Decimal]]] = [{} for _ in self._periods]
        for key, mw in sorted(self._result.service_awards.items()):
            of_resource = awards[key.hour].setdefault(key.offer, {})
            of_resource[key.service] = of_resource.get(key.service, 0) + mw
        return awards

    def _charge_after(
        self, period: Period, base_points: Mapping[str, Decimal], before: Mapping[str, float]
    ) -> dict[str, float]:
        charge = dict(before)
        for name, unit in period.units.items():
            if unit.online and unit.kind is ResourceKind.STORAGE:
                parameters, mw = self._inputs.parameters(name), base_points[name]
                if store := offers.state_of_charge(unit.plan, parameters, before.get(name)):
                    mwh = (
                        store.initial_mwh - mw * (store.efficiency if mw < 0 else 1) / RUNS_AN_HOUR
                    )
                    charge[name] = round(float(min(max(mwh, store.min_mwh), store.max_mwh)), 6)
        return charge

    def _capacity(
        self,
        index: int,
        background: Mapping[str, float],
        base_points: Mapping[str, Decimal],
        awards: Mapping[str, Mapping[str, Decimal]],
    ) -> Capacity:
        period, hour, result = self._periods[index], self._case.hours[index], self._result
        held = awards if self._case.services else {n: u.plan.held for n, u in period.units.items()}
        registry = self._inputs.registry
        required = {}
        for name in SERVICES:
            short = result.shortages[name][index] if name in result.shortages else 0.0
            required[name] = float(self._inputs.service_plan(name, period.start)) - short
        deployed = reserves.total_load(self._whole.hours[index]) - reserves.total_load(hour)
        return replace(
            reserves.capacity_of(registry, hour, background, period.units, base_points, held),
            responsibilities=required,
            deployed_load=round(deployed, 1),
            emergency_supply=round(
                fsum(max(mw[index], 0) for mw in result.backstop_mw.values()), 1
            ),
        )

    def _adders(self, index: int, capacity: Capacity) -> Adders:
        result, unaided = self._result, self._unaided
        headroom = cents(self._case.price_cap) - result.energy_prices[index]
        online = offline = ZERO
        if not self._case.services:
            load_mw = reserves.total_load(self._whole.hours[index])
            online, offline = reserves.reserve_adders(capacity, load_mw, headroom)
        rise = unaided.energy_prices[index] - result.energy_prices[index]
        services = {
            name: max(unaided.service_prices[name][index] - each[index], ZERO)
            for name, each in result.service_prices.items()
        }
        return Adders(online, offline, max(min(rise, headroom - online), ZERO), services)


def _relaxed(unit: Unit) -> Unit:
    """For the reliability adder, a unit that RUC has committed runs only if the price calls it."""
    return replace(unit, low=Decimal(0)) if unit.by_ruc else unit
