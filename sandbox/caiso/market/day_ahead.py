"""The day-ahead market: mitigation, the integrated forward market (IFM), and then RUC."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sandbox.caiso.bids import convergence_key
from sandbox.caiso.market.auction import Auction
from sandbox.caiso.market.background import DAY_AHEAD_SHARE, background, required_mw, with_services
from sandbox.caiso.market.inputs import Inputs
from sandbox.caiso.market.load_following import qualify
from sandbox.caiso.market.mitigation import mitigate, mitigated
from sandbox.caiso.market.outcomes import Commitment, DayAhead, MarketHour, Period, VirtualAward
from sandbox.caiso.market.positions import day_ahead_positions
from sandbox.caiso.market.residual import commit_residual
from sandbox.caiso.registry.terms import SERVICES, ConvergenceBid
from sandbox.clearing.model import Order, Side, Style


def run_day_ahead(inputs: Inputs) -> DayAhead:
    registry, hours, forecasts = inputs.registry, inputs.day.hours, inputs.outlook.forecasts
    auction = Auction(
        registry,
        [with_services(registry, moment, DAY_AHEAD_SHARE) for moment in forecasts],
        [day_ahead_positions(inputs, hour) for hour in hours],
        {name: [required_mw(name, registry, each) for each in forecasts] for name in SERVICES},
        inputs.pins,
        inputs.service_pins,
    )
    # Mitigation sees physical bids alone, against the whole forecast.
    whole = [background(registry, moment) for moment in forecasts]
    mitigations = mitigate(inputs, replace(auction, background=whole), hours)

    virtual = [inputs.bids.convergence(registry, hour) for hour in hours]
    forward = replace(
        auction,
        positions=list(map(mitigated, auction.positions, mitigations)),
        other_orders=[_order(auction, *bid, hour) for hour in hours for bid in virtual[hour]],
    ).run()
    periods = [forward.period(hour) for hour in hours]
    for hour in hours:
        qualify(inputs.outlook, periods[hour], auction.positions[hour], forecasts[hour])
    return DayAhead(
        hours=[MarketHour(periods=[periods[h]], mitigation=mitigations[h]) for h in hours],
        commitments=[_commitments(inputs, periods[hour], hour) for hour in hours],
        residual=commit_residual(inputs, forward, periods),
        virtual=[
            [
                VirtualAward(
                    coordinator=coordinator,
                    node=bid.node,
                    type=bid.type,
                    mw=forward.award(convergence_key(coordinator, bid), hour),
                )
                for coordinator, bid in virtual[hour]
            ]
            for hour in hours
        ],
        shift_factors=_shift_factors(auction),
    )


def _order(auction: Auction, coordinator: str, bid: ConvergenceBid, hour: int) -> Order:
    starts: Sequence[float] = [0, *(mw for mw, _ in bid.curve)]
    segments = [(start, *step) for start, step in zip(starts, bid.curve, strict=False)]
    side = Side.SELL if bid.type == "VIRTUAL SUPPLY" else Side.BUY
    curve = auction.staircase(bid.node, segments)
    return Order(convergence_key(coordinator, bid), side, bid.node, (hour,), Style.CURVE, curve)


def _commitments(inputs: Inputs, period: Period, hour: int) -> dict[str, Commitment]:
    """A generator with no minimum counts as committed while it has an award."""
    commitments = {}
    for name, award in period["awards"].items():
        if not inputs.registry.by_name[name].generates:
            continue
        if award["self_mw"]:
            commitments[name] = Commitment(unit=award["unit"], type="SELF")
        elif hour in inputs.long_starts.get(name, ()):
            commitments[name] = Commitment(unit=award["unit"], type="RUC")
        elif award["mw"] or any(award["services"].values()):
            commitments[name] = Commitment(unit=award["unit"], type="IFM")
    return commitments


def _shift_factors(auction: Auction) -> dict[str, dict[str, float]]:
    from sandbox.clearing.network import shift_factors  # Spares a server's start numpy.

    registry = auction.registry
    by_bus = shift_factors(auction.case(), 0)

    def flow(line: str, buses: Mapping[str, float]) -> float:
        return sum(by_bus[line][bus] * weight for bus, weight in buses.items())

    return {
        line.name: {
            node: round(flow(line.name, buses) - flow(line.name, registry.load_shares), 6)
            for node, buses in registry.points.items()
        }
        for line in registry.lines
        if line.limit_mw is not None
    }
