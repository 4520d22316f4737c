"""One run of the clearing engine: positions become offers, and its result becomes awards.

The engine's network is lossless. Losses enter as penalty factors: each price that is bid is
divided by its node's delivery factor, and each price that clears is multiplied by it.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Final

from sandbox.caiso.market.outcomes import Award, Period
from sandbox.caiso.market.positions import Position
from sandbox.caiso.registry import Registry
from sandbox.caiso.registry.terms import BID_CAP, BID_FLOOR, CAPACITY_CAP
from sandbox.clearing import model
from sandbox.clearing.model import BackgroundHour, Direction, Offer, Order, Result, Side, Style
from sandbox.world.pins import Pins

_SOLVER_PLACES: Final = Decimal("0.000001")


@dataclass(frozen=True)
class Auction:
    """Each sequence has an entry for each period."""

    registry: Registry
    background: Sequence[BackgroundHour]
    positions: Sequence[Sequence[Position]]
    required_mw: Mapping[str, Sequence[float]] = field(default_factory=dict)
    pins: Pins = field(default_factory=dict)
    service_pins: Pins = field(default_factory=dict)
    other_orders: Sequence[Order] = ()
    competitive_only: bool = False
    hourly_interties: bool = False
    """An intertie gets the same award in every period."""
    with_losses: bool = True

    def run(self) -> "Cleared":
        from sandbox.clearing.day_ahead import clear  # Spares a server's start HiGHS and numpy.

        return Cleared(self, clear(self.case(), [*self._offers(), *self.other_orders]))

    def factor(self, node: str) -> float:
        return self.registry.delivery_factors[node] if self.with_losses else 1.0

    def lossless(self, node: str, dollars: float | Decimal) -> Decimal:
        return Decimal(float(dollars) / self.factor(node)).quantize(_SOLVER_PLACES)

    def staircase(
        self, node: str, segments: Sequence[tuple[float, float, float]], origin: float = 0
    ) -> tuple[model.CurvePoint, ...]:
        return tuple(
            (_exact(mw - origin), self.lossless(node, price))
            for start, end, price in segments
            for mw in (start, end)
        )

    def case(self) -> model.Case:
        registry = self.registry
        lines = tuple(
            model.Line(
                line.name,
                line.from_bus,
                line.to_bus,
                line.reactance,
                line.limit_mw if line.competitive or not self.competitive_only else None,
            )
            for line in registry.lines
        )
        return model.Case(
            model.Network(tuple(bus.name for bus in registry.buses), lines),
            registry.points,
            tuple(map(self._with_price_takers, self.background, self.positions)),
            BID_FLOOR,
            BID_CAP,
            services=tuple(
                model.Service(
                    name, Direction.DOWN if name == "RD" else Direction.UP, mw, CAPACITY_CAP
                )
                for name, mw in self.required_mw.items()
            ),
            pinned_prices={
                node: [self.lossless(node, price) for price in prices]
                for node, prices in self.pins.items()
                if node in registry.points
            },
            pinned_service_prices={
                name: prices
                for name, prices in self.service_pins.items()
                if name in self.required_mw
            },
        )

    def _with_price_takers(
        self, background: BackgroundHour, positions: Sequence[Position]
    ) -> BackgroundHour:
        """The self-schedules of loads and interties are load like any other, or less of it."""
        load = dict(background.load_mw)
        for position in positions:
            resource = position.resource
            if position.self_mw and not resource.generates:
                mw = -position.self_mw if resource.sells else position.self_mw
                for bus, share in self.registry.points[resource.location].items():
                    load[bus] += mw * share
        return replace(background, load_mw=load)

    def _offers(self) -> Iterator[Offer]:
        units: defaultdict[str, dict[int, Position]] = defaultdict(dict)
        for period, positions in enumerate(self.positions):
            for position in positions:
                units[position.unit][period] = position
        for by_period in units.values():
            first = next(iter(by_period.values()))
            if first.resource.generates:
                yield self._unit(first, by_period)
                for period, position in by_period.items():
                    yield from self._beside_energy(position, period)
            elif first.resource.is_intertie and self.hourly_interties:
                yield from self._orders(first, tuple(by_period))
            else:
                for period, position in by_period.items():
                    yield from self._orders(position, (period,))

    def _unit(self, first: Position, by_period: Mapping[int, Position]) -> model.UnitOffer:
        resource, node = first.resource, first.resource.location
        hours = {
            period: model.UnitHour(
                self.staircase(node, each.segments(each.floor, each.high)),
                startup_cost=None if each.must_run else self.lossless(node, each.startup_cost),
                minimum_energy_cost=self.lossless(
                    node, 0 if each.must_run else each.min_load_cost / each.floor
                ),
                min_mw=_exact(each.floor),
                max_mw=_exact(each.high),
                must_run=each.must_run,
            )
            for period, each in by_period.items()
        }
        plant = resource.name if resource.configurations else None
        limits = _exact(first.min_mw), _exact(resource.max_mw)
        return model.UnitOffer(first.unit, node, *limits, hours, plant)

    def _beside_energy(self, position: Position, period: int) -> Iterator[Offer]:
        resource, unit = position.resource, position.unit
        if position.pump_price is not None:
            step = _exact(resource.pump_mw), self.lossless(resource.location, position.pump_price)
            yield Order(
                f"{unit}/pump", Side.BUY, resource.location, (period,), Style.VARIABLE, (step,)
            )
        if position.services and self.required_mw:
            blocks = tuple(
                model.ServiceBlock(_exact(bid.mw), {name: _exact(bid.price or 0)})
                for name, bid in position.services.items()
            )
            yield model.ServiceOffer(f"{unit}/services", (period,), blocks, resource=unit)

    def _orders(self, position: Position, periods: tuple[int, ...]) -> Iterator[Order]:
        node, side = position.resource.location, Side.SELL if position.resource.sells else Side.BUY
        for index, (start, end, price) in enumerate(
            position.segments(position.floor, position.high)
        ):
            step = _exact(end - start), self.lossless(node, price)
            name = f"{position.unit}/{index}"
            yield Order(name, side, node, periods, Style.VARIABLE, (step,), len(periods) > 1)


@dataclass(frozen=True)
class Cleared:
    auction: Auction
    result: Result

    def is_running(self, position: Position, period: int) -> bool:
        return position.must_run or (position.unit, period) in self.result.running

    def award(self, name: str, period: int) -> float:
        return float(self.result.awards.get((name, period), 0))

    def mw(self, position: Position, period: int) -> float:
        unit = position.unit
        if position.resource.generates:
            return round(self.award(unit, period) - self.award(f"{unit}/pump", period), 1)
        steps = (self.award(f"{unit}/{index}", period) for index in range(len(position.steps)))
        return round(position.floor + sum(steps), 1)

    def price(self, node: str, period: int) -> float:
        if pins := self.auction.pins.get(node):
            return float(pins[period])
        return round(float(self.result.prices[node][period]) * self.auction.factor(node), 2)

    def period(self, period: int) -> Period:
        registry, result = self.auction.registry, self.result
        shares = registry.load_shares.items()
        energy = sum(share * float(result.bus_prices[bus][period]) for bus, share in shares)
        shadows = {line: float(each[period]) for line, each in result.signed_shadow_prices.items()}
        return Period(
            awards={
                position.resource.name: self._award(position, period)
                for position in self.auction.positions[period]
                if self.is_running(position, period)
            },
            prices={node: self.price(node, period) for node in registry.points},
            energy_price=round(energy, 2),
            service_prices={
                name: float(each[period]) for name, each in result.service_prices.items()
            },
            shadow_prices={line: price for line, price in shadows.items() if price},
        )

    def _award(self, position: Position, period: int) -> Award:
        offer, awards = f"{position.unit}/services", self.result.service_awards
        return Award(
            unit=position.unit,
            mw=self.mw(position, period),
            self_mw=round(position.self_mw, 1),
            services={
                name: float(awards.get(model.ServiceKey(offer, period, block, name), 0))
                for block, name in enumerate(position.services)
            },
            self_provided=[name for name, bid in position.services.items() if bid.price is None],
            load_following={},
        )


def _exact(value: float) -> Decimal:
    return Decimal(f"{value:.4f}")
