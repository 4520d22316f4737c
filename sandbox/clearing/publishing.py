"""Turns a solved program into the rounded numbers that a market publishes."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal
from typing import Final

import numpy as np

from sandbox.clearing.book import Book
from sandbox.clearing.model import Result, ServiceKey
from sandbox.clearing.network import Floats, load_shares
from sandbox.clearing.ports import total_by
from sandbox.clearing.pricing import Solution

_CENT: Final = Decimal("0.01")
_TENTH: Final = Decimal("0.1")
# Where the rounding of a price is worth more MW than this, the award follows the exact price.
_ROUNDING_MW: Final = 1.0


def publish(book: Book, solution: Solution, gap: float) -> Result:
    case, places = book.case, book.locations
    exact = places.prices(solution.program.solver.duals)
    rounded = _rounded(exact, _CENT)
    by_location = [tuple(rounded[at :: places.count]) for at in range(places.count)]
    prices = {point: by_location[places.of_point[point]] for point in case.points}
    for point in prices.keys() & case.pinned_prices.keys():
        prices[point] = _with_pins(prices[point], case.pinned_prices[point])
    by_bus = exact.reshape(places.hours, -1)[:, : len(places.of_bus)]
    shares = np.array([load_shares(case.network, hour) for hour in case.hours])

    awards, dispatch = _settle_accounts(book, solution, np.array(rounded, float))
    path_prices = {}
    path_awards = _rounded(solution.lots[[lot for _, lot in book.paths]], _TENTH)
    for (bid, lot), mw in zip(book.paths, path_awards, strict=True):
        for hour in book.lots[lot].hours:
            awards[bid.id, hour] = mw
            path_prices[bid.id, hour] = prices[bid.sink][hour] - prices[bid.source][hour]
    result = Result(
        prices=prices,
        awards=awards,
        starts=frozenset(),
        dispatch=dispatch,
        path_prices=path_prices,
        bus_prices={bus: by_location[at] for bus, at in places.of_bus.items()},
        energy_prices=tuple(_rounded((by_bus * shares).sum(axis=1), _CENT)),
        stored_mwh={
            name: _rounded_mw(least + solution.lots[levels])
            for name, (least, levels) in book.levels.items()
        },
        gap=gap,
    )
    result = _with_services(_with_network(result, book, solution), book, solution)
    return _with_runs(result, book, solution)


def _settle_accounts(
    book: Book, solution: Solution, published: Floats
) -> tuple[dict[tuple[str, int], Decimal], dict[str, tuple[float, ...]]]:
    ramp_mw = _ramp_awards(solution, published)
    injected = total_by(solution.program.ramps.accounts, ramp_mw, len(book.accounts)) + book.base_mw
    for number in np.flatnonzero(solution.lots).tolist():
        for port, mw in book.lots[number].injections:
            if (account := port - book.port(0)) >= 0:
                injected[account] += mw * solution.lots[number]

    awards: defaultdict[tuple[str, int], float] = defaultdict(float)
    dispatch: defaultdict[str, list[float]] = defaultdict(lambda: [0.0] * book.locations.hours)
    for index, (name, hour, _, sign, _) in enumerate(book.accounts):
        if index < book.first_background_account:
            awards[name, hour] += sign * injected[index]
        else:
            dispatch[name][hour] += injected[index]
    return (
        dict(zip(awards, _rounded(np.array(list(awards.values())), _TENTH), strict=True)),
        {name: _rounded_mw(np.array(hourly)) for name, hourly in dispatch.items()},
    )


def _ramp_awards(solution: Solution, published: Floats) -> Floats:
    """Slopes are read at the published price, so that a participant can check them by hand.

    Not so for a resource with services or limits across hours, which that could take past them.
    """
    program = solution.program
    ramps, ports = program.ramps, program.ports
    prices = program.prices()
    exact = ramps.supplied(prices[ramps.ports])
    read = ramps.supplied(
        np.where(ports.linked | ports.pinned, prices, published[ports.slots])[ramps.ports]
    )
    awards = np.where(ramps.flat | (np.abs(read - exact) > _ROUNDING_MW), exact, read)
    pooled = np.flatnonzero(program.step_of_ramp >= 0)
    steps = program.step_of_ramp[pooled]
    taken = solution.columns[program.step_columns[steps]]
    awards[pooled] = ramps.mw[pooled] * np.clip(taken / program.steps.mw[steps], 0, 1)
    return awards


def _with_network(result: Result, book: Book, solution: Solution) -> Result:
    places, lines, program = book.locations, book.case.network.lines, solution.program
    flows = places.flows(program.injections(solution.columns))
    duals = program.solver.duals[: len(places.room)].reshape(places.hours, -1)[:, 1:]
    signed = {
        lines[index].name: tuple(_rounded(-hourly, _CENT))
        for index, hourly in zip(places.limited, duals.T, strict=True)
    }
    net = solution.columns[program.unserved_columns] - solution.columns[program.surplus_columns]
    by_bus = net.reshape(places.hours, -1).T
    return replace(
        result,
        flows={line.name: _rounded_mw(mw) for line, mw in zip(lines, flows.T, strict=True)},
        shadow_prices={name: tuple(map(abs, hourly)) for name, hourly in signed.items()},
        signed_shadow_prices=signed,
        backstop_mw={bus: _rounded_mw(by_bus[at]) for bus, at in places.of_bus.items()},
    )


def _with_services(result: Result, book: Book, solution: Solution) -> Result:
    case, duals, values = book.case, solution.program.solver.duals, solution.lots.tolist()
    awards: defaultdict[ServiceKey, float] = defaultdict(float)
    sold: defaultdict[str, list[float]] = defaultdict(lambda: [0.0] * len(case.hours))
    for key, lot, unit in book.service_lots:
        mw = 0.0 if lot is None else unit * values[lot]
        awards[key] += mw
        sold[key.service][key.hour] += mw
    prices, shortages, background = {}, {}, {}
    for service in case.services:
        name = service.name
        worth, short = np.zeros((2, len(case.hours)))
        for hour in range(len(case.hours)):
            if (name, hour) in book.requirements:
                row, shortage = book.requirements[name, hour]
                worth[hour], short[hour] = max(0.0, duals[row]), values[shortage]
        prices[name] = tuple(_rounded(worth, _CENT))
        if name in case.pinned_service_prices:
            prices[name] = _with_pins(prices[name], case.pinned_service_prices[name])
        shortages[name] = _rounded_mw(short)
        rest = np.array(service.required_mw, float) - short - sold[name]
        background[name] = _rounded_mw(np.maximum(rest, 0))
    rounded = _rounded(np.array(list(awards.values())), _TENTH)
    return replace(
        result,
        service_awards=dict(zip(awards, rounded, strict=True)),
        service_prices=prices,
        shortages=shortages,
        background_services=background,
    )


def _with_runs(result: Result, book: Book, solution: Solution) -> Result:
    """A unit with no minimum can idle at 0 MW. It has started only once it is put to some use."""
    values = solution.lots.tolist()
    serving = {
        gate.switches[0]
        for gate in book.gates
        if gate.needs_on and any(values[lot] > 0.01 for lot in gate.lots)
    }
    starts: set[tuple[str, int]] = set()
    running: set[tuple[str, int]] = set()
    for (name, hour), run in sorted(book.runs.items()):
        if run.switch is not None and not values[run.switch]:
            continue
        if (name, hour - 1) in running or (hour == 0 and run.unit.initially_on):
            running.add((name, hour))
        elif run.switch is None or result.awards[name, hour] or run.switch in serving:
            running.add((name, hour))
            starts.add((name, hour))
    return replace(result, starts=frozenset(starts), running=frozenset(running))


def _with_pins(prices: Iterable[Decimal], pins: Iterable[Decimal | None]) -> tuple[Decimal, ...]:
    return tuple(price if pin is None else pin for price, pin in zip(prices, pins, strict=True))


def _rounded(values: Floats, unit: Decimal) -> list[Decimal]:
    # The solver's noise must not decide which way a half goes, nor give zero a sign.
    listed = values.tolist()
    known = {v: Decimal(f"{v:.6f}").quantize(unit, ROUND_HALF_UP) + 0 for v in set(listed)}
    return [known[value] for value in listed]


def _rounded_mw(mw: Floats) -> tuple[float, ...]:
    return tuple((np.round(mw, 3) + 0.0).tolist())
