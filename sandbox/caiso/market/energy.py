"""Expected energy: each five minutes of dispatch, cut into slices by what called for them."""

from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from sandbox.caiso.market.commitments import day_ahead_position
from sandbox.caiso.market.mitigation import mitigated
from sandbox.caiso.market.outcomes import Award
from sandbox.caiso.market.positions import Position
from sandbox.caiso.market.real_time import INTERVALS, INTERVALS_IN_QUARTER, dispatch_positions
from sandbox.caiso.market.runs import MarketDay
from sandbox.caiso.registry import Resource

# Minimum load, self-schedule and bid award: together, day-ahead scheduled energy (DASE).
DAY_AHEAD_PARTS: Final = ("DMLE", "DSSE", "DABE")

_LEAST_MW: Final = 1e-6


class Slice(NamedTuple):
    code: str
    service: str
    mw: float
    price: float | None = None

    @property
    def mwh(self) -> float:
        return self.mw / INTERVALS


class ResourceHour(NamedTuple):
    unit: str
    follows_load: bool
    intervals: list[list[Slice]]
    """The slices of each five minutes add up to its dispatch."""


def expected_energy(
    market: MarketDay, resources: Sequence[Resource], hour: int
) -> dict[str, ResourceHour]:
    """By resource, for those that are scheduled or dispatched in the hour."""
    hour_ahead, dispatch = market.hour_ahead(hour), market.dispatch(hour)
    forward = market.day_ahead["hours"][hour]
    intervals = dispatch_positions(market.real_time_inputs(hour), hour_ahead, hour)
    positions = [{each.resource.name: each for each in offered} for offered in intervals]
    found = {}
    for resource in (each for each in resources if each.name in dispatch):
        name, scheduled = resource.name, []
        if award := forward["periods"][0]["awards"].get(name):
            offered = day_ahead_position(market, resource, award["unit"], hour)
            scheduled = list(
                _scheduled(mitigated([offered], forward["mitigation"])[0], award["mw"])
            )
        code = "HASE" if resource.is_intertie else "OE"
        if is_rmr_dispatched(market, resource, hour):
            code = "RMRE"
        awards = [period["awards"][name] for period in hour_ahead["periods"]]
        sliced = []
        for interval, mw in enumerate(dispatch[name]):
            position, held = positions[interval][name], awards[interval // INTERVALS_IN_QUARTER]
            instructed = _instructed(position, held, award["mw"] if award else 0, mw, code)
            sliced.append([each for each in (*scheduled, *instructed) if abs(each.mw) > _LEAST_MW])
        if any(sliced):
            found[name] = ResourceHour(awards[0]["unit"], bool(awards[0]["load_following"]), sliced)
    return found


def is_rmr_dispatched(market: MarketDay, resource: Resource, hour: int) -> bool:
    """Day-ahead or in real time, a constraint that lacks competition raised it."""
    runs = market.day_ahead["hours"][hour], market.hour_ahead(hour)
    return resource.rmr and any(
        resource.name in run["mitigation"]["constrained_on"] for run in runs
    )


def _scheduled(position: Position, mw: float) -> Iterator[Slice]:
    if mw < 0:
        yield Slice("DAPE", "DAC", mw, position.pump_price)
        return
    minimum, floor = min(position.min_mw, mw), min(position.floor, mw)
    yield Slice("DMLE", "DAC", minimum)
    yield Slice("DSSE", "DAC", floor - minimum)
    for start, end, price in _priced(position, floor, mw):
        yield Slice("DABE", "DAC", end - start, price)


def _instructed(
    position: Position, held: Award, scheduled: float, dispatched: float, code: str
) -> Iterator[Slice]:
    """What real time added to the day-ahead schedule, or took from it."""
    yield Slice("RTPE", "ME", min(dispatched, 0) - min(scheduled, 0), position.pump_price)
    scheduled, dispatched = max(scheduled, 0), max(dispatched, 0)
    if dispatched < scheduled:
        possible = max(min(scheduled, position.ceiling), dispatched)
        yield Slice("SLIC", "DEC", possible - scheduled)
        for start, end, price in _priced(position, dispatched, possible):
            yield Slice(code, "DAC", start - end, price)
        return
    minimum = min(max(position.min_mw, scheduled), dispatched)
    reached = min(max(position.floor, minimum), dispatched)
    yield Slice("MLE", "ME", minimum - scheduled)
    yield Slice(code if position.resource.is_intertie else "RTSSE", "ME", reached - minimum)
    # From the top of the bid down: regulation, spinning reserve, then non-spinning reserve.
    regulation, spin, non_spin = (held["services"].get(name, 0.0) for name in ("RU", "SR", "NR"))
    under_spin = position.high - regulation - spin
    for service, top in (("ME", under_spin - non_spin), ("NR", under_spin), ("SR", dispatched)):
        stop = min(max(top, reached), dispatched)
        for start, end, price in _priced(position, reached, stop):
            yield Slice(code, service if service != "SR" or spin else "ME", end - start, price)
        reached = stop


def _priced(
    position: Position, start: float, end: float
) -> Iterator[tuple[float, float, float | None]]:
    """The bid's steps between two outputs. What lies past its end has no price."""
    segments = position.segments(start, end)
    yield from segments
    yield segments[-1][1] if segments else start, end, None
